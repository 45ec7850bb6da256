// Adds and deletes unicast IPv4 routes of the main table.
#include <arpa/inet.h>
#include <linux/lwtunnel.h>
#include <linux/mpls_iptunnel.h>

#include <algorithm>
#include <utility>

#include "shim/mock/request.h"

namespace swb::shim::mock {
namespace {

Key readKey(const RouteRequest& request) {
  const Ipv4 address = request.attributes.has(RTA_DST) ? readAddress(request.attributes[RTA_DST]) : Ipv4{};
  const Key key = Key::ofPrefix(address, request.body.rtm_dst_len);
  if (!key.valid()) throw Refusal{EINVAL, "Invalid prefix length"};
  if (key.address() != address) throw Refusal{EINVAL, "Invalid prefix for given prefix length"};
  return key;
}

std::vector<Label> readEncap(const Attributes& attributes) {
  if (!attributes.has(RTA_ENCAP)) return {};
  if (!attributes.has(RTA_ENCAP_TYPE)) throw Refusal{EINVAL, "LWT encap type not specified"};
  if (load<std::uint16_t>(attributes[RTA_ENCAP_TYPE]) != LWTUNNEL_ENCAP_MPLS) {
    throw Refusal{EOPNOTSUPP, "lwt encapsulation type not supported"};
  }
  const Attributes encap(attributes[RTA_ENCAP]);
  if (!encap.has(MPLS_IPTUNNEL_DST)) throw Refusal{EINVAL, "MPLS_IPTUNNEL_DST attribute is missing"};
  return readLabels(encap[MPLS_IPTUNNEL_DST], kMostLabels);
}

// Without onlink, the gateway must lie on a directly connected route, which also names the device.
void resolveGateway(const MockTables& tables, MockHop& hop) {
  const MockRoute* route = tables.longestMatch(hop.via);
  const MockHop* link = route != nullptr ? &route->hops.at(0) : nullptr;
  if (link == nullptr || link->via != Ipv4{} || (hop.ifindex != 0 && hop.ifindex != link->ifindex)) {
    throw Refusal{ENETUNREACH, "Nexthop has invalid gateway"};
  }
  hop.ifindex = link->ifindex;
}

MockHop readHop(const MockTables& tables, const Attributes& attributes, std::uint32_t ifindex, unsigned flags) {
  if ((flags & (RTNH_F_DEAD | RTNH_F_LINKDOWN)) != 0) {
    throw Refusal{EINVAL, "Invalid rtm_flags - can not contain DEAD or LINKDOWN"};
  }
  MockHop hop{ifindex, attributes.has(RTA_GATEWAY) ? readAddress(attributes[RTA_GATEWAY]) : Ipv4{},
              readEncap(attributes)};
  const bool onlink = (flags & RTNH_F_ONLINK) != 0;
  hop.flags = onlink ? RTNH_F_ONLINK : 0;
  const MockDevice* device = tables.device(ifindex);
  if (hop.via == Ipv4{}) {
    if (onlink) throw Refusal{EINVAL, "Invalid flags for nexthop - PERVASIVE and ONLINK can not be set"};
    if (device == nullptr) throw Refusal{ENODEV};
    if (!device->up) throw Refusal{ENETDOWN, "Device for nexthop is not up"};
  } else if (onlink) {
    if (device == nullptr) throw Refusal{ENODEV, "Nexthop device required for onlink"};
    if (!device->up) throw Refusal{ENETDOWN, "Nexthop device is not up"};
    if (tables.isLocal(hop.via)) throw Refusal{EINVAL, "Nexthop has invalid gateway"};
  } else {
    resolveGateway(tables, hop);
  }
  return hop;
}

std::vector<MockHop> readHops(const MockTables& tables, const RouteRequest& request) {
  const Attributes& attributes = request.attributes;
  if (!attributes.has(RTA_MULTIPATH)) {
    return {readHop(tables, attributes, request.number(RTA_OIF), request.body.rtm_flags)};
  }
  std::vector<MockHop> hops;
  const std::vector<MultipathHop> parts = splitMultipath(attributes[RTA_MULTIPATH]);
  // All the labels are checked before any device.
  for (const MultipathHop& part : parts) readEncap(part.attributes);
  for (const MultipathHop& part : parts) {
    hops.push_back(readHop(tables, part.attributes, part.header.rtnh_ifindex, part.header.rtnh_flags));
    hops.back().weight = static_cast<std::uint16_t>(part.header.rtnh_hops + 1);
  }
  if (hops.empty()) throw Refusal{EINVAL, "Invalid nexthop configuration - extra data after nexthops"};
  return hops;
}

std::uint32_t readMtu(const RouteRequest& request) {
  constexpr std::uint32_t kLargest = 65520;
  const Attributes metrics(request.attributes[RTA_METRICS]);
  return metrics.has(RTAX_MTU) ? std::min(load<std::uint32_t>(metrics[RTAX_MTU]), kLargest) : 0;
}

bool identical(const MockRoute& a, const MockRoute& b) {
  const auto onlink = [](const MockHop& hop) { return hop.flags & RTNH_F_ONLINK; };
  return a == b && std::ranges::equal(a.hops, b.hops, {}, onlink, onlink);
}

void addPrefix(Namespace& net, const RouteRequest& request, Key key, MockRoute route) {
  net.tables.flagHops(key, route);
  const auto [first, end] = net.tables.prefixes.equal_range(key);
  const auto rival = std::find_if(first, end, [&](const auto& other) { return other.second.metric == route.metric; });
  std::uint16_t flags = NLM_F_CREATE | NLM_F_EXCL;
  if (rival != end) {
    const auto twin = std::find_if(rival, end, [&](const auto& other) { return identical(other.second, route); });
    const bool replacing = request.has(NLM_F_REPLACE);
    if (request.has(NLM_F_EXCL) || (twin != end && !(replacing && twin == rival))) throw Refusal{EEXIST};
    if (twin != end) return;  // and no notification
    if (replacing) {
      rival->second = std::move(route);  // whoever owns it
      return net.announceRoute(RTM_NEWROUTE, NLM_F_REPLACE, key, rival->second);
    }
    flags = NLM_F_CREATE | (request.header.nlmsg_flags & NLM_F_APPEND);
  }
  if (!request.has(NLM_F_CREATE)) throw Refusal{ENOENT};
  net.announceRoute(RTM_NEWROUTE, flags, key, route);
  net.tables.insert(key, std::move(route), request.has(NLM_F_APPEND));
}

// A delete need not name a next hop. If it does, only the route's first is compared.
bool namesHop(const RouteRequest& request, const MockHop& hop) {
  const Attributes& attributes = request.attributes;
  const std::uint32_t ifindex = request.number(RTA_OIF);
  const Ipv4 via{ntohl(request.number(RTA_GATEWAY))};
  if (ifindex == 0 && via == Ipv4{}) return true;
  return (ifindex == 0 || ifindex == hop.ifindex) && (via == Ipv4{} || via == hop.via) &&
         (!attributes.has(RTA_ENCAP) || readEncap(attributes) == hop.labels);
}

void removePrefix(Namespace& net, const RouteRequest& request, Key key) {
  const rtmsg& asked = request.body;
  const auto matches = [](std::uint32_t wanted, std::uint32_t value) { return wanted == 0 || wanted == value; };
  const auto [first, end] = net.tables.prefixes.equal_range(key);
  const auto found = std::find_if(first, end, [&](const auto& other) {
    const MockRoute& route = other.second;
    return matches(asked.rtm_protocol, route.protocol) && matches(request.number(RTA_PRIORITY), route.metric) &&
           matches(readMtu(request), route.mtu) && namesHop(request, route.hops.front()) &&
           (asked.rtm_scope == RT_SCOPE_NOWHERE || asked.rtm_scope == route.scope);
  });
  if (found == end) throw Refusal{ESRCH};
  net.announceRoute(RTM_DELROUTE, 0, key, found->second);
  net.tables.prefixes.erase(found);
}

}  // namespace

void changePrefixRoute(Namespace& net, const RouteRequest& request) {
  const rtmsg& route = request.body;
  const bool adding = request.header.nlmsg_type == RTM_NEWROUTE;
  const bool mainTable = route.rtm_table == RT_TABLE_MAIN || route.rtm_table == RT_TABLE_UNSPEC;
  if (!mainTable || route.rtm_tos != 0 || (adding && route.rtm_type != RTN_UNICAST)) {
    throw Refusal{EOPNOTSUPP, "the mock kernel has only unicast routes in the main table"};
  }
  const Key key = readKey(request);
  if (!adding) return removePrefix(net, request, key);
  if (route.rtm_scope > RT_SCOPE_HOST) throw Refusal{EINVAL, "Invalid scope"};
  if (route.rtm_scope == RT_SCOPE_LINK && (route.rtm_flags & RTNH_F_ONLINK) != 0) {
    throw Refusal{EINVAL, "Nexthop has invalid scope"};
  }
  addPrefix(net, request, key,
            {route.rtm_protocol, readHops(net.tables, request), request.number(RTA_PRIORITY), readMtu(request),
             route.rtm_scope});
}

}  // namespace swb::shim::mock
