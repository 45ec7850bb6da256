#pragma once

#include "rsvp-te/signal/contents.h"
#include "rsvp-te/signal/limits.h"
#include "rsvp-te/signal/speaker.h"

namespace swb::rsvp {

/// RFC 2747: keys, sequence numbers and the defence against replay. The host computes the digests.
class Signer {
 public:
  Signer(Memory& memory, const Settings& settings, Surroundings& surroundings);

  [[nodiscard]] bool isOn() const { return !keys_.empty(); }
  /// Null if there is none for this peer.
  [[nodiscard]] const Key* keyFor(Address peer) const;
  /// Writes an INTEGRITY object with a blank digest. It must be the message's first.
  void begin(Writer& out, const Key& key);
  /// Fills the digest in. The checksum must still be 0.
  void finish(std::span<std::uint8_t> message, const Key& key);
  /// True at most once for a message.
  bool accepts(Address sender, const Message& message, const Contents& contents);

 private:
  /// The highest sequence numbers that were accepted, in order, in a ring.
  struct Window {
    std::array<std::uint64_t, kReplayWindow> numbers{};
    std::size_t first = 0;
    std::size_t count = 0;
    bool admit(std::uint64_t number);
  };

  [[nodiscard]] std::span<const Key> keysOf(Address peer) const;

  Surroundings& surroundings_;
  Vec<Key> keys_;
  Vec<std::uint8_t> copy_;
  Map<std::pair<Address, std::uint64_t>, Window> windows_;
  std::uint64_t sequence_;
};

}  // namespace swb::rsvp
