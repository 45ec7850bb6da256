#include <bit>

#include "solver-lite/lp/lu.h"

namespace swb::lp {
namespace {

/// Above this share of nonzeros in the result, looking at every step is cheaper than keeping marks.
constexpr double kSparseShare = 0.2;
/// The work of one visit to a step, apart from its entries.
constexpr int kVisit = 8;

}  // namespace

/// The vector by step while a solve works on it.
template <bool kSparse>
class Lu::Sweep {
 public:
  explicit Sweep(Lu& lu) : values_(lu.values_.data()), marks_(lu.marks_.data()) {}

  void set(int step, double value) {
    values_[step] = value;
    mark(step);
  }
  double take(int step) { return std::exchange(values_[step], 0.0); }
  void subtract(std::span<const Entry> entries, double factor) {
    for (const Entry& entry : entries) {
      values_[entry.index] -= factor * entry.value;
      mark(entry.index);
    }
    work += kVisit + (kSparse ? 2 : 1) * length(entries);
  }

  /// Calls visit(step, value) for the nonzeros in [begin, end), in rising order. It may change later steps.
  template <class Visit>
  void ascend(int begin, int end, Visit visit) {
    if constexpr (kSparse) {
      for (int word = begin / 64; word * 64 < end; ++word) {
        for (std::uint64_t bits = marks_[word]; bits != 0;) {
          const int bit = std::countr_zero(bits);
          const int step = word * 64 + bit;
          if (std::abs(values_[step]) > kNoise) visit(step, values_[step]);
          bits = marks_[word] & (~std::uint64_t{1} << bit);
        }
      }
    } else {
      for (int step = begin; step < end; ++step) {
        if (std::abs(values_[step]) > kNoise) visit(step, values_[step]);
      }
    }
    work += (end - begin) / (kSparse ? 64 : 1);
  }

  /// Takes out the nonzeros before `end` in falling order. `visit` may change earlier steps.
  template <class Visit>
  void drain(int end, Visit visit) {
    if constexpr (kSparse) {
      for (int word = end / 64; word >= 0; --word) {
        while (marks_[word] != 0) {
          const int bit = (63 - std::countl_zero(marks_[word])) & 63;
          marks_[word] ^= std::uint64_t{1} << bit;
          const double value = take(word * 64 + bit);
          if (std::abs(value) > kNoise) visit(word * 64 + bit, value);
        }
      }
    } else {
      for (int step = end - 1; step >= 0; --step) {
        const double value = take(step);
        if (std::abs(value) > kNoise) visit(step, value);
      }
    }
    work += end / (kSparse ? 64 : 1);
  }

  std::int64_t work = 0;

 private:
  void mark(unsigned step) {
    if constexpr (kSparse) marks_[step / 64] |= std::uint64_t{1} << (step % 64);
  }

  double* values_;
  std::uint64_t* marks_;
};

template <bool kSparse>
void Lu::forward(SparseVector& vector, Use use) {
  Sweep<kSparse> sweep(*this);
  for (const int row : vector.nonzeros()) sweep.set(stepOfRow_[row], std::exchange(vector.value[row], 0.0));
  sweep.ascend(firstLower_, size_, [&](int step, double value) { sweep.subtract(lowerColumns_[step], value); });
  for (int update = 0; update < updates(); ++update) {
    const double value = sweep.take(retired_[update]) - dot(etas_[update], values_);
    if (std::abs(value) > kNoise) sweep.set(size_ + update, value);
  }
  const int etaWork = etas_.size() + 4 * updates();
  updateWork_ += etaWork;
  if (use == Use::ForUpdate) {
    int size = 0;
    sweep.ascend(0, steps_, [&](int step, double value) { spike_[size++] = {step, value}; });
    spikeSize_ = size;
  }
  int count = 0;
  sweep.drain(steps_, [&](int step, double value) {
    value *= inverse_[step];
    vector.index[count++] = slotOfStep_[step];
    vector.value[slotOfStep_[step]] = value;
    if (step >= firstUpper_) sweep.subtract(upperColumns_[step], value);
  });
  vector.count = count;
  finishSolve(vector, sweep.work + etaWork);
}

template <bool kSparse>
void Lu::backward(SparseVector& vector, Use use) {
  Sweep<kSparse> sweep(*this);
  int first = steps_;
  for (const int slot : vector.nonzeros()) {
    sweep.set(stepOfSlot_[slot], std::exchange(vector.value[slot], 0.0));
    first = std::min(first, stepOfSlot_[slot]);
  }
  int size = 0;
  sweep.ascend(first, steps_, [&](int step, double value) {
    value *= inverse_[step];
    values_[step] = value;
    if (use == Use::ForUpdate) pivotRow_[size++] = {step, value};
    sweep.subtract(upperRows_[step], value);
  });
  if (use == Use::ForUpdate) pivotRowSize_ = size;
  const std::int64_t workBefore = sweep.work;
  for (int update = updates() - 1; update >= 0; --update) {
    const double value = sweep.take(size_ + update);
    if (std::abs(value) <= kNoise) continue;
    sweep.set(retired_[update], value);
    sweep.subtract(etas_[update], value);
  }
  sweep.work += updates();
  updateWork_ += sweep.work - workBefore;
  int count = 0;
  sweep.drain(kSparse ? steps_ : size_, [&](int step, double value) {
    vector.index[count++] = rowOfStep_[step];
    vector.value[rowOfStep_[step]] = value;
    if (step > firstLower_) sweep.subtract(lowerRows_[step], value);
  });
  vector.count = count;
  finishSolve(vector, sweep.work);
}

void Lu::finishSolve(SparseVector& vector, std::int64_t work) {
  const double density = vector.count / (size_ + 1.0);
  vector.density += 0.1 * (density - vector.density);
  updateWork_ += static_cast<std::int64_t>(std::min(1.0, 2 * density) * static_cast<double>(upperGrowth_));
  meter_.charge(20 + work + 3 * std::int64_t{vector.count});
}

void Lu::solve(SparseVector& vector, Use use) {
  if (vector.density < kSparseShare) {
    forward<true>(vector, use);
  } else {
    forward<false>(vector, use);
  }
}

void Lu::solveTransposed(SparseVector& vector, Use use) {
  if (vector.density < kSparseShare) {
    backward<true>(vector, use);
  } else {
    backward<false>(vector, use);
  }
}

}  // namespace swb::lp
