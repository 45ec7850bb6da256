#include "shim/dumper.h"

#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include <new>

namespace swb::shim {

void Dumper::requestAdoption(bool thenRemoveOrphans) {
  labelsDue_ = prefixesDue_ = adopting_ = true;
  removeOrphans_ = thenRemoveOrphans;
  sequence_ = 0;
  restarts_ = 0;
  result_ = 0;
}

void Dumper::requestRecovery(Key key) {
  (key.isLabel() ? labelsDue_ : prefixesDue_) = true;
  restarts_ = 0;
}

bool Dumper::start() {
  std::uint32_t sequence = 0;
  const int error = sender_.sendDumpRequest(labelsDue_ ? AF_MPLS : AF_INET, sequence);
  if (error == EAGAIN) return false;
  if (error != 0) {
    giveUp(error);
    return true;
  }
  sequence_ = sequence;
  disturbed_ = false;
  lastForeign_.reset();
  for (EntryIndex index = 0; index < table_.end(); ++index) {
    Entry& entry = table_[index];
    entry.sighting = entry.sequence != 0 ? Sighting::Overtaken : Sighting::Unseen;
  }
  return true;
}

void Dumper::onMessage(nlmsghdr* message) {
  if ((message->nlmsg_flags & NLM_F_DUMP_INTR) != 0) disturbed_ = true;
  if (message->nlmsg_type == RTM_NEWROUTE && (message->nlmsg_flags & NLM_F_MULTI) != 0) {
    const std::optional<DumpedRoute> route = parseRoute(message);
    if (!route) disturbed_ = true;
    // A kernel without MPLS answers the label dump with the routes of every other family.
    if (route && route->relevant && route->key.isLabel() == labelsDue_) onRoute(*route);
  } else if (message->nlmsg_type == NLMSG_DONE) {
    if (const int error = parseError(message)) return giveUp(error);
    if (disturbed_) return onLoss(EINTR);
    finishFamily();
  } else if (message->nlmsg_type == NLMSG_ERROR) {
    const int error = parseError(message);
    if (error == EBUSY) return onLoss(error);  // an abandoned dump had not been read to its end
    if (error != 0) giveUp(error);
  }
}

void Dumper::onLoss(int error) {
  if (!running()) return;
  sequence_ = 0;
  if (++restarts_ > kMaxRestarts) giveUp(error);
}

// A notification may be stale, so it proves nothing: it only calls for a dump.
bool Dumper::onNotification(nlmsghdr* message) {
  const std::optional<DumpedRoute> route = parseRoute(message);
  if (!route || !route->relevant) return !route;
  const bool added = message->nlmsg_type == RTM_NEWROUTE;
  const bool ours = route->protocol == protocol_;
  const EntryIndex index = table_.find(route->key);
  if (index == kNoEntry) return added && ours;
  Entry& entry = table_[index];
  if (added && ours && isWanted(entry, *route)) return false;
  entry.sighting = Sighting::Overtaken;
  // Until then, not even a repair may overwrite the newcomer.
  if (added && !ours && entry.holding != Holding::None && entry.sequence == 0) {
    entry.holding = Holding::Unknown;
    if (entry.state == State::Installed) table_.queueBack(index);
  }
  return true;
}

bool Dumper::isWanted(const Entry& entry, const DumpedRoute& route) const {
  const Form& form = entry.form;
  if (!entry.wanted || table_.activeBody(entry).empty() || !route.plain || route.gates != form.gates) return false;
  if (form.gates) {
    return route.labels == entry.route.primary.labels && entry.route.backup &&
           route.backupLabels == entry.route.backup->labels;
  }
  if (route.fan != entry.route.fan || route.mtu != (form.relay ? form.relay->mtu : 0)) return false;
  if (form.relay) return route.labels == form.relay->labels && route.adjacency == kLoopbackAdjacency;
  const Action& action = table_.activeAction(entry);
  return route.labels == action.labels && route.adjacency == table_.nextHop(action.nextHop).adjacency;
}

bool Dumper::covers(const Entry& entry) const {
  return entry.state != State::Absent && entry.route.key.isLabel() == labelsDue_;
}

// Recovery leaves failures alone: retrying them could lose replies again, without end.
bool Dumper::mayRequeue(const Entry& entry) const {
  return entry.state == State::Installed || (entry.state == State::Failed && adopting_);
}

void Dumper::onRoute(const DumpedRoute& route) {
  EntryIndex index = table_.find(route.key);
  if (route.protocol != protocol_) {
    lastForeign_ = route.key;
    if (index != kNoEntry) onForeignRoute(index);
    return;
  }
  if (index == kNoEntry) index = recordOrphan(route.key);
  if (index == kNoEntry || table_[index].sighting == Sighting::Overtaken) return;
  Entry& entry = table_[index];
  const bool first = std::exchange(entry.sighting, Sighting::Seen) == Sighting::Unseen;
  if (lastForeign_ == route.key) {
    // Another owner's route stands ahead of ours, and a replace would hit that one.
    if (entry.holding == Holding::None) entry.holding = Holding::Doubtful;
    return;
  }
  if (!first) return;
  table_.markOurs(entry);
  if (isWanted(entry, route)) return table_.markInstalled(index);
  if (entry.state == State::Orphan) {
    const bool single = route.plain && route.fan.empty() && !route.gates;
    entry.primary = single ? encoder_.install(route.key, route.labels, route.adjacency) : Body{};
  }
  requeue(index);
}

void Dumper::onForeignRoute(EntryIndex index) {
  Entry& entry = table_[index];
  if (entry.sighting != Sighting::Unseen) return;
  entry.sighting = Sighting::Seen;
  entry.holding = Holding::None;
  const bool known = entry.state == State::Failed && entry.error == EEXIST;
  if (entry.wanted && !known) table_.markFailed(index, EEXIST, kHeldByAnother);
}

EntryIndex Dumper::recordOrphan(Key key) {
  if (!adopting_) return kNoEntry;
  try {
    return table_.insertOrphan(key);
  } catch (const std::bad_alloc&) {
    result_ = ENOMEM;
    return kNoEntry;
  }
}

void Dumper::requeue(EntryIndex index) {
  if (mayRequeue(table_[index])) table_.queueBack(index);
}

void Dumper::finishFamily() {
  for (EntryIndex index = 0; index < table_.end(); ++index) {
    Entry& entry = table_[index];
    if (!covers(entry) || entry.sighting == Sighting::Overtaken) continue;
    if (entry.sighting == Sighting::Unseen) {
      entry.holding = Holding::None;
      requeue(index);
    }
    if (!entry.wanted && entry.holding == Holding::None) table_.release(index);
  }
  (labelsDue_ ? labelsDue_ : prefixesDue_) = false;
  sequence_ = 0;
  restarts_ = 0;
  if (due() || !adopting_) return;
  adopting_ = false;
  if (removeOrphans_) table_.queueAll(State::Orphan);
}

void Dumper::giveUp(int error) {
  for (EntryIndex index = 0; index < table_.end(); ++index) {
    const Entry& entry = table_[index];
    if (covers(entry) && entry.state == State::Pending && entry.holding == Holding::Unknown) {
      table_.markFailed(index, error, "a reply was lost, and the kernel's routes could not be read");
    }
  }
  if (adopting_) result_ = error;
  labelsDue_ = prefixesDue_ = adopting_ = false;
  sequence_ = 0;
}

}  // namespace swb::shim
