#include "shim/mock/tables.h"

#include <linux/neighbour.h>
#include <linux/rtnetlink.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace swb::shim {

Mac defaultMac(Ipv4 address) {
  const auto byte = [&](int shift) { return static_cast<std::uint8_t>(address.value >> shift); };
  return {2, 1, byte(24), byte(16), byte(8), byte(0)};
}

bool usable(const MockHop& hop) { return (hop.flags & (RTNH_F_DEAD | RTNH_F_LINKDOWN)) == 0; }

bool MockNeighbor::valid() const {
  return (state & (NUD_PERMANENT | NUD_NOARP | NUD_REACHABLE | NUD_PROBE | NUD_STALE | NUD_DELAY)) != 0;
}

const MockRoute* MockTables::find(Key key) const {
  if (key.isLabel()) {
    const auto found = labels.find(key.label());
    return found == labels.end() ? nullptr : &found->second;
  }
  const auto found = prefixes.lower_bound(key);
  return found == prefixes.end() || found->first != key ? nullptr : &found->second;
}

std::vector<Key> MockTables::keysOf(std::uint8_t protocol) const {
  std::vector<Key> keys;
  for (const auto& [label, route] : labels) {
    if (route.protocol == protocol) keys.push_back(Key::ofLabel(label));
  }
  for (const auto& [key, route] : prefixes) {
    if (route.protocol == protocol) keys.push_back(key);
  }
  return keys;
}

const MockRoute* MockTables::longestMatch(Ipv4 address) const {
  for (std::uint64_t lengths = prefixLengths; lengths != 0; lengths ^= std::bit_floor(lengths)) {
    const auto length = static_cast<std::uint8_t>(std::bit_width(lengths) - 1);
    if (const MockRoute* route = find(Key::ofPrefix(address, length))) return route;
  }
  return nullptr;
}

const MockDevice* MockTables::device(std::uint32_t ifindex) const {
  const auto found = devices.find(ifindex);
  return found == devices.end() ? nullptr : &found->second;
}

bool MockTables::isLocal(Ipv4 address) const {
  return std::any_of(localPrefixes.begin(), localPrefixes.end(),
                     [&](Key prefix) { return Key::ofPrefix(address, prefix.length()) == prefix; });
}

bool MockTables::live(std::uint32_t ifindex) const {
  const MockDevice* found = device(ifindex);
  return found != nullptr && found->up && found->carrier;
}

std::uint32_t MockTables::physical(std::uint32_t ifindex) const {
  const MockDevice* found = device(ifindex);
  return found != nullptr && found->lower != 0 ? found->lower : ifindex;
}

std::optional<Mac> MockTables::arpAnswer(NeighborKey key) const {
  const std::uint32_t cable = physical(key.first);
  if (!live(key.first) || !live(cable)) return std::nullopt;
  const auto station = stations.find({cable, key.second});
  return station != stations.end() ? station->second : defaultMac(key.second);
}

void MockTables::flagHops(Key key, MockRoute& route) const {
  for (MockHop& hop : route.hops) {
    const MockDevice* found = device(hop.ifindex);
    hop.flags &= RTNH_F_ONLINK;
    if (found == nullptr || !found->up) {
      hop.flags |= RTNH_F_DEAD;
    } else if (!found->carrier && !(key.isLabel() && found->running)) {
      hop.flags |= RTNH_F_LINKDOWN;
    }
  }
  route.alive = std::ranges::count_if(route.hops, usable);
}

void MockTables::insert(Key key, MockRoute route, bool last) {
  if (key.isLabel()) {
    labels[key.label()] = std::move(route);
    return;
  }
  const auto [first, end] = prefixes.equal_range(key);
  const auto place = std::find_if(first, end, [&](const auto& other) {
    return last ? other.second.metric > route.metric : other.second.metric >= route.metric;
  });
  prefixes.emplace_hint(place, key, std::move(route));
  prefixLengths |= std::uint64_t{1} << key.length();
}

}  // namespace swb::shim
