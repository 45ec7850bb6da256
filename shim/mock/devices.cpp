// What becomes of routes and neighbours as devices come and go. Most of it is silent.
#include <linux/rtnetlink.h>

#include "shim/mock/namespace.h"

namespace swb::shim::mock {
namespace {

constexpr std::uint8_t kDeadAndDown = RTNH_F_DEAD | RTNH_F_LINKDOWN;

bool isDead(const MockHop& hop) { return (hop.flags & RTNH_F_DEAD) != 0; }

template <typename Edit>
void editHops(MockTables& tables, std::uint32_t ifindex, Edit edit) {
  const auto editRoute = [&](MockRoute& route) {
    for (MockHop& hop : route.hops) {
      if (hop.ifindex == ifindex) edit(hop);
    }
  };
  for (auto& [label, route] : tables.labels) editRoute(route);
  for (auto& [key, route] : tables.prefixes) editRoute(route);
}

}  // namespace

void Namespace::raiseFlags(std::uint32_t ifindex, std::uint8_t flags) {
  editHops(tables, ifindex, [&](MockHop& hop) { hop.flags |= flags; });
  for (auto& [label, route] : tables.labels) route.alive = std::ranges::count_if(route.hops, usable);
  std::erase_if(tables.prefixes, [](const auto& route) { return std::ranges::all_of(route.second.hops, isDead); });
}

// Linux counts as alive each hop that lacks these very flags. So when any device comes up without a carrier, all label
// routes use their hops without carrier again, until the next link event.
void Namespace::clearFlags(std::uint32_t ifindex, std::uint8_t flags) {
  editHops(tables, ifindex, [&](MockHop& hop) { hop.flags &= static_cast<std::uint8_t>(~flags); });
  for (auto& [label, route] : tables.labels) {
    route.alive = std::ranges::count_if(route.hops, [&](const MockHop& hop) { return (hop.flags & flags) == 0; });
  }
}

std::vector<std::uint32_t> Namespace::macvlansOn(std::uint32_t ifindex) const {
  std::vector<std::uint32_t> macvlans;
  for (const std::uint32_t macvlan : macvlans_) {
    if (tables.devices.at(macvlan).lower == ifindex) macvlans.push_back(macvlan);
  }
  return macvlans;
}

void Namespace::passCarrierUp(std::uint32_t ifindex) {
  for (const std::uint32_t macvlan : macvlansOn(ifindex)) setCarrier(macvlan, tables.live(ifindex), false);
}

std::uint32_t Namespace::addDevice(MockDevice device, std::uint32_t ifindex) {
  while (ifindex == 0 && tables.devices.contains(nextIfindex_)) ++nextIfindex_;
  if (ifindex == 0) ifindex = nextIfindex_++;
  if (device.name.empty()) device.name = (device.lower != 0 ? "macvlan" : "eth") + std::to_string(ifindex);
  if (device.address == Mac{} && ifindex != kLoopback) {
    device.address = defaultMac({ifindex});
    device.address[1] = 0;
  }
  if (device.lower != 0) device.carrier = tables.live(device.lower);
  device.running = device.carrier && (device.up || device.lower != 0);
  const bool up = device.up;
  if (device.lower != 0) macvlans_.push_back(ifindex);
  tables.devices[ifindex] = std::move(device);
  if (up) clearFlags(ifindex, tables.live(ifindex) ? kDeadAndDown : RTNH_F_DEAD);
  announceLink(RTM_NEWLINK, ifindex);
  return ifindex;
}

void Namespace::removeDevice(std::uint32_t ifindex) {
  setAdminUp(ifindex, false);
  const auto usesIt = [&](const MockHop& hop) { return hop.ifindex == ifindex; };
  const auto requester = std::pair(std::exchange(sequence, 0), std::exchange(port, 0));
  for (const std::uint32_t macvlan : macvlansOn(ifindex)) removeDevice(macvlan);
  raiseFlags(ifindex, RTNH_F_DEAD);
  for (auto next = tables.labels.begin(); next != tables.labels.end();) {
    auto& [label, route] = *next++;
    if (std::ranges::all_of(route.hops, usesIt)) {
      removeLabel(label);
    } else if (std::erase_if(route.hops, usesIt) != 0) {
      announceRoute(RTM_NEWROUTE, NLM_F_REPLACE, Key::ofLabel(label), route);
    }
  }
  std::tie(sequence, port) = requester;
  // A multipath IPv4 route goes whole.
  std::erase_if(tables.prefixes, [&](const auto& route) { return std::ranges::any_of(route.second.hops, usesIt); });
  flushNeighbors(ifindex, true);
  announceLink(RTM_DELLINK, ifindex);
  tables.devices.erase(ifindex);
  std::erase(macvlans_, ifindex);
}

void Namespace::setAdminUp(std::uint32_t ifindex, bool up) {
  MockDevice& device = tables.devices.at(ifindex);
  if (std::exchange(device.up, up) == up) return;
  // A card that comes up announces its carrier afterwards. The others have had theirs all along.
  device.running = device.carrier && (device.lower != 0 || ifindex == kLoopback);
  announceLink(RTM_NEWLINK, ifindex);
  if (up) {
    clearFlags(ifindex, device.carrier ? kDeadAndDown : RTNH_F_DEAD);
    announceCarrier(ifindex);
  } else {
    raiseFlags(ifindex, kDeadAndDown);
    flushNeighbors(ifindex, true);
    passCarrierUp(ifindex);
  }
}

void Namespace::setCarrier(std::uint32_t ifindex, bool carrier, bool late) {
  tables.devices.at(ifindex).carrier = carrier;
  if (!late) announceCarrier(ifindex);
}

void Namespace::announceCarrier(std::uint32_t ifindex) {
  MockDevice& device = tables.devices.at(ifindex);
  if (!device.up || std::exchange(device.running, device.carrier) == device.carrier) return;
  if (device.carrier) {
    clearFlags(ifindex, kDeadAndDown);
  } else {
    raiseFlags(ifindex, RTNH_F_LINKDOWN);
    flushNeighbors(ifindex, false);
  }
  announceLink(RTM_NEWLINK, ifindex);
  passCarrierUp(ifindex);
}

void Namespace::setMtu(std::uint32_t ifindex, std::uint32_t mtu) {
  if (std::exchange(tables.devices.at(ifindex).mtu, mtu) == mtu) return;
  announceLink(RTM_NEWLINK, ifindex);
  for (const std::uint32_t macvlan : macvlansOn(ifindex)) setMtu(macvlan, std::min(mtu, tables.devices[macvlan].mtu));
}

}  // namespace swb::shim::mock
