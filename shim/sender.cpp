#include "shim/sender.h"

#include <linux/rtnetlink.h>

#include <cerrno>
#include <cstring>
#include <limits>
#include <span>

namespace swb::shim {

void Sender::beginCall() {
  if (!std::exchange(shrunk_, false)) chunkLimit_ = std::min(2 * chunkLimit_, kChunk);
  fewestPendingAtLoss_ = std::numeric_limits<std::size_t>::max();
  sentInCall_ = 0;
  losses_ = 0;
}

Sender::Step Sender::sendQueued() {
  Step step = Step::Idle;
  while (table_.queued() != kNoEntry && step == Step::Idle && !chunkHolds(kChunk)) {
    if (table_[table_.queued()].holding == Holding::Unknown) {
      step = Step::NeedsDump;
    } else if (unansweredCount_ + stagedCount_ >= kWindow) {
      step = Step::Blocked;
    } else {
      stage(table_.queued());
    }
  }
  if (stagedCount_ == 0) return step;
  return sendChunk() ? Step::Sent : Step::Blocked;
}

void Sender::stage(EntryIndex index) {
  const Entry& entry = table_[index];
  if (entry.holding == Holding::Unknown) {
    requeued_ = true;
    return;
  }
  table_.dequeue(index);
  // Only a replace leaves ownership the same however it ends. Any other reply must come first, and queues us again.
  if (entry.sequence != 0 && entry.operation != Operation::Replace) return;

  if (!entry.wanted) {
    if (entry.holding == Holding::None) return table_.release(index);
    return appendRequest(index, Operation::Delete);
  }
  if (table_.activeBody(entry).empty()) {
    if (!encodable(entry.route.key, table_.activeAction(entry).labels)) {
      return table_.markFailed(index, EINVAL, "a label or the prefix length is out of range");
    }
    return table_.markFailed(index, ENXIO,
                             table_.onBackup(entry) ? "the backup's next hop is unbound" : "the next hop is unbound");
  }
  if (entry.holding == Holding::None) return appendRequest(index, Operation::Create);
  appendRequest(index, entry.holding == Holding::Ours ? Operation::Replace : Operation::Recreate);
}

bool Sender::sendChunk() {
  if (stagedCount_ == 0) return true;
  const std::span staged(staged_.data(), std::exchange(stagedCount_, 0));
  const auto bytes = static_cast<std::ptrdiff_t>(chunkBytes_);
  const std::ptrdiff_t result = transmit();
  sentInCall_ += staged.size();
  if (result >= 0) {
    for (const Request& request : staged) track(request);
    if (result != bytes) onLoss(EIO);  // some unknown part of it took effect
    return true;
  }
  const bool tooLong = result == -EMSGSIZE && staged.size() > 1;
  if (result != -EAGAIN && !tooLong) {
    for (const Request& request : staged) {
      table_.markFailed(request.index, static_cast<int>(-result), "the request could not be sent");
    }
    return true;
  }
  for (auto request = staged.rbegin(); request != staged.rend(); ++request) table_.queueFront(request->index);
  requeued_ = true;
  if (tooLong) {
    chunkLimit_ = staged.size() / 2;
    shrunk_ = true;
  }
  return tooLong;
}

int Sender::sendDumpRequest(std::uint8_t family, std::uint32_t& sequence) {
  sequence = nextSequence();
  append(RTM_GETROUTE, NLM_F_DUMP, sequence, encoder_.dump(family));
  const auto bytes = static_cast<std::ptrdiff_t>(chunkBytes_);
  const std::ptrdiff_t result = transmit();
  if (result < 0) return static_cast<int>(-result);
  return result == bytes ? 0 : EIO;
}

void Sender::onAck(std::uint32_t sequence, const Ack& ack) {
  const Request request = unanswered_[sequence % kSlots];
  if (sequence == 0 || request.sequence != sequence) return;  // superseded, abandoned, or not ours
  Entry& entry = table_[request.index];
  untrack(entry);
  const bool alreadyGone = entry.operation == Operation::Delete && (ack.error == ESRCH || ack.error == ENOENT);
  const int error = alreadyGone ? 0 : ack.error;
  updateHolding(entry, error);

  if (!entry.wanted && entry.holding == Holding::None) {
    table_.release(request.index);
  } else if (!entry.requestIsCurrent) {
    const bool waitedForThis = entry.state == State::Pending && !EntryList<Chain::Work>::contains(entry);
    if (waitedForThis) table_.queueBack(request.index);
    requeued_ = requeued_ || waitedForThis;
  } else if (error == 0) {
    table_.markInstalled(request.index);
  } else {
    table_.markFailed(request.index, error, error == EEXIST && ack.text.empty() ? kHeldByAnother : ack.text);
  }
}

void Sender::onLoss(int error) {
  if (unansweredCount_ == 0) return;
  const std::size_t pending = table_.count(State::Pending);
  if (pending < fewestPendingAtLoss_) {
    fewestPendingAtLoss_ = pending;
    losses_ = 0;
  }
  chunkLimit_ = std::max<std::size_t>(chunkLimit_ / 2, 1);
  shrunk_ = true;
  abandonRequests(++losses_ > kMaxLosses ? error : 0);
}

// Newest first, each to the front of the queue, which restores the order of the calls.
void Sender::abandonRequests(int errorToFailWith) {
  for (std::uint32_t sequence = sequence_; unansweredCount_ > 0; --sequence) {
    const Request& request = unanswered_[sequence % kSlots];
    if (request.sequence != 0) abandon(request.index, errorToFailWith);
  }
}

std::uint32_t Sender::nextSequence() {
  if (++sequence_ == kFirstOtherSequence) sequence_ = 1;
  return sequence_;
}

void Sender::append(std::uint16_t type, int flags, std::uint32_t sequence, const Body& body, const Entry* entry) {
  static_assert(sizeof(nlmsghdr) == kHeaderBytes);
  std::size_t bytes = kHeaderBytes + body.size;
  std::memcpy(&chunk_[chunkBytes_ + kHeaderBytes], body.bytes.data(), body.size);
  // Several next hops are long, and no repair sends them, so they are not built in advance.
  if (entry != nullptr) {
    const Route& route = entry->route;
    std::uint8_t* end = &chunk_[chunkBytes_ + bytes];
    if (entry->form.gates && route.backup) {
      bytes += writeGates(*entry->form.gates, route.primary.labels, route.backup->labels, end);
    } else if (!route.fan.empty()) {
      bytes += writeFan(route.fan, table_.nextHop(route.primary.nextHop).adjacency.ifindex, end);
    }
  }
  const nlmsghdr header{static_cast<std::uint32_t>(bytes), type, static_cast<std::uint16_t>(NLM_F_REQUEST | flags),
                        sequence, 0};
  std::memcpy(&chunk_[chunkBytes_], &header, kHeaderBytes);
  chunkBytes_ += header.nlmsg_len;
  ++chunkReplies_;
}

void Sender::appendRequest(EntryIndex index, Operation operation) {
  const Entry& entry = table_[index];
  const std::uint32_t sequence = nextSequence();
  staged_[stagedCount_++] = {sequence, index, operation};
  if (operation == Operation::Delete)
    return append(RTM_DELROUTE, NLM_F_ACK, sequence, encoder_.remove(entry.route.key));
  // This delete's outcome does not matter: if it leaves a route behind, the exclusive create says so.
  if (operation == Operation::Recreate) append(RTM_DELROUTE, 0, 0, encoder_.remove(entry.route.key));
  const int mode = operation == Operation::Replace ? NLM_F_REPLACE : NLM_F_EXCL;
  append(RTM_NEWROUTE, NLM_F_ACK | NLM_F_CREATE | mode, sequence, table_.activeBody(entry), &entry);
}

std::ptrdiff_t Sender::transmit() {
  const std::size_t bytes = std::exchange(chunkBytes_, 0);
  chunkReplies_ = 0;
  std::ptrdiff_t result = -EINTR;
  while (result == -EINTR) result = transport_.send(chunk_.data(), bytes);
  return result;
}

void Sender::track(const Request& request) {
  Entry& entry = table_[request.index];
  if (entry.sequence != 0) untrack(entry);
  // Repair does not wait for the window, so it can lap a reply that is very late.
  Request& slot = unanswered_[request.sequence % kSlots];
  if (slot.sequence != 0) abandon(slot.index, 0);
  slot = request;
  ++unansweredCount_;
  table_.dequeue(request.index);  // an earlier request of this chunk may have lapped it
  entry.sequence = request.sequence;
  entry.operation = request.operation;
  entry.requestIsCurrent = true;
  entry.sighting = Sighting::Overtaken;
}

void Sender::untrack(Entry& entry) {
  unanswered_[std::exchange(entry.sequence, 0) % kSlots] = {};
  --unansweredCount_;
}

void Sender::abandon(EntryIndex index, int errorToFailWith) {
  Entry& entry = table_[index];
  untrack(entry);
  if (entry.operation != Operation::Replace) entry.holding = Holding::Unknown;
  if (entry.state != State::Pending || EntryList<Chain::Work>::contains(entry)) return;
  if (errorToFailWith != 0) return table_.markFailed(index, errorToFailWith, "the kernel's replies keep being lost");
  table_.queueFront(index);
  requeued_ = true;
}

void Sender::updateHolding(Entry& entry, int error) {
  if (entry.operation == Operation::Delete) {
    if (error == 0) entry.holding = Holding::None;
  } else if (error == 0) {
    table_.markOurs(entry);
  }
}

}  // namespace swb::shim
