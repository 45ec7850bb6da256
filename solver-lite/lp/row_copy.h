#pragma once

#include <cstdint>

#include "solver-lite/lp/problem.h"

namespace swb::lp {

/// The matrix by row, with the entries of nonbasic variables at the front of each, since pricing needs only those.
class RowCopy {
 public:
  struct Item {
    int variable;
    int source;  ///< Its position among the entries by column.
    double value;
  };

  explicit RowCopy(Memory& memory) : extents_(memory), items_(memory), positions_(memory) {}

  void build(const Matrix& columns, int rows, const Vec<Place>& places) {
    extents_.assign(rows, Extent{});
    growTo(items_, columns.size());
    growTo(positions_, columns.size());
    for (int j = 0; j < columns.lines(); ++j) {
      for (const Entry& entry : columns[j]) ++extents_[entry.index].end;
    }
    int total = 0;
    for (Extent& extent : extents_) {
      extent.begin = extent.split = total;
      extent.end = total += extent.end;
    }
    for (int j = 0; j < columns.lines(); ++j) {
      int source = columns.start(j);
      for (const Entry& entry : columns[j]) {
        Extent& extent = extents_[entry.index];
        put(places[j] == Place::Basic ? --extent.end : extent.split++, {j, source++, entry.value});
      }
    }
  }

  [[nodiscard]] std::span<const Item> nonbasic(int row) const {
    return {items_.data() + extents_[row].begin, items_.data() + extents_[row].split};
  }

  void exchange(const Matrix& columns, int entering, int leaving) {
    int source = columns.start(entering);
    for (const Entry& entry : columns[entering]) swap(positions_[source++], --extents_[entry.index].split);
    source = columns.start(leaving);
    for (const Entry& entry : columns[leaving]) swap(positions_[source++], extents_[entry.index].split++);
  }

 private:
  struct Extent {
    int begin = 0;
    int split = 0;
    int end = 0;  // Of use only while building.
  };

  void put(int position, const Item& item) {
    items_[position] = item;
    positions_[item.source] = position;
  }
  void swap(int a, int b) {
    const Item item = items_[a];
    put(a, items_[b]);
    put(b, item);
  }

  Vec<Extent> extents_;
  Vec<Item> items_;
  Vec<int> positions_;
};

}  // namespace swb::lp
