#include "rsvp-te/wire/objects.h"

#include <bit>

namespace swb::rsvp {
namespace {

constexpr std::uint8_t kPlainForm = 1;
constexpr std::uint8_t kTunnelForm = 7;
constexpr std::uint8_t kWithAffinities = 1;
constexpr std::uint8_t kWithoutAffinities = 7;
constexpr std::uint8_t kLegacyReroute = 7;
constexpr std::uint8_t kIpv4Detour = 7;
constexpr std::uint8_t kAnswerForm = 2;  // HELLO ACK and MESSAGE_ID_NACK
constexpr std::uint64_t kKeyIdMask = (std::uint64_t{1} << 48) - 1;

bool hasForm(const Object& object, std::uint8_t cType, std::size_t words) {
  return object.cType == cType && object.body.size() == words * 4;
}

/// For an object that has none of the forms of its class.
Fault formFault(const Object& object, std::uint8_t cType = 1, std::uint8_t otherCType = 0) {
  const bool known = object.cType == cType || (otherCType != 0 && object.cType == otherCType);
  return known ? Fault::wrongObjectSize : Fault::unknownCType;
}

Fault checkPriorities(std::uint8_t setup, std::uint8_t hold) {
  return setup > kLowestPriority || hold > kLowestPriority ? Fault::badPriority : Fault::none;
}

std::uint64_t load64(Bytes bytes, std::size_t at) {
  return std::uint64_t{load32(bytes, at)} << 32 | load32(bytes, at + 4);
}
std::uint32_t load24(Bytes bytes) { return load32(bytes, 0) & 0xffffff; }

void put64(Writer& out, std::uint64_t value) {
  out.put32(static_cast<std::uint32_t>(value >> 32));
  out.put32(static_cast<std::uint32_t>(value));
}

std::uint32_t byteAnd24(std::uint8_t first, std::uint32_t rest) {
  return std::uint32_t{first} << 24 | (rest & 0xffffff);
}
std::uint32_t twoBytesAnd16(std::uint8_t first, std::uint8_t second, std::uint16_t rest) {
  return std::uint32_t{first} << 24 | std::uint32_t{second} << 16 | rest;
}

template <class... Words>
void putWords(Writer& out, ClassNum classNum, std::uint8_t cType, Words... words) {
  constexpr std::uint32_t kSize = kObjectHeaderBytes + 4 * sizeof...(words);
  out.put32(kSize << 16 | static_cast<std::uint32_t>(classNum) << 8 | cType);
  (out.put32(static_cast<std::uint32_t>(words)), ...);
}

template <ClassNum Class>
Fault decodeSender(const Object& object, SenderObject<Class>& value) {
  if (!hasForm(object, kTunnelForm, 2) && !hasForm(object, kPlainForm, 2))
    return formFault(object, kTunnelForm, kPlainForm);
  value = {loadAddress(object.body, 0), load16(object.body, 6), object.cType == kTunnelForm};
  return Fault::none;
}

template <ClassNum Class>
void encodeSender(Writer& out, const SenderObject<Class>& value) {
  putWords(out, Class, value.isTunnel ? kTunnelForm : kPlainForm, value.address, value.lspId);
}

}  // namespace

// ---- RFC 2205, with the tunnel forms of RFC 3209 ----

Fault decode(const Object& object, Session& value) {
  const Bytes body = object.body;
  if (hasForm(object, kTunnelForm, 3)) {
    value = {loadAddress(body, 0), load16(body, 6), loadAddress(body, 8)};
  } else if (hasForm(object, kPlainForm, 2)) {
    value = {loadAddress(body, 0), load16(body, 6), Address::none, false, body[4], body[5]};
  } else {
    return formFault(object, kTunnelForm, kPlainForm);
  }
  return Fault::none;
}

void encode(Writer& out, const Session& value) {
  if (value.isTunnel) {
    putWords(out, Session::kClass, kTunnelForm, value.endpoint, value.tunnelId, value.extendedTunnelId);
  } else {
    putWords(out, Session::kClass, kPlainForm, value.endpoint,
             twoBytesAnd16(value.protocol, value.flags, value.tunnelId));
  }
}

Fault decode(const Object& object, SenderTemplate& value) { return decodeSender(object, value); }
Fault decode(const Object& object, FilterSpec& value) { return decodeSender(object, value); }
void encode(Writer& out, const SenderTemplate& value) { encodeSender(out, value); }
void encode(Writer& out, const FilterSpec& value) { encodeSender(out, value); }

Fault decode(const Object& object, RsvpHop& value) {
  if (!hasForm(object, 1, 2)) return formFault(object);
  value = {loadAddress(object.body, 0), load32(object.body, 4)};
  return Fault::none;
}

void encode(Writer& out, const RsvpHop& value) { putWords(out, RsvpHop::kClass, 1, value.address, value.handle); }

Fault decode(const Object& object, TimeValues& value) {
  if (!hasForm(object, 1, 1)) return formFault(object);
  value = {load32(object.body, 0)};
  return Fault::none;
}

void encode(Writer& out, const TimeValues& value) { putWords(out, TimeValues::kClass, 1, value.refreshMs); }

Fault decode(const Object& object, ErrorSpec& value) {
  if (!hasForm(object, 1, 2)) return formFault(object);
  value = {loadAddress(object.body, 0), {ErrorCode{object.body[5]}, load16(object.body, 6)}, object.body[4]};
  return Fault::none;
}

void encode(Writer& out, const ErrorSpec& value) {
  putWords(out, ErrorSpec::kClass, 1, value.node,
           twoBytesAnd16(value.flags, static_cast<std::uint8_t>(value.problem.code), value.problem.value));
}

Fault decode(const Object& object, Style& value) {
  if (!hasForm(object, 1, 1)) return formFault(object);
  value = {load24(object.body), object.body[0]};
  return Fault::none;
}

void encode(Writer& out, const Style& value) { putWords(out, Style::kClass, 1, byteAnd24(value.flags, value.options)); }

Fault decode(const Object& object, ResvConfirm& value) {
  if (!hasForm(object, 1, 1)) return formFault(object);
  value = {loadAddress(object.body, 0)};
  return Fault::none;
}

void encode(Writer& out, const ResvConfirm& value) { putWords(out, ResvConfirm::kClass, 1, value.receiver); }

// ---- RFC 3209 ----

Fault decode(const Object& object, LabelObject& value) {
  if (!hasForm(object, 1, 1)) return formFault(object);
  const std::uint32_t label = load32(object.body, 0);
  value = {Label{label}};
  return label > kLargestLabel ? Fault::badLabel : Fault::none;
}

void encode(Writer& out, const LabelObject& value) { putWords(out, LabelObject::kClass, 1, value.label); }

Fault decode(const Object& object, LabelRequest& value) {
  if (!hasForm(object, 1, 1)) return formFault(object);
  value = {load16(object.body, 2)};
  return Fault::none;
}

void encode(Writer& out, const LabelRequest& value) { putWords(out, LabelRequest::kClass, 1, value.l3pid); }

Fault decode(const Object& object, SessionAttribute& value) {
  if (object.cType != kWithAffinities && object.cType != kWithoutAffinities) return Fault::unknownCType;
  const std::size_t masks = object.cType == kWithAffinities ? 12 : 0;
  if (object.body.size() < masks + 4) return Fault::wrongObjectSize;
  const Bytes rest = object.body.subspan(masks);
  if (rest[3] > rest.size() - 4) return Fault::badNameLength;
  value = {rest[0], rest[1], rest[2], {reinterpret_cast<const char*>(rest.data()) + 4, rest[3]}};
  if (masks != 0) {
    value.affinity = Affinity{.includeAny = load32(object.body, 4),
                              .includeAll = load32(object.body, 8),
                              .excludeAny = load32(object.body, 0)};
  }
  return checkPriorities(value.setupPriority, value.holdPriority);
}

void encode(Writer& out, const SessionAttribute& value) {
  if (value.name.size() > SessionAttribute::kLongestName) out.overflow();
  const std::size_t start =
      beginObject(out, SessionAttribute::kClass, value.affinity ? kWithAffinities : kWithoutAffinities);
  if (value.affinity) {
    out.put32(value.affinity->excludeAny);
    out.put32(value.affinity->includeAny);
    out.put32(value.affinity->includeAll);
  }
  out.put8(value.setupPriority);
  out.put8(value.holdPriority);
  out.put8(value.flags);
  out.put8(static_cast<std::uint8_t>(value.name.size()));
  out.putBytes({reinterpret_cast<const std::uint8_t*>(value.name.data()), value.name.size()});
  out.putZeros((4 - value.name.size() % 4) % 4);
  endObject(out, start);
}

Fault decode(const Object& object, Hello& value) {
  if (!hasForm(object, 1, 2) && !hasForm(object, kAnswerForm, 2)) return formFault(object, 1, kAnswerForm);
  value = {load32(object.body, 0), load32(object.body, 4), object.cType == kAnswerForm};
  return Fault::none;
}

void encode(Writer& out, const Hello& value) {
  putWords(out, Hello::kClass, value.isAck ? kAnswerForm : 1, value.sourceInstance, value.destinationInstance);
}

// ---- RFC 4090 ----

Fault decode(const Object& object, FastReroute& value) {
  const bool legacy = hasForm(object, kLegacyReroute, 4);
  if (!legacy && !hasForm(object, 1, 5)) return formFault(object, 1, kLegacyReroute);
  const Bytes body = object.body;
  const Affinity affinity{
      .includeAny = load32(body, 8), .includeAll = legacy ? 0 : load32(body, 16), .excludeAny = load32(body, 12)};
  value = {body[0],  body[1], body[2], legacy ? std::uint8_t{0} : body[3], std::bit_cast<float>(load32(body, 4)),
           affinity, legacy};
  return checkPriorities(value.setupPriority, value.holdPriority);
}

void encode(Writer& out, const FastReroute& value) {
  const std::size_t start = beginObject(out, FastReroute::kClass, value.isLegacy ? kLegacyReroute : 1);
  out.put8(value.setupPriority);
  out.put8(value.holdPriority);
  out.put8(value.hopLimit);
  out.put8(value.isLegacy ? 0 : value.flags);
  out.put32(std::bit_cast<std::uint32_t>(value.rate));
  out.put32(value.affinity.includeAny);
  out.put32(value.affinity.excludeAny);
  if (!value.isLegacy) out.put32(value.affinity.includeAll);
  endObject(out, start);
}

Fault decode(const Object& object, Detour& value) {
  if (object.cType != kIpv4Detour || object.body.empty() || object.body.size() % 8 != 0)
    return formFault(object, kIpv4Detour);
  value = {{object.body}};
  return Fault::none;
}

std::size_t beginDetour(Writer& out) { return beginObject(out, Detour::kClass, kIpv4Detour); }

void encode(Writer& out, const DetourPair& value) {
  out.putAddress(value.plr);
  out.putAddress(value.avoid);
}

void encode(Writer& out, const Detour& value) { encode(out, Object{Detour::kClass, kIpv4Detour, value.pairs.bytes}); }

// ---- RFC 2961 ----

Fault decode(const Object& object, MessageId& value) {
  if (!hasForm(object, 1, 2)) return formFault(object);
  value = {load24(object.body), load32(object.body, 4), object.body[0]};
  return Fault::none;
}

void encode(Writer& out, const MessageId& value) {
  putWords(out, MessageId::kClass, 1, byteAnd24(value.flags, value.epoch), value.id);
}

Fault decode(const Object& object, MessageIdAck& value) {
  if (!hasForm(object, 1, 2) && !hasForm(object, kAnswerForm, 2)) return formFault(object, 1, kAnswerForm);
  value = {load24(object.body), load32(object.body, 4), object.cType == kAnswerForm, object.body[0]};
  return Fault::none;
}

void encode(Writer& out, const MessageIdAck& value) {
  putWords(out, MessageIdAck::kClass, value.isNack ? kAnswerForm : 1, byteAnd24(value.flags, value.epoch), value.id);
}

Fault decode(const Object& object, MessageIdList& value) {
  if (object.cType != 1 || object.body.empty()) return formFault(object);
  value = {load24(object.body), {object.body.subspan(4)}, object.body[0]};
  return Fault::none;
}

std::size_t beginMessageIdList(Writer& out, std::uint32_t epoch, std::uint8_t flags) {
  const std::size_t start = beginObject(out, MessageIdList::kClass, 1);
  out.put32(byteAnd24(flags, epoch));
  return start;
}

void encode(Writer& out, const MessageIdList& value) {
  const std::size_t start = beginMessageIdList(out, value.epoch, value.flags);
  out.putBytes(value.ids.bytes);
  endObject(out, start);
}

// ---- RFC 2747 ----

Fault decode(const Object& object, Integrity& value) {
  constexpr std::size_t kBeforeDigest = Integrity::kDigestOffset - kObjectHeaderBytes;
  if (object.cType != 1 || object.body.size() <= kBeforeDigest) return formFault(object);
  value = {load64(object.body, 0) & kKeyIdMask, load64(object.body, 8), object.body.subspan(kBeforeDigest),
           object.body[0]};
  return Fault::none;
}

void encode(Writer& out, const Integrity& value) {
  const std::size_t start = beginObject(out, Integrity::kClass, 1);
  put64(out, std::uint64_t{value.flags} << 56 | (value.keyId & kKeyIdMask));
  put64(out, value.sequence);
  out.putBytes(value.digest);
  endObject(out, start);
}

Fault decode(const Object& object, Challenge& value) {
  if (!hasForm(object, 1, 4)) return formFault(object);
  value = {load64(object.body, 0) & kKeyIdMask, load64(object.body, 8)};
  return Fault::none;
}

void encode(Writer& out, const Challenge& value) {
  putWords(out, Challenge::kClass, 1, (value.keyId & kKeyIdMask) >> 32, value.keyId, value.cookie >> 32, value.cookie);
}

}  // namespace swb::rsvp
