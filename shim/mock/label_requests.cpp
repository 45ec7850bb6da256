// Adds and deletes label routes, with Linux's checks in Linux's order.
#include <sys/socket.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "shim/mock/request.h"

namespace swb::shim::mock {
namespace {

constexpr std::uint32_t kFirstUnreserved = 16;

void checkHeader(const rtmsg& route) {
  if (route.rtm_dst_len != 20) throw Refusal{EINVAL, "rtm_dst_len must be 20 for MPLS"};
  if (route.rtm_src_len != 0) throw Refusal{EINVAL, "rtm_src_len must be 0 for MPLS"};
  if (route.rtm_tos != 0) throw Refusal{EINVAL, "rtm_tos must be 0 for MPLS"};
  if (route.rtm_table != RT_TABLE_MAIN) throw Refusal{EINVAL, "MPLS only supports the main route table"};
  if (route.rtm_scope != RT_SCOPE_UNIVERSE) throw Refusal{EINVAL, "Invalid route scope  - MPLS only supports UNIVERSE"};
  if (route.rtm_type != RTN_UNICAST) throw Refusal{EINVAL, "Invalid route type - MPLS only supports UNICAST"};
  if (route.rtm_flags != 0) throw Refusal{EINVAL, "rtm_flags must be 0 for MPLS"};
}

Label checkInLabel(const MockTables& tables, std::uint32_t label) {
  if (label < kFirstUnreserved) throw Refusal{EINVAL, "Invalid label - must be MPLS_LABEL_FIRST_UNRESERVED or higher"};
  if (label >= tables.platformLabels) throw Refusal{EINVAL, "Label >= configured maximum in platform_labels"};
  return Label{label};
}

// IPv6 next hops are not modelled.
void readVia(Bytes via, MockHop& hop) {
  if (via.size() < 2) throw Refusal{EINVAL, "Invalid attribute length for RTA_VIA"};
  const auto family = load<std::uint16_t>(via);
  const Bytes address = via.subspan(2);
  if (family == AF_INET && address.size() == 4) {
    hop.via = readAddress(address);
  } else if (family == AF_PACKET && address.size() == sizeof(Mac)) {
    hop.mac = load<Mac>(address);
  } else {
    throw Refusal{EINVAL};
  }
}

struct Parsed {
  std::optional<Label> label;
  MockHop hop;
};

Parsed readAttributes(const MockTables& tables, const Attributes& attributes) {
  Parsed parsed;
  for (unsigned type = 1; type <= RTA_MAX; ++type) {
    if (!attributes.has(type)) continue;
    const Bytes value = attributes[type];
    switch (type) {
      case RTA_DST: {
        const std::vector<Label> labels = readLabels(value, 1);
        parsed.label = checkInLabel(tables, labels.empty() ? ~0U : static_cast<std::uint32_t>(labels[0]));
        break;
      }
      case RTA_OIF:
        parsed.hop.ifindex = load<std::uint32_t>(value);
        break;
      case RTA_VIA:
        readVia(value, parsed.hop);
        break;
      case RTA_NEWDST:
        parsed.hop.labels = readLabels(value, kMostLabels);
        break;
      case RTA_MULTIPATH:
      case RTA_TTL_PROPAGATE:
        break;
      case RTA_GATEWAY:
        throw Refusal{EINVAL, "MPLS does not support RTA_GATEWAY attribute"};
      default:
        throw Refusal{EINVAL, "Unknown attribute"};
    }
  }
  return parsed;
}

std::vector<MockHop> readMultipath(Bytes bytes) {
  const std::vector<MultipathHop> parts = splitMultipath(bytes);
  std::size_t deepest = 0;
  for (const MultipathHop& part : parts) deepest = std::max(deepest, part.attributes[RTA_NEWDST].size() / 4);
  if (parts.empty() || parts.size() > 255 || deepest > kMostLabels) {
    throw Refusal{EINVAL, "Route does not contain a nexthop"};
  }
  // A route must fit 4096 bytes: 32 of its own, and for each hop 24 and its labels, rounded up to 8.
  if (32 + parts.size() * (24 + (deepest + 1) / 2 * 8) > 4096) throw Refusal{EINVAL};

  std::vector<MockHop> hops;
  for (const MultipathHop& part : parts) {
    if (part.header.rtnh_hops != 0 || part.header.rtnh_flags != 0) throw Refusal{EINVAL};
    hops.push_back({static_cast<std::uint32_t>(part.header.rtnh_ifindex),
                    {},
                    readLabels(part.attributes[RTA_NEWDST], kMostLabels)});
    if (part.attributes.has(RTA_VIA)) readVia(part.attributes[RTA_VIA], hops.back());
  }
  return hops;
}

void resolveDevice(const MockTables& tables, MockHop& hop) {
  if (hop.ifindex == 0 && hop.via != Ipv4{}) {
    const MockRoute* route = tables.longestMatch(hop.via);
    if (route == nullptr) throw Refusal{ENETUNREACH};
    hop.ifindex = route->hops.at(0).ifindex;
  }
  if (tables.device(hop.ifindex) == nullptr) throw Refusal{ENODEV};
}

std::uint32_t lowestFreeLabel(const MockTables& tables) {
  std::uint32_t label = kFirstUnreserved;
  while (tables.labels.contains(Label{label})) ++label;
  return label;
}

}  // namespace

void changeLabelRoute(Namespace& net, const RouteRequest& request) {
  MockTables& tables = net.tables;
  checkHeader(request.body);
  Parsed parsed = readAttributes(tables, request.attributes);
  const bool adding = request.header.nlmsg_type == RTM_NEWROUTE;
  const Label label = parsed.label
                          ? *parsed.label
                          : checkInLabel(tables, adding && request.has(NLM_F_CREATE) ? lowestFreeLabel(tables) : ~0U);
  if (!adding) return net.removeLabel(label);  // whoever owns it, and even if it is missing

  if (request.has(NLM_F_APPEND)) throw Refusal{EOPNOTSUPP, "MPLS does not support route append"};
  const bool exists = tables.labels.contains(label);
  if (exists && (request.has(NLM_F_EXCL) || !request.has(NLM_F_REPLACE))) throw Refusal{EEXIST};
  if (!exists && !request.has(NLM_F_CREATE)) throw Refusal{ENOENT};
  MockRoute route{request.body.rtm_protocol};
  if (request.attributes.has(RTA_MULTIPATH)) {
    route.hops = readMultipath(request.attributes[RTA_MULTIPATH]);
  } else {
    route.hops.push_back(std::move(parsed.hop));
  }
  for (MockHop& hop : route.hops) resolveDevice(tables, hop);
  tables.flagHops(Key::ofLabel(label), route);
  net.putLabel(label, std::move(route));
}

}  // namespace swb::shim::mock
