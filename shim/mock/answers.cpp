#include "shim/mock/answers.h"

#include <arpa/inet.h>
#include <linux/if.h>
#include <linux/if_arp.h>
#include <linux/lwtunnel.h>
#include <linux/mpls_iptunnel.h>

#include "shim/mock/request.h"

namespace swb::shim::mock {
namespace {

template <typename T>
void put(Datagram& out, const T& value) {
  out.resize(out.size() + sizeof value);
  std::memcpy(&out[out.size() - sizeof value], &value, sizeof value);
}

// Messages, attributes and next hops all begin with their length, and end padded to four bytes.
template <typename Length, typename Header, typename Fill>
void putFrame(Datagram& out, const Header& header, Fill fill) {
  const std::size_t start = out.size();
  put(out, header);
  fill();
  const auto length = static_cast<Length>(out.size() - start);
  std::memcpy(&out[start], &length, sizeof length);
  out.resize((out.size() + 3) / 4 * 4);
}

template <typename Fill>
void putMessage(Datagram& out, const Envelope& envelope, Fill fill) {
  putFrame<std::uint32_t>(out, nlmsghdr{0, envelope.type, envelope.flags, envelope.sequence, envelope.port}, fill);
}

template <typename Fill>
void putNested(Datagram& out, std::uint16_t type, Fill fill) {
  putFrame<std::uint16_t>(out, rtattr{0, type}, fill);
}

template <typename T>
void putAttribute(Datagram& out, std::uint16_t type, T value) {
  putNested(out, type, [&] { put(out, value); });
}

void putText(Datagram& out, std::uint16_t type, std::string_view text) {
  putNested(out, type, [&] {
    for (const char character : text) put(out, character);
    put(out, '\0');
  });
}

void putLabels(Datagram& out, std::uint16_t type, const std::vector<Label>& labels) {
  putNested(out, type, [&] {
    for (const Label& label : labels) {
      put(out, htonl(static_cast<std::uint32_t>(label) << 12 | (&label == &labels.back() ? 0x100 : 0)));
    }
  });
}

void putHop(Datagram& out, Key key, const MockHop& hop) {
  const std::uint32_t via = htonl(hop.via.value);
  if (key.isLabel()) {
    if (!hop.labels.empty()) putLabels(out, RTA_NEWDST, hop.labels);
    const auto putVia = [&](std::uint16_t family, const auto& address) {
      putNested(out, RTA_VIA, [&] {
        put(out, family);
        put(out, address);
      });
    };
    if (hop.mac) putVia(AF_PACKET, *hop.mac);
    if (via != 0) putVia(AF_INET, via);
    return;
  }
  if (via != 0) putAttribute(out, RTA_GATEWAY, via);
  if (hop.labels.empty()) return;
  putNested(out, RTA_ENCAP, [&] { putLabels(out, MPLS_IPTUNNEL_DST, hop.labels); });
  putAttribute(out, RTA_ENCAP_TYPE, std::uint16_t{LWTUNNEL_ENCAP_MPLS});
}

void putHops(Datagram& out, Key key, const std::vector<MockHop>& hops) {
  if (hops.size() == 1) {
    putHop(out, key, hops[0]);
    return putAttribute(out, RTA_OIF, hops[0].ifindex);
  }
  putNested(out, RTA_MULTIPATH, [&] {
    for (const MockHop& hop : hops) {
      const rtnexthop header{0, hop.flags, static_cast<std::uint8_t>(hop.weight - 1), static_cast<int>(hop.ifindex)};
      putFrame<std::uint16_t>(out, header, [&] { putHop(out, key, hop); });
    }
  });
}

}  // namespace

void writeAck(Datagram& out, const nlmsghdr& request, int error, std::string_view text) {
  const std::uint16_t flags = text.empty() ? NLM_F_CAPPED : NLM_F_CAPPED | NLM_F_ACK_TLVS;
  out.reserve(out.size() + sizeof(nlmsghdr) + sizeof(nlmsgerr));
  putMessage(out, {NLMSG_ERROR, flags, request.nlmsg_seq, kMockPort}, [&] {
    put(out, nlmsgerr{-error, request});
    if (!text.empty()) putText(out, NLMSGERR_ATTR_MSG, text);
  });
}

void writeRoute(Datagram& out, const Envelope& envelope, Key key, const MockRoute& route) {
  rtmsg header{};
  header.rtm_family = key.isLabel() ? AF_MPLS : AF_INET;
  header.rtm_dst_len = key.isLabel() ? 20 : key.length();
  header.rtm_table = RT_TABLE_MAIN;
  header.rtm_protocol = route.protocol;
  header.rtm_scope = route.scope;
  header.rtm_type = RTN_UNICAST;
  header.rtm_flags = RTNH_F_DEAD | RTNH_F_LINKDOWN | (route.hops.size() == 1 ? RTNH_F_ONLINK : 0);
  for (const MockHop& hop : route.hops) header.rtm_flags &= hop.flags;
  putMessage(out, envelope, [&] {
    put(out, header);
    if (key.isLabel()) {
      putLabels(out, RTA_DST, {key.label()});
    } else {
      putAttribute(out, RTA_TABLE, std::uint32_t{RT_TABLE_MAIN});
      if (key.length() > 0) putAttribute(out, RTA_DST, htonl(key.address().value));
      if (route.metric != 0) putAttribute(out, RTA_PRIORITY, route.metric);
      if (route.mtu != 0) putNested(out, RTA_METRICS, [&] { putAttribute(out, RTAX_MTU, route.mtu); });
    }
    putHops(out, key, route.hops);
  });
}

void writeLink(Datagram& out, const Envelope& envelope, std::uint32_t ifindex, const MockDevice& device) {
  const bool loopback = ifindex == kLoopback;
  const bool running = device.up && device.running;
  ifinfomsg header{};
  header.ifi_type = loopback ? ARPHRD_LOOPBACK : ARPHRD_ETHER;
  header.ifi_index = static_cast<int>(ifindex);
  header.ifi_flags = loopback ? IFF_LOOPBACK : IFF_BROADCAST | IFF_MULTICAST;
  if (device.up) header.ifi_flags |= IFF_UP | (device.carrier ? IFF_LOWER_UP : 0) | (running ? IFF_RUNNING : 0);
  putMessage(out, envelope, [&] {
    put(out, header);
    putText(out, IFLA_IFNAME, device.name);
    putAttribute<std::uint8_t>(out, IFLA_OPERSTATE, running ? IF_OPER_UP : IF_OPER_DOWN);
    putAttribute(out, IFLA_MTU, device.mtu);
    putAttribute(out, IFLA_GROUP, device.group);
    putAttribute<std::uint8_t>(out, IFLA_CARRIER, device.carrier && (device.up || device.lower != 0) ? 1 : 0);
    if (!device.alias.empty()) putText(out, IFLA_IFALIAS, device.alias);
    putAttribute(out, IFLA_ADDRESS, device.address);
    if (device.lower == 0) return;
    putNested(out, IFLA_LINKINFO, [&] { putText(out, IFLA_INFO_KIND, "macvlan"); });
    putAttribute(out, IFLA_LINK, device.lower);
  });
}

void writeNeighbor(Datagram& out, const Envelope& envelope, NeighborKey key, const MockNeighbor& neighbor) {
  ndmsg header{};
  header.ndm_family = AF_INET;
  header.ndm_ifindex = static_cast<int>(key.first);
  header.ndm_state = neighbor.state;
  header.ndm_type = RTN_UNICAST;
  putMessage(out, envelope, [&] {
    put(out, header);
    putAttribute(out, NDA_DST, htonl(key.second.value));
    if (neighbor.valid()) putAttribute(out, NDA_LLADDR, neighbor.mac);
    if (neighbor.managed) putAttribute(out, NDA_FLAGS_EXT, std::uint32_t{NTF_EXT_MANAGED});
  });
}

void writeDone(Datagram& out, std::uint32_t sequence) {
  putMessage(out, {NLMSG_DONE, NLM_F_MULTI, sequence, kMockPort}, [&] { put(out, 0); });
}

}  // namespace swb::shim::mock
