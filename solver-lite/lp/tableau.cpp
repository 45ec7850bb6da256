#include "solver-lite/lp/tableau.h"

namespace swb::lp {

Tableau::Tableau(Memory& memory, Meter& workMeter)
    : meter(workMeter),
      matrix(memory),
      lu(memory, workMeter),
      cost(memory),
      trueCost(memory),
      bounds(memory),
      trueBounds(memory),
      place(memory),
      move(memory),
      value(memory),
      dual(memory),
      basic(memory),
      slots(memory),
      column(memory),
      inverseRow(memory),
      rowCopy_(memory),
      dense_(memory),
      sums_(memory),
      pivotRow_(memory),
      rightSide_(memory),
      rowDuals_(memory) {}

void Tableau::loadStructure(Problem& problem) {
  meter.charge(chooseUnits(problem));
  rows = length(problem.rows);
  variables = problem.variables();
  rightSide_.resize(rows);
  for (int i = 0; i < rows; ++i) rightSide_[i] = 1 / problem.rows[i].unit;
  matrix.clear();
  matrix.reserve(variables, problem.matrix.size() + rows);
  for (int j = 0; j < length(problem.columns); ++j) {
    const double unit = problem.columns[j].unit;
    for (const Entry& entry : problem.matrix[j]) {
      if (!problem.ignores(entry)) matrix.add(entry.index, entry.value * unit * rightSide_[entry.index]);
    }
    matrix.endLine();
  }
  for (int i = 0; i < rows; ++i) {
    matrix.add(i, -1);
    matrix.endLine();
  }
  for (Vec<double>* numbers : {&cost, &trueCost, &value, &dual}) numbers->resize(variables);
  bounds.resize(variables);
  trueBounds.resize(variables);
  move.resize(variables);
  rowDuals_.resize(rows);
  for (SparseVector* vector : {&column, &inverseRow, &dense_}) vector->reset(rows);
  sums_.reset(variables);
  growTo(pivotRow_, variables + 1);
  chooseBasis(problem);
  rowCopy_.build(matrix, rows, place);
  loadNumbers(problem);
  meter.charge(10 * std::int64_t{matrix.size()} + 10 * std::int64_t{variables});
  factor();
}

void Tableau::chooseBasis(Problem& problem) {
  place.assign(variables, Place::Free);
  basic.clear();
  slots.clear();
  const auto admit = [&](int j, double weight) {
    place[j] = Place::Basic;
    basic.push_back(j);
    slots.push_back({0, 0, 0, weight});
  };
  for (int j = variables - 1; j >= 0 && length(basic) < rows; --j) {
    if (problem.variable(j).place == Place::Basic) admit(j, problem.variable(j).weight);
  }
  for (int j = variables - 1; length(basic) < rows; --j) {
    if (place[j] != Place::Basic) admit(j, kUnknownWeight);
  }
  if (rows > 0 && basic.back() == variables - rows) {
    const bool identity = std::all_of(basic.begin(), basic.end(), [this](int j) { return j >= variables - rows; });
    for (Basic& slot : slots) slot.weight = identity ? 1 : slot.weight;
  }
}

void Tableau::loadNumbers(Problem& problem) {
  units_ = chooseOverallUnits(problem);
  const double perCost = 1 / units_.cost;
  for (int j = 0; j < variables; ++j) {
    const Variable& variable = problem.variable(j);
    const double perUnit = 1 / (variable.unit * units_.bound);
    cost[j] = trueCost[j] = variable.cost * variable.unit * perCost;
    const auto [lower, upper] = problem.boundsOf(variable);
    bounds[j] = trueBounds[j] = {lower * perUnit, upper * perUnit};
    if (place[j] == Place::Basic) {
      value[j] = 0;
      move[j] = Move::None;
    } else {
      putAt(j, variable.place);
    }
  }
  meter.charge(20 * std::int64_t{variables});
}

void Tableau::store(Problem& problem) const {
  for (int j = 0; j < variables; ++j) {
    Variable& variable = problem.variable(j);
    variable.place = place[j];
    variable.value = value[j] * variable.unit * units_.bound;
    variable.ray = 0;
  }
  for (int i = 0; i < rows; ++i) {
    Variable& variable = problem.variable(basic[i]);
    variable.value = slots[i].value * variable.unit * units_.bound;
    variable.weight = static_cast<float>(std::min(slots[i].weight, 1e30));
    Variable& row = problem.rows[i];
    row.dual = row.place == Place::Basic ? 0 : rowDuals_[i] * units_.cost / row.unit;
  }
  meter.charge(5 * std::int64_t{variables});
}

void Tableau::factor() {
  while (!lu.factor(matrix, basic, tolerances.threshold)) repairBasis();
}

void Tableau::repairBasis() {
  const Elimination& elimination = lu.elimination();
  int row = 0;
  for (int slot = 0; slot < rows; ++slot) {
    slots[slot].weight = kUnknownWeight;
    if (elimination.columnStep[slot] != kNone) continue;
    while (elimination.rowStep[row] != kNone) ++row;
    const Bounds& own = bounds[basic[slot]];
    const bool nearUpper = own.upper - slots[slot].value < slots[slot].value - own.lower;
    exchange(slot, variables - rows + row++, nearUpper ? Place::Upper : Place::Lower);
  }
}

// Both solve once and then once more for the residual, which recovers what the updates of the factors have lost.
void Tableau::computeValues() {
  std::fill(rightSide_.begin(), rightSide_.end(), 0.0);
  const auto subtract = [this](int j, double amount) {
    if (amount == 0) return;
    for (const Entry& entry : matrix[j]) rightSide_[entry.index] -= amount * entry.value;
    meter.charge(4 + length(matrix[j]));
  };
  for (int j = 0; j < variables; ++j) subtract(j, value[j]);
  for (int i = 0; i < rows; ++i) slots[i] = {0, bounds[basic[i]].lower, bounds[basic[i]].upper, slots[i].weight};
  for (int pass = lu.updates() == 0 && !refine ? 1 : 0; pass < 2; ++pass) {
    dense_.value = rightSide_;
    dense_.relist();
    lu.solve(dense_);
    for (const int slot : dense_.nonzeros()) {
      slots[slot].value += dense_.value[slot];
      if (pass == 0) subtract(basic[slot], dense_.value[slot]);
    }
  }
  dense_.clear();
  meter.charge(variables + 8 * std::int64_t{rows});
}

void Tableau::computeDuals() {
  std::fill(rowDuals_.begin(), rowDuals_.end(), 0.0);
  for (int pass = lu.updates() == 0 && !refine ? 1 : 0, first = pass; pass < 2; ++pass) {
    for (int i = 0; i < rows; ++i) {
      dense_.value[i] = cost[basic[i]] - (pass == first ? 0 : dot(matrix[basic[i]], rowDuals_));
    }
    dense_.relist();
    lu.solveTransposed(dense_);
    for (const int row : dense_.nonzeros()) rowDuals_[row] += dense_.value[row];
  }
  dense_.clear();
  dual = cost;
  std::int64_t work = variables + 10 * std::int64_t{rows};
  for (int i = 0; i < rows; ++i) {
    dual[basic[i]] = 0;
    const double rowDual = rowDuals_[i];
    if (rowDual == 0) continue;
    for (const RowCopy::Item& item : rowCopy_.nonbasic(i)) dual[item.variable] -= rowDual * item.value;
    work += 4 + length(rowCopy_.nonbasic(i));
  }
  meter.charge(work);
}

void Tableau::putAt(int variable, Place wanted) {
  const auto [lower, upper] = bounds[variable];
  const Place allowed = place[variable] = allowedPlace(wanted, lower, upper);
  if (allowed == Place::Free) {
    value[variable] = 0;
    move[variable] = Move::Both;
    return;
  }
  value[variable] = allowed == Place::Lower ? lower : upper;
  move[variable] = allowed == Place::Lower ? Move::Up : Move::Down;
  if (lower == upper) move[variable] = Move::None;
}

void Tableau::setBounds(int variable, Bounds changed) {
  bounds[variable] = changed;
  if (place[variable] != Place::Basic) putAt(variable, place[variable]);
}

void Tableau::restoreBounds() {
  for (int j = 0; j < variables; ++j) {
    if (bounds[j].lower == trueBounds[j].lower && bounds[j].upper == trueBounds[j].upper) continue;
    setBounds(j, trueBounds[j]);
  }
  meter.charge(2 * std::int64_t{variables});
}

bool Tableau::isPrimalFeasible() const {
  return std::all_of(slots.begin(), slots.end(), [this](const Basic& b) { return b.violation() <= tolerances.primal; });
}

bool Tableau::isDualFeasible() const {
  for (int j = 0; j < variables; ++j) {
    if (gain(j) > tolerances.dual) return false;
  }
  return true;
}

void Tableau::computeColumn(int variable) {
  column.clear();
  column.add(matrix[variable], 1);
  lu.solve(column, Lu::Use::ForUpdate);
}

void Tableau::computeInverseRow(int slot) {
  inverseRow.clear();
  inverseRow.add(slot, 1);
  lu.solveTransposed(inverseRow, Lu::Use::ForUpdate);
}

void Tableau::computePivotRow() {
  std::int64_t visits = 0;
  for (const int row : inverseRow.nonzeros()) visits += length(rowCopy_.nonbasic(row));
  double* sums = sums_.value.data();
  Entry* packed = pivotRow_.data();
  int size = 0;
  const auto pack = [&](int j) {
    const double sum = std::exchange(sums[j], 0.0);
    packed[size] = {j, sum};
    size += static_cast<int>(std::abs(sum) > kNoise) & static_cast<int>(move[j] != Move::None);
  };
  // Once the sums touch a good part of the variables, a scan of all is cheaper than a list.
  if (2 * visits > variables) {
    for (const int row : inverseRow.nonzeros()) {
      const double factor = inverseRow.value[row];
      for (const RowCopy::Item& item : rowCopy_.nonbasic(row)) sums[item.variable] += factor * item.value;
    }
    for (int j = 0; j < variables; ++j) pack(j);
    meter.charge(visits + variables + 8 * std::int64_t{inverseRow.count});
  } else {
    int* touched = sums_.index.data();
    int count = 0;
    for (const int row : inverseRow.nonzeros()) {
      const double factor = inverseRow.value[row];
      for (const RowCopy::Item& item : rowCopy_.nonbasic(row)) {
        const double old = sums[item.variable];
        touched[count] = item.variable;
        count += static_cast<int>(old == 0);
        sums[item.variable] = old + factor * item.value + SparseVector::kTrace;
      }
    }
    for (int k = 0; k < count; ++k) pack(touched[k]);
    meter.charge(4 * visits + 8 * std::int64_t{inverseRow.count});
  }
  pivotRowSize_ = size;
}

void Tableau::exchange(int slot, int entering, Place leavingTo) {
  const int leaving = std::exchange(basic[slot], entering);
  putAt(leaving, leavingTo);
  place[entering] = Place::Basic;
  move[entering] = Move::None;
  value[entering] = 0;
  dual[entering] = 0;
  slots[slot].lower = bounds[entering].lower;
  slots[slot].upper = bounds[entering].upper;
  rowCopy_.exchange(matrix, entering, leaving);
  meter.charge(100 + 8 * (length(matrix[entering]) + length(matrix[leaving])));
}

bool Tableau::pivot(int slot, int entering, double enteringValue, Place leavingTo) {
  exchange(slot, entering, leavingTo);
  slots[slot].value = enteringValue;
  const std::int64_t workToRecompute = matrix.size() + 6 * std::int64_t{variables} + 40 * std::int64_t{rows};
  return !lu.isStale(workToRecompute) && lu.update(slot, column.value[slot]);
}

}  // namespace swb::lp
