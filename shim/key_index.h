#pragma once

#include <memory_resource>
#include <span>
#include <vector>

#include "shim/entry.h"

namespace swb::shim {

// Finds entries by key. Linear probing without tombstones, so churn never forces a rebuild.
class KeyIndex {
 public:
  explicit KeyIndex(std::pmr::memory_resource* memory) : slots_(memory) {}

  // Makes room for `keys` in all; insert relies on it.
  void reserve(std::span<const Entry> entries, std::size_t keys);
  EntryIndex find(std::span<const Entry> entries, Key key) const;
  void insert(std::span<const Entry> entries, EntryIndex index);
  void erase(std::span<const Entry> entries, Key key);

 private:
  std::size_t home(Key key) const;
  // The slot that has the key, or the empty one that would take it.
  std::size_t probe(std::span<const Entry> entries, Key key) const;

  std::pmr::vector<EntryIndex> slots_;
};

}  // namespace swb::shim
