#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace swb::lp {

/// How a run of the primal or the dual method ends. It speaks of the perturbed problem, so the caller checks it.
enum class Ending : std::uint8_t {
  Finished,  ///< No pivot is left to make, or none that is safe.
  Ray,       ///< Nothing blocks a step.
  Stopped,   ///< By the meter.
};

/// How one iteration ends.
enum class Step : std::uint8_t { Made, MadeAndStale, Doubtful, Refused, Ray };

/// Of a steepest edge.
inline constexpr double kLeastWeight = 1e-4;

/// How far the pivot from the row and the one from the column differ, as a share of the smaller.
inline double disagreement(double a, double b) {
  return a * b > 0 ? std::abs(a - b) / std::min(std::abs(a), std::abs(b)) : 1;
}

/// Beyond the first, the factors are renewed. Beyond the second even with new factors, the pivot is refused.
inline constexpr double kPivotDoubt = 1e-7;
inline constexpr double kPivotFault = 1e-3;

/// A run gives up after this many iterations, which only cycling would reach.
inline std::int64_t iterationCap(int variables) { return 10'000 + 100 * std::int64_t{variables}; }

}  // namespace swb::lp
