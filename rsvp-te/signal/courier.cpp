#include "rsvp-te/signal/courier.h"

namespace swb::rsvp {
namespace {

constexpr unsigned kNoteTries = 7;
/// A bypass may be gone after these, and its label another's.
constexpr unsigned kTunnelledTries = 2;
constexpr std::size_t kAcksInMessage = kMaxObjectBytes / 12;
constexpr Time kAckDelay = std::chrono::milliseconds(10);
constexpr unsigned kSummariesInSlice = 4;

}  // namespace

Courier::Courier(Memory& memory, const Settings& settings, Surroundings& surroundings, Agenda& agenda,
                 Counters& counters)
    : memory_(memory),
      surroundings_(surroundings),
      agenda_(agenda),
      counters_(counters),
      signer_(memory, settings, surroundings),
      refresh_(settings.refresh),
      reduces_(settings.reducesRefresh),
      maxNotes_(std::size_t{2} * settings.maxLspsPerNeighbor + 1024),
      epoch_(static_cast<std::uint32_t>(agenda.random()) & kEpochMask),
      sent_(memory, agenda.random()),
      heard_(memory, agenda.random()),
      notes_(memory) {}

void Courier::attach(Side& side, Peer& peer) noexcept {
  side.peer = &peer;
  side.slot = static_cast<std::uint32_t>(peer.sides.size());
  peer.sides.push_back(&side);
  if (!side.isLeg) ++peer.paths;
}

void Courier::detach(Side& side) noexcept {
  if (side.peer == nullptr) return;
  unlist(side);
  silence(side);
  side.ordered = false;
  side.expires = kNever;
  Peer& peer = *std::exchange(side.peer, nullptr);
  removeAt(peer.sides, side.slot, [](Side& moved) -> std::uint32_t& { return moved.slot; });
  if (!side.isLeg) --peer.paths;
  if (peer.sides.empty()) agenda_.wake(peer);
}

void Courier::post(const Envelope& envelope, Bytes objects, const std::optional<MessageId>& id) noexcept {
  const Peer& peer = *envelope.peer;
  const bool hello = envelope.type == MessageType::hello;
  const std::uint8_t ttl = hello ? 1 : 255;
  IpHeader header{envelope.source, envelope.destination, ttl, envelope.alert};
  Outgoing outgoing{{}, peer.hop};
  if (envelope.tunnelled) {
    outgoing = {{}, envelope.tunnel.hop, envelope.tunnel.labels[0]};
  } else if (peer.down && !(hello && peer.hop != HopId::none)) {
    return;
  }
  const Key* key = signer_.keyFor(peer.address);
  if (objects.empty() || (signer_.isOn() && key == nullptr)) return;

  Writer out(packet_);
  header.id = ++lastPacket_;
  const std::size_t packet = beginPacket(out, header);
  const std::size_t message =
      beginMessage(out, {envelope.type, reduces_ ? kRefreshReductionCapable : std::uint8_t{0}, ttl});
  if (key != nullptr) signer_.begin(out, *key);
  if (id) encode(out, *id);
  out.putBytes(objects);
  endMessage(out, message, Checksum::none);
  if (out.overflowed()) return;
  if (key != nullptr) signer_.finish(out.written(message), *key);
  setChecksum(out.written(message));
  endPacket(out, packet);
  outgoing.bytes = out.written();
  ++counters_.sent;
  surroundings_.send(outgoing);
}

void Courier::deliver(const Envelope& envelope, Bytes objects) noexcept {
  Peer& peer = *envelope.peer;
  if (!usesIds(peer)) return post(envelope, objects);
  const std::uint32_t id = ++lastId_;
  post(envelope, objects, idOf(id));
  if (peer.notes >= maxNotes_ || objects.empty()) return;
  try {
    agenda_.makeRoom(1);
    Note& note = notes_.try_emplace(id, memory_, envelope, objects).first->second;
    note.id = id;
    ++peer.notes;
    agenda_.join();
    agenda_.wake(note, agenda_.backoff(note.tries++, refresh_));
  } catch (const std::bad_alloc&) {
    return;  // it went once, and soft state covers its loss
  }
}

void Courier::serveNote(Task& task) noexcept {
  auto& note = static_cast<Note&>(task);
  if (!usesIds(*note.envelope.peer)) return eraseNote(note);
  if (note.tries >= kTunnelledTries) note.envelope.tunnel = {};
  post(note.envelope, note.objects, idOf(note.id));
  if (note.tries + 1U == kNoteTries) return eraseNote(note);
  agenda_.wake(note, agenda_.backoff(note.tries++, refresh_));
}

void Courier::eraseNote(Note& note) noexcept {
  Peer& peer = *note.envelope.peer;
  if (--peer.notes == 0 && peer.hop == HopId::none) agenda_.wake(peer);
  agenda_.leave(note);
  const std::uint32_t id = note.id;
  notes_.erase(id);
}

void Courier::advertise(Side& side, const Envelope& envelope, Bytes objects, bool insists) noexcept {
  if (side.changed) silence(side);
  const bool ids = usesIds(*side.peer);
  if (ids && !side.numbered) {
    side.sentId = ++lastId_;
    side.numbered = true;
    sent_.insert(side);
  }
  side.sent = true;
  post(envelope, objects, ids ? std::optional(idOf(side.sentId)) : std::nullopt);
  // Losses add up along a bypass, so the few refreshes of a lifetime may all be lost.
  const Time period = ids && side.peer->isRemote() ? refresh_ / 8 : refresh_;
  const bool hurries = (ids || insists) && Agenda::waitAfter(side.tries) < period / 2;
  side.sendAt = hurries ? agenda_.backoff(side.tries++, period) : agenda_.jittered(period);
}

void Courier::unnumber(Side& side) noexcept {
  if (side.numbered) sent_.erase(side);
  side.numbered = side.summarised = false;
}

void Courier::silence(Side& side) noexcept {
  unnumber(side);
  side.changed = false;
  side.tries = 0;
  side.sendAt = kNever;
}

Time Courier::serve(Peer& peer) noexcept {
  if (peer.ackAt <= agenda_.now()) flushAcks(peer);
  Summary& summary = peer.summary;
  if (peer.down || !usesIds(peer)) {
    summary = {.greets = summary.greets && peer.down};
  } else if (summary.at <= agenda_.now() || (summary.greets && summary.at == kNever)) {
    serveSummary(peer);
  }
  return std::min(peer.ackAt, summary.at);
}

// One lost Srefresh costs hundreds of states a refresh, so a round that is not all acknowledged is repeated.
void Courier::serveSummary(Peer& peer) noexcept {
  Summary& summary = peer.summary;
  if (summary.checking && (summary.unacked == 0 || summary.tries > (summary.greets ? 4 : 2))) {
    const Time spent = std::min(Agenda::waitAfter(summary.tries), refresh_ / 4);
    summary = {.at = peer.sides.empty() ? kNever : agenda_.jittered(refresh_) - spent};
    return;
  }
  if (summary.left == 0) {
    summary.left = peer.sides.size();
    summary.firstId = lastId_ + 1;
    summary.unacked = 0;
    summary.checking = false;
  }
  for (unsigned sent = 0; sent < kSummariesInSlice && (sent == 0 || summary.left != 0); ++sent) sendSummary(peer);
  summary.checking = summary.left == 0;
  summary.at = summary.checking ? agenda_.backoff(++summary.tries, refresh_ / 4) : agenda_.now();
}

// It lists from the back, so a side that is moved by a removal is listed twice, not missed.
void Courier::sendSummary(Peer& peer) noexcept {
  Summary& summary = peer.summary;
  Writer out = draft();
  const std::size_t list = beginMessageIdList(out, epoch_);
  const std::size_t empty = out.size();
  for (summary.left = std::min(summary.left, peer.sides.size()); summary.left != 0 && out.room() >= 4;) {
    const Side& side = *peer.sides[--summary.left];
    if (side.summarised && !side.changed) out.put32(side.sentId);
  }
  if (out.size() == empty) {
    if (!summary.greets) return;
    out.put32(++lastId_);  // of no state
  }
  endObject(out, list);
  ++summary.unacked;
  post(Envelope::to(peer, MessageType::srefresh), out.written(), idOf(++lastId_));
}

void Courier::flushAcks(Peer& peer) noexcept {
  Writer out = draft();
  for (const MessageIdAck& ack : peer.acks) encode(out, ack);
  post(Envelope::to(peer, MessageType::ack), out.written());
  peer.acks.clear();
  peer.ackAt = kNever;
}

void Courier::acknowledge(Peer& peer, const MessageIdAck& ack) {
  peer.acks.reserve(kAcksInMessage);
  peer.acks.push_back(ack);
  if (peer.acks.size() == kAcksInMessage) return flushAcks(peer);
  peer.ackAt = std::min(peer.ackAt, agenda_.now() + std::min(kAckDelay, refresh_ / 16));
  agenda_.wake(peer, peer.ackAt);
}

void Courier::noteReduction(Peer& peer, bool capable) {
  const bool was = peer.reduction == Peer::Reduction::capable;
  peer.reduction = capable ? Peer::Reduction::capable : Peer::Reduction::plain;
  if (capable) peer.rejectsIds = false;
  if (!was || capable) return;
  for (Side* side : peer.sides) {
    if (!side->summarised) continue;
    side->changed = true;
    agenda_.wake(*side->lsp);
  }
}

void Courier::takeAcks(Peer& peer, const Contents& contents) {
  for (const Object object : contents.objects) {
    MessageIdAck ack;
    if (object.classNum != ClassNum::messageIdAck || decode(object, ack) != Fault::none) continue;
    if (ack.epoch == epoch_) takeAck(peer, ack);
  }
}

void Courier::takeAck(Peer& peer, const MessageIdAck& ack) {
  Side* side = sent_.chain(ack.id);
  while (side != nullptr && side->sentId != ack.id) side = side->nextSent;
  if (side == nullptr) {
    if (ack.isNack) return;
    if (const auto note = notes_.find(ack.id); note != notes_.end()) return eraseNote(note->second);
    if (peer.summary.unacked != 0 && !isLate(ack.id, peer.summary.firstId)) --peer.summary.unacked;
    return;
  }
  // A merge point may answer from any of its addresses.
  if (side->peer != &peer && !side->peer->isRemote() && !peer.isRemote()) return;
  if (ack.isNack) {
    side->changed = true;
    return agenda_.wake(*side->lsp);
  }
  Peer& holder = *side->peer;
  if (side->tunnelled || holder.reduction != Peer::Reduction::capable) {
    side->tries = 0;
    side->sendAt = agenda_.jittered(refresh_);
    return agenda_.wake(*side->lsp, side->sendAt);
  }
  side->summarised = true;
  side->sendAt = kNever;
  if (holder.summary.at == kNever) agenda_.wake(holder, holder.summary.at = agenda_.jittered(refresh_));
}

void Courier::takeSummary(Peer& peer, const Contents& contents) {
  for (const Object object : contents.objects) {
    MessageIdList list;
    if (object.classNum != ClassNum::messageIdList || decode(object, list) != Fault::none) continue;
    for (const std::uint32_t id : list.ids) {
      bool known = false;
      // One Resv may have made the state of several senders.
      for (Side* side = heard_.chain(keyOf(peer, id)); side != nullptr; side = side->nextHeard) {
        if (side->heardId != id || side->peer != &peer || peer.epoch != list.epoch) continue;
        prolong(*side);
        known = true;
      }
      if (!known) acknowledge(peer, {list.epoch, id, true});
    }
  }
}

// An id that seems far older has wrapped since the state last changed.
bool Courier::isLate(std::uint32_t id, std::uint32_t last) { return last - id - 1 < 1U << 24; }

bool Courier::isLate(const Side& side, const Contents& contents) {
  return side.ordered && contents.id && side.peer->epoch == contents.id->epoch && isLate(contents.id->id, side.heardId);
}

bool Courier::repeats(const Side& side, const Contents& contents, std::uint64_t digest) {
  return side.digest == digest && (contents.id ? side.listed && side.heardId == contents.id->id : !side.listed);
}

void Courier::hear(Side& side, const Contents& contents, std::uint64_t digest) {
  unlist(side);
  side.digest = digest;
  side.ordered = side.listed = contents.id.has_value();
  if (contents.id) {
    side.heardId = contents.id->id;
    heard_.insert(side);
  }
  side.refreshMs = contents.time->refreshMs;
  prolong(side);
}

void Courier::hearTear(Side& side, const Contents& contents) noexcept {
  unlist(side);
  side.ordered = contents.id.has_value();
  if (contents.id) side.heardId = contents.id->id;
}

void Courier::prolong(Side& side) const {
  side.expires = agenda_.now() + lifetimeOf(std::chrono::milliseconds(side.refreshMs));
}

void Courier::unlist(Side& side) noexcept {
  if (side.listed) heard_.erase(side);
  side.listed = false;
  side.digest = 0;
}

}  // namespace swb::rsvp
