#include "tools/formats/link_layer.h"

#include <pcap/dlt.h>

namespace swb::tools {
namespace {

using rsvp::Bytes;
using rsvp::load16;

constexpr std::uint16_t kEtherTypeIpv6 = 0x86dd;
constexpr std::uint16_t kEtherTypeMplsMulticast = 0x8848;

Bytes skipped(Bytes bytes, std::size_t count) { return count < bytes.size() ? bytes.subspan(count) : Bytes(); }

LinkPayload readRawIp(Bytes bytes) {
  const bool isIp = !bytes.empty() && (bytes[0] >> 4 == 4 || bytes[0] >> 4 == 6);
  return {isIp ? bytes : Bytes()};
}

LinkPayload readMpls(Bytes bytes) {
  LinkPayload payload;
  for (bool bottom = false; !bottom; bytes = bytes.subspan(4)) {
    if (bytes.size() < 4) return {};
    payload.labels.push_back(Label{rsvp::load32(bytes, 0) >> 12});
    bottom = (bytes[2] & 1) != 0;
  }
  payload.packet = readRawIp(bytes).packet;
  return payload;
}

bool isVlanTag(std::uint16_t type) { return type == 0x8100 || type == 0x88a8 || type == 0x9100; }

template <std::size_t TypeAt, std::size_t HeaderBytes>
LinkPayload readWithEtherType(Bytes frame) {
  if (frame.size() < HeaderBytes) return {};
  std::uint16_t type = load16(frame, TypeAt);
  Bytes rest = frame.subspan(HeaderBytes);
  for (; isVlanTag(type) && rest.size() >= 4; rest = rest.subspan(4)) type = load16(rest, 2);
  if (type == kEtherTypeMpls || type == kEtherTypeMplsMulticast) return readMpls(rest);
  return type == kEtherTypeIpv4 || type == kEtherTypeIpv6 ? readRawIp(rest) : LinkPayload();
}

constexpr LinkReader kReadCiscoHdlc = readWithEtherType<2, 4>;

// Captures of serial lines call both PPP and Cisco HDLC by this type. PPP's address, control field and a protocol's
// leading zero may each be left out.
LinkPayload readPpp(Bytes frame) {
  if (frame.size() < 4) return {};
  if (frame[0] == 0x0f || frame[0] == 0x8f) return kReadCiscoHdlc(frame);
  if (load16(frame, 0) == 0xff03) frame = frame.subspan(2);
  const bool isShort = (frame[0] & 1) != 0;
  const std::uint16_t protocol = isShort ? frame[0] : load16(frame, 0);
  const Bytes rest = frame.subspan(isShort ? 1 : 2);
  if (protocol == 0x0281 || protocol == 0x0283) return readMpls(rest);
  return protocol == 0x0021 || protocol == 0x0057 ? readRawIp(rest) : LinkPayload();
}

// The address family before it differs between systems, in value and in byte order.
LinkPayload readLoopback(Bytes frame) { return readRawIp(skipped(frame, 4)); }

}  // namespace

LinkReader linkReaderFor(int linkType) {
  switch (linkType) {
    case DLT_EN10MB:
      return readWithEtherType<12, 14>;
    case DLT_LINUX_SLL:
      return readWithEtherType<14, 16>;
    case DLT_LINUX_SLL2:
      return readWithEtherType<0, 20>;
    case DLT_C_HDLC:
      return kReadCiscoHdlc;
    case DLT_PPP:
    case DLT_PPP_SERIAL:
      return readPpp;
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
      return readRawIp;
    case DLT_NULL:
    case DLT_LOOP:
      return readLoopback;
    default:
      return nullptr;
  }
}

}  // namespace swb::tools
