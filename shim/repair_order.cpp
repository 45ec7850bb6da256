#include "shim/repair_order.h"

#include <utility>

namespace swb::shim {
namespace {

constexpr std::size_t kEarlier = 0;
constexpr std::size_t kLater = 1;

// On which side of `node` the entry `index` belongs.
std::size_t sideOf(std::span<const Entry> entries, EntryIndex node, EntryIndex index) {
  const Route& there = entries[node].route;
  const Route& here = entries[index].route;
  if (here.backup.has_value() != there.backup.has_value()) return here.backup ? kEarlier : kLater;
  if (here.importance != there.importance) return here.importance > there.importance ? kEarlier : kLater;
  return index < node ? kEarlier : kLater;
}

// Stands in for a random number: a node is above those with a lower one.
std::uint64_t heightOf(EntryIndex index) {
  const std::uint64_t mixed = (index + std::uint64_t{1}) * 0x9e3779b97f4a7c15;
  return (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
}

}  // namespace

void RepairOrder::insert(std::span<Entry> entries, EntryIndex index) {
  EntryIndex previous = kNoEntry;
  EntryIndex* place = &root_;
  while (*place != kNoEntry && heightOf(*place) > heightOf(index)) {
    const std::size_t side = sideOf(entries, *place, index);
    if (side == kLater) previous = *place;
    place = &entries[*place].children[side];
  }
  // The subtree that was there divides into the newcomer's two.
  std::array ends{&entries[index].children[kEarlier], &entries[index].children[kLater]};
  for (EntryIndex node = std::exchange(*place, index); node != kNoEntry;) {
    const std::size_t side = sideOf(entries, node, index);
    if (side == kLater) previous = node;
    *ends[1 - side] = node;
    ends[1 - side] = &entries[node].children[side];
    node = entries[node].children[side];
  }
  *ends[kEarlier] = *ends[kLater] = kNoEntry;
  list_.insertAfter(entries, previous, index);
}

void RepairOrder::remove(std::span<Entry> entries, EntryIndex index) {
  EntryIndex* place = &root_;
  while (*place != index) place = &entries[*place].children[sideOf(entries, *place, index)];
  std::array<EntryIndex, 2> rest = entries[index].children;
  while (rest[kEarlier] != kNoEntry && rest[kLater] != kNoEntry) {
    const std::size_t side = heightOf(rest[kEarlier]) > heightOf(rest[kLater]) ? kEarlier : kLater;
    *place = rest[side];
    place = &entries[rest[side]].children[1 - side];
    rest[side] = *place;
  }
  *place = rest[kEarlier] != kNoEntry ? rest[kEarlier] : rest[kLater];
  list_.remove(entries, index);
}

}  // namespace swb::shim
