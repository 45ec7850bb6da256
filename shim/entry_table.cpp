#include "shim/entry_table.h"

#include <algorithm>
#include <new>

namespace swb::shim {

void EntryTable::reserve(std::size_t inserts) {
  makeRoom(inserts);
  reserved_ = std::max(reserved_, inserts);
}

EntryIndex EntryTable::insert(Key key) {
  makeRoom(1);
  if (reserved_ > 0) --reserved_;
  return occupy(key, State::Pending);
}

EntryIndex EntryTable::insertOrphan(Key key) {
  makeRoom(reserved_ + 1);
  return occupy(key, State::Orphan);
}

void EntryTable::release(EntryIndex index) {
  index_.erase(entries_, entries_[index].route.key);
  setState(index, State::Absent);
  entries_[index] = {};
  free_.pushFront(entries_, index);
}

NextHopId EntryTable::addNextHop() {
  nextHops_.emplace_back();
  return static_cast<NextHopId>(nextHops_.size() - 1);
}

void EntryTable::want(EntryIndex index, const Route& route, const Form& form) {
  unwant(index);
  Entry& entry = entries_[index];
  entry.route = route;
  entry.form = form;
  entry.wanted = true;
  if (form.plain()) {
    nextHop(route.primary.nextHop).primaries.insert(entries_, index);
    if (route.backup) nextHop(route.backup->nextHop).backups.pushBack(entries_, index);
  } else {
    ++nextHop(route.primary.nextHop).otherUses;
    if (route.backup) ++nextHop(route.backup->nextHop).otherUses;
  }
}

void EntryTable::unwant(EntryIndex index) {
  Entry& entry = entries_[index];
  if (!entry.wanted) return;
  const Route& route = entry.route;
  if (entry.form.plain()) {
    nextHop(route.primary.nextHop).primaries.remove(entries_, index);
    if (route.backup) nextHop(route.backup->nextHop).backups.remove(entries_, index);
  } else {
    --nextHop(route.primary.nextHop).otherUses;
    if (route.backup) --nextHop(route.backup->nextHop).otherUses;
  }
  entry.route.backup.reset();
  entry.form = {};
  entry.wanted = false;
}

const Action& EntryTable::activeAction(const Entry& entry) const {
  return entry.route.backup && onBackup(entry) ? *entry.route.backup : entry.route.primary;
}

void EntryTable::markOurs(Entry& entry) const {
  const bool mayVanish = !entry.route.key.isLabel() && onDownHop(entry);
  entry.holding = mayVanish ? Holding::Doubtful : Holding::Ours;
}

void EntryTable::queueBack(EntryIndex index) {
  setState(index, State::Pending);
  queue_.pushBack(entries_, index);
}

void EntryTable::queueFront(EntryIndex index) {
  setState(index, State::Pending);
  queue_.pushFront(entries_, index);
}

void EntryTable::queueAll(State state) {
  for (EntryIndex index = 0; index < end() && count(state) > 0; ++index) {
    if (entries_[index].state == state) queueBack(index);
  }
}

void EntryTable::markFailed(EntryIndex index, int error, std::string_view text) {
  setState(index, State::Failed);
  entries_[index].error = error;
  entries_[index].cause = causes_.acquire(text);
  // A dead device refuses routes that would deliver nothing anyway. That is no news, and a revert sends them again.
  if (onDownHop(entries_[index])) return failed_.pushFront(entries_, index);
  failed_.pushBack(entries_, index);
  if (firstUnreported_ == kNoEntry) firstUnreported_ = index;
  ++failuresEver_;
}

std::optional<Failure> EntryTable::popFailure() {
  if (firstUnreported_ == kNoEntry) return std::nullopt;
  const Entry& entry = entries_[firstUnreported_];
  firstUnreported_ = failedAfter(firstUnreported_);
  return Failure{entry.route.key, !entry.wanted, entry.error, causeOf(entry)};
}

void EntryTable::makeRoom(std::size_t inserts) {
  const std::size_t used = entries_.size() - count(State::Absent);
  if (inserts >= kNoEntry - used) throw std::bad_alloc();
  const std::size_t needed = used + inserts;
  if (needed > entries_.capacity()) entries_.reserve(std::max(needed, entries_.capacity() * 3 / 2));
  index_.reserve(entries_, needed);
}

EntryIndex EntryTable::occupy(Key key, State state) {
  EntryIndex index = free_.front();
  if (index == kNoEntry) {
    index = end();
    entries_.emplace_back();
    ++counts_[static_cast<std::size_t>(State::Absent)];
  }
  setState(index, state);
  entries_[index].route.key = key;
  index_.insert(entries_, index);
  return index;
}

void EntryTable::setState(EntryIndex index, State state) {
  Entry& entry = entries_[index];
  if (entry.state == State::Absent) free_.remove(entries_, index);
  if (entry.state == State::Pending) queue_.remove(entries_, index);
  if (index == firstUnreported_) firstUnreported_ = failedAfter(index);
  if (entry.state == State::Failed) failed_.remove(entries_, index);
  causes_.release(entry.cause);
  entry.cause = Causes::Id::None;
  entry.error = 0;
  entry.requestIsCurrent = false;
  --counts_[static_cast<std::size_t>(entry.state)];
  ++counts_[static_cast<std::size_t>(state)];
  entry.state = state;
}

}  // namespace swb::shim
