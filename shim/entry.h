// The record kept for each key, and the lists threaded through those records.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "shim/causes.h"
#include "shim/encoder.h"
#include "shim/status.h"

namespace swb::shim {

using EntryIndex = std::uint32_t;
inline constexpr EntryIndex kNoEntry = ~EntryIndex{0};

// What the kernel has under a key. Linux lets anyone replace any route and delete any label, so this decides
// which request is safe.
enum class Holding : std::uint8_t {
  None,      // nothing of ours: create exclusively
  Ours,      // replace or delete
  Doubtful,  // a prefix that Linux may have dropped, and another owner taken: delete by protocol, then create
  Unknown    // the reply to a create or delete was lost: dump first
};

enum class Operation : std::uint8_t { Create, Replace, Recreate, Delete };

enum class Sighting : std::uint8_t {
  Unseen,
  Seen,
  Overtaken  // a request or a link event raced with the dump, which therefore proves nothing about this key
};

// An entry has one pair of links for each of these. Its state says which list the Work links are in, if any.
enum class Chain : std::uint8_t { Work, Primary, Backup };

struct Entry {
  struct Links {
    EntryIndex previous = kNoEntry;
    EntryIndex next = kNoEntry;
    bool linked = false;
  };

  Route route{};
  Form form{};
  std::array<Links, 3> links{};
  std::array<EntryIndex, 2> children{kNoEntry, kNoEntry};  // in its RepairOrder
  std::uint32_t sequence = 0;                              // of the unanswered request; 0 for none
  int error = 0;
  Body primary{};  // of an orphan: what the kernel holds, if that is a single action
  Body backup{};
  Causes::Id cause = Causes::Id::None;
  State state = State::Absent;  // Absent marks a free record
  Holding holding = Holding::None;
  Operation operation = Operation::Create;
  Sighting sighting = Sighting::Unseen;
  bool wanted = false;
  bool requestIsCurrent = false;  // the unanswered request asks for what is wanted now
};

template <Chain kChain>
class EntryList {
 public:
  EntryIndex front() const { return front_; }
  static EntryIndex after(const Entry& entry) { return entry.links[kSlot].next; }
  // Whether it is in some list of this chain.
  static bool contains(const Entry& entry) { return entry.links[kSlot].linked; }

  void pushFront(std::span<Entry> entries, EntryIndex index) { link(entries, index, kNoEntry, front_); }
  void pushBack(std::span<Entry> entries, EntryIndex index) { link(entries, index, back_, kNoEntry); }
  // kNoEntry stands before the front.
  void insertAfter(std::span<Entry> entries, EntryIndex previous, EntryIndex index) {
    link(entries, index, previous, forwardLink(entries, previous));
  }

  // The entry must be in this list or in none of its chain.
  void remove(std::span<Entry> entries, EntryIndex index) {
    Entry::Links& links = entries[index].links[kSlot];
    if (!links.linked) return;
    forwardLink(entries, links.previous) = links.next;
    backwardLink(entries, links.next) = links.previous;
    links = {};
  }

 private:
  static constexpr auto kSlot = static_cast<std::size_t>(kChain);

  EntryIndex& forwardLink(std::span<Entry> entries, EntryIndex from) {
    return from == kNoEntry ? front_ : entries[from].links[kSlot].next;
  }
  EntryIndex& backwardLink(std::span<Entry> entries, EntryIndex from) {
    return from == kNoEntry ? back_ : entries[from].links[kSlot].previous;
  }
  void link(std::span<Entry> entries, EntryIndex index, EntryIndex previous, EntryIndex next) {
    entries[index].links[kSlot] = {previous, next, true};
    forwardLink(entries, previous) = index;
    backwardLink(entries, next) = index;
  }

  EntryIndex front_ = kNoEntry;
  EntryIndex back_ = kNoEntry;
};

}  // namespace swb::shim
