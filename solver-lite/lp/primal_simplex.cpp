#include "solver-lite/lp/primal_simplex.h"

namespace swb::lp {
namespace {

/// In primal tolerances, for a bound of magnitude up to 1.
constexpr double kPerturbation = 10;
constexpr int kStallsToPerturb = 20;

}  // namespace

PrimalSimplex::PrimalSimplex(Memory& memory, Tableau& tableau)
    : t_(tableau), gainful_(memory), weight_(memory), measured_(memory), edge_(memory), blockers_(memory) {}

Ending PrimalSimplex::run() {
  edge_.reset(t_.rows);
  growTo(blockers_, t_.rows + 1);
  perturbed_ = false;
  stalls_ = 0;
  resetWeights();
  listGains();
  for (std::int64_t left = iterationCap(t_.variables); left > 0; --left) {
    const int entering = chooseEntering();
    if (entering == kNone) break;
    const Step result = step(entering);
    if (result == Step::Ray) return Ending::Ray;
    if (result == Step::Refused) {
      // It is hidden until the duals are next computed.
      t_.dual[entering] = 0;
    } else if (result != Step::Made) {
      refresh();
    }
    if (!t_.meter.iterate()) return Ending::Stopped;
    if (stalls_ > kStallsToPerturb) perturb();
  }
  return Ending::Finished;
}

void PrimalSimplex::resetWeights() {
  weight_.assign(t_.variables, 1);
  measured_.assign(t_.variables, 1);
  for (const int j : t_.basic) measured_[j] = 0;
}

void PrimalSimplex::listGains() {
  gainful_.reset(t_.variables);
  for (int j = 0; j < t_.variables; ++j) gainful_.addIf(j, t_.gain(j) > t_.tolerances.dual);
  t_.meter.charge(3 * std::int64_t{t_.variables});
}

// A fixed variable is left alone: once it has left the basis it never returns, so it cannot cycle.
void PrimalSimplex::widen(int slot) {
  const int j = t_.basic[slot];
  Basic& basic = t_.slots[slot];
  if (basic.lower == basic.upper) return;
  const double size = kPerturbation * t_.tolerances.primal * jitter(j, t_.meter.iterations());
  basic.lower -= size * (1 + std::abs(basic.lower));
  basic.upper += size * (1 + std::abs(basic.upper));
  t_.bounds[j] = {basic.lower, basic.upper};
}

// Only basic bounds change, which leaves the point as it is. A nonbasic variable has its turn when it enters.
void PrimalSimplex::perturb() {
  perturbed_ = true;
  stalls_ = -t_.rows;
  for (int slot = 0; slot < t_.rows; ++slot) widen(slot);
  t_.meter.charge(10 * std::int64_t{t_.rows});
}

void PrimalSimplex::refresh() {
  t_.factor();
  t_.computeValues();
  t_.computeDuals();
  for (int slot = 0; slot < t_.rows; ++slot) {
    Basic& basic = t_.slots[slot];
    if (basic.violation() <= t_.tolerances.primal) continue;
    basic.lower = std::min(basic.lower, basic.value);
    basic.upper = std::max(basic.upper, basic.value);
    widen(slot);
  }
  listGains();
}

int PrimalSimplex::chooseEntering() {
  const double tolerance = t_.tolerances.dual;
  int best = kNone;
  double bestScore = 0;
  t_.meter.charge(4 * std::int64_t{gainful_.size()});
  gainful_.sift([&](int j) {
    const double gain = t_.gain(j);
    const double merit = gain > tolerance ? gain * gain : 0;
    if (merit > bestScore * weight_[j]) {
      best = j;
      bestScore = merit / weight_[j];
    }
    return gain > tolerance;
  });
  return best;
}

// Harris's two passes: how far the tolerance lets the step go, and the largest pivot within that.
PrimalSimplex::Block PrimalSimplex::findBlock(double direction) {
  const double least = t_.tolerances.pivot * (t_.lu.updates() == 0 ? 1 : 30);
  Block block;
  int count = 0;
  for (const int slot : t_.column.nonzeros()) {
    const double fall = direction * t_.column.value[slot];
    const double size = std::abs(fall);
    const Basic& basic = t_.slots[slot];
    const double room = fall > 0 ? basic.value - basic.lower : basic.upper - basic.value;
    if (size <= least || room == kInf || room > block.reach * size) continue;
    blockers_[count++] = {slot, room / size};
    block.reach = std::min(block.reach, std::max(room + t_.tolerances.primal, 0.0) / size);
  }
  double largest = 0;
  for (const Entry& blocker : std::span(blockers_.data(), count)) {
    const double size = std::abs(t_.column.value[blocker.index]);
    if (blocker.value > block.reach || size <= largest) continue;
    largest = size;
    block.slot = blocker.index;
  }
  t_.meter.charge(5 * std::int64_t{t_.column.count + count});
  return block;
}

Step PrimalSimplex::step(int entering) {
  const double direction = t_.dual[entering] < 0 ? 1 : -1;
  const bool fresh = t_.lu.updates() == 0;
  t_.computeColumn(entering);
  double dual = t_.cost[entering];
  for (const int slot : t_.column.nonzeros()) dual -= t_.cost[t_.basic[slot]] * t_.column.value[slot];
  if (!(-direction * dual > t_.tolerances.dual / 2)) return Step::Refused;
  t_.dual[entering] = dual;

  const Block block = findBlock(direction);
  const double range = t_.range(entering);
  if (range < kInf && range <= block.reach) {
    moveValues(direction * range);
    t_.putAt(entering, direction > 0 ? Place::Upper : Place::Lower);
    return Step::Made;
  }
  if (block.slot != kNone) return exchange(entering, direction, block.slot);
  ray_ = {entering, direction};
  return fresh ? Step::Ray : Step::Doubtful;
}

Step PrimalSimplex::exchange(int entering, double direction, int slot) {
  const double pivot = t_.column.value[slot];
  t_.computeInverseRow(slot);
  const double error = disagreement(pivot, dot(t_.matrix[entering], t_.inverseRow.value));
  if (t_.lu.updates() > 0 && !(error <= kPivotDoubt)) return Step::Doubtful;
  if (!(error <= kPivotFault)) return Step::Refused;

  const Basic& leaving = t_.slots[slot];
  const bool falls = direction * pivot > 0;
  double distance = (leaving.value - (falls ? leaving.lower : leaving.upper)) / pivot;
  if (direction * distance < 0) {
    // The tolerance let it cross its bound. The bound follows, since a step backwards could cycle.
    Bounds& bounds = t_.bounds[t_.basic[slot]];
    if (bounds.lower == bounds.upper) bounds = {leaving.value, leaving.value};
    (falls ? bounds.lower : bounds.upper) = leaving.value;
    distance = 0;
  }
  if (std::abs(distance) < 1e-3 * t_.tolerances.primal) {
    ++stalls_;
  } else {
    stalls_ = std::min(stalls_, 0);
  }
  moveValues(distance);
  updatePrices(entering, slot);
  const bool usable = t_.pivot(slot, entering, t_.value[entering] + distance, falls ? Place::Lower : Place::Upper);
  const Bounds& own = t_.trueBounds[entering];
  if (perturbed_ && leaving.lower == own.lower && leaving.upper == own.upper) widen(slot);
  return usable ? Step::Made : Step::MadeAndStale;
}

void PrimalSimplex::moveValues(double distance) {
  for (const int slot : t_.column.nonzeros()) t_.slots[slot].value -= distance * t_.column.value[slot];
  t_.meter.charge(4 * std::int64_t{t_.column.count});
}

// Updates the reduced costs, and the weights by Goldfarb and Reid's recurrence.
void PrimalSimplex::updatePrices(int entering, int slot) {
  const double own = measured_[entering];
  double weight = own;
  for (const int i : t_.column.nonzeros()) {
    t_.slots[i].weight = kUnknownWeight;
    if (measured_[t_.basic[i]] == 0) continue;
    edge_.add(i, t_.column.value[i]);
    weight += t_.column.value[i] * t_.column.value[i];
  }
  t_.lu.solveTransposed(edge_);
  t_.computePivotRow();

  const double perPivot = 1 / t_.column.value[slot];
  const double dual = t_.dual[entering];
  const double tolerance = t_.tolerances.dual;
  std::int64_t work = 4 * std::int64_t{t_.column.count};
  for (const Entry& entry : t_.pivotRow()) {
    const int j = entry.index;
    const double ratio = entry.value * perPivot;
    t_.dual[j] -= dual * ratio;
    gainful_.addIf(j, t_.gain(j) > tolerance);
    const double updated = weight_[j] + ratio * (ratio * weight - 2 * dot(t_.matrix[j], edge_.value));
    weight_[j] = std::max({updated, measured_[j] + own * ratio * ratio, kLeastWeight});
    work += 12 + length(t_.matrix[j]);
  }
  const int leaving = t_.basic[slot];
  t_.dual[leaving] = -dual * perPivot;
  weight_[leaving] = std::max(weight * perPivot * perPivot, kLeastWeight);
  edge_.clear();
  t_.meter.charge(work);
}

}  // namespace swb::lp
