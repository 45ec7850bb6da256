#include "shim/mock/answers.h"

#include <arpa/inet.h>
#include <linux/lwtunnel.h>
#include <linux/mpls_iptunnel.h>

namespace swb::shim::mock {
namespace {

using Buffer = std::vector<std::uint8_t>;

template <typename T>
void put(Buffer& out, const T& value) {
  out.resize(out.size() + sizeof value);
  std::memcpy(&out[out.size() - sizeof value], &value, sizeof value);
}

// Messages, attributes and next hops all begin with their length, and end padded to four bytes.
template <typename Length, typename Header, typename Fill>
void putFrame(Buffer& out, const Header& header, Fill fill) {
  const std::size_t start = out.size();
  put(out, header);
  fill();
  const auto length = static_cast<Length>(out.size() - start);
  std::memcpy(&out[start], &length, sizeof length);
  out.resize((out.size() + 3) / 4 * 4);
}

template <typename Fill>
void putMessage(Buffer& out, std::uint16_t type, std::uint16_t flags, std::uint32_t sequence, Fill fill) {
  putFrame<std::uint32_t>(out, nlmsghdr{0, type, flags, sequence, 0}, fill);
}

template <typename Fill>
void putNested(Buffer& out, std::uint16_t type, Fill fill) {
  putFrame<std::uint16_t>(out, rtattr{0, type}, fill);
}

template <typename T>
void putAttribute(Buffer& out, std::uint16_t type, T value) {
  putNested(out, type, [&] { put(out, value); });
}

void putLabels(Buffer& out, std::uint16_t type, const std::vector<Label>& labels) {
  putNested(out, type, [&] {
    for (const Label& label : labels) {
      put(out, htonl(static_cast<std::uint32_t>(label) << 12 | (&label == &labels.back() ? 0x100 : 0)));
    }
  });
}

void putHop(Buffer& out, Key key, const MockHop& hop) {
  const std::uint32_t via = htonl(hop.via.value);
  if (key.isLabel()) {
    if (!hop.labels.empty()) putLabels(out, RTA_NEWDST, hop.labels);
    if (via == 0) return;
    return putNested(out, RTA_VIA, [&] {
      put(out, std::uint16_t{AF_INET});
      put(out, via);
    });
  }
  if (via != 0) putAttribute(out, RTA_GATEWAY, via);
  if (hop.labels.empty()) return;
  putNested(out, RTA_ENCAP, [&] { putLabels(out, MPLS_IPTUNNEL_DST, hop.labels); });
  putAttribute(out, RTA_ENCAP_TYPE, std::uint16_t{LWTUNNEL_ENCAP_MPLS});
}

std::uint8_t flagsOf(const MockTables& tables, const MockHop& hop) {
  const MockDevice* device = tables.device(hop.ifindex);
  if (device == nullptr || !device->up) return RTNH_F_DEAD | RTNH_F_LINKDOWN;
  return device->carrier ? 0 : RTNH_F_LINKDOWN;
}

void putHops(Buffer& out, const MockTables& tables, Key key, const std::vector<MockHop>& hops) {
  if (hops.size() == 1) {
    putHop(out, key, hops[0]);
    return putAttribute(out, RTA_OIF, hops[0].ifindex);
  }
  putNested(out, RTA_MULTIPATH, [&] {
    for (const MockHop& hop : hops) {
      const rtnexthop header{0, flagsOf(tables, hop), static_cast<std::uint8_t>(hop.weight - 1),
                             static_cast<int>(hop.ifindex)};
      putFrame<std::uint16_t>(out, header, [&] { putHop(out, key, hop); });
    }
  });
}

}  // namespace

void writeAck(Buffer& out, const nlmsghdr& request, const Refusal& refusal) {
  const std::uint16_t flags = refusal.text.empty() ? NLM_F_CAPPED : NLM_F_CAPPED | NLM_F_ACK_TLVS;
  out.reserve(out.size() + sizeof(nlmsghdr) + sizeof(nlmsgerr));
  putMessage(out, NLMSG_ERROR, flags, request.nlmsg_seq, [&] {
    put(out, nlmsgerr{-refusal.error, request});
    if (refusal.text.empty()) return;
    putNested(out, NLMSGERR_ATTR_MSG, [&] {
      for (const char character : refusal.text) put(out, character);
      put(out, '\0');
    });
  });
}

void writeRoute(Buffer& out, std::uint32_t sequence, const MockTables& tables, Key key, const MockRoute& route) {
  rtmsg header{};
  header.rtm_family = key.isLabel() ? AF_MPLS : AF_INET;
  header.rtm_dst_len = key.isLabel() ? 20 : key.length();
  header.rtm_table = RT_TABLE_MAIN;
  header.rtm_protocol = route.protocol;
  header.rtm_type = RTN_UNICAST;
  header.rtm_flags = RTNH_F_DEAD | RTNH_F_LINKDOWN;
  for (const MockHop& hop : route.hops) header.rtm_flags &= flagsOf(tables, hop);
  putMessage(out, RTM_NEWROUTE, NLM_F_MULTI, sequence, [&] {
    put(out, header);
    if (key.isLabel()) {
      putLabels(out, RTA_DST, {key.label()});
    } else {
      putAttribute(out, RTA_TABLE, std::uint32_t{RT_TABLE_MAIN});
      if (key.length() > 0) putAttribute(out, RTA_DST, htonl(key.address().value));
      if (route.metric != 0) putAttribute(out, RTA_PRIORITY, route.metric);
    }
    putHops(out, tables, key, route.hops);
  });
}

void writeDone(Buffer& out, std::uint32_t sequence) {
  putMessage(out, NLMSG_DONE, NLM_F_MULTI, sequence, [&] { put(out, 0); });
}

}  // namespace swb::shim::mock
