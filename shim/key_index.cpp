#include "shim/key_index.h"

#include <bit>

namespace swb::shim {

void KeyIndex::reserve(std::span<const Entry> entries, std::size_t keys) {
  if (2 * keys <= slots_.size()) return;
  std::pmr::vector<EntryIndex> other(std::bit_ceil(2 * keys), kNoEntry, slots_.get_allocator());
  slots_.swap(other);
  for (const EntryIndex index : other) {
    if (index != kNoEntry) insert(entries, index);
  }
}

EntryIndex KeyIndex::find(std::span<const Entry> entries, Key key) const {
  return slots_.empty() ? kNoEntry : slots_[probe(entries, key)];
}

void KeyIndex::insert(std::span<const Entry> entries, EntryIndex index) {
  slots_[probe(entries, entries[index].route.key)] = index;
}

void KeyIndex::erase(std::span<const Entry> entries, Key key) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t hole = probe(entries, key);
  // Pull back each later key whose probe passes over the hole.
  for (std::size_t slot = (hole + 1) & mask; slots_[slot] != kNoEntry; slot = (slot + 1) & mask) {
    const std::size_t displacement = (slot - home(entries[slots_[slot]].route.key)) & mask;
    if (displacement >= ((slot - hole) & mask)) {
      slots_[hole] = slots_[slot];
      hole = slot;
    }
  }
  slots_[hole] = kNoEntry;
}

// Fibonacci hashing: the top bits depend on the whole key, and a prefix's low bits are mostly zero.
std::size_t KeyIndex::home(Key key) const {
  return key.bits() * 0x9e3779b97f4a7c15 >> (64 - std::countr_zero(slots_.size()));
}

std::size_t KeyIndex::probe(std::span<const Entry> entries, Key key) const {
  std::size_t slot = home(key);
  while (slots_[slot] != kNoEntry && entries[slots_[slot]].route.key != key) slot = (slot + 1) & (slots_.size() - 1);
  return slot;
}

}  // namespace swb::shim
