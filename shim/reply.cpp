#include "shim/reply.h"

#include <arpa/inet.h>
#include <linux/lwtunnel.h>
#include <linux/mpls.h>
#include <linux/mpls_iptunnel.h>
#include <linux/rtnetlink.h>
#include <netlink/attr.h>
#include <netlink/msg.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "shim/attributes.h"

namespace swb::shim {
namespace {

constexpr int kLargestErrno = 4095;

using Attributes = std::array<nlattr*, RTA_MAX + 1>;

int errnoOf(int code) { return code <= 0 && code >= -kLargestErrno ? -code : EPROTO; }

Label labelAt(const nlattr* attribute, int offset) {
  return Label{ntohl(read<std::uint32_t>(attribute, offset)) >> MPLS_LS_LABEL_SHIFT};
}

bool readLabels(const nlattr* attribute, LabelStack& labels) {
  if (attribute == nullptr) return false;
  for (int offset = 0; offset + 4 <= nla_len(attribute); offset += 4) {
    if (!labels.tryAppend(labelAt(attribute, offset))) return false;
  }
  return true;
}

// Reads the next hop at `offset` and moves past it. False unless it has a link-layer via.
bool readGate(const nlattr* multipath, int& offset, Gate& gate, LabelStack& labels) {
  constexpr int kHeaderBytes = sizeof(rtnexthop);
  constexpr int kFamilyBytes = sizeof(std::uint16_t);
  const auto hop = read<rtnexthop>(multipath, offset);
  if (hop.rtnh_len < kHeaderBytes || offset + hop.rtnh_len > nla_len(multipath)) return false;
  const auto* first = reinterpret_cast<nlattr*>(static_cast<char*>(nla_data(multipath)) + offset + kHeaderBytes);
  const nlattr* via = nla_find(first, hop.rtnh_len - kHeaderBytes, RTA_VIA);
  if (read<std::uint16_t>(via) != AF_PACKET || nla_len(via) != kFamilyBytes + sizeof(LinkAddress)) return false;
  gate = {static_cast<std::uint32_t>(hop.rtnh_ifindex), read<LinkAddress>(via, kFamilyBytes)};
  offset += RTNH_ALIGN(hop.rtnh_len);
  const nlattr* outgoing = nla_find(first, hop.rtnh_len - kHeaderBytes, RTA_NEWDST);
  return outgoing == nullptr || readLabels(outgoing, labels);
}

bool readGates(const nlattr* multipath, DumpedRoute& route) {
  GatePair& gates = route.gates.emplace();
  int offset = 0;
  return readGate(multipath, offset, gates.primary, route.labels) &&
         readGate(multipath, offset, gates.backup, route.backupLabels) && offset == nla_len(multipath);
}

// False unless each next hop has the same device, one label and nothing else.
bool readFan(const nlattr* multipath, DumpedRoute& route) {
  constexpr int kHopBytes = sizeof(rtnexthop) + RTA_LENGTH(4);
  if (nla_len(multipath) == 0 || nla_len(multipath) % kHopBytes != 0) return false;
  route.adjacency.ifindex = read<rtnexthop>(multipath).rtnh_ifindex;
  for (int offset = 0; offset < nla_len(multipath); offset += kHopBytes) {
    const auto hop = read<rtnexthop>(multipath, offset);
    const auto attribute = read<rtattr>(multipath, offset + static_cast<int>(sizeof hop));
    if (hop.rtnh_len != kHopBytes || static_cast<std::uint32_t>(hop.rtnh_ifindex) != route.adjacency.ifindex ||
        attribute.rta_type != RTA_NEWDST || !route.fan.add(labelAt(multipath, offset + kHopBytes - 4), 1)) {
      return false;
    }
  }
  return true;
}

void readLabelRoute(const Attributes& attributes, DumpedRoute& route) {
  route.relevant = true;
  route.key = Key::ofLabel(labelAt(attributes[RTA_DST], 0));
  if (const nlattr* via = attributes[RTA_VIA]) {
    if (read<std::uint16_t>(via) != AF_INET) route.plain = false;
    route.adjacency.gateway = {ntohl(read<std::uint32_t>(via, sizeof(std::uint16_t)))};
  }
  if (const nlattr* multipath = attributes[RTA_MULTIPATH]) {
    if (!readFan(multipath, route) && !readGates(multipath, route)) route.plain = false;
  } else if (attributes[RTA_NEWDST] != nullptr && !readLabels(attributes[RTA_NEWDST], route.labels)) {
    route.plain = false;
  }
}

void readPrefixRoute(const rtmsg& header, const Attributes& attributes, DumpedRoute& route) {
  route.key = Key::ofPrefix({ntohl(read<std::uint32_t>(attributes[RTA_DST]))}, header.rtm_dst_len);
  route.relevant = route.key.valid() && header.rtm_table == RT_TABLE_MAIN && header.rtm_tos == 0 &&
                   (header.rtm_flags & RTM_F_CLONED) == 0 && read<std::uint32_t>(attributes[RTA_PRIORITY]) == 0;
  route.local = header.rtm_type == RTN_LOCAL;
  route.adjacency.gateway = {ntohl(read<std::uint32_t>(attributes[RTA_GATEWAY]))};
  for (const int type : {RTA_VIA, RTA_NH_ID, RTA_MULTIPATH}) route.plain = route.plain && attributes[type] == nullptr;
  if (const nlattr* encap = attributes[RTA_ENCAP]) {
    if (read<std::uint16_t>(attributes[RTA_ENCAP_TYPE]) != LWTUNNEL_ENCAP_MPLS) route.plain = false;
    if (!readLabels(nested(encap, MPLS_IPTUNNEL_DST), route.labels)) route.plain = false;
  }
  route.mtu = read<std::uint32_t>(nested(attributes[RTA_METRICS], RTAX_MTU));
}

}  // namespace

std::optional<Ack> parseAck(nlmsghdr* message) {
  const auto bytes = static_cast<std::size_t>(nlmsg_datalen(message));
  if (bytes < sizeof(nlmsgerr)) return std::nullopt;
  const auto* reply = static_cast<const nlmsgerr*>(nlmsg_data(message));
  Ack ack{errnoOf(reply->error)};

  // Without NETLINK_CAP_ACK, which a host's socket may lack, the whole request stands before the text.
  std::size_t offset = sizeof(nlmsgerr);
  if ((message->nlmsg_flags & NLM_F_CAPPED) == 0) offset = sizeof reply->error + NLMSG_ALIGN(reply->msg.nlmsg_len);
  if ((message->nlmsg_flags & NLM_F_ACK_TLVS) == 0 || offset >= bytes) return ack;
  auto* first = reinterpret_cast<nlattr*>(static_cast<char*>(nlmsg_data(message)) + offset);
  if (const nlattr* text = nla_find(first, static_cast<int>(bytes - offset), NLMSGERR_ATTR_MSG)) {
    ack.text = readText(text);
  }
  return ack;
}

std::optional<DumpedRoute> parseRoute(nlmsghdr* message) {
  Attributes attributes{};
  if (nlmsg_parse(message, sizeof(rtmsg), attributes.data(), RTA_MAX, nullptr) < 0) return std::nullopt;
  const auto& header = *static_cast<const rtmsg*>(nlmsg_data(message));
  DumpedRoute route;
  route.protocol = header.rtm_protocol;
  route.plain = header.rtm_type == RTN_UNICAST;
  route.adjacency.ifindex = read<std::uint32_t>(attributes[RTA_OIF]);
  if (header.rtm_family == AF_MPLS) {
    if (attributes[RTA_DST] == nullptr) return std::nullopt;
    readLabelRoute(attributes, route);
  } else if (header.rtm_family == AF_INET) {
    readPrefixRoute(header, attributes, route);
  }
  return route;
}

int parseError(nlmsghdr* message) {
  if (message->nlmsg_type == NLMSG_ERROR) return parseAck(message).value_or(Ack{EPROTO}).error;
  if (message->nlmsg_type != NLMSG_DONE) return 0;
  int code = 0;
  if (nlmsg_datalen(message) >= static_cast<int>(sizeof code)) std::memcpy(&code, nlmsg_data(message), sizeof code);
  return code < 0 ? errnoOf(code) : 0;
}

}  // namespace swb::shim
