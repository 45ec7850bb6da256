#pragma once

#include "rsvp-te/signal/signer.h"
#include "rsvp-te/signal/state.h"

namespace swb::rsvp {

/// How long a state lives without a refresh (RFC 2205, 3.7, with K = 3).
constexpr Time lifetimeOf(Time refresh) { return refresh * 21 / 4; }

struct Envelope {
  MessageType type;
  Peer* peer;
  Address source;
  Address destination;
  bool alert = false;
  /// For a message through a bypass. Any other goes by its peer's hop, or by IP if that has none.
  bool tunnelled = false;
  Action tunnel{};

  static Envelope to(Peer& peer, MessageType type) { return {type, &peer, peer.local, peer.address}; }
};

/// Delivery over one hop: framing, refresh timers, and the ids, acknowledgements and summaries of RFC 2961.
class Courier {
 public:
  Courier(Memory& memory, const Settings& settings, Surroundings& surroundings, Agenda& agenda, Counters& counters);

  [[nodiscard]] Signer& signer() { return signer_; }
  /// For the objects of the next message.
  [[nodiscard]] Writer draft() { return Writer(draft_); }

  /// After `makeRoom(peer.sides, 1)`.
  static void attach(Side& side, Peer& peer) noexcept;
  void detach(Side& side) noexcept;

  // ---- Sending ----
  void post(const Envelope& envelope, Bytes objects, const std::optional<MessageId>& id = {}) noexcept;
  /// Sends a tear or an error, and again until it is acknowledged.
  void deliver(const Envelope& envelope, Bytes objects) noexcept;
  void serveNote(Task& task) noexcept;
  [[nodiscard]] bool isDue(const Side& side) const { return side.changed || side.sendAt <= agenda_.now(); }
  /// Sends a Path or a Resv. If it `insists`, it is repeated soon even to a peer that acknowledges nothing.
  void advertise(Side& side, const Envelope& envelope, Bytes objects, bool insists) noexcept;
  void silence(Side& side) noexcept;
  /// Sends the acknowledgements and summaries that are due, and returns when there are more.
  Time serve(Peer& peer) noexcept;
  void flushAcks(Peer& peer) noexcept;
  [[nodiscard]] bool usesIds(const Peer& peer) const {
    return reduces_ && peer.reduction != Peer::Reduction::plain && !peer.rejectsIds;
  }

  // ---- Receiving ----
  void noteReduction(Peer& peer, bool capable);
  void takeAcks(Peer& peer, const Contents& contents);
  void takeSummary(Peer& peer, const Contents& contents);
  void acknowledge(Peer& peer, const MessageIdAck& ack);
  [[nodiscard]] static bool isLate(std::uint32_t id, std::uint32_t last);
  [[nodiscard]] static bool isLate(const Side& side, const Contents& contents);
  /// Whether the message only repeats what the side has heard.
  [[nodiscard]] static bool repeats(const Side& side, const Contents& contents, std::uint64_t digest);
  void hear(Side& side, const Contents& contents, std::uint64_t digest);
  /// After a tear, so that what was sent before it and comes after it is late.
  void hearTear(Side& side, const Contents& contents) noexcept;
  void prolong(Side& side) const;
  /// A summary no longer refreshes what the side has heard, and the next message is news.
  void unlist(Side& side) noexcept;

 private:
  struct Note : Task {
    Note(Memory& memory, const Envelope& to, Bytes bytes)
        : Task(Kind::note), envelope(to), objects(bytes.begin(), bytes.end(), memory) {}
    Envelope envelope;
    Vec<std::uint8_t> objects;
    std::uint32_t id = 0;
    std::uint8_t tries = 0;
  };

  static std::uint64_t keyOf(const Peer& peer, std::uint32_t id) {
    return static_cast<std::uint64_t>(peer.address) << 32 | id;
  }
  static std::uint64_t heardKey(const Side& side) { return keyOf(*side.peer, side.heardId); }
  static std::uint64_t sentKey(const Side& side) { return side.sentId; }
  [[nodiscard]] MessageId idOf(std::uint32_t id) const { return {epoch_, id, kAckDesired}; }
  void unnumber(Side& side) noexcept;
  void eraseNote(Note& note) noexcept;
  void takeAck(Peer& peer, const MessageIdAck& ack);
  void serveSummary(Peer& peer) noexcept;
  void sendSummary(Peer& peer) noexcept;

  Memory& memory_;
  Surroundings& surroundings_;
  Agenda& agenda_;
  Counters& counters_;
  Signer signer_;
  Time refresh_;
  bool reduces_;
  std::size_t maxNotes_;  // for one peer
  std::uint32_t epoch_;
  std::uint32_t lastId_ = 0;
  std::uint16_t lastPacket_ = 0;
  Chains<Side, &Side::nextSent, sentKey> sent_;
  Chains<Side, &Side::nextHeard, heardKey> heard_;
  Map<std::uint32_t, Note> notes_;
  std::array<std::uint8_t, kMaxObjectBytes> draft_{};
  std::array<std::uint8_t, kMaxPacketBytes> packet_{};
};

}  // namespace swb::rsvp
