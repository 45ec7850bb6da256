#include "shim/mock/tables.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace swb::shim {

const MockRoute* MockTables::find(Key key) const {
  if (key.isLabel()) {
    const auto found = labels.find(key.label());
    return found == labels.end() ? nullptr : &found->second;
  }
  const auto found = prefixes.lower_bound(key);
  return found == prefixes.end() || found->first != key ? nullptr : &found->second;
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
