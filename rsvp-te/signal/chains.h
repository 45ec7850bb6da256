#pragma once

#include <bit>
#include <cstring>
#include <span>

#include "solver-lite/memory.h"

namespace swb::rsvp {

constexpr std::uint64_t mix(std::uint64_t value) {
  value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
  value = (value ^ value >> 27) * 0x94D049BB133111EB;
  return value ^ value >> 31;
}
constexpr std::uint64_t mix(std::uint64_t hash, std::uint64_t more) { return mix(hash + 0x9E3779B97F4A7C15) ^ more; }

/// Of whole objects, so of a multiple of 4 bytes. It is never 0.
inline std::uint64_t hashOf(std::span<const std::uint8_t> bytes, std::uint64_t hash = 0) {
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + 8 <= bytes.size(); at += 8) {
    std::memcpy(&word, bytes.data() + at, 8);
    hash = mix(hash, word);
  }
  std::uint32_t last = 0;
  if (at + 4 <= bytes.size()) std::memcpy(&last, bytes.data() + at, 4);
  return mix(mix(hash, std::uint64_t{last} << 32 | bytes.size())) | 1;
}

/// A hash index of items that hold their own link, so that inserting cannot fail. Keys need not be unique, and an
/// item's key must not change while it is in.
template <class Item, Item* Item::*Next, std::uint64_t (*KeyOf)(const Item&)>
class Chains {
 public:
  Chains(Memory& memory, std::uint64_t salt) : buckets_(16, nullptr, memory), salt_(salt) {}

  /// The chain that has the items with this key, among others.
  [[nodiscard]] Item* chain(std::uint64_t key) const { return buckets_[placeOf(key)]; }
  /// Growth moves an item only to a later bucket, so a walk by index may pause and miss nothing.
  [[nodiscard]] std::span<Item* const> buckets() const { return buckets_; }
  [[nodiscard]] std::size_t size() const { return size_; }

  void insert(Item& item) noexcept {
    if (++size_ > buckets_.size()) grow();
    link(item);
  }
  void erase(Item& item) noexcept {
    Item** at = &buckets_[placeOf(KeyOf(item))];
    while (*at != &item) at = &((*at)->*Next);
    *at = item.*Next;
    --size_;
  }

 private:
  [[nodiscard]] std::size_t placeOf(std::uint64_t key) const { return mix(key ^ salt_) & (buckets_.size() - 1); }
  void link(Item& item) { item.*Next = std::exchange(buckets_[placeOf(KeyOf(item))], &item); }
  void grow() noexcept {
    try {
      Vec<Item*> other(2 * buckets_.size(), nullptr, buckets_.get_allocator());
      buckets_.swap(other);
      for (Item* item : other) {
        while (item != nullptr) link(*std::exchange(item, item->*Next));
      }
    } catch (const std::bad_alloc&) {
      return;  // longer chains are only slower
    }
  }

  Vec<Item*> buckets_;
  std::uint64_t salt_;
  std::size_t size_ = 0;
};

/// Takes an item out of a list in which each knows its place. The last item moves there.
template <class Item, class SlotOf>
void removeAt(Vec<Item*>& items, std::uint32_t slot, SlotOf slotOf) {
  items[slot] = items.back();
  slotOf(*items[slot]) = slot;
  items.pop_back();
}

}  // namespace swb::rsvp
