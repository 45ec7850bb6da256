#include "rsvp-te/wire/routes.h"

namespace swb::rsvp {
namespace {

constexpr std::uint8_t kLooseBit = 0x80;
constexpr std::uint8_t kHopBytes = 8;  // of an address and of a label
constexpr std::uint8_t kAsBytes = 4;
constexpr std::uint8_t kMplsLabelCType = 1;

Fault checkRoute(const Object& object, bool isExplicit) {
  if (object.cType != 1) return Fault::unknownCType;
  if (object.body.empty()) return Fault::emptyRoute;
  for (Bytes rest = object.body; !rest.empty(); rest = rest.subspan(rest[1])) {
    if (rest.size() < 4 || rest[1] < 4 || rest[1] % 4 != 0 || rest[1] > rest.size()) return Fault::badSubobjectLength;
    const int type = isExplicit ? rest[0] & ~kLooseBit : rest[0];
    if (type == kIpv4Subobject && rest[1] != kHopBytes) return Fault::badSubobjectLength;
    if (type == kIpv4Subobject && rest[6] > 32) return Fault::badPrefixLength;
    if (isExplicit && type == kAsSubobject && rest[1] != kAsBytes) return Fault::badSubobjectLength;
  }
  return Fault::none;
}

void putIpv4Subobject(Writer& out, std::uint8_t first, Address address, std::uint8_t prefixLength, std::uint8_t last) {
  out.put16(static_cast<std::uint16_t>(first << 8 | kHopBytes));
  out.putAddress(address);
  out.put16(static_cast<std::uint16_t>(prefixLength << 8 | last));
}

}  // namespace

ExplicitHop ExplicitHop::readAt(Bytes bytes) {
  ExplicitHop hop{.loose = (bytes[0] & kLooseBit) != 0, .kind = Kind::other, .raw = bytes.first(sizeAt(bytes))};
  const int type = bytes[0] & ~kLooseBit;
  if (type == kIpv4Subobject) {
    hop.kind = Kind::address;
    hop.address = loadAddress(bytes, 2);
    hop.prefixLength = bytes[6];
  } else if (type == kAsSubobject) {
    hop.kind = Kind::autonomousSystem;
    hop.autonomousSystem = load16(bytes, 2);
  }
  return hop;
}

RecordedHop RecordedHop::readAt(Bytes bytes) {
  const Bytes raw = bytes.first(sizeAt(bytes));
  if (raw[0] == kIpv4Subobject) return {Kind::address, raw[7], loadAddress(raw, 2), Label::none, raw[6], raw};
  if (raw[0] == kLabelSubobject && raw.size() == kHopBytes && raw[3] == kMplsLabelCType &&
      load32(raw, 4) <= kLargestLabel) {
    return {.kind = Kind::label, .flags = raw[2], .label = Label{load32(raw, 4)}, .raw = raw};
  }
  return {.kind = Kind::other, .raw = raw};
}

Fault decode(const Object& object, ExplicitRoute& value) {
  const Fault fault = checkRoute(object, true);
  value = {{fault == Fault::none ? object.body : Bytes()}};
  return fault;
}

Fault decode(const Object& object, RecordRoute& value) {
  const Fault fault = checkRoute(object, false);
  value = {{fault == Fault::none ? object.body : Bytes()}};
  return fault;
}

void encode(Writer& out, const ExplicitRoute& value) {
  encode(out, Object{ExplicitRoute::kClass, 1, value.hops.bytes});
}
void encode(Writer& out, const RecordRoute& value) { encode(out, Object{RecordRoute::kClass, 1, value.hops.bytes}); }

void encode(Writer& out, const ExplicitHop& hop) {
  const std::uint8_t loose = hop.loose ? kLooseBit : 0;
  switch (hop.kind) {
    case ExplicitHop::Kind::address:
      putIpv4Subobject(out, loose | kIpv4Subobject, hop.address, hop.prefixLength, 0);
      break;
    case ExplicitHop::Kind::autonomousSystem:
      out.put8(loose | kAsSubobject);
      out.put8(kAsBytes);
      out.put16(hop.autonomousSystem);
      break;
    case ExplicitHop::Kind::other:
      out.putBytes(hop.raw);
      break;
  }
}

void encode(Writer& out, const RecordedHop& hop) {
  switch (hop.kind) {
    case RecordedHop::Kind::address:
      putIpv4Subobject(out, kIpv4Subobject, hop.address, hop.prefixLength, hop.flags);
      break;
    case RecordedHop::Kind::label:
      out.put16(kLabelSubobject << 8 | kHopBytes);
      out.put16(static_cast<std::uint16_t>(hop.flags << 8 | kMplsLabelCType));
      out.put32(static_cast<std::uint32_t>(hop.label));
      break;
    case RecordedHop::Kind::other:
      out.putBytes(hop.raw);
      break;
  }
}

}  // namespace swb::rsvp
