// The state of a mock kernel.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "shim/route.h"

namespace swb::shim {

inline constexpr std::uint32_t kLoopback = 1;

struct MockDevice {
  bool up = true;
  bool carrier = true;
  bool mplsInput = true;
  std::uint32_t mtu = 1500;
};

struct MockHop {
  std::uint32_t ifindex = 0;
  Ipv4 via{};                   // 0.0.0.0 for none
  std::vector<Label> labels{};  // outermost first
  std::uint16_t weight = 1;

  bool operator==(const MockHop&) const = default;
};

struct MockRoute {
  std::uint8_t protocol = 0;
  std::vector<MockHop> hops{};
  std::uint32_t metric = 0;  // IPv4 only

  bool operator==(const MockRoute&) const = default;
};

struct MockTables {
  // The first route under the key, which is the one that forwards, or null.
  const MockRoute* find(Key key) const;
  const MockRoute* longestMatch(Ipv4 address) const;
  const MockDevice* device(std::uint32_t ifindex) const;
  bool isLocal(Ipv4 address) const;
  // Among routes of equal key and metric, it goes first or last.
  void insert(Key key, MockRoute route, bool last);

  std::map<Label, MockRoute> labels;
  std::multimap<Key, MockRoute> prefixes;  // the main table; equal keys by rising metric
  std::map<std::uint32_t, MockDevice> devices;
  std::vector<Key> localPrefixes;
  std::uint32_t platformLabels = 1048575;
  std::uint64_t prefixLengths = 0;  // a bit for each length ever used, to shorten lookups
};

}  // namespace swb::shim
