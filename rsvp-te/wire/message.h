// The framing of RSVP: IPv4 packets, messages, Bundles and untyped objects. No part of rsvp-te/wire does I/O,
// allocates or throws, and all views borrow the bytes that were parsed.
//
// To read: parsePacket, parseMessage, then for each of `objects()` switch on its class and `decode` it.
// To write: beginPacket, beginMessage, `encode` each object, endMessage, endPacket, then Writer::written. Each
// `begin` returns the offset that its `end` takes, so a Bundle is a message with messages inside.
#pragma once

#include "rsvp-te/wire/bytes.h"
#include "rsvp-te/wire/codes.h"
#include "rsvp-te/wire/fault.h"

namespace swb::rsvp {

constexpr std::uint8_t kIpProtocol = 46;
constexpr std::size_t kIpHeaderBytes = 20;
constexpr std::size_t kRouterAlertBytes = 4;
constexpr std::size_t kMessageHeaderBytes = 8;
constexpr std::size_t kObjectHeaderBytes = 4;

struct IpHeader {
  Address source = Address::none;
  Address destination = Address::none;
  std::uint8_t ttl = 255;
  bool routerAlert = false;
  std::uint8_t tos = 0xc0;  ///< Network control.
  std::uint16_t id = 0;
  bool dontFragment = false;
  bool operator==(const IpHeader&) const = default;
};

struct Packet {
  IpHeader header;
  Bytes payload;  ///< Without the link's padding.
};

/// After Fault::badIpChecksum, which is checked last, `packet` is whole. After another fault in an RSVP packet of at
/// least 20 bytes, it has the fixed part of the header and as much of the payload's start as there is.
Fault parsePacket(Bytes bytes, Packet& packet);
std::size_t beginPacket(Writer& out, const IpHeader& header);
void endPacket(Writer& out, std::size_t start);

struct Object {
  ClassNum classNum = ClassNum::null;
  std::uint8_t cType = 0;
  Bytes body{};  ///< Without the header. Its size is a multiple of 4.

  static std::size_t sizeAt(Bytes bytes) { return load16(bytes, 0); }
  static Object readAt(Bytes bytes) {
    return {ClassNum{bytes[2]}, bytes[3], bytes.subspan(kObjectHeaderBytes, sizeAt(bytes) - kObjectHeaderBytes)};
  }
};

inline std::size_t beginObject(Writer& out, ClassNum classNum, std::uint8_t cType) {
  const std::size_t start = out.size();
  out.put32(static_cast<std::uint32_t>(classNum) << 8 | cType);
  return start;
}
inline void endObject(Writer& out, std::size_t start) { out.patchLength(start, start); }
/// Passes any object on as it came.
void encode(Writer& out, const Object& object);

struct MessageHeader {
  MessageType type = MessageType::path;
  std::uint8_t flags = 0;  ///< 4 bits.
  std::uint8_t sendTtl = 255;
  bool operator==(const MessageHeader&) const = default;
};

enum class Checksum : std::uint8_t { none, good, bad };

/// Reads as the bytes of one message, for parseMessage.
struct BundledMessage {
  static std::size_t sizeAt(Bytes bytes) { return load16(bytes, 6); }
  static Bytes readAt(Bytes bytes) { return bytes.first(sizeAt(bytes)); }
};

struct Message {
  MessageHeader header;
  Checksum checksum = Checksum::none;
  Bytes bytes;  ///< With the header.

  /// A Bundle has none.
  [[nodiscard]] Sequence<Object> objects() const { return {isBundle() ? Bytes() : body()}; }
  /// Only a Bundle has any. None of them is a Bundle.
  [[nodiscard]] Sequence<BundledMessage> bundled() const { return {isBundle() ? body() : Bytes()}; }
  [[nodiscard]] bool isBundle() const { return header.type == MessageType::bundle; }
  [[nodiscard]] Bytes body() const { return bytes.subspan(kMessageHeaderBytes); }
};

/// Checks the header, the lengths of the objects or bundled messages, and the checksum, but not what objects hold.
/// Bytes past the message's length are ignored. After Fault::badChecksum, which is checked last, `message` is whole.
Fault parseMessage(Bytes bytes, Message& message);
std::size_t beginMessage(Writer& out, const MessageHeader& header);
/// With Checksum::none the field stays 0, as a digest needs it; setChecksum can follow.
void endMessage(Writer& out, std::size_t start, Checksum checksum = Checksum::good);
/// For one whole message, or for the empty span that follows an overflow.
void setChecksum(std::span<std::uint8_t> message);

}  // namespace swb::rsvp
