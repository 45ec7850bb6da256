// A linear program in its own units, with its basis and its last solution.
//
// Each row has a variable of its own, its activity r, so the constraints are Ax - r = 0 and every inequality is a
// bound. The reduced cost of r is the row's dual, which makes rows and columns alike in all that follows.
#pragma once

#include <cstdint>

#include "solver-lite/lp/sparse.h"

namespace swb::lp {

/// Where a variable stands. Free is nonbasic at zero, for want of a bound.
enum class Place : std::uint8_t { Basic, Lower, Upper, Free };

/// Stands for a steepest-edge weight that has not been computed. Its magnitude serves until then.
inline constexpr double kUnknownWeight = -1;

/// A bound beyond this most likely stands for infinity. A variable that rested on it would leave the rest no digits.
inline constexpr double kFar = 1e15;

struct Bounds {
  double lower;
  double upper;
};

struct Variable {
  double lower = 0;
  double upper = 0;
  double cost = 0;
  double value = 0;
  double dual = 0;
  double ray = 0;
  /// The solver's unit for it: a power of two, or 0 until one is chosen.
  double unit = 0;
  float weight = kUnknownWeight;
  Place place = Place::Basic;
  bool dropped = false;
};

/// The nonbasic place that the bounds allow, `wanted` if possible and otherwise the one nearest to zero.
inline Place allowedPlace(Place wanted, double lower, double upper) {
  if (lower == -kInf) return upper == kInf ? Place::Free : Place::Upper;
  if (upper == kInf) return Place::Lower;
  if (wanted == Place::Lower || wanted == Place::Upper) return wanted;
  return std::abs(upper) < std::abs(lower) ? Place::Upper : Place::Lower;
}

struct Problem {
  explicit Problem(Memory& memory) : columns(memory), rows(memory), matrix(memory) {}

  /// The columns come first, then the rows.
  [[nodiscard]] int variables() const { return length(columns) + length(rows); }
  Variable& variable(int j) { return j < length(columns) ? columns[j] : rows[j - length(columns)]; }

  /// A tiny coefficient is most likely the caller's rounding error, which scaling would blow up into a constraint.
  [[nodiscard]] bool ignores(const Entry& entry) const { return !literal && std::abs(entry.value) < kNoise; }
  [[nodiscard]] Bounds boundsOf(const Variable& v) const {
    Bounds bounds{v.lower, v.upper};
    if (!literal && v.lower <= -kFar) bounds.lower = -kInf;
    if (!literal && v.upper >= kFar) bounds.upper = kInf;
    return bounds;
  }

  Vec<Variable> columns;
  Vec<Variable> rows;
  Matrix matrix;  ///< By column.
  double objective = 0;
  /// Until this is set, only the proof sees tiny coefficients and far bounds.
  bool literal = false;
};

}  // namespace swb::lp
