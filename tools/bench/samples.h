#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace swb::bench {

using Clock = std::chrono::steady_clock;

template <class Work>
double secondsOf(const Work& work) {
  const Clock::time_point start = Clock::now();
  work();
  return std::chrono::duration<double>(Clock::now() - start).count();
}

class Samples {
 public:
  void add(double value) { values_.insert(std::ranges::upper_bound(values_, value), value); }
  template <class Work>
  void time(const Work& work) {
    add(secondsOf(work));
  }
  [[nodiscard]] double percentile(std::size_t percent) const { return values_.at(values_.size() * percent / 100); }
  [[nodiscard]] double median() const { return percentile(50); }

 private:
  std::vector<double> values_;
};

}  // namespace swb::bench
