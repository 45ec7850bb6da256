// Runs COIN-OR's clp command, the yardstick for our own LP solver.
#pragma once

#include <filesystem>
#include <optional>

#include "solver-lite/lp/lp.h"

namespace swb::tools {

struct ClpResult {
  /// NumericalTrouble stands for any ending without a verdict.
  LpStatus status = LpStatus::NumericalTrouble;
  double objective = 0;
  /// CPU time without start-up and reading, as Clp reports it: rounded to 10 ms.
  double solveSeconds = 0;
  /// CPU time of the whole process, as the kernel counts it.
  double processSeconds = 0;
};

/// Solves an MPS file, which may be gzipped, with Clp's defaults. Clp minimises whatever OBJSENSE says.
/// Past a limit of `seconds`, unless that is 0, the status is WorkLimit.
/// Returns nothing if clp is not installed, and throws std::runtime_error if it fails or cannot read the file.
std::optional<ClpResult> runClp(const std::filesystem::path& mps, double seconds = 0);

}  // namespace swb::tools
