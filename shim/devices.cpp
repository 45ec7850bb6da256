#include "shim/devices.h"

#include <arpa/inet.h>
#include <linux/if.h>
#include <linux/if_link.h>
#include <linux/neighbour.h>
#include <linux/rtnetlink.h>
#include <netlink/msg.h>

#include <array>
#include <new>

#include "shim/attributes.h"

namespace swb::shim {
namespace {

// Room for the longest request, so no nla_put below can fail.
constexpr std::size_t kRequestBytes = 256;
constexpr unsigned kTopicShift = 28;
constexpr std::uint32_t kNumberMask = (1U << kTopicShift) - 1;
constexpr const char* kMacvlan = "macvlan";

}  // namespace

std::optional<LinkReport> parseLink(nlmsghdr* message) {
  if (message->nlmsg_type != RTM_NEWLINK && message->nlmsg_type != RTM_DELLINK) return std::nullopt;
  std::array<nlattr*, IFLA_MAX + 1> attributes{};
  if (nlmsg_parse(message, sizeof(ifinfomsg), attributes.data(), IFLA_MAX, nullptr) < 0) return std::nullopt;
  const auto& header = *static_cast<const ifinfomsg*>(nlmsg_data(message));
  if (header.ifi_family != AF_UNSPEC) return std::nullopt;  // a bridge speaks of its ports in the same messages
  return LinkReport{static_cast<std::uint32_t>(header.ifi_index),
                    header.ifi_flags,
                    read<std::uint32_t>(attributes[IFLA_MTU]),
                    read<std::uint32_t>(attributes[IFLA_LINK]),
                    read<std::uint32_t>(attributes[IFLA_CARRIER_CHANGES]),
                    readText(attributes[IFLA_IFNAME]),
                    readText(nested(attributes[IFLA_LINKINFO], IFLA_INFO_KIND)) == kMacvlan};
}

std::optional<NeighborReport> parseNeighbor(nlmsghdr* message) {
  if (message->nlmsg_type != RTM_NEWNEIGH && message->nlmsg_type != RTM_DELNEIGH) return std::nullopt;
  std::array<nlattr*, NDA_MAX + 1> attributes{};
  if (nlmsg_parse(message, sizeof(ndmsg), attributes.data(), NDA_MAX, nullptr) < 0) return std::nullopt;
  const auto& header = *static_cast<const ndmsg*>(nlmsg_data(message));
  if (header.ndm_family != AF_INET) return std::nullopt;
  NeighborReport report{
      {static_cast<std::uint32_t>(header.ndm_ifindex), {ntohl(read<std::uint32_t>(attributes[NDA_DST]))}},
      header.ndm_state};
  const nlattr* address = attributes[NDA_LLADDR];
  if (address != nullptr && nla_len(address) == sizeof(LinkAddress)) report.address = read<LinkAddress>(address);
  return report;
}

Devices::Tag Devices::tagOf(const nlmsghdr& reply) {
  return {static_cast<Topic>((reply.nlmsg_seq - kFirstOtherSequence) >> kTopicShift), reply.nlmsg_seq & kNumberMask};
}

Devices::Devices(Fib& fib, Listener& listener)
    : fib_(fib), listener_(listener), message_(nlmsg_alloc_size(kRequestBytes), nlmsg_free) {
  if (!message_) throw std::bad_alloc();
}

int Devices::getLink(std::uint32_t ifindex, std::uint32_t number) {
  nla_put_u32(startLink(ifindex), IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
  return ask(RTM_GETLINK, 0, {Topic::Link, number});
}

int Devices::getNeighbor(Adjacency adjacency, std::uint32_t number) {
  startNeighbor(adjacency, 0);
  return ask(RTM_GETNEIGH, 0, {Topic::Neighbor, number});
}

int Devices::useNeighbor(Adjacency adjacency) {
  startNeighbor(adjacency, NTF_USE);
  return ask(RTM_NEWNEIGH, NLM_F_ACK | NLM_F_CREATE);
}

int Devices::getLink(const char* name) {
  nla_put_string(startLink(0), IFLA_IFNAME, name);
  return ask(RTM_GETLINK, 0);
}

int Devices::dumpMacvlans() {
  nl_msg* message = startLink(0);
  nlattr* info = nla_nest_start(message, IFLA_LINKINFO);
  nla_put_string(message, IFLA_INFO_KIND, kMacvlan);
  nla_nest_end(message, info);
  return ask(RTM_GETLINK, NLM_F_DUMP);
}

// In source mode with no sources it receives nothing. Otherwise it would answer ARP for the router's addresses.
int Devices::addMacvlan(const char* name, std::uint32_t lower) {
  nl_msg* message = startLink(0, IFF_NOARP, IFF_NOARP);
  nla_put_string(message, IFLA_IFNAME, name);
  nla_put_u32(message, IFLA_LINK, lower);
  nlattr* info = nla_nest_start(message, IFLA_LINKINFO);
  nla_put_string(message, IFLA_INFO_KIND, kMacvlan);
  nlattr* data = nla_nest_start(message, IFLA_INFO_DATA);
  nla_put_u32(message, IFLA_MACVLAN_MODE, MACVLAN_MODE_SOURCE);
  nla_nest_end(message, data);
  nla_nest_end(message, info);
  return ask(RTM_NEWLINK, NLM_F_ACK | NLM_F_CREATE | NLM_F_EXCL);
}

int Devices::disableIpv6Addresses(std::uint32_t ifindex) {
  nl_msg* message = startLink(ifindex);
  nlattr* families = nla_nest_start(message, IFLA_AF_SPEC);
  nlattr* ipv6 = nla_nest_start(message, AF_INET6);
  nla_put_u8(message, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
  nla_nest_end(message, ipv6);
  nla_nest_end(message, families);
  return ask(RTM_SETLINK, NLM_F_ACK);
}

int Devices::setUp(std::uint32_t ifindex, bool up) {
  startLink(ifindex, up ? IFF_UP : 0, IFF_UP);
  return ask(RTM_SETLINK, NLM_F_ACK);
}

int Devices::setMtu(std::uint32_t ifindex, std::uint32_t mtu) {
  nla_put_u32(startLink(ifindex), IFLA_MTU, mtu);
  return ask(RTM_SETLINK, NLM_F_ACK);
}

int Devices::removeLink(std::uint32_t ifindex) {
  startLink(ifindex);
  return ask(RTM_DELLINK, NLM_F_ACK);
}

nl_msg* Devices::startLink(std::uint32_t ifindex, std::uint32_t flags, std::uint32_t change) {
  ifinfomsg header{};
  header.ifi_index = static_cast<int>(ifindex);
  header.ifi_flags = flags;
  header.ifi_change = change;
  nlmsg_hdr(message_.get())->nlmsg_len = NLMSG_HDRLEN;
  nlmsg_append(message_.get(), &header, sizeof header, NLMSG_ALIGNTO);
  return message_.get();
}

void Devices::startNeighbor(Adjacency adjacency, std::uint8_t flags) {
  ndmsg header{};
  header.ndm_family = AF_INET;
  header.ndm_ifindex = static_cast<int>(adjacency.ifindex);
  header.ndm_flags = flags;
  nlmsg_hdr(message_.get())->nlmsg_len = NLMSG_HDRLEN;
  nlmsg_append(message_.get(), &header, sizeof header, NLMSG_ALIGNTO);
  nla_put_u32(message_.get(), NDA_DST, htonl(adjacency.gateway.value));
}

int Devices::ask(std::uint16_t type, int flags, Tag tag) {
  nlmsghdr& header = *nlmsg_hdr(message_.get());
  header.nlmsg_type = type;
  header.nlmsg_flags = static_cast<std::uint16_t>(NLM_F_REQUEST | flags);
  header.nlmsg_seq =
      kFirstOtherSequence | static_cast<std::uint32_t>(tag.topic) << kTopicShift | (tag.number & kNumberMask);
  return fib_.ask(header, listener_);
}

}  // namespace swb::shim
