// A table whose cells mostly keep one value, as one of links by failures does. Blocks of cells are made as they are
// first written, so resident memory and the time of a scan follow what is in use.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "solver-lite/memory.h"

namespace swb {

template <class T>
class SparseTable {
 public:
  static constexpr std::size_t kBlock = 8;

  SparseTable(Memory& memory, std::size_t rows, std::size_t columns, T usual = {})
      : rows_(rows),
        places_(rows * ((columns + kBlock - 1) / kBlock), 0, memory),
        blocks_(1, Block{}, memory),
        links_(1, Link{}, memory),
        latest_(rows, 0, memory) {
    blocks_[0].fill(usual);
  }
  SparseTable(SparseTable&&) noexcept = default;
  SparseTable& operator=(SparseTable&&) noexcept = default;

  /// After this, `at` never allocates. The memory is taken, but not touched until it is used.
  void reserveAll() {
    blocks_.reserve(places_.size() + 1);
    links_.reserve(places_.size() + 1);
  }

  [[nodiscard]] const T& get(std::size_t row, std::size_t column) const {
    return blocks_[places_[column / kBlock * rows_ + row]][column % kBlock];
  }
  /// The reference lasts until the next call.
  T& at(std::size_t row, std::size_t column) {
    std::uint32_t& place = places_[column / kBlock * rows_ + row];
    if (place == 0) [[unlikely]] {
      place = addBlock(row, column - column % kBlock);
    }
    return blocks_[place][column % kBlock];
  }

  /// Calls `visit(first column, cells)` for each block that the row has, in no order. One may reach past the last
  /// column.
  template <class Visit>
  void forEachBlock(std::size_t row, const Visit& visit) const {
    for (std::uint32_t place = latest_[row]; place != 0; place = links_[place].earlier)
      visit(std::size_t{links_[place].column}, std::span<const T, kBlock>(blocks_[place]));
  }

 private:
  using Block = std::array<T, kBlock>;
  struct Link {
    std::uint32_t earlier;
    std::uint32_t column;
  };

  std::uint32_t addBlock(std::size_t row, std::size_t column) {
    makeRoom(blocks_, 1);
    makeRoom(links_, 1);
    blocks_.push_back(blocks_[0]);
    links_.push_back({latest_[row], static_cast<std::uint32_t>(column)});
    return latest_[row] = static_cast<std::uint32_t>(blocks_.size() - 1);
  }

  std::size_t rows_;
  Vec<std::uint32_t> places_;  // a column's rows lie together, as a path search reads them; 0 is the usual block
  Vec<Block> blocks_;
  Vec<Link> links_;
  Vec<std::uint32_t> latest_;  // of each row
};

}  // namespace swb
