#include "rsvp-te/wire/intserv.h"

#include <bit>
#include <cmath>

namespace swb::rsvp {
namespace {

constexpr std::uint8_t kIntServCType = 2;
constexpr std::uint8_t kBreakBit = 0x80;
constexpr std::uint8_t kHopCountId = 4;
constexpr std::uint8_t kPathRateId = 6;
constexpr std::uint8_t kLatencyId = 8;
constexpr std::uint8_t kMtuId = 10;
constexpr std::uint8_t kTokenBucketId = 127;
constexpr std::uint8_t kRspecId = 130;
constexpr std::uint16_t kBucketWords = 5;
constexpr std::uint16_t kRspecWords = 2;

float loadFloat(Bytes bytes, std::size_t at) { return std::bit_cast<float>(load32(bytes, at)); }
void putFloat(Writer& out, float value) { out.put32(std::bit_cast<std::uint32_t>(value)); }

/// Fragments and parameters have headers of one shape.
bool isWholeItems(Bytes bytes) {
  while (bytes.size() >= 4 && Parameter::sizeAt(bytes) <= bytes.size()) bytes = bytes.subspan(Parameter::sizeAt(bytes));
  return bytes.empty();
}

/// Checks every length, and that there is a fragment.
Fault readFragments(const Object& object, Sequence<Fragment>& fragments) {
  if (object.cType != kIntServCType) return Fault::unknownCType;
  if (object.body.size() < 8) return Fault::wrongObjectSize;
  if (object.body[0] >> 4 != 0) return Fault::badIntServVersion;
  fragments = {object.body.subspan(4)};
  if (Parameter::sizeAt(object.body) != object.body.size() || !isWholeItems(fragments.bytes))
    return Fault::badIntServLength;
  for (const Fragment fragment : fragments) {
    if (!isWholeItems(fragment.parameters.bytes)) return Fault::badIntServLength;
  }
  return Fault::none;
}

/// Empty unless it is there with that size.
Bytes findParameter(const Fragment& fragment, std::uint8_t id, std::size_t words) {
  for (const Parameter parameter : fragment.parameters) {
    if (parameter.id == id && parameter.value.size() == words * 4) return parameter.value;
  }
  return {};
}

Fault readBucket(const Fragment& fragment, TokenBucket& bucket) {
  const Bytes value = findParameter(fragment, kTokenBucketId, kBucketWords);
  if (value.empty()) return Fault::missingParameter;
  bucket = {loadFloat(value, 0), loadFloat(value, 4), loadFloat(value, 8), load32(value, 12), load32(value, 16)};
  return Fault::none;
}

void putItemHeader(Writer& out, std::uint8_t id, std::size_t words, std::uint8_t flags = 0) {
  out.put32(std::uint32_t{id} << 24 | std::uint32_t{flags} << 16 | static_cast<std::uint16_t>(words));
}

/// Writes all of the object but the `moreWords` that follow the bucket.
std::size_t beginWithBucket(Writer& out, ClassNum classNum, Service service, const TokenBucket& bucket,
                            std::size_t moreWords) {
  const std::size_t start = beginObject(out, classNum, kIntServCType);
  putItemHeader(out, 0, kBucketWords + 2 + moreWords);
  putItemHeader(out, static_cast<std::uint8_t>(service), kBucketWords + 1 + moreWords);
  putItemHeader(out, kTokenBucketId, kBucketWords);
  putFloat(out, bucket.rate);
  putFloat(out, bucket.size);
  putFloat(out, bucket.peakRate);
  out.put32(bucket.minPolicedUnit);
  out.put32(bucket.maxPacketSize);
  return start;
}

void putWordParameter(Writer& out, std::uint8_t id, std::uint32_t value) {
  putItemHeader(out, id, 1);
  out.put32(value);
}

}  // namespace

std::optional<Bandwidth> toBandwidth(float rate) {
  if (std::isnan(rate) || rate < 0) return std::nullopt;
  const double bits = std::ceil(static_cast<double>(rate) * 8);
  return bits < kUnboundedBandwidth.real() ? Bandwidth(static_cast<std::int64_t>(bits)) : kUnboundedBandwidth;
}

float toRate(Bandwidth bandwidth) { return bandwidth.bits() > 0 ? static_cast<float>(bandwidth.bits()) / 8 : 0; }

Fault decode(const Object& object, SenderTspec& value) {
  Sequence<Fragment> fragments;
  if (const Fault fault = readFragments(object, fragments); fault != Fault::none) return fault;
  if (fragments.front().service != Service::general) return Fault::unknownService;
  return readBucket(fragments.front(), value.bucket);
}

void encode(Writer& out, const SenderTspec& value) {
  endObject(out, beginWithBucket(out, SenderTspec::kClass, Service::general, value.bucket, 0));
}

Fault decode(const Object& object, Flowspec& value) {
  Sequence<Fragment> fragments;
  if (const Fault fault = readFragments(object, fragments); fault != Fault::none) return fault;
  const Fragment fragment = fragments.front();
  value = {.bucket = {}, .service = fragment.service};
  if (fragment.service == Service::guaranteed) {
    const Bytes rspec = findParameter(fragment, kRspecId, kRspecWords);
    if (rspec.empty()) return Fault::missingParameter;
    value.guaranteedRate = loadFloat(rspec, 0);
    value.slackUs = load32(rspec, 4);
  } else if (fragment.service != Service::controlledLoad) {
    return Fault::unknownService;
  }
  return readBucket(fragment, value.bucket);
}

void encode(Writer& out, const Flowspec& value) {
  const bool guaranteed = value.service == Service::guaranteed;
  const std::size_t start =
      beginWithBucket(out, Flowspec::kClass, value.service, value.bucket, guaranteed ? kRspecWords + 1 : 0);
  if (guaranteed) {
    putItemHeader(out, kRspecId, kRspecWords);
    putFloat(out, value.guaranteedRate);
    out.put32(value.slackUs);
  }
  endObject(out, start);
}

Fault decode(const Object& object, Adspec& value) {
  Sequence<Fragment> fragments;
  if (const Fault fault = readFragments(object, fragments); fault != Fault::none) return fault;
  const Fragment general = fragments.front();
  fragments.popFront();
  const Bytes hops = findParameter(general, kHopCountId, 1);
  const Bytes rate = findParameter(general, kPathRateId, 1);
  const Bytes latency = findParameter(general, kLatencyId, 1);
  const Bytes mtu = findParameter(general, kMtuId, 1);
  if (general.service != Service::general || hops.empty() || rate.empty() || latency.empty() || mtu.empty())
    return Fault::missingParameter;
  value = {load32(hops, 0), loadFloat(rate, 0), load32(latency, 0), load32(mtu, 0), general.broken, fragments};
  return Fault::none;
}

void encode(Writer& out, const Adspec& value) {
  constexpr std::size_t kGeneralWords = 8;
  const std::size_t start = beginObject(out, Adspec::kClass, kIntServCType);
  putItemHeader(out, 0, 1 + kGeneralWords + value.services.bytes.size() / 4);
  putItemHeader(out, static_cast<std::uint8_t>(Service::general), kGeneralWords, value.broken ? kBreakBit : 0);
  putWordParameter(out, kHopCountId, value.hops);
  putWordParameter(out, kPathRateId, std::bit_cast<std::uint32_t>(value.pathRate));
  putWordParameter(out, kLatencyId, value.latencyUs);
  putWordParameter(out, kMtuId, value.mtu);
  out.putBytes(value.services.bytes);
  endObject(out, start);
}

}  // namespace swb::rsvp
