// The Netlib linear programs, which lie beside the checkout.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "solver-lite/lp/lp.h"

namespace swb::tools {

struct NetlibProblem {
  /// Whether the verdict is right, and an optimum within 1e-6 of the known one, relatively.
  [[nodiscard]] bool isSolvedBy(LpStatus status, double objective) const;

  std::filesystem::path file;
  std::optional<double> optimum;  ///< None if it is infeasible.
};

/// Those that optima.tsv lists.
std::vector<NetlibProblem> feasibleNetlib();
std::vector<NetlibProblem> infeasibleNetlib();

}  // namespace swb::tools
