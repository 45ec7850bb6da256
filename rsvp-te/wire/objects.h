// The typed objects, but for those of routes.h and intserv.h.
//
// `decode` takes an object of the type's kClass. It ignores reserved bits, and `encode` clears them.
#pragma once

#include <string_view>

#include "rsvp-te/wire/message.h"

namespace swb::rsvp {

/// C-Type 7, or C-Type 1 if it is not a tunnel.
struct Session {
  static constexpr ClassNum kClass = ClassNum::session;
  Address endpoint = Address::none;
  std::uint16_t tunnelId = 0;  ///< Or the destination port.
  Address extendedTunnelId = Address::none;
  bool isTunnel = true;
  std::uint8_t protocol = 0;  ///< These two only if it is not a tunnel.
  std::uint8_t flags = 0;
  bool operator==(const Session&) const = default;
};

/// C-Type 7, or C-Type 1 if it is not a tunnel.
template <ClassNum Class>
struct SenderObject {
  static constexpr ClassNum kClass = Class;
  Address address = Address::none;
  std::uint16_t lspId = 0;  ///< Or the source port.
  bool isTunnel = true;
  bool operator==(const SenderObject&) const = default;
};
using SenderTemplate = SenderObject<ClassNum::senderTemplate>;
using FilterSpec = SenderObject<ClassNum::filterSpec>;

struct RsvpHop {
  static constexpr ClassNum kClass = ClassNum::rsvpHop;
  Address address = Address::none;
  std::uint32_t handle = 0;  ///< The logical interface handle.
  bool operator==(const RsvpHop&) const = default;
};

struct TimeValues {
  static constexpr ClassNum kClass = ClassNum::timeValues;
  std::uint32_t refreshMs = 0;
  bool operator==(const TimeValues&) const = default;
};

struct ErrorSpec {
  static constexpr ClassNum kClass = ClassNum::errorSpec;
  Address node = Address::none;
  Problem problem{};
  std::uint8_t flags = 0;
  bool operator==(const ErrorSpec&) const = default;
};

struct Style {
  static constexpr ClassNum kClass = ClassNum::style;
  std::uint32_t options = kSharedExplicit;  ///< 24 bits.
  std::uint8_t flags = 0;
  bool operator==(const Style&) const = default;
};

struct ResvConfirm {
  static constexpr ClassNum kClass = ClassNum::resvConfirm;
  Address receiver = Address::none;
  bool operator==(const ResvConfirm&) const = default;
};

struct LabelObject {
  static constexpr ClassNum kClass = ClassNum::label;
  Label label = Label::explicitNull;
  bool operator==(const LabelObject&) const = default;
};

/// C-Type 1. The forms for ATM and Frame Relay are unknown.
struct LabelRequest {
  static constexpr ClassNum kClass = ClassNum::labelRequest;
  std::uint16_t l3pid = kL3pidIpv4;
  bool operator==(const LabelRequest&) const = default;
};

/// C-Type 1 with affinities, and C-Type 7 without.
struct SessionAttribute {
  static constexpr ClassNum kClass = ClassNum::sessionAttribute;
  static constexpr std::size_t kLongestName = 255;
  std::uint8_t setupPriority = kLowestPriority;
  std::uint8_t holdPriority = 0;
  std::uint8_t flags = 0;
  std::string_view name{};  ///< Any bytes, with NULs if the sender counted its padding. Too long a name overflows.
  std::optional<Affinity> affinity{};
  bool operator==(const SessionAttribute&) const = default;
};

/// C-Type 1, or the legacy C-Type 7, which has no flags and no include-all.
struct FastReroute {
  static constexpr ClassNum kClass = ClassNum::fastReroute;
  std::uint8_t setupPriority = kLowestPriority;
  std::uint8_t holdPriority = 0;
  std::uint8_t hopLimit = 0;
  std::uint8_t flags = 0;
  float rate = 0;  ///< Bytes a second; see toBandwidth.
  Affinity affinity{};
  bool isLegacy = false;
  bool operator==(const FastReroute&) const = default;
};

struct DetourPair {
  Address plr = Address::none;
  Address avoid = Address::none;
  bool operator==(const DetourPair&) const = default;

  static std::size_t sizeAt(Bytes /*bytes*/) { return 8; }
  static DetourPair readAt(Bytes bytes) { return {loadAddress(bytes, 0), loadAddress(bytes, 4)}; }
};

/// To build one: beginDetour, `encode` at least one pair, endObject.
struct Detour {
  static constexpr ClassNum kClass = ClassNum::detour;
  Sequence<DetourPair> pairs;
};
std::size_t beginDetour(Writer& out);

/// C-Type 1, or C-Type 2 for an acknowledgement.
struct Hello {
  static constexpr ClassNum kClass = ClassNum::hello;
  std::uint32_t sourceInstance = 0;
  std::uint32_t destinationInstance = 0;
  bool isAck = false;
  bool operator==(const Hello&) const = default;
};

constexpr std::uint32_t kEpochMask = 0xffffff;

struct MessageId {
  static constexpr ClassNum kClass = ClassNum::messageId;
  std::uint32_t epoch = 0;  ///< 24 bits.
  std::uint32_t id = 0;
  std::uint8_t flags = 0;
  bool operator==(const MessageId&) const = default;
};

/// C-Type 1, or C-Type 2 for a NACK.
struct MessageIdAck {
  static constexpr ClassNum kClass = ClassNum::messageIdAck;
  std::uint32_t epoch = 0;
  std::uint32_t id = 0;
  bool isNack = false;
  std::uint8_t flags = 0;
  bool operator==(const MessageIdAck&) const = default;
};

/// Reads as a number.
struct ListedId {
  static std::size_t sizeAt(Bytes /*bytes*/) { return 4; }
  static std::uint32_t readAt(Bytes bytes) { return load32(bytes, 0); }
};

/// C-Type 1; the multicast forms are unknown. To build one: beginMessageIdList, Writer::put32 each id, endObject.
struct MessageIdList {
  static constexpr ClassNum kClass = ClassNum::messageIdList;
  std::uint32_t epoch = 0;
  Sequence<ListedId> ids{};
  std::uint8_t flags = 0;
};
std::size_t beginMessageIdList(Writer& out, std::uint32_t epoch, std::uint8_t flags = 0);

/// To sign: encode it with a digest of zeros, end the message with Checksum::none, and write the digest in place.
struct Integrity {
  static constexpr ClassNum kClass = ClassNum::integrity;
  static constexpr std::size_t kDigestOffset = 20;  ///< From the start of the object's header.
  std::uint64_t keyId = 0;                          ///< 48 bits.
  std::uint64_t sequence = 0;
  Bytes digest{};  ///< Its size is a multiple of 4, and not 0.
  std::uint8_t flags = 0;
};

/// Of the integrity handshake.
struct Challenge {
  static constexpr ClassNum kClass = ClassNum::challenge;
  std::uint64_t keyId = 0;
  std::uint64_t cookie = 0;
  bool operator==(const Challenge&) const = default;
};

Fault decode(const Object& object, Session& value);
Fault decode(const Object& object, SenderTemplate& value);
Fault decode(const Object& object, FilterSpec& value);
Fault decode(const Object& object, RsvpHop& value);
Fault decode(const Object& object, TimeValues& value);
Fault decode(const Object& object, ErrorSpec& value);
Fault decode(const Object& object, Style& value);
Fault decode(const Object& object, ResvConfirm& value);
Fault decode(const Object& object, LabelObject& value);
Fault decode(const Object& object, LabelRequest& value);
Fault decode(const Object& object, SessionAttribute& value);
Fault decode(const Object& object, FastReroute& value);
Fault decode(const Object& object, Detour& value);
Fault decode(const Object& object, Hello& value);
Fault decode(const Object& object, MessageId& value);
Fault decode(const Object& object, MessageIdAck& value);
Fault decode(const Object& object, MessageIdList& value);
Fault decode(const Object& object, Integrity& value);
Fault decode(const Object& object, Challenge& value);

void encode(Writer& out, const Session& value);
void encode(Writer& out, const SenderTemplate& value);
void encode(Writer& out, const FilterSpec& value);
void encode(Writer& out, const RsvpHop& value);
void encode(Writer& out, const TimeValues& value);
void encode(Writer& out, const ErrorSpec& value);
void encode(Writer& out, const Style& value);
void encode(Writer& out, const ResvConfirm& value);
void encode(Writer& out, const LabelObject& value);
void encode(Writer& out, const LabelRequest& value);
void encode(Writer& out, const SessionAttribute& value);
void encode(Writer& out, const FastReroute& value);
void encode(Writer& out, const Detour& value);
void encode(Writer& out, const Hello& value);
void encode(Writer& out, const MessageId& value);
void encode(Writer& out, const MessageIdAck& value);
void encode(Writer& out, const MessageIdList& value);
void encode(Writer& out, const Integrity& value);
void encode(Writer& out, const Challenge& value);
void encode(Writer& out, const DetourPair& value);

}  // namespace swb::rsvp
