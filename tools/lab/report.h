#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "tools/lab/fabric.h"

namespace swb::tools {

struct LabReport {
  struct Loss {
    std::string lsp;
    std::string when;  ///< A failure's name, "no failure", "during" or "after" one, or a step of an install.
    std::string cause;
  };
  struct Overload {
    std::string when;
    std::string link;
    std::string from;
    double load;
    double capacity;
  };
  static constexpr std::size_t kExamples = 10;

  [[nodiscard]] bool passed() const { return lost == 0 && overloads == 0 && faults == 0; }

  void addLoss(Loss loss) {
    if (++lost <= kExamples) firstLosses.push_back(std::move(loss));
  }
  void addFault(std::string fault) {
    if (++faults <= kExamples) firstFaults.push_back(std::move(fault));
  }
  /// Records the first arc that is overloaded, if any is.
  void judgeLoad(const std::string& when, const std::vector<Cable>& cables, const std::vector<double>& load) {
    for (Arc arc = 0; arc < load.size(); ++arc) {
      if (!fits(when, cables[arc / 2], arc, load[arc])) return;
    }
  }
  /// Records an overload if the load is one.
  bool fits(const std::string& when, const Cable& cable, Arc arc, double load) {
    const double capacity = cable.link.capacity[arc % 2];
    // Sums of doubles are inexact; the allowance of a millionth is far above their error.
    if (load <= capacity * (1 + 1e-6) + 1e-9) return true;
    if (++overloads <= kExamples)
      firstOverloads.push_back({when, cable.name, cable.link.ends[arc % 2], load, capacity});
    return false;
  }

  uint64_t carried = 0;
  uint64_t pairs = 0;  ///< Of sites, with routes.
  uint64_t failures = 0;
  uint64_t probes = 0;     ///< One for each flow in each failure that touches it, or after each step of an install.
  uint64_t lost = 0;       ///< Drops that the plan did not announce, and packets that strayed from the primary.
  uint64_t exposed = 0;    ///< Drops that it did announce.
  uint64_t overloads = 0;  ///< Failures in which some link carried more than its capacity.
  uint64_t faults = 0;     ///< Of signalling: a tunnel unconfirmed or wrongly confirmed, and leftover state.
  std::vector<Loss> firstLosses;
  std::vector<Overload> firstOverloads;
  std::vector<std::string> firstFaults;
  Time waited{};  ///< For signalling to finish a deploy or a teardown.
};

}  // namespace swb::tools
