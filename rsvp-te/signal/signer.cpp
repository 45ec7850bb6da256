#include "rsvp-te/signal/signer.h"

namespace swb::rsvp {
namespace {

/// Leaves room for the messages of one run before the next seed, whether it counts seconds or finer units.
std::uint64_t firstSequence(std::uint64_t seed) {
  if (seed >> 32 == 0) return seed << 32;
  return seed >> 44 == 0 ? seed << 20 : seed;
}

bool precedes(std::uint64_t one, std::uint64_t other) { return static_cast<std::int64_t>(one - other) < 0; }

}  // namespace

Signer::Signer(Memory& memory, const Settings& settings, Surroundings& surroundings)
    : surroundings_(surroundings),
      keys_(memory),
      copy_(memory),
      windows_(memory),
      sequence_(firstSequence(settings.seed)) {
  for (const Key& key : settings.keys) keys_.insert(std::ranges::upper_bound(keys_, key.peer, {}, &Key::peer), key);
  if (isOn()) copy_.reserve(kMaxPacketBytes);
}

std::span<const Key> Signer::keysOf(Address peer) const {
  const std::span<const Key> own(std::ranges::lower_bound(keys_, peer, {}, &Key::peer),
                                 std::ranges::upper_bound(keys_, peer, {}, &Key::peer));
  return own.empty() && peer != Address::none ? keysOf(Address::none) : own;
}

const Key* Signer::keyFor(Address peer) const {
  const std::span<const Key> keys = keysOf(peer);
  return keys.empty() ? nullptr : keys.data();
}

void Signer::begin(Writer& out, const Key& key) {
  static constexpr std::array<std::uint8_t, kMaxDigestBytes> kBlank{};
  encode(out, Integrity{key.id, ++sequence_, Bytes(kBlank).first(key.digestBytes)});
}

void Signer::finish(std::span<std::uint8_t> message, const Key& key) {
  std::array<std::uint8_t, kMaxDigestBytes> digest{};
  surroundings_.sign(key.id, message, std::span(digest).first(key.digestBytes));
  std::copy_n(digest.begin(), key.digestBytes, message.begin() + kMessageHeaderBytes + Integrity::kDigestOffset);
}

bool Signer::accepts(Address sender, const Message& message, const Contents& contents) {
  if (!contents.integrity) return false;
  const Integrity& integrity = *contents.integrity;
  const std::span<const Key> keys = keysOf(sender);
  const auto key = std::ranges::find(keys, integrity.keyId, &Key::id);
  if (key == keys.end() || key->digestBytes != integrity.digest.size()) return false;

  copy_.assign(message.bytes.begin(), message.bytes.end());
  copy_[2] = copy_[3] = 0;
  std::fill_n(copy_.begin() + (integrity.digest.data() - message.bytes.data()), key->digestBytes, 0);
  std::array<std::uint8_t, kMaxDigestBytes> digest{};
  surroundings_.sign(key->id, copy_, std::span(digest).first(key->digestBytes));
  unsigned difference = 0;  // in constant time
  for (std::size_t i = 0; i < key->digestBytes; ++i) difference |= digest[i] ^ integrity.digest[i];
  if (difference != 0) return false;

  const std::pair association(sender, key->id);
  if (windows_.size() == kMaxSigners && !windows_.contains(association)) return false;
  return windows_[association].admit(integrity.sequence);
}

bool Signer::Window::admit(std::uint64_t number) {
  const auto at = [&](std::size_t i) -> std::uint64_t& { return numbers[(first + i) % kReplayWindow]; };
  std::size_t place = count;
  while (place > 0 && precedes(number, at(place - 1))) --place;
  // One older than all may have been seen before they were.
  if (count != 0 && (place == 0 || at(place - 1) == number)) return false;
  if (count == kReplayWindow) {
    first = (first + 1) % kReplayWindow;
    --count;
    --place;
  }
  for (std::size_t i = count++; i > place; --i) at(i) = at(i - 1);
  at(place) = number;
  return true;
}

}  // namespace swb::rsvp
