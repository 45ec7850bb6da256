// Adds and deletes unicast IPv4 routes of the main table.
#include <linux/lwtunnel.h>
#include <linux/mpls_iptunnel.h>

#include <algorithm>
#include <utility>

#include "shim/mock/request.h"

namespace swb::shim::mock {
namespace {

Key readKey(const Request& request) {
  const Ipv4 address = request.attributes.has(RTA_DST) ? readAddress(request.attributes[RTA_DST]) : Ipv4{};
  const Key key = Key::ofPrefix(address, request.route.rtm_dst_len);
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

std::vector<MockHop> readHops(const MockTables& tables, const Request& request) {
  const Attributes& attributes = request.attributes;
  if (!attributes.has(RTA_MULTIPATH)) {
    const std::uint32_t ifindex = attributes.has(RTA_OIF) ? load<std::uint32_t>(attributes[RTA_OIF]) : 0;
    return {readHop(tables, attributes, ifindex, request.route.rtm_flags)};
  }
  std::vector<MockHop> hops;
  for (const MultipathHop& part : splitMultipath(attributes[RTA_MULTIPATH])) {
    hops.push_back(readHop(tables, part.attributes, part.header.rtnh_ifindex, part.header.rtnh_flags));
    hops.back().weight = static_cast<std::uint16_t>(part.header.rtnh_hops + 1);
  }
  if (hops.empty()) throw Refusal{EINVAL, "Invalid nexthop configuration - extra data after nexthops"};
  return hops;
}

void add(MockTables& tables, const Request& request, Key key, MockRoute route) {
  const auto [first, end] = tables.prefixes.equal_range(key);
  const auto rival = std::find_if(first, end, [&](const auto& other) { return other.second.metric == route.metric; });
  if (rival != end) {
    const auto twin = std::find_if(rival, end, [&](const auto& other) { return other.second == route; });
    const bool replacing = request.has(NLM_F_REPLACE);
    if (request.has(NLM_F_EXCL) || (twin != end && !(replacing && twin == rival))) throw Refusal{EEXIST};
    if (replacing) {
      rival->second = std::move(route);  // whoever owns it
      return;
    }
  }
  if (!request.has(NLM_F_CREATE)) throw Refusal{ENOENT};
  tables.insert(key, std::move(route), request.has(NLM_F_APPEND));
}

void remove(MockTables& tables, const Request& request, Key key, std::uint32_t metric) {
  const rtmsg& asked = request.route;
  const auto [first, end] = tables.prefixes.equal_range(key);
  const auto found = std::find_if(first, end, [&](const auto& other) {
    return (asked.rtm_protocol == 0 || asked.rtm_protocol == other.second.protocol) &&
           (metric == 0 || metric == other.second.metric) &&
           (asked.rtm_scope == RT_SCOPE_NOWHERE || asked.rtm_scope == RT_SCOPE_UNIVERSE);
  });
  if (found == end) throw Refusal{ESRCH};
  tables.prefixes.erase(found);
}

}  // namespace

void changePrefixRoute(MockTables& tables, const Request& request) {
  const rtmsg& route = request.route;
  const bool adding = request.header.nlmsg_type == RTM_NEWROUTE;
  const bool mainTable = route.rtm_table == RT_TABLE_MAIN || route.rtm_table == RT_TABLE_UNSPEC;
  if (!mainTable || route.rtm_tos != 0 || (adding && route.rtm_type != RTN_UNICAST)) {
    throw Refusal{EOPNOTSUPP, "the mock kernel has only unicast routes in the main table"};
  }
  const Key key = readKey(request);
  const Attributes& attributes = request.attributes;
  const std::uint32_t metric = attributes.has(RTA_PRIORITY) ? load<std::uint32_t>(attributes[RTA_PRIORITY]) : 0;
  if (!adding) return remove(tables, request, key, metric);
  add(tables, request, key, {route.rtm_protocol, readHops(tables, request), metric});
}

}  // namespace swb::shim::mock
