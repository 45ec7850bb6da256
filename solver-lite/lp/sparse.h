// The sparse containers of the LP solver. Each keeps its capacity when refilled, so a warm one allocates nothing.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "solver-lite/memory.h"

namespace swb::lp {

inline constexpr double kInf = std::numeric_limits<double>::infinity();
/// A computed entry below this is rounding error, and is dropped to keep vectors sparse.
inline constexpr double kNoise = 1e-14;
inline constexpr int kNone = -1;

template <class Items>
int length(const Items& items) {
  return static_cast<int>(items.size());
}

/// Makes `size` items addressable, of unspecified value. Growth is geometric, and nothing shrinks.
template <class T>
void growTo(Vec<T>& items, std::size_t size) {
  if (items.size() < size) items.resize(size + size / 2);
}

struct Entry {
  int index;
  double value;
};

/// Lines of entries, end to end. A line is a column or a row, as the owner says.
class Matrix {
 public:
  explicit Matrix(Memory& memory) : start_(1, 0, memory), entries_(memory) {}

  [[nodiscard]] int lines() const { return length(start_) - 1; }
  [[nodiscard]] int size() const { return start_.back(); }
  [[nodiscard]] int start(int line) const { return start_[line]; }
  std::span<const Entry> operator[](int line) const {
    return {entries_.data() + start_[line], entries_.data() + start_[line + 1]};
  }
  std::span<Entry> entries() { return {entries_.data(), entries_.data() + size()}; }

  void clear() {
    start_.resize(1);
    filled_ = 0;
  }
  void reserve(int lines, int entries) {
    if (length(start_) <= lines) makeRoom(start_, lines + 1 - start_.size());
    growTo(entries_, entries);
  }
  void add(int index, double value) {
    if (filled_ == length(entries_)) growTo(entries_, filled_ + 1);
    entries_[filled_++] = {index, value};
  }
  void endLine() { start_.push_back(filled_); }

  /// Replaces the content. `source(put)` calls put(line, index, value) for each entry, and is run twice.
  template <class Source>
  void fill(int lines, Source source) {
    start_.assign(lines + 2, 0);
    source([this](int line, int, double) { ++start_[line + 2]; });
    for (int line = 2; line < lines + 2; ++line) start_[line] += start_[line - 1];
    filled_ = start_.back();
    start_.pop_back();
    growTo(entries_, filled_);
    source([this](int line, int index, double value) { entries_[start_[line + 1]++] = {index, value}; });
  }

  void transpose(const Matrix& other, int lines) {
    fill(lines, [&other](auto put) {
      for (int across = 0; across < other.lines(); ++across) {
        for (const Entry& entry : other[across]) put(entry.index, across, entry.value);
      }
    });
  }

 private:
  Vec<int> start_;
  Vec<Entry> entries_;
  int filled_ = 0;
};

/// Unordered lists that grow and shrink in one pool. A full list moves to the pool's end.
template <class T>
class Lists {
 public:
  explicit Lists(Memory& memory) : extents_(memory), pool_(memory) {}

  void reset(int lists, int room) {
    extents_.assign(lists, Extent{});
    growTo(pool_, room);
    used_ = 0;
  }
  std::span<T> operator[](int list) { return {pool_.data() + extents_[list].start, std::size_t(size(list))}; }
  [[nodiscard]] int size(int list) const { return extents_[list].size; }

  void reserve(int list, int capacity) {
    Extent& extent = extents_[list];
    if (capacity <= extent.capacity) return;
    growTo(pool_, used_ + capacity);
    for (int k = 0; k < extent.size; ++k) pool_[used_ + k] = pool_[extent.start + k];
    extent.start = used_;
    extent.capacity = capacity;
    used_ += capacity;
  }
  void push(int list, T item) {
    Extent& extent = extents_[list];
    if (extent.size == extent.capacity) reserve(list, roomToPush(list));
    pool_[extent.start + extent.size++] = item;
  }
  /// Removes the item with this index, which is in the list.
  T take(int list, int index) {
    Extent& extent = extents_[list];
    T* item = pool_.data() + extent.start;
    while (indexOf(*item) != index) ++item;
    const T taken = *item;
    *item = pool_[extent.start + --extent.size];
    return taken;
  }
  void clear(int list) { extents_[list].size = 0; }

  /// What the next push takes from the pool, and what the pool has left before it allocates.
  [[nodiscard]] int roomToPush(int list) const { return size(list) < extents_[list].capacity ? 0 : 2 * size(list) + 4; }
  [[nodiscard]] int room() const { return length(pool_) - used_; }

 private:
  struct Extent {
    int start = 0;
    int size = 0;
    int capacity = 0;
  };
  static int indexOf(int item) { return item; }
  static int indexOf(const Entry& item) { return item.index; }

  Vec<Extent> extents_;
  Vec<T> pool_;
  int used_ = 0;
};

/// A full array, with a list of the places that may be nonzero.
struct SparseVector {
  explicit SparseVector(Memory& memory) : value(memory), index(memory) {}

  void reset(int size) {
    value.assign(size, 0);
    growTo(index, size + 1);
    count = 0;
  }
  [[nodiscard]] std::span<const int> nonzeros() const { return {index.data(), std::size_t(count)}; }
  void clear() {
    for (const int i : nonzeros()) value[i] = 0;
    count = 0;
  }
  void add(int i, double amount) {
    const double old = value[i];
    index[count] = i;
    count += static_cast<int>(old == 0);
    // Zero means "not listed", so a sum that cancels leaves a trace.
    value[i] = old + amount + kTrace;
  }
  void add(std::span<const Entry> entries, double factor) {
    for (const Entry& entry : entries) add(entry.index, factor * entry.value);
  }
  /// After writes straight to `value`.
  void relist() {
    count = 0;
    for (int i = 0; i < length(value); ++i) {
      index[count] = i;
      count += static_cast<int>(value[i] != 0);
    }
  }

  static constexpr double kTrace = 1e-100;

  Vec<double> value;
  Vec<int> index;
  int count = 0;
  /// A running mean of the share of nonzeros that solves leave here, which picks the method for the next.
  double density = 0;
};

inline double dot(std::span<const Entry> entries, const Vec<double>& dense) {
  double sum = 0;
  for (const Entry& entry : entries) sum += entry.value * dense[entry.index];
  return sum;
}

/// A set of small integers that is cheap to scan.
class Shortlist {
 public:
  explicit Shortlist(Memory& memory) : items_(memory), listed_(memory) {}

  void reset(int size) {
    growTo(items_, size + 1);
    listed_.assign(size, 0);
    count_ = 0;
  }
  [[nodiscard]] int size() const { return count_; }
  void addIf(int item, bool wanted) {
    const int fresh = static_cast<int>(wanted) & (listed_[item] ^ 1);
    items_[count_] = item;
    count_ += fresh;
    listed_[item] = static_cast<short>(listed_[item] | fresh);
  }
  /// Visits each item, and removes those for which `keep` returns false.
  template <class Keep>
  void sift(Keep keep) {
    int kept = 0;
    for (int k = 0, count = count_; k < count; ++k) {
      const int item = items_[k];
      const bool stays = keep(item);
      items_[kept] = item;
      kept += static_cast<int>(stays);
      listed_[item] = static_cast<short>(stays);
    }
    count_ = kept;
  }

 private:
  Vec<int> items_;
  Vec<short> listed_;  // A store to a char could alias anything, and would force reloads in the loops around it.
  int count_ = 0;
};

}  // namespace swb::lp
