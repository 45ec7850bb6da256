#pragma once

#include <cstdint>
#include <optional>

#include "solver-lite/lp/lp.h"

namespace swb::lp {

/// Counts work, and says when a solve must stop. One unit is about one visit to a nonzero.
class Meter {
 public:
  void start(const LpLimits& limits) {
    limits_ = limits;
    start_ = work_;
    nextReport_ = work_;
    stop_.reset();
  }
  void charge(std::int64_t work) { work_ += work; }

  /// Ends an iteration, and returns whether another may follow.
  bool iterate() {
    ++iterations_;
    const std::uint64_t spent = work_ - start_;
    if (spent > limits_.work) {
      stop_ = LpStatus::WorkLimit;
    } else if (limits_.progress != nullptr && work_ >= nextReport_) {
      nextReport_ = work_ + Lp::kWorkPerSecond / 1000;
      const double done = static_cast<double>(spent) / static_cast<double>(limits_.work);
      if (!limits_.progress->report(done)) stop_ = LpStatus::Cancelled;
    }
    return !stop_;
  }

  [[nodiscard]] std::optional<LpStatus> stop() const { return stop_; }
  [[nodiscard]] std::uint64_t work() const { return work_; }
  [[nodiscard]] std::uint64_t iterations() const { return iterations_; }

 private:
  LpLimits limits_;
  std::uint64_t work_ = 0;
  std::uint64_t iterations_ = 0;
  std::uint64_t start_ = 0;
  std::uint64_t nextReport_ = 0;
  std::optional<LpStatus> stop_;
};

}  // namespace swb::lp
