#include "solver-lite/lp/dual_simplex.h"

namespace swb::lp {
namespace {

/// In dual tolerances, for a cost of magnitude up to 1.
constexpr double kPerturbation = 5;
constexpr int kStallsToPerturb = 50;
/// The first phase's bound for free variables. It is wide so that they enter the basis early.
constexpr double kFreeBox = 1000;

}  // namespace

DualSimplex::DualSimplex(Memory& memory, Tableau& tableau)
    : t_(tableau), longStep_(memory), violated_(memory), edge_(memory), flipped_(memory) {}

Ending DualSimplex::run(Options options) {
  longStep_.reset(t_.variables);
  edge_.reset(t_.rows);
  flipped_.reset(t_.rows);
  perturbed_ = false;
  stalls_ = 0;
  if (options.firstPhase && needsFirstPhase()) {
    if (runFirstPhase() == Ending::Stopped) return Ending::Stopped;
    t_.restoreBounds();
    t_.restoreCosts();
    t_.computeDuals();
    makeDualFeasible();
    t_.computeValues();
  } else if (makeDualFeasible()) {
    t_.computeValues();
  }
  if (options.perturb) perturb();
  return iterate();
}

bool DualSimplex::needsFirstPhase() const {
  for (int j = 0; j < t_.variables; ++j) {
    if (t_.gain(j) > t_.tolerances.dual && t_.range(j) == kInf) return true;
  }
  return false;
}

// With these bounds every basis is dual feasible, and the objective is minus the dual infeasibility of the real one.
Ending DualSimplex::runFirstPhase() {
  perturb();
  for (int j = 0; j < t_.variables; ++j) {
    const auto [lower, upper] = t_.trueBounds[j];
    const double box = lower == -kInf && upper == kInf ? kFreeBox : 1;
    t_.setBounds(j, {lower == -kInf ? -box : 0, upper == kInf ? box : 0});
    if (t_.place[j] != Place::Basic) t_.putAt(j, t_.dual[j] >= 0 ? Place::Lower : Place::Upper);
  }
  t_.computeValues();
  return iterate();
}

void DualSimplex::shiftCost(int variable, double amount) {
  t_.cost[variable] += amount;
  t_.dual[variable] += amount;
}

// Only nonbasic costs change, which leaves the rows' duals as they are. A basic one has its turn when it leaves.
void DualSimplex::perturb() {
  perturbed_ = true;
  for (int j = 0; j < t_.variables; ++j) perturb(j);
  t_.meter.charge(6 * std::int64_t{t_.variables});
}

void DualSimplex::perturb(int variable) {
  if (t_.move[variable] == Move::Both) return;
  const double size = kPerturbation * t_.tolerances.dual * (1 + std::abs(t_.trueCost[variable]));
  shiftCost(variable, static_cast<int>(t_.move[variable]) * size * jitter(variable, t_.meter.iterations()));
}

/// Returns whether a variable has moved.
bool DualSimplex::makeDualFeasible() {
  bool moved = false;
  for (int j = 0; j < t_.variables; ++j) {
    if (t_.gain(j) <= t_.tolerances.dual) continue;
    if (t_.range(j) < kInf) {
      t_.putAt(j, t_.place[j] == Place::Lower ? Place::Upper : Place::Lower);
      moved = true;
    } else {
      shiftCost(j, -t_.dual[j]);
      perturb(j);
    }
  }
  t_.meter.charge(2 * std::int64_t{t_.variables});
  return moved;
}

void DualSimplex::listViolations() {
  violated_.reset(t_.rows);
  for (int slot = 0; slot < t_.rows; ++slot) violated_.addIf(slot, t_.slots[slot].violation() > t_.tolerances.primal);
}

void DualSimplex::refresh() {
  t_.factor();
  t_.computeDuals();
  makeDualFeasible();
  t_.computeValues();
  listViolations();
}

Ending DualSimplex::iterate() {
  listViolations();
  for (std::int64_t left = iterationCap(t_.variables); left > 0; --left) {
    const int slot = chooseSlot();
    if (slot == kNone) break;
    const Step result = step(slot);
    if (result == Step::Ray) return Ending::Ray;
    if (result == Step::Refused) {
      // It is hidden until the values are next computed.
      t_.slots[slot].lower = -kInf;
      t_.slots[slot].upper = kInf;
    } else if (result != Step::Made) {
      refresh();
    }
    if (!t_.meter.iterate()) return Ending::Stopped;
    if (stalls_ > kStallsToPerturb) {
      perturb();
      stalls_ = -t_.rows;
    }
  }
  return Ending::Finished;
}

// It leaves the slot's row of the inverse in the tableau. That row gives the exact weight, so a slot that only
// looked best through an unknown or drifted weight is found out here, and no weight is computed before it matters.
int DualSimplex::chooseSlot() {
  const double tolerance = t_.tolerances.primal;
  while (true) {
    int best = kNone;
    double bestScore = 0;
    t_.meter.charge(3 * std::int64_t{violated_.size()});
    violated_.sift([&](int slot) {
      const Basic& basic = t_.slots[slot];
      const double violation = basic.violation();
      const double merit = violation > tolerance ? violation * violation : 0;
      if (merit > bestScore * std::abs(basic.weight)) {
        best = slot;
        bestScore = merit / std::abs(basic.weight);
      }
      return violation > tolerance;
    });
    if (best == kNone) return kNone;
    t_.computeInverseRow(best);
    double weight = 0;
    for (const int row : t_.inverseRow.nonzeros()) weight += t_.inverseRow.value[row] * t_.inverseRow.value[row];
    const double assumed = std::abs(std::exchange(t_.slots[best].weight, std::max(weight, kLeastWeight)));
    if (!(weight > 4 * assumed)) return best;
  }
}

Step DualSimplex::step(int slot) {
  Basic& leaving = t_.slots[slot];
  const bool above = leaving.value > leaving.upper;
  const double target = above ? leaving.upper : leaving.lower;
  const bool fresh = t_.lu.updates() == 0;
  t_.computePivotRow();
  const Entry entering = longStep_.choose(t_, leaving.value - target);
  if (entering.index == kNone) {
    raySign_ = above ? 1 : -1;
    return fresh ? Step::Ray : Step::Doubtful;
  }
  t_.computeColumn(entering.index);
  const double pivot = t_.column.value[slot];
  const double error = disagreement(pivot, entering.value);
  if (!fresh && !(error <= kPivotDoubt)) return Step::Doubtful;
  if (!(error <= kPivotFault)) return Step::Refused;

  const int leavingVariable = t_.basic[slot];
  updateDuals(slot, entering, above ? 1 : -1);
  applyFlips();
  const double distance = (leaving.value - target) / pivot;
  updateSlots(slot, distance);
  const bool usable =
      t_.pivot(slot, entering.index, t_.value[entering.index] + distance, above ? Place::Upper : Place::Lower);
  violated_.addIf(slot, true);
  if (perturbed_ && t_.cost[leavingVariable] == t_.trueCost[leavingVariable]) perturb(leavingVariable);
  return usable ? Step::Made : Step::MadeAndStale;
}

void DualSimplex::updateDuals(int slot, Entry entering, double sign) {
  double distance = t_.dual[entering.index] / entering.value;
  if (sign * distance <= 0) {
    // The tolerance let this reduced cost cross zero, and a step backwards could cycle.
    shiftCost(entering.index, -t_.dual[entering.index]);
    distance = 0;
  } else {
    double* dual = t_.dual.data();
    for (const Entry& entry : t_.pivotRow()) dual[entry.index] -= distance * entry.value;
    t_.meter.charge(length(t_.pivotRow()));
  }
  t_.dual[t_.basic[slot]] = -distance;
  if (std::abs(distance) < 1e-3 * t_.tolerances.dual) {
    ++stalls_;
  } else {
    stalls_ = std::min(stalls_, 0);
  }
}

void DualSimplex::applyFlips() {
  if (longStep_.flips().empty()) return;
  for (const LongStep::Breakpoint& flip : longStep_.flips()) {
    const int j = flip.variable;
    const double before = t_.value[j];
    t_.putAt(j, t_.place[j] == Place::Lower ? Place::Upper : Place::Lower);
    flipped_.add(t_.matrix[j], t_.value[j] - before);
    t_.meter.charge(10 + 3 * length(t_.matrix[j]));
  }
  t_.lu.solve(flipped_);
  for (const int slot : flipped_.nonzeros()) {
    t_.slots[slot].value -= flipped_.value[slot];
    violated_.addIf(slot, t_.slots[slot].violation() > t_.tolerances.primal);
  }
  t_.meter.charge(4 * std::int64_t{flipped_.count});
  flipped_.clear();
}

// Moves the basic values, and updates the weights by Forrest and Goldfarb's recurrence.
void DualSimplex::updateSlots(int slot, double distance) {
  for (const int row : t_.inverseRow.nonzeros()) {
    edge_.index[edge_.count++] = row;
    edge_.value[row] = t_.inverseRow.value[row];
  }
  t_.lu.solve(edge_);
  const double pivot = t_.column.value[slot];
  const double pivotWeight = t_.slots[slot].weight / (pivot * pivot);
  const double cross = 2 / pivot;
  const double tolerance = t_.tolerances.primal;
  for (const int i : t_.column.nonzeros()) {
    const double entry = t_.column.value[i];
    Basic& basic = t_.slots[i];
    basic.value -= distance * entry;
    const double weight = std::max(basic.weight + entry * (entry * pivotWeight - cross * edge_.value[i]), kLeastWeight);
    basic.weight = basic.weight > 0 ? weight : basic.weight;
    violated_.addIf(i, basic.violation() > tolerance);
  }
  t_.slots[slot].weight = std::max(pivotWeight, kLeastWeight);
  t_.meter.charge(6 * std::int64_t{t_.column.count} + 3 * std::int64_t{t_.inverseRow.count});
  edge_.clear();
}

}  // namespace swb::lp
