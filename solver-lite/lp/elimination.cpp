#include "solver-lite/lp/elimination.h"

namespace swb::lp {
namespace {

constexpr double kSmallestPivot = 1e-11;
/// Looking at more lines than this for a pivot costs more time than it saves fill.
constexpr int kLinesSearched = 4;
/// The share of nonzeros at which a dense array is the faster form.
constexpr double kDenseShare = 0.5;

}  // namespace

struct Elimination::Search {
  void offer(const Pivot& pivot, std::int64_t pivotFill) {
    if (pivotFill > fill || (pivotFill == fill && std::abs(pivot.value) <= std::abs(best.value))) return;
    best = pivot;
    fill = pivotFill;
  }
  /// Ends the search of one line, given the least fill that a further line could offer.
  bool done(std::int64_t leastFill) { return best.row != kNone && (++lines >= kLinesSearched || fill <= leastFill); }

  Pivot best;
  std::int64_t fill = INT64_MAX;
  int lines = 0;
};

Elimination::Elimination(Memory& memory)
    : pivots(memory),
      lower(memory),
      upper(memory),
      rowStep(memory),
      columnStep(memory),
      byRow_(memory),
      count_(memory),
      queue_(memory),
      columns_(memory),
      rows_(memory),
      columnsByCount_(memory),
      rowsByCount_(memory),
      largest_(memory),
      multiplier_(memory),
      visited_(memory),
      dense_(memory),
      denseRows_(memory),
      denseColumns_(memory) {}

std::int64_t Elimination::run(const Matrix& matrix, std::span<const int> basic, double threshold) {
  size_ = length(basic);
  threshold_ = threshold;
  pivots.clear();
  pivots.reserve(size_);
  lower.clear();
  upper.clear();
  rowStep.assign(size_, kNone);
  columnStep.assign(size_, kNone);
  growTo(count_, size_);
  queue_.reserve(size_);
  byRow_.fill(size_, [&](auto put) {
    for (int column = 0; column < size_; ++column) {
      for (const Entry& entry : matrix[basic[column]]) put(entry.index, column, entry.value);
    }
  });
  lower.reserve(size_, byRow_.size());
  upper.reserve(size_, byRow_.size());
  work_ = 10 * std::int64_t{byRow_.size()} + 20 * std::int64_t{size_};

  takeColumnSingletons(matrix, basic);
  takeRowSingletons(matrix, basic);
  loadNucleus(matrix, basic);
  while (length(pivots) < size_) {
    const double left = size_ - length(pivots);
    if (left > 8 && static_cast<double>(nonzeros_) > kDenseShare * left * left) {
      finishDense();
      break;
    }
    const Pivot pivot = findPivot();
    if (pivot.row == kNone) break;
    eliminate(pivot);
  }
  return work_;
}

void Elimination::record(const Pivot& pivot) {
  rowStep[pivot.row] = columnStep[pivot.column] = length(pivots);
  pivots.push_back(pivot);
  lower.endLine();
  upper.endLine();
}

void Elimination::takeColumnSingletons(const Matrix& matrix, std::span<const int> basic) {
  queue_.clear();
  for (int column = 0; column < size_; ++column) {
    count_[column] = length(matrix[basic[column]]);
    if (count_[column] == 1) queue_.push_back(column);
  }
  for (int next = 0; next < length(queue_); ++next) {
    const int column = queue_[next];
    if (count_[column] != 1) continue;
    const Entry* pivot = matrix[basic[column]].data();
    while (rowStep[pivot->index] != kNone) ++pivot;
    if (std::abs(pivot->value) < kSmallestPivot) continue;
    for (const Entry& entry : byRow_[pivot->index]) {
      if (entry.index == column) continue;
      upper.add(entry.index, entry.value);
      if (--count_[entry.index] == 1) queue_.push_back(entry.index);
    }
    record({pivot->index, column, pivot->value});
  }
}

void Elimination::takeRowSingletons(const Matrix& matrix, std::span<const int> basic) {
  queue_.clear();
  for (int row = 0; row < size_; ++row) {
    count_[row] = rowStep[row] == kNone ? length(byRow_[row]) : 0;
    if (count_[row] == 1) queue_.push_back(row);
  }
  for (int next = 0; next < length(queue_); ++next) {
    const int row = queue_[next];
    if (count_[row] != 1) continue;
    const Entry* pivot = byRow_[row].data();
    while (columnStep[pivot->index] != kNone) ++pivot;
    if (std::abs(pivot->value) < kSmallestPivot) continue;
    for (const Entry& entry : matrix[basic[pivot->index]]) {
      if (entry.index == row || rowStep[entry.index] != kNone) continue;
      lower.add(entry.index, entry.value / pivot->value);
      if (--count_[entry.index] == 1) queue_.push_back(entry.index);
    }
    record({row, pivot->index, pivot->value});
  }
}

void Elimination::loadNucleus(const Matrix& matrix, std::span<const int> basic) {
  const int room = 2 * byRow_.size() + 4 * size_;
  columns_.reset(size_, room);
  rows_.reset(size_, room);
  columnsByCount_.reset(size_);
  rowsByCount_.reset(size_);
  largest_.assign(size_, -1);
  multiplier_.assign(size_, 0);
  visited_.assign(size_, 0);
  denseRows_.reserve(size_);
  denseColumns_.reserve(size_);
  growTo(dense_, std::min(size_ * std::size_t(size_), std::size_t(room)));
  visit_ = 0;
  nonzeros_ = 0;
  for (int row = 0; row < size_; ++row) {
    if (rowStep[row] != kNone) continue;
    rows_.reserve(row, count_[row] + 4);
    rowsByCount_.insert(row, count_[row]);
  }
  for (int column = 0; column < size_; ++column) {
    if (columnStep[column] != kNone) continue;
    columns_.reserve(column, length(matrix[basic[column]]) + 4);
    for (const Entry& entry : matrix[basic[column]]) {
      if (rowStep[entry.index] != kNone) continue;
      columns_.push(column, entry);
      rows_.push(entry.index, column);
    }
    columnsByCount_.insert(column, columns_.size(column));
    nonzeros_ += columns_.size(column);
  }
  work_ += 10 * nonzeros_;
}

double Elimination::largestIn(int column) {
  if (largest_[column] < 0) {
    double largest = 0;
    for (const Entry& entry : columns_[column]) largest = std::max(largest, std::abs(entry.value));
    largest_[column] = largest;
  }
  return largest_[column];
}

void Elimination::searchColumn(int column, Search& search) {
  const double least = std::max(threshold_ * largestIn(column), kSmallestPivot);
  const std::int64_t others = columns_.size(column) - 1;
  for (const Entry& entry : columns_[column]) {
    if (std::abs(entry.value) < least) continue;
    search.offer({entry.index, column, entry.value}, others * (rows_.size(entry.index) - 1));
  }
  work_ += 10 + 3 * others;
}

void Elimination::searchRow(int row, Search& search) {
  const std::int64_t others = rows_.size(row) - 1;
  for (const int column : rows_[row]) {
    const std::int64_t fill = others * (columns_.size(column) - 1);
    if (fill >= search.fill) continue;
    const Entry* entry = columns_[column].data();
    while (entry->index != row) ++entry;
    if (std::abs(entry->value) >= std::max(threshold_ * largestIn(column), kSmallestPivot)) {
      search.offer({row, column, entry->value}, fill);
    }
    work_ += 10 + columns_.size(column);
  }
}

Elimination::Pivot Elimination::findPivot() {
  Search search;
  for (int count = 1; count <= size_ - length(pivots); ++count) {
    const std::int64_t others = count - 1;
    for (int column = columnsByCount_.first(count); column != kNone; column = columnsByCount_.next(column)) {
      searchColumn(column, search);
      if (search.done(others * others)) return search.best;
    }
    for (int row = rowsByCount_.first(count); row != kNone; row = rowsByCount_.next(row)) {
      searchRow(row, search);
      if (search.done(others * count)) return search.best;
    }
  }
  return search.best;
}

void Elimination::eliminate(const Pivot& pivot) {
  columnsByCount_.remove(pivot.column);
  for (const Entry& entry : columns_[pivot.column]) {
    rowsByCount_.remove(entry.index);
    rows_.take(entry.index, pivot.column);
    work_ += 20 + rows_.size(entry.index) / 2;
    const double multiplier = entry.value / pivot.value;
    if (entry.index == pivot.row || std::abs(multiplier) < kNoise) continue;
    lower.add(entry.index, multiplier);
    multiplier_[entry.index] = multiplier;
  }
  for (const int column : rows_[pivot.row]) {
    columnsByCount_.remove(column);
    const double value = columns_.take(column, pivot.row).value;
    if (std::abs(value) >= kNoise) upper.add(column, value);
    largest_[column] = -1;
  }
  nonzeros_ -= columns_.size(pivot.column) + rows_.size(pivot.row);
  const int step = length(pivots);
  record(pivot);

  if (!lower[step].empty()) {
    for (const Entry& entry : upper[step]) updateColumn(entry.index, entry.value, lower[step]);
  }
  for (const int column : rows_[pivot.row]) columnsByCount_.insert(column, columns_.size(column));
  for (const Entry& entry : columns_[pivot.column]) {
    multiplier_[entry.index] = 0;
    if (entry.index != pivot.row) rowsByCount_.insert(entry.index, rows_.size(entry.index));
  }
  work_ += 30 + 20 * rows_.size(pivot.row);
}

void Elimination::updateColumn(int column, double factor, std::span<const Entry> multipliers) {
  const int visit = ++visit_;
  for (Entry& entry : columns_[column]) {
    entry.value -= factor * multiplier_[entry.index];
    visited_[entry.index] = visit;
  }
  for (const Entry& entry : multipliers) {
    if (visited_[entry.index] == visit) continue;
    columns_.push(column, {entry.index, -factor * entry.value});
    rows_.push(entry.index, column);
    ++nonzeros_;
  }
  work_ += 2 * std::int64_t{columns_.size(column) + length(multipliers)};
}

void Elimination::loadDense() {
  denseRows_.clear();
  denseColumns_.clear();
  for (int row = 0; row < size_; ++row) {
    if (rowStep[row] != kNone) continue;
    count_[row] = length(denseRows_);
    denseRows_.push_back(row);
  }
  const std::size_t size = denseRows_.size();
  // Short columns go first, which keeps some of the sparsity that is left.
  for (int count = 0; count <= length(denseRows_); ++count) {
    for (int column = columnsByCount_.first(count); column != kNone; column = columnsByCount_.next(column)) {
      denseColumns_.push_back(column);
    }
  }
  growTo(dense_, size * size);
  std::fill_n(dense_.begin(), size * size, 0.0);
  for (std::size_t k = 0; k < size; ++k) {
    for (const Entry& entry : columns_[denseColumns_[k]]) dense_[k * size + count_[entry.index]] = entry.value;
  }
}

void Elimination::finishDense() {
  loadDense();
  const std::size_t size = denseRows_.size();
  std::size_t top = 0;  // The rows above it have their pivots.
  for (std::size_t k = 0; k < size; ++k) {
    double* column = dense_.data() + k * size;
    const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const std::size_t chosen = std::max_element(column + top, column + size, smaller) - column;
    const double pivot = column[chosen];
    if (std::abs(pivot) < kSmallestPivot) continue;
    std::swap(denseRows_[top], denseRows_[chosen]);
    column[chosen] = column[top];
    for (std::size_t i = top + 1; i < size; ++i) {
      column[i] /= pivot;
      if (std::abs(column[i]) >= kNoise) lower.add(denseRows_[i], column[i]);
    }
    for (std::size_t j = k + 1; j < size; ++j) {
      double* other = dense_.data() + j * size;
      const double factor = std::exchange(other[chosen], other[top]);
      if (std::abs(factor) < kNoise) continue;
      upper.add(denseColumns_[j], factor);
      for (std::size_t i = top + 1; i < size; ++i) other[i] -= factor * column[i];
      work_ += static_cast<std::int64_t>(10 + (size - top) / 3);
    }
    record({denseRows_[top++], denseColumns_[k], pivot});
  }
}

}  // namespace swb::lp
