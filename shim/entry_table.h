#pragma once

#include <array>
#include <memory_resource>
#include <optional>
#include <string_view>
#include <vector>

#include "shim/entry.h"
#include "shim/key_index.h"
#include "shim/repair_order.h"

namespace swb::shim {

struct NextHop {
  Adjacency adjacency{};
  bool down = false;
  RepairOrder primaries{};  // these two list the plain routes
  EntryList<Chain::Backup> backups{};
  std::size_t otherUses = 0;
};

inline constexpr std::string_view kHeldByAnother = "the kernel holds another route under this key";

// Owns the entries and next hops. Every change of an entry's state goes through here, which keeps the counts, the
// send queue and the unreported failures in step. An index stays valid until its entry is released.
class EntryTable {
 public:
  explicit EntryTable(std::pmr::memory_resource* memory) : entries_(memory), index_(memory), nextHops_(memory) {}

  Entry& operator[](EntryIndex index) { return entries_[index]; }
  const Entry& operator[](EntryIndex index) const { return entries_[index]; }
  // Above every index in use.
  EntryIndex end() const { return static_cast<EntryIndex>(entries_.size()); }
  EntryIndex find(Key key) const { return index_.find(entries_, key); }

  void reserve(std::size_t inserts);
  // The new entry is Pending and not queued.
  EntryIndex insert(Key key);
  // Does not use up reserved room.
  EntryIndex insertOrphan(Key key);
  // The entry must be unwanted and have no unanswered request.
  void release(EntryIndex index);

  NextHopId addNextHop();
  NextHop& nextHop(NextHopId id) { return nextHops_.at(static_cast<std::size_t>(id)); }
  const NextHop& nextHop(NextHopId id) const { return nextHops_.at(static_cast<std::size_t>(id)); }
  void want(EntryIndex index, const Route& route, const Form& form);
  void unwant(EntryIndex index);

  bool onBackup(const Entry& entry) const { return entry.route.backup && nextHop(entry.route.primary.nextHop).down; }
  const Action& activeAction(const Entry& entry) const;
  const Body& activeBody(const Entry& entry) const {
    return entry.form.plain() && onBackup(entry) ? entry.backup : entry.primary;
  }
  // Whether the kernel's route depends on the device of a next hop that is down.
  bool onDownHop(const Entry& entry) const {
    return entry.wanted && entry.form.plain() && nextHop(activeAction(entry).nextHop).down;
  }
  // Records evidence that the kernel has a route of ours under the entry's key.
  void markOurs(Entry& entry) const;

  // These two make the entry Pending, and any unanswered request out of date.
  void queueBack(EntryIndex index);
  void queueFront(EntryIndex index);
  // The entry stays Pending.
  void dequeue(EntryIndex index) { queue_.remove(entries_, index); }
  EntryIndex queued() const { return queue_.front(); }
  void queueAll(State state);
  void markInstalled(EntryIndex index) { setState(index, State::Installed); }
  void markFailed(EntryIndex index, int error, std::string_view text);

  std::size_t count(State state) const { return counts_[static_cast<std::size_t>(state)]; }
  std::size_t failuresEver() const { return failuresEver_; }
  std::string_view causeOf(const Entry& entry) const { return causes_.text(entry.cause); }
  std::optional<Failure> popFailure();
  EntryIndex firstFailed() const { return failed_.front(); }
  EntryIndex failedAfter(EntryIndex index) const { return EntryList<Chain::Work>::after(entries_[index]); }

 private:
  void makeRoom(std::size_t inserts);
  EntryIndex occupy(Key key, State state);
  void setState(EntryIndex index, State state);

  std::pmr::vector<Entry> entries_;
  KeyIndex index_;
  std::pmr::vector<NextHop> nextHops_;
  EntryList<Chain::Work> free_;    // Absent
  EntryList<Chain::Work> queue_;   // Pending
  EntryList<Chain::Work> failed_;  // Failed; those not yet reported come last
  EntryIndex firstUnreported_ = kNoEntry;
  std::array<std::size_t, static_cast<std::size_t>(State::Orphan) + 1> counts_{};
  std::size_t reserved_ = 0;
  std::size_t failuresEver_ = 0;
  Causes causes_;
};

}  // namespace swb::shim
