#include "solver-lite/lp/presolve.h"

namespace swb::lp {
namespace {

using Kind = Reduction::Kind;

constexpr int kMaxSweeps = 30;
constexpr double kTolerance = 1e-10;
/// A column is eliminated only by an entry that is at least this share of the largest in its row.
constexpr double kEliminationShare = 0.01;
constexpr int kLongestSubstituted = 4;
/// Removing an entry searches its row, so a longer row that loses its columns one by one would take quadratic time.
constexpr int kLongestEdited = 5000;

bool atMost(double a, double b) { return a <= b || (std::isfinite(b) && a <= b + kTolerance * (1 + std::abs(b))); }

}  // namespace

void Presolve::Extreme::add(double term) {
  if (std::isinf(term)) {
    ++infinite;
  } else {
    finite += term;
  }
}

double Presolve::Extreme::without(double term, double infinity) const {
  if (std::isinf(term)) return infinite > 1 ? infinity : finite;
  return infinite > 0 ? infinity : finite - term;
}

Presolve::Presolve(Memory& memory, Meter& meter, const Problem& original)
    : meter_(meter),
      rows_(memory),
      columns_(memory),
      activities_(original.rows.size(), Activity{}, memory),
      byRow_(memory),
      byColumn_(memory),
      rowCopy_(memory),
      columnCopy_(memory),
      postsolve_(memory) {
  rows_.reserve(original.rows.size());
  columns_.reserve(original.columns.size());
  const auto lineOf = [&original](const Variable& variable) {
    const auto [lower, upper] = original.boundsOf(variable);
    return Line{lower, upper, variable.cost};
  };
  for (const Variable& row : original.rows) rows_.push_back(lineOf(row));
  for (const Variable& column : original.columns) columns_.push_back(lineOf(column));
  byRow_.reset(length(rows_), original.matrix.size());
  byColumn_.reset(length(columns_), original.matrix.size());
  Vec<int> counts(rows_.size(), 0, memory);
  for (int j = 0; j < length(columns_); ++j) {
    for (const Entry& entry : original.matrix[j]) ++counts[entry.index];
  }
  for (int i = 0; i < length(rows_); ++i) byRow_.reserve(i, counts[i]);
  for (int j = 0; j < length(columns_); ++j) {
    byColumn_.reserve(j, length(original.matrix[j]));
    for (const Entry& entry : original.matrix[j]) {
      if (original.ignores(entry)) continue;
      byColumn_.push(j, entry);
      byRow_.push(entry.index, {j, entry.value});
    }
  }
  meter_.charge(20 * std::int64_t{original.matrix.size() + original.variables()});
}

bool Presolve::reduce(Problem& reduced) {
  // Substitutions wait until the reductions that make no fill have run out.
  for (const bool substitute : {false, true}) {
    for (Line& row : rows_) row.changed = true;
    for (Line& column : columns_) column.changed = true;
    for (int count = 0, before = kNone; count < kMaxSweeps && removed_ > before; ++count) {
      before = removed_;
      sweep(substitute);
    }
  }
  if (50 * removed_ <= length(rows_) + length(columns_)) return false;
  extract(reduced);
  return true;
}

void Presolve::sweep(bool substitute) {
  for (int i = 0; i < length(rows_); ++i) {
    if (rows_[i].gone || !std::exchange(rows_[i].changed, false)) continue;
    reduceRow(i);
    if (substitute && !rows_[i].gone && byRow_.size(i) == 2) reduceDoubleton(i);
  }
  for (int j = 0; j < length(columns_); ++j) {
    if (columns_[j].gone || !std::exchange(columns_[j].changed, false)) continue;
    const auto isLong = [this](const Entry& entry) { return byRow_.size(entry.index) > kLongestEdited; };
    if (std::ranges::any_of(byColumn_[j], isLong)) continue;
    reduceColumn(j);
    if (!substitute || columns_[j].gone) continue;
    if (byColumn_.size(j) == 1) {
      reduceSingletonColumn(j);
    } else if (byColumn_.size(j) <= kLongestSubstituted) {
      reduceImpliedFree(j);
    }
  }
  meter_.charge(2 * std::int64_t{length(rows_) + length(columns_)});
}

const Presolve::Activity& Presolve::activity(int row) {
  Activity& sum = activities_[row];
  if (sum.known) return sum;
  sum = Activity{};
  sum.known = true;
  for (const Entry& entry : byRow_[row]) {
    const Line& column = columns_[entry.index];
    sum.least.add(entry.value * (entry.value > 0 ? column.lower : column.upper));
    sum.most.add(entry.value * (entry.value > 0 ? column.upper : column.lower));
    sum.largest = std::max(sum.largest, std::abs(entry.value));
  }
  meter_.charge(10 + 5 * byRow_.size(row));
  return sum;
}

void Presolve::touchRow(int row) {
  rows_[row].changed = true;
  activities_[row].known = false;
}

void Presolve::reduceRow(int row) {
  const Line& line = rows_[row];
  const double least = activity(row).least.total(-kInf);
  const double most = activity(row).most.total(kInf);
  if (!atMost(least, line.upper) || !atMost(line.lower, most)) return;
  if (atMost(line.lower, least) && atMost(most, line.upper)) {
    removeRow(row);
  } else if (byRow_.size(row) == 1) {
    rowToBounds(row);
  } else if (atMost(line.upper, least)) {
    forceRow(row, Place::Upper);
  } else if (atMost(most, line.lower)) {
    forceRow(row, Place::Lower);
  }
}

// A column that neither its cost nor any row holds back goes to its bound.
void Presolve::reduceColumn(int column) {
  const Line& line = columns_[column];
  if (line.lower == line.upper) return fixColumn(column, Place::Free);
  bool falls = line.cost >= 0 && line.lower > -kInf;
  bool rises = line.cost <= 0 && line.upper < kInf;
  for (const Entry& entry : byColumn_[column]) {
    const bool noLower = rows_[entry.index].lower == -kInf;
    const bool noUpper = rows_[entry.index].upper == kInf;
    falls = falls && (entry.value > 0 ? noLower : noUpper);
    rises = rises && (entry.value > 0 ? noUpper : noLower);
  }
  meter_.charge(10 + 5 * byColumn_.size(column));
  if (falls || rises) fixColumn(column, falls ? Place::Lower : Place::Upper);
}

/// Whether the rows keep the column within its bounds anyway.
bool Presolve::isImpliedFree(int column) {
  const Line& line = columns_[column];
  double lower = -kInf;
  double upper = kInf;
  for (const auto& [row, value] : byColumn_[column]) {
    const Activity& sum = activity(row);
    const double othersLeast = sum.least.without(value * (value > 0 ? line.lower : line.upper), -kInf);
    const double othersMost = sum.most.without(value * (value > 0 ? line.upper : line.lower), kInf);
    const double fromLower = (rows_[row].lower - othersMost) / value;
    const double fromUpper = (rows_[row].upper - othersLeast) / value;
    lower = std::max(lower, value > 0 ? fromLower : fromUpper);
    upper = std::min(upper, value > 0 ? fromUpper : fromLower);
  }
  return atMost(line.lower, lower) && atMost(upper, line.upper);
}

void Presolve::reduceSingletonColumn(int column) {
  const auto [row, value] = byColumn_[column].front();
  if (std::abs(value) < 0.1 * kEliminationShare * activity(row).largest) return;
  Line& line = rows_[row];
  if (line.lower != line.upper) {
    // A free column is basic, so its cost fixes the row's dual, and with that the bound that the row is at.
    const double dual = columns_[column].cost / value;
    const bool atLower = dual > 0 || (dual == 0 && line.lower > -kInf);
    const double bound = atLower ? line.lower : line.upper;
    if (std::isinf(bound) || !isImpliedFree(column)) return;
    postsolve_.add({.kind = Kind::TightRow, .row = row, .place = atLower ? Place::Lower : Place::Upper});
    line.lower = line.upper = bound;
  }
  substitute(row, column);
  reduceRow(row);
}

void Presolve::reduceDoubleton(int row) {
  if (rows_[row].lower != rows_[row].upper) return;
  Entry gone = byRow_[row][0];
  Entry kept = byRow_[row][1];
  if (byColumn_.size(gone.index) > byColumn_.size(kept.index)) std::swap(gone, kept);
  if (std::abs(gone.value) < kEliminationShare * std::abs(kept.value)) std::swap(gone, kept);
  substitute(row, gone.index);
  reduceRow(row);
}

void Presolve::reduceImpliedFree(int column) {
  double largest = 0;
  for (const Entry& entry : byColumn_[column]) largest = std::max(largest, std::abs(entry.value));
  int best = kNone;
  for (const auto& [row, value] : byColumn_[column]) {
    const int size = byRow_.size(row);
    const int fill = (size - 1) * (byColumn_.size(column) - 1) - size - byColumn_.size(column) + 1;
    if (rows_[row].lower != rows_[row].upper || fill > 2 || (best != kNone && size >= byRow_.size(best))) continue;
    if (std::abs(value) >= kEliminationShare * std::max(largest, activity(row).largest)) best = row;
  }
  if (best == kNone || !isImpliedFree(column)) return;
  substitute(best, column);
  removeRow(best);
}

void Presolve::removeRow(int row) {
  for (const Entry& entry : byRow_[row]) {
    byColumn_.take(entry.index, row);
    columns_[entry.index].changed = true;
    meter_.charge(10 + byColumn_.size(entry.index) / 2);
  }
  byRow_.clear(row);
  rows_[row].gone = true;
  ++removed_;
}

void Presolve::fixColumn(int column, Place place) {
  Line& line = columns_[column];
  const double value = place == Place::Upper ? line.upper : line.lower;
  for (const Entry& entry : byColumn_[column]) {
    byRow_.take(entry.index, column);
    rows_[entry.index].lower -= entry.value * value;
    rows_[entry.index].upper -= entry.value * value;
    touchRow(entry.index);
    postsolve_.addEntry(entry);
    meter_.charge(20 + byRow_.size(entry.index) / 2);
  }
  postsolve_.add({.kind = Kind::FixColumn, .column = column, .cost = line.cost, .place = place});
  byColumn_.clear(column);
  line.gone = true;
  ++removed_;
}

void Presolve::rowToBounds(int row) {
  const auto [column, value] = byRow_[row].front();
  Line& line = columns_[column];
  const double lower = (value > 0 ? rows_[row].lower : rows_[row].upper) / value;
  const double upper = (value > 0 ? rows_[row].upper : rows_[row].lower) / value;
  postsolve_.add({.kind = Kind::RowToBounds,
                  .row = row,
                  .column = column,
                  .coefficient = value,
                  .lowerFromRow = lower > line.lower,
                  .upperFromRow = upper < line.upper});
  line.lower = std::clamp(lower, line.lower, line.upper);
  line.upper = std::clamp(upper, line.lower, line.upper);
  removeRow(row);
  for (const Entry& entry : byColumn_[column]) touchRow(entry.index);
}

void Presolve::forceRow(int row, Place place) {
  rowCopy_.assign(byRow_[row].begin(), byRow_[row].end());
  for (const Entry& entry : rowCopy_) postsolve_.addEntry(entry);
  postsolve_.add({.kind = Kind::ForcingRow, .row = row, .place = place});
  removeRow(row);
  for (const Entry& entry : rowCopy_) {
    fixColumn(entry.index, (entry.value > 0) == (place == Place::Upper) ? Place::Lower : Place::Upper);
  }
}

// The equation stays, without the column and with the column's bounds. Often it is then redundant or a singleton.
void Presolve::substitute(int row, int column) {
  const double pivot = byRow_.take(row, column).value;
  byColumn_.take(column, row);
  rowCopy_.assign(byRow_[row].begin(), byRow_[row].end());
  columnCopy_.assign(byColumn_[column].begin(), byColumn_[column].end());
  byColumn_.clear(column);
  Line& line = columns_[column];
  const double side = rows_[row].lower;
  for (const Entry& other : columnCopy_) {
    const double factor = other.value / pivot;
    byRow_.take(other.index, column);
    for (const Entry& entry : rowCopy_) addToEntry(other.index, entry.index, -factor * entry.value);
    rows_[other.index].lower -= factor * side;
    rows_[other.index].upper -= factor * side;
    touchRow(other.index);
    postsolve_.addEntry(other);
    meter_.charge(20 + byRow_.size(other.index) / 2);
  }
  postsolve_.add({.kind = Kind::Substitution, .row = row, .column = column, .coefficient = pivot, .cost = line.cost});
  for (const Entry& entry : rowCopy_) {
    columns_[entry.index].cost -= line.cost / pivot * entry.value;
    columns_[entry.index].changed = true;
  }
  rows_[row].lower = side - pivot * (pivot > 0 ? line.upper : line.lower);
  rows_[row].upper = side - pivot * (pivot > 0 ? line.lower : line.upper);
  touchRow(row);
  line.gone = true;
  ++removed_;
}

void Presolve::addToEntry(int row, int column, double amount) {
  double sum = amount;
  if (std::ranges::find(byColumn_[column], row, &Entry::index) != byColumn_[column].end()) {
    sum += byColumn_.take(column, row).value;
    byRow_.take(row, column);
  }
  meter_.charge(20 + byColumn_.size(column));
  if (std::abs(sum) <= kTolerance * std::abs(amount)) return;
  byColumn_.push(column, {row, sum});
  byRow_.push(row, {column, sum});
}

void Presolve::extract(Problem& reduced) {
  Vec<int> position(rows_.size(), kNone, rows_.get_allocator());
  reduced.rows.reserve(rows_.size());
  reduced.columns.reserve(columns_.size());
  for (int i = 0; i < length(rows_); ++i) {
    if (rows_[i].gone) continue;
    position[i] = length(reduced.rows);
    reduced.rows.push_back({.lower = rows_[i].lower, .upper = rows_[i].upper});
  }
  for (int j = 0; j < length(columns_); ++j) {
    const Line& line = columns_[j];
    if (line.gone) continue;
    reduced.columns.push_back({.lower = line.lower, .upper = line.upper, .cost = line.cost, .place = Place::Free});
    for (const Entry& entry : byColumn_[j]) reduced.matrix.add(position[entry.index], entry.value);
    reduced.matrix.endLine();
  }
}

void Presolve::restore(const Problem& reduced, Problem& original) const {
  const auto copy = [](const Vec<Line>& lines, const Vec<Variable>& from, Vec<Variable>& to) {
    auto kept = from.begin();
    for (int k = 0; k < length(lines); ++k) {
      const Variable source = lines[k].gone ? Variable{} : *kept++;
      to[k].place = source.place;
      to[k].dual = source.dual;
      if (source.place != Place::Basic && source.lower == source.upper) {
        to[k].place = source.dual >= 0 ? Place::Lower : Place::Upper;
      }
    }
  };
  copy(rows_, reduced.rows, original.rows);
  copy(columns_, reduced.columns, original.columns);
  postsolve_.undo(original);
}

}  // namespace swb::lp
