#pragma once

#include <span>

#include "shim/entry.h"

namespace swb::shim {

// The routes of one next hop: those with a backup first, and among them the most important. A repair only walks the
// list. A treap through the same records finds a newcomer's place in it, so nothing is ever sorted or allocated.
class RepairOrder {
 public:
  EntryIndex front() const { return list_.front(); }
  static EntryIndex after(const Entry& entry) { return EntryList<Chain::Primary>::after(entry); }

  // An entry's route must not change between these two.
  void insert(std::span<Entry> entries, EntryIndex index);
  void remove(std::span<Entry> entries, EntryIndex index);

 private:
  EntryList<Chain::Primary> list_;
  EntryIndex root_ = kNoEntry;
};

}  // namespace swb::shim
