#include "rsvp-te/wire/message.h"

#include <algorithm>
#include <array>

namespace swb::rsvp {
namespace {

constexpr std::uint8_t kRsvpVersion = 1;
constexpr std::uint8_t kEndOfOptions = 0;
constexpr std::uint8_t kNoOperation = 1;
constexpr std::uint8_t kRouterAlertOption = 148;
constexpr std::uint16_t kDontFragment = 0x4000;
constexpr std::uint16_t kMoreFragments = 0x2000;
constexpr std::uint16_t kFragmentOffset = 0x1fff;

Fault parseIpOptions(Bytes options, IpHeader& header) {
  while (!options.empty() && options[0] != kEndOfOptions) {
    std::size_t size = 1;
    if (options[0] != kNoOperation) {
      if (options.size() < 2 || options[1] < 2 || options[1] > options.size()) return Fault::badIpOption;
      size = options[1];
    }
    if (options[0] == kRouterAlertOption) {
      if (size != kRouterAlertBytes) return Fault::badIpOption;
      header.routerAlert = true;
    }
    options = options.subspan(size);
  }
  return Fault::none;
}

Fault checkMessageHeader(Bytes bytes) {
  if (bytes.size() < kMessageHeaderBytes) return Fault::messageTruncated;
  if (bytes[0] >> 4 != kRsvpVersion) return Fault::badVersion;
  const std::size_t size = BundledMessage::sizeAt(bytes);
  if (size < kMessageHeaderBytes || size % 4 != 0) return Fault::badMessageLength;
  return size > bytes.size() ? Fault::messageTruncated : Fault::none;
}

Fault checkBundled(Sequence<BundledMessage> messages) {
  if (messages.empty()) return Fault::emptyBundle;
  for (; !messages.empty(); messages.popFront()) {
    if (const Fault fault = checkMessageHeader(messages.bytes); fault != Fault::none) return fault;
    if (MessageType{messages.bytes[1]} == MessageType::bundle) return Fault::nestedBundle;
  }
  return Fault::none;
}

Fault checkObjectLengths(Sequence<Object> objects) {
  for (; !objects.empty(); objects.popFront()) {
    const std::size_t size = Object::sizeAt(objects.bytes);
    if (size < kObjectHeaderBytes || size % 4 != 0) return Fault::badObjectLength;
    if (size > objects.bytes.size()) return Fault::objectTruncated;
  }
  return Fault::none;
}

}  // namespace

// The sum is the same in either byte order, so it adds whole words as the processor holds them.
std::uint16_t internetChecksum(Bytes bytes) {
  std::uint64_t sum = 0;
  std::uint32_t word = 0;
  const std::size_t whole = bytes.size() / 4 * 4;
  for (std::size_t at = 0; at < whole; at += 4) {
    std::memcpy(&word, bytes.data() + at, 4);
    sum += word;
  }
  if (whole < bytes.size()) {
    word = 0;
    std::memcpy(&word, bytes.data() + whole, bytes.size() - whole);
    sum += word;
  }
  while (sum > UINT16_MAX) sum = (sum & UINT16_MAX) + (sum >> 16);
  const auto folded = static_cast<std::uint16_t>(~sum);
  std::array<std::uint8_t, 2> inOrder{};
  std::memcpy(inOrder.data(), &folded, 2);
  return load16(inOrder, 0);
}

Fault parsePacket(Bytes bytes, Packet& packet) {
  if (!bytes.empty() && bytes[0] >> 4 != 4) return Fault::notIpv4;
  if (bytes.size() < kIpHeaderBytes) return Fault::packetTruncated;
  if (bytes[9] != kIpProtocol) return Fault::notRsvp;
  packet.header = {.source = loadAddress(bytes, 12),
                   .destination = loadAddress(bytes, 16),
                   .ttl = bytes[8],
                   .tos = bytes[1],
                   .id = load16(bytes, 4),
                   .dontFragment = (load16(bytes, 6) & kDontFragment) != 0};
  packet.payload = {};
  const std::size_t headerSize = std::size_t{bytes[0] & 15U} * 4;
  const std::size_t size = load16(bytes, 2);
  if (headerSize < kIpHeaderBytes || size < headerSize) return Fault::badIpLength;
  if (headerSize > bytes.size()) return Fault::packetTruncated;
  if ((load16(bytes, 6) & kFragmentOffset) != 0) return Fault::fragment;
  packet.payload = bytes.first(std::min(size, bytes.size())).subspan(headerSize);
  if ((load16(bytes, 6) & kMoreFragments) != 0) return Fault::fragment;
  if (size > bytes.size()) return Fault::packetTruncated;
  const Bytes header = bytes.first(headerSize);
  if (const Fault fault = parseIpOptions(header.subspan(kIpHeaderBytes), packet.header); fault != Fault::none)
    return fault;
  return internetChecksum(header) == 0 ? Fault::none : Fault::badIpChecksum;
}

std::size_t beginPacket(Writer& out, const IpHeader& header) {
  const std::size_t start = out.size();
  out.put8(header.routerAlert ? 0x46 : 0x45);
  out.put8(header.tos);
  out.put16(0);
  out.put16(header.id);
  out.put16(header.dontFragment ? kDontFragment : 0);
  out.put8(header.ttl);
  out.put8(kIpProtocol);
  out.put16(0);
  out.putAddress(header.source);
  out.putAddress(header.destination);
  if (header.routerAlert) out.put32(std::uint32_t{kRouterAlertOption} << 24 | kRouterAlertBytes << 16);
  return start;
}

void endPacket(Writer& out, std::size_t start) {
  out.patchLength(start + 2, start);
  const Bytes packet = out.written(start);
  if (packet.empty()) return;
  out.patch16(start + 10, 0);
  out.patch16(start + 10, internetChecksum(packet.first(std::size_t{packet[0] & 15U} * 4)));
}

void encode(Writer& out, const Object& object) {
  const std::size_t start = beginObject(out, object.classNum, object.cType);
  out.putBytes(object.body);
  endObject(out, start);
}

Fault parseMessage(Bytes bytes, Message& message) {
  if (const Fault fault = checkMessageHeader(bytes); fault != Fault::none) return fault;
  message.header = {MessageType{bytes[1]}, static_cast<std::uint8_t>(bytes[0] & 15), bytes[4]};
  message.bytes = BundledMessage::readAt(bytes);
  const Fault fault = message.isBundle() ? checkBundled(message.bundled()) : checkObjectLengths(message.objects());
  if (fault != Fault::none) return fault;
  message.checksum = Checksum::none;
  if (load16(bytes, 2) != 0) message.checksum = internetChecksum(message.bytes) == 0 ? Checksum::good : Checksum::bad;
  return message.checksum == Checksum::bad ? Fault::badChecksum : Fault::none;
}

std::size_t beginMessage(Writer& out, const MessageHeader& header) {
  const std::size_t start = out.size();
  out.put8(static_cast<std::uint8_t>(kRsvpVersion << 4 | (header.flags & 15)));
  out.put8(static_cast<std::uint8_t>(header.type));
  out.put16(0);
  out.put32(std::uint32_t{header.sendTtl} << 24);
  return start;
}

void endMessage(Writer& out, std::size_t start, Checksum checksum) {
  out.patchLength(start + 6, start);
  if (checksum != Checksum::none) setChecksum(out.written(start));
}

void setChecksum(std::span<std::uint8_t> message) {
  if (message.empty()) return;
  message[2] = message[3] = 0;
  const std::uint16_t sum = internetChecksum(message);
  Writer(message.subspan(2)).put16(sum == 0 ? UINT16_MAX : sum);  // 0 would mean that there is none
}

}  // namespace swb::rsvp
