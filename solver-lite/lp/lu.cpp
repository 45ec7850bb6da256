#include "solver-lite/lp/lu.h"

namespace swb::lp {
namespace {

/// How far the two ways to compute an update's diagonal may differ, as a share of it.
constexpr double kUpdateAccuracy = 1e-7;

}  // namespace

Lu::Lu(Memory& memory, Meter& meter)
    : meter_(meter),
      elimination_(memory),
      stepOfRow_(memory),
      rowOfStep_(memory),
      stepOfSlot_(memory),
      slotOfStep_(memory),
      inverse_(memory),
      lowerColumns_(memory),
      lowerRows_(memory),
      upperColumns_(memory),
      upperRows_(memory),
      etas_(memory),
      retired_(memory),
      values_(memory),
      marks_(memory),
      spike_(memory),
      pivotRow_(memory) {}

bool Lu::factor(const Matrix& matrix, std::span<const int> basic, double threshold) {
  size_ = steps_ = length(basic);
  maxSteps_ = size_ + std::clamp(size_ / 4, 100, 1000);
  factorWork_ = elimination_.run(matrix, basic, threshold);
  factorWork_ += 8 * std::int64_t{elimination_.lower.size() + elimination_.upper.size()} + 20 * std::int64_t{size_};
  meter_.charge(factorWork_);
  if (length(elimination_.pivots) < size_) return false;

  stepOfRow_ = elimination_.rowStep;
  stepOfSlot_ = elimination_.columnStep;
  growTo(rowOfStep_, size_);
  growTo(slotOfStep_, maxSteps_);
  growTo(inverse_, maxSteps_);
  growTo(retired_, maxSteps_ - size_);
  growTo(spike_, maxSteps_);
  growTo(pivotRow_, maxSteps_);
  values_.assign(maxSteps_, 0);
  marks_.assign(maxSteps_ / 64 + 1, 0);
  for (int step = 0; step < size_; ++step) {
    const Elimination::Pivot& pivot = elimination_.pivots[step];
    rowOfStep_[step] = pivot.row;
    slotOfStep_[step] = pivot.column;
    inverse_[step] = 1 / pivot.value;
  }
  etaRoom_ = 2 * (elimination_.lower.size() + elimination_.upper.size()) + 20 * maxSteps_;
  etas_.clear();
  etas_.reserve(maxSteps_ - size_, etaRoom_);
  storeLower();
  storeUpper();
  updateWork_ = upperGrowth_ = 0;
  return true;
}

void Lu::storeLower() {
  std::swap(lowerColumns_, elimination_.lower);
  for (Entry& entry : lowerColumns_.entries()) entry.index = stepOfRow_[entry.index];
  lowerRows_.transpose(lowerColumns_, size_);
  firstLower_ = 0;
  while (firstLower_ < size_ && lowerColumns_[firstLower_].empty()) ++firstLower_;
}

void Lu::storeUpper() {
  Matrix& upper = elimination_.upper;
  upperRows_.reset(maxSteps_, upper.size() + 4 * size_ + 3 * etaRoom_);
  upperColumns_.reset(maxSteps_, upper.size() + etaRoom_);
  Vec<int>& counts = elimination_.columnStep;
  std::fill(counts.begin(), counts.end(), 0);
  for (Entry& entry : upper.entries()) {
    entry.index = stepOfSlot_[entry.index];
    ++counts[entry.index];
  }
  for (int step = 0; step < size_; ++step) upperColumns_.reserve(step, counts[step]);
  for (int step = 0; step < size_; ++step) {
    upperRows_.reserve(step, length(upper[step]) + 4);
    for (const Entry& entry : upper[step]) {
      upperRows_.push(step, entry);
      upperColumns_.push(entry.index, {step, entry.value});
    }
  }
  firstUpper_ = 0;
  while (firstUpper_ < size_ && counts[firstUpper_] == 0) ++firstUpper_;
}

bool Lu::hasRoomToUpdate() const {
  if (steps_ == maxSteps_ || etas_.size() + pivotRowSize_ > etaRoom_ || spikeSize_ > upperColumns_.room()) return false;
  int room = upperRows_.room();
  for (int k = 0; k < spikeSize_; ++k) room -= upperRows_.roomToPush(spike_[k].index);
  return room >= 0;
}

bool Lu::update(int slot, double pivot) {
  if (!hasRoomToUpdate()) return false;
  const int old = stepOfSlot_[slot];
  const int fresh = steps_;
  const double oldDiagonal = 1 / inverse_[old];
  const std::span<const Entry> spike(spike_.data(), spikeSize_);
  const std::span<const Entry> pivotRow(pivotRow_.data(), pivotRowSize_);

  for (const Entry& entry : spike) values_[entry.index] = entry.value;
  const double pivotAgain = dot(pivotRow, values_);
  for (const Entry& entry : spike) values_[entry.index] = 0;
  if (!(std::abs(pivotAgain - pivot) <= kUpdateAccuracy * std::abs(pivot))) return false;

  std::int64_t work = 50 + 8 * (spikeSize_ + pivotRowSize_);
  for (const Entry& entry : upperColumns_[old]) {
    upperRows_.take(entry.index, old);
    work += 10 + upperRows_.size(entry.index) / 2;
  }
  for (const Entry& entry : upperRows_[old]) {
    upperColumns_.take(entry.index, old);
    work += 10 + upperColumns_.size(entry.index) / 2;
  }
  upperGrowth_ += spikeSize_ - upperColumns_.size(old) - upperRows_.size(old);
  upperColumns_.clear(old);
  upperRows_.clear(old);

  for (const Entry& entry : pivotRow) {
    if (entry.index != old) etas_.add(entry.index, -entry.value * oldDiagonal);
  }
  etas_.endLine();
  upperColumns_.reserve(fresh, spikeSize_);
  for (const Entry& entry : spike) {
    if (entry.index == old) continue;
    upperColumns_.push(fresh, entry);
    upperRows_.push(entry.index, {fresh, entry.value});
  }
  retired_[updates()] = old;
  inverse_[fresh] = inverse_[old] / pivotAgain;
  slotOfStep_[fresh] = slot;
  stepOfSlot_[slot] = fresh;
  ++steps_;
  meter_.charge(work);
  return true;
}

}  // namespace swb::lp
