#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace swb::tools {

struct LabReport {
  struct Loss {
    std::string lsp;
    std::string when;  ///< A failure's name, "no failure", "after" and a failure's name, or a step of an install.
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

  [[nodiscard]] bool passed() const { return lost == 0 && overloads == 0; }

  void addLoss(Loss loss) {
    if (++lost <= kExamples) firstLosses.push_back(std::move(loss));
  }
  void addOverload(Overload overload) {
    if (++overloads <= kExamples) firstOverloads.push_back(std::move(overload));
  }

  uint64_t carried = 0;
  uint64_t failures = 0;
  uint64_t probes = 0;     ///< One for each flow in each failure that touches it, or after each step of an install.
  uint64_t lost = 0;       ///< Drops that the plan did not announce, and packets that strayed from the primary.
  uint64_t exposed = 0;    ///< Drops that it did announce.
  uint64_t overloads = 0;  ///< Failures in which some link carried more than its capacity.
  std::vector<Loss> firstLosses;
  std::vector<Overload> firstOverloads;
};

}  // namespace swb::tools
