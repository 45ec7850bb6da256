// Finds, changes and removes devices, and makes macvlans.
#include <linux/if.h>

#include <string>

#include "shim/mock/request.h"

namespace swb::shim::mock {
namespace {

constexpr std::uint32_t kLeastMtu = 68;

std::string readText(Bytes bytes) { return {bytes.begin(), std::ranges::find(bytes, 0)}; }

std::string readName(const LinkRequest& request) {
  std::string name = readText(request.attributes[IFLA_IFNAME]);
  if (name.size() >= IFNAMSIZ) throw Refusal{ERANGE, "Attribute failed policy validation"};
  return name;
}

bool namesLink(const LinkRequest& request) { return request.body.ifi_index > 0 || request.attributes.has(IFLA_IFNAME); }

// 0 if there is none.
std::uint32_t lookUpLink(const MockTables& tables, const LinkRequest& request) {
  const std::string name = readName(request);
  const auto ifindex = static_cast<std::uint32_t>(request.body.ifi_index);
  if (ifindex != 0) return tables.devices.contains(ifindex) ? ifindex : 0;
  for (const auto& [index, device] : tables.devices) {
    if (device.name == name) return index;
  }
  return 0;
}

// A mask of 0 stands for all flags, unless no flag is set either.
void applyFlags(Namespace& net, std::uint32_t ifindex, const ifinfomsg& asked) {
  if (asked.ifi_change != 0 ? (asked.ifi_change & IFF_UP) == 0 : asked.ifi_flags == 0) return;
  const bool up = (asked.ifi_flags & IFF_UP) != 0;
  const MockDevice& device = net.tables.devices.at(ifindex);
  if (up && device.lower != 0 && device.address == net.tables.devices.at(device.lower).address) {
    throw Refusal{EADDRINUSE};
  }
  net.setAdminUp(ifindex, up);
}

void editLink(Namespace& net, std::uint32_t ifindex, const LinkRequest& request) {
  MockDevice& device = net.tables.devices.at(ifindex);
  const Attributes& attributes = request.attributes;
  if (attributes.has(IFLA_ADDRESS)) throw Refusal{EOPNOTSUPP, "the mock kernel does not change a device's address"};
  if (attributes.has(IFLA_MTU)) {
    const std::uint32_t mtu = request.number(IFLA_MTU);
    if (mtu < kLeastMtu) throw Refusal{EINVAL, "mtu less than device minimum"};
    if (device.lower != 0 && mtu > net.tables.devices.at(device.lower).mtu) throw Refusal{EINVAL};
    net.setMtu(ifindex, mtu);
  }
  if (attributes.has(IFLA_IFALIAS)) device.alias = readText(attributes[IFLA_IFALIAS]);
  applyFlags(net, ifindex, request.body);
  if (attributes.has(IFLA_GROUP)) device.group = request.number(IFLA_GROUP);
  if (device.up && (attributes.has(IFLA_IFALIAS) || attributes.has(IFLA_GROUP))) net.announceLink(RTM_NEWLINK, ifindex);
}

void addMacvlan(Namespace& net, const LinkRequest& request) {
  const Attributes& attributes = request.attributes;
  if (readText(Attributes(attributes[IFLA_LINKINFO])[IFLA_INFO_KIND]) != "macvlan") {
    throw Refusal{EOPNOTSUPP, "Unknown device type"};
  }
  MockDevice device{.up = false, .mplsInput = false, .name = readName(request), .group = request.number(IFLA_GROUP)};
  if (attributes.has(IFLA_ADDRESS)) {
    if (attributes[IFLA_ADDRESS].size() != sizeof(Mac)) throw Refusal{EINVAL};
    device.address = load<Mac>(attributes[IFLA_ADDRESS]);
    if (device.address == Mac{} || (device.address[0] & 1) != 0) throw Refusal{EADDRNOTAVAIL};
  }
  if (!attributes.has(IFLA_LINK)) throw Refusal{EINVAL};
  device.lower = net.tables.physical(request.number(IFLA_LINK));
  const MockDevice* lower = net.tables.device(device.lower);
  if (lower == nullptr) throw Refusal{ENODEV};
  device.mtu = attributes.has(IFLA_MTU) ? request.number(IFLA_MTU) : lower->mtu;
  if (device.mtu > lower->mtu || device.lower == kLoopback) throw Refusal{EINVAL};
  if (std::ranges::any_of(net.tables.devices, [&](const auto& other) { return other.second.name == device.name; })) {
    throw Refusal{EEXIST};
  }
  device.up = (request.body.ifi_flags & IFF_UP) != 0;
  if (device.up && device.address == lower->address) throw Refusal{EADDRINUSE};
  net.addDevice(std::move(device), request.body.ifi_index);
}

void newLink(Namespace& net, const LinkRequest& request) {
  if (const std::uint32_t ifindex = namesLink(request) ? lookUpLink(net.tables, request) : 0) {
    if (request.has(NLM_F_EXCL)) throw Refusal{EEXIST};
    if (request.has(NLM_F_REPLACE)) throw Refusal{EOPNOTSUPP};
    return editLink(net, ifindex, request);
  }
  if (request.has(NLM_F_CREATE)) return addMacvlan(net, request);
  if (namesLink(request) || !request.attributes.has(IFLA_GROUP)) throw Refusal{ENODEV};
  for (const auto& [ifindex, device] : net.tables.devices) {
    if (device.group == request.number(IFLA_GROUP)) editLink(net, ifindex, request);
  }
}

}  // namespace

std::uint32_t findLink(const MockTables& tables, const LinkRequest& request) {
  if (!namesLink(request)) throw Refusal{EINVAL};
  const std::uint32_t ifindex = lookUpLink(tables, request);
  if (ifindex == 0) throw Refusal{ENODEV};
  return ifindex;
}

void changeLink(Namespace& net, const LinkRequest& request) {
  if (request.header.nlmsg_type == RTM_NEWLINK) return newLink(net, request);
  const std::uint32_t ifindex = findLink(net.tables, request);
  if (request.header.nlmsg_type == RTM_SETLINK) return editLink(net, ifindex, request);
  if (ifindex == kLoopback) throw Refusal{EOPNOTSUPP};
  net.removeDevice(ifindex);
}

}  // namespace swb::shim::mock
