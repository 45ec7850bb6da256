#include "solver-lite/lp/postsolve.h"

namespace swb::lp {
namespace {

Place placeFor(double dual) { return dual >= 0 ? Place::Lower : Place::Upper; }

/// Where a variable is when its multiple by `coefficient` is at `place`.
Place through(Place place, double coefficient) {
  if (coefficient > 0 || place == Place::Basic || place == Place::Free) return place;
  return place == Place::Lower ? Place::Upper : Place::Lower;
}

double reducedCost(const Problem& problem, double cost, std::span<const Entry> column) {
  for (const Entry& entry : column) cost -= entry.value * problem.rows[entry.index].dual;
  return cost;
}

void undoRowToBounds(Variable& row, Variable& column, const Reduction& reduction) {
  const bool binds = (column.place == Place::Lower && reduction.lowerFromRow) ||
                     (column.place == Place::Upper && reduction.upperFromRow);
  if (!binds) return;
  row.place = through(std::exchange(column.place, Place::Basic), reduction.coefficient);
  row.dual = std::exchange(column.dual, 0.0) / reduction.coefficient;
}

// The row takes the least dual that gives all its columns the right sign, and the one that sets it becomes basic.
void undoForcingRow(Problem& problem, const Reduction& reduction, std::span<const Entry> entries) {
  const double sign = reduction.place == Place::Lower ? 1 : -1;
  Variable& row = problem.rows[reduction.row];
  int chosen = kNone;
  for (const Entry& entry : entries) {
    const double dual = problem.columns[entry.index].dual / entry.value;
    if (sign * dual <= sign * row.dual) continue;
    row.dual = dual;
    chosen = entry.index;
  }
  if (chosen == kNone) return;
  for (const Entry& entry : entries) problem.columns[entry.index].dual -= entry.value * row.dual;
  problem.columns[chosen].place = Place::Basic;
  row.place = reduction.place;
}

void undoSubstitution(Problem& problem, const Reduction& reduction, std::span<const Entry> entries) {
  Variable& row = problem.rows[reduction.row];
  Variable& column = problem.columns[reduction.column];
  column.place = through(row.place, -reduction.coefficient);
  column.dual = -reduction.coefficient * row.dual;
  row.dual += reducedCost(problem, reduction.cost, entries) / reduction.coefficient;
  row.place = placeFor(row.dual);
}

}  // namespace

void Postsolve::undo(Problem& problem) const {
  for (int k = size() - 1; k >= 0; --k) {
    const Reduction& reduction = reductions_[k];
    switch (reduction.kind) {
      case Reduction::Kind::FixColumn: {
        Variable& column = problem.columns[reduction.column];
        column.dual = reducedCost(problem, reduction.cost, entries_[k]);
        column.place = reduction.place == Place::Free ? placeFor(column.dual) : reduction.place;
        break;
      }
      case Reduction::Kind::RowToBounds:
        undoRowToBounds(problem.rows[reduction.row], problem.columns[reduction.column], reduction);
        break;
      case Reduction::Kind::ForcingRow:
        undoForcingRow(problem, reduction, entries_[k]);
        break;
      case Reduction::Kind::TightRow:
        problem.rows[reduction.row].place = reduction.place;
        break;
      case Reduction::Kind::Substitution:
        undoSubstitution(problem, reduction, entries_[k]);
        break;
    }
  }
}

}  // namespace swb::lp
