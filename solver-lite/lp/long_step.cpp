#include "solver-lite/lp/long_step.h"

namespace swb::lp {
namespace {

using Breakpoint = LongStep::Breakpoint;

/// A shorter step is better than a pivot below this share of the largest that was passed.
constexpr double kPivotShare = 0.1;

// The order is total, so the result does not depend on the standard library's heap.
struct Later {
  bool operator()(const Breakpoint& a, const Breakpoint& b) const {
    return a.ratio != b.ratio ? a.ratio > b.ratio : a.variable > b.variable;
  }
};

/// The largest pivot that can be reached with no reduced cost more than `tolerance` on the wrong side.
const Breakpoint* harrisChoice(std::span<const Breakpoint> points, double tolerance) {
  double reach = kInf;
  for (const Breakpoint& point : points) reach = std::min(reach, point.ratio + tolerance / point.size);
  const Breakpoint* best = nullptr;
  for (const Breakpoint& point : points) {
    if (point.ratio > reach) continue;
    if (best == nullptr || point.size > best->size || (point.size == best->size && Later()(*best, point))) {
      best = &point;
    }
  }
  return best;
}

}  // namespace

// Keeps the breakpoints up to the first that would end the step by itself.
int LongStep::collect(const Tableau& tableau, double excess) {
  const std::span<const Entry> row = tableau.pivotRow();
  const double sign = excess > 0 ? 1 : -1;
  const double least = tableau.tolerances.pivot * (tableau.lu.updates() == 0 ? 1 : 30);
  const double tolerance = tableau.tolerances.dual;
  Breakpoint* points = points_.data();
  double reach = kInf;
  int count = 0;
  for (int k = 0; k < length(row); ++k) {
    const int j = row[k].index;
    double direction = static_cast<int>(tableau.move[j]);
    if (tableau.move[j] == Move::Both) direction = sign * row[k].value > 0 ? 1 : -1;
    const double size = sign * direction * row[k].value;
    const double room = direction * tableau.dual[j];
    if ((static_cast<int>(size > least) & static_cast<int>(room <= reach * size)) == 0) continue;
    points[count++] = {room / size, size, j, k};
    if (size * tableau.range(j) >= std::abs(excess)) reach = std::min(reach, (std::max(room, 0.0) + tolerance) / size);
  }
  int kept = 0;
  for (int k = 0; k < count; ++k) {
    points[kept] = points[k];
    kept += static_cast<int>(points[k].ratio <= reach);
  }
  tableau.meter.charge(3 * std::int64_t{length(row)} + 10 * std::int64_t{count + kept});
  return kept;
}

Entry LongStep::choose(const Tableau& tableau, double excess) {
  Breakpoint* const begin = points_.data();
  Breakpoint* const end = begin + collect(tableau, excess);
  flips_ = {};
  if (begin == end) return {kNone, 0};

  // The points that are passed gather behind the heap, the latest first.
  std::make_heap(begin, end, Later());
  Breakpoint* passed = end;
  double slope = std::abs(excess);
  double largest = 0;
  while (true) {
    slope -= begin->size * tableau.range(begin->variable);
    if (slope <= tableau.tolerances.primal) break;
    if (passed == begin + 1) return {kNone, 0};
    largest = std::max(largest, begin->size);
    std::pop_heap(begin, passed--, Later());
  }
  tableau.meter.charge(40 * (end - passed));

  const Breakpoint* chosen = harrisChoice({begin, passed}, tableau.tolerances.dual);
  const double wanted = kPivotShare * std::min(largest, 1.0);
  while (chosen->size < wanted) chosen = passed++;
  flips_ = {passed, end};
  return tableau.pivotRow()[chosen->position];
}

}  // namespace swb::lp
