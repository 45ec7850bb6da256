// EXPLICIT_ROUTE and RECORD_ROUTE (RFC 3209, 4.3 and 4.4).
//
// To build one: its `begin` function, `encode` each new hop, Writer::putBytes the hops that pass on, endObject.
#pragma once

#include "rsvp-te/wire/message.h"

namespace swb::rsvp {

constexpr std::uint8_t kIpv4Subobject = 1;
constexpr std::uint8_t kLabelSubobject = 3;
constexpr std::uint8_t kAsSubobject = 32;

struct ExplicitHop {
  enum class Kind : std::uint8_t { address, autonomousSystem, other };
  Address address = Address::none;
  std::uint8_t prefixLength = 32;
  bool loose = false;
  Kind kind = Kind::address;
  std::uint16_t autonomousSystem = 0;
  Bytes raw{};  ///< The whole subobject as it was read. Only Kind::other is encoded from it.

  /// Whether it is a prefix that holds `other`.
  [[nodiscard]] bool covers(Address other) const {
    const std::uint64_t differing = static_cast<std::uint32_t>(address) ^ static_cast<std::uint32_t>(other);
    return kind == Kind::address && differing >> (32 - prefixLength) == 0;
  }

  static std::size_t sizeAt(Bytes bytes) { return bytes[1]; }
  static ExplicitHop readAt(Bytes bytes);
};

struct RecordedHop {
  /// A label that is not a 20-bit MPLS label is `other`.
  enum class Kind : std::uint8_t { address, label, other };
  Kind kind = Kind::address;
  std::uint8_t flags = 0;
  Address address = Address::none;
  Label label = Label::none;
  std::uint8_t prefixLength = 32;
  Bytes raw{};  ///< The whole subobject as it was read. Only Kind::other is encoded from it.

  static RecordedHop of(Address address, std::uint8_t flags = 0) { return {Kind::address, flags, address}; }
  static RecordedHop of(Label label, std::uint8_t flags = kGlobalLabel) {
    return {Kind::label, flags, Address::none, label};
  }

  static std::size_t sizeAt(Bytes bytes) { return bytes[1]; }
  static RecordedHop readAt(Bytes bytes);
};

struct ExplicitRoute {
  static constexpr ClassNum kClass = ClassNum::explicitRoute;
  Sequence<ExplicitHop> hops;
};

struct RecordRoute {
  static constexpr ClassNum kClass = ClassNum::recordRoute;
  Sequence<RecordedHop> hops;  ///< The latest first.
};

/// A route with no hop is Fault::emptyRoute.
Fault decode(const Object& object, ExplicitRoute& value);
Fault decode(const Object& object, RecordRoute& value);

void encode(Writer& out, const ExplicitRoute& value);
void encode(Writer& out, const RecordRoute& value);

inline std::size_t beginExplicitRoute(Writer& out) { return beginObject(out, ExplicitRoute::kClass, 1); }
inline std::size_t beginRecordRoute(Writer& out) { return beginObject(out, RecordRoute::kClass, 1); }
void encode(Writer& out, const ExplicitHop& hop);
void encode(Writer& out, const RecordedHop& hop);

}  // namespace swb::rsvp
