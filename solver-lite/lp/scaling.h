// Units that bring the numbers of a problem near 1. All are powers of two, so scaling loses no digits.
#pragma once

#include "solver-lite/lp/problem.h"

namespace swb::lp {

/// Gives a unit to each row and column that has none. A scaled coefficient is a * column.unit / row.unit.
/// Returns the work done.
std::int64_t chooseUnits(Problem& problem);

/// Further units for all costs and for all bounds, since the solver's tolerances are absolute.
struct OverallUnits {
  double cost = 1;
  double bound = 1;
};

OverallUnits chooseOverallUnits(const Problem& problem);

}  // namespace swb::lp
