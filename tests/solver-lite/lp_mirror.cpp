#include "tests/solver-lite/lp_mirror.h"

#include <cmath>
#include <numeric>

namespace swb::test {
namespace {

constexpr double kTolerance = 1e-6;

bool holds(Range range, double value, double slack) {
  return value >= range.lower - slack && value <= range.upper + slack;
}

bool near(double a, double b) { return std::abs(a - b) <= kTolerance * (1 + std::abs(b)); }

/// The directions in which a range has no end.
Range cone(Range range) { return {range.lower == -kInf ? -kInf : 0, range.upper == kInf ? kInf : 0}; }

double leastProduct(double factor, Range range) {
  const double bound = factor > 0 ? range.lower : range.upper;
  return std::isinf(bound) && std::abs(factor) < 1e-8 ? 0 : factor * bound;
}

}  // namespace

void Mirror::addColumn(double cost, Range range, std::vector<double> entries) {
  entries.resize(rows.size());
  std::vector<ColumnEntry> sparse;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (entries[i] != 0) sparse.push_back({rows[i].id, entries[i]});
  }
  columns.push_back({lp.addColumn(cost, range.lower, range.upper, sparse), cost, range, entries});
}

void Mirror::addRow(Range range, std::vector<double> entries) {
  entries.resize(columns.size());
  std::vector<RowEntry> sparse;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (entries[j] != 0) sparse.push_back({columns[j].id, entries[j]});
  }
  rows.push_back({lp.addRow(range.lower, range.upper, sparse), range});
  for (std::size_t j = 0; j < columns.size(); ++j) columns[j].entries.push_back(entries[j]);
}

bool Mirror::isFeasible() const {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    double sum = 0;
    for (const Column& column : columns) sum += column.entries[i] * lp.value(column.id);
    if (!holds(rows[i].range, sum, kTolerance) || !near(lp.value(rows[i].id), sum)) return false;
  }
  return std::all_of(columns.begin(), columns.end(),
                     [this](const Column& column) { return holds(column.range, lp.value(column.id), kTolerance); });
}

bool Mirror::isDescentRay() const {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    double sum = 0;
    for (const Column& column : columns) sum += column.entries[i] * lp.primalRay(column.id);
    if (!holds(cone(rows[i].range), sum, 1e-9)) return false;
  }
  double slope = 0;
  for (const Column& column : columns) {
    if (!holds(cone(column.range), lp.primalRay(column.id), 0)) return false;
    slope += column.cost * lp.primalRay(column.id);
  }
  return slope < -1e-7;
}

// The least of c'x + y'(r - Ax) within the bounds, which no feasible point's objective can be below.
double Mirror::lagrangian(double (Lp::*multiplier)(RowId) const, double costWeight) const {
  double least = 0;
  for (const Row& row : rows) least += leastProduct((lp.*multiplier)(row.id), row.range);
  for (const Column& column : columns) {
    double reduced = costWeight * column.cost;
    for (std::size_t i = 0; i < rows.size(); ++i) reduced -= column.entries[i] * (lp.*multiplier)(rows[i].id);
    if (costWeight != 0) {
      EXPECT_NEAR(lp.reducedCost(column.id), reduced, kTolerance);
    }
    least += leastProduct(reduced, column.range);
  }
  return least;
}

testing::AssertionResult Mirror::proves(LpStatus status) const {
  double objective = 0;
  for (const Column& column : columns) objective += column.cost * lp.value(column.id);
  const bool proved = (status == LpStatus::Optimal && isFeasible() && near(lp.objective(), objective) &&
                       near(lagrangian(&Lp::dual, 1), objective)) ||
                      (status == LpStatus::Infeasible && lagrangian(&Lp::farkasRay, 0) > 1e-8) ||
                      (status == LpStatus::Unbounded && isFeasible() && isDescentRay());
  return testing::AssertionResult(proved) << "status " << static_cast<int>(status);
}

LpStatus Mirror::solve() {
  const LpStatus status = lp.solve();
  EXPECT_TRUE(proves(status));
  return status;
}

Mirror Mirror::rescaled(Dice& dice, unsigned decades) const {
  const auto factor = [&] { return std::pow(10.0, static_cast<double>(dice.below(2 * decades + 1)) - decades); };
  Mirror copy;
  std::vector<double> factors;
  for (const Row& row : rows) {
    factors.push_back(factor());
    copy.addRow({row.range.lower * factors.back(), row.range.upper * factors.back()});
  }
  for (const Column& column : columns) {
    const double unit = factor();
    std::vector<double> entries = column.entries;
    for (std::size_t i = 0; i < rows.size(); ++i) entries[i] *= factors[i] * unit;
    copy.addColumn(column.cost * unit, {column.range.lower / unit, column.range.upper / unit}, entries);
  }
  return copy;
}

double randomNumber(Dice& dice) { return static_cast<double>(dice.below(9)) - 4; }

std::vector<double> randomEntries(Dice& dice, std::size_t count) {
  std::vector<double> entries(count);
  const unsigned wanted = dice.between(1, 6);
  for (double& entry : entries) entry = dice.below(count) < wanted ? randomNumber(dice) : 0;
  return entries;
}

Range randomRange(Dice& dice, double inside) {
  const auto distance = [&] { return dice.oneIn(4) ? kInf : dice.below(3); };
  return {inside - distance(), inside + distance()};
}

void fillRandomly(Mirror& model, Dice& dice, unsigned rows, unsigned columns) {
  std::vector<double> point;
  for (unsigned j = 0; j < columns; ++j) {
    point.push_back(randomNumber(dice));
    model.addColumn(randomNumber(dice), randomRange(dice, point.back()));
  }
  for (unsigned i = 0; i < rows; ++i) {
    const std::vector<double> entries = randomEntries(dice, columns);
    const double offset = dice.oneIn(rows + 1) ? randomNumber(dice) : 0;
    model.addRow(randomRange(dice, std::inner_product(point.begin(), point.end(), entries.begin(), offset)), entries);
  }
}

void fillPacking(Mirror& model, Dice& dice) {
  for (int i = 0; i < 40; ++i) model.addRow({-kInf, 1.0 * dice.between(10, 30)});
  for (int j = 0; j < 100; ++j) {
    std::vector<double> entries(40);
    for (int k = 0; k < 5; ++k) entries[dice.below(40)] = dice.between(1, 5);
    model.addColumn(-1.0 * dice.between(5, 9), {0, 5}, entries);
  }
}

}  // namespace swb::test
