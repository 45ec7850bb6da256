// The state of a mock kernel.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "shim/route.h"

namespace swb::shim {

inline constexpr std::uint32_t kLoopback = 1;

using Mac = std::array<std::uint8_t, 6>;

struct MockDevice {
  bool up = true;
  bool carrier = true;  // of the cable, so it outlasts being set down
  bool mplsInput = true;
  std::uint32_t mtu = 1500;
  std::string name{};       // by default "eth" and the ifindex
  Mac address{};            // by default made from the ifindex
  std::uint32_t lower = 0;  // the device that a macvlan stands on
  std::uint32_t group = 0;
  std::string alias{};
  bool running = true;  // IFF_RUNNING: the carrier as last announced
};

struct MockHop {
  std::uint32_t ifindex = 0;
  Ipv4 via{};                   // 0.0.0.0 for none
  std::vector<Label> labels{};  // outermost first
  std::uint16_t weight = 1;
  std::optional<Mac> mac{};  // a label route's link-layer via
  std::uint8_t flags = 0;    // RTNH_F_DEAD, RTNH_F_LINKDOWN and RTNH_F_ONLINK; not compared

  bool operator==(const MockHop& other) const {
    return ifindex == other.ifindex && via == other.via && labels == other.labels && weight == other.weight &&
           mac == other.mac;
  }
};

struct MockRoute {
  std::uint8_t protocol = 0;
  std::vector<MockHop> hops{};
  std::uint32_t metric = 0;  // these three are for IPv4 only
  std::uint32_t mtu = 0;
  std::uint8_t scope = 0;
  // For a label route, how many of its hops Linux believes to be usable; not compared.
  std::size_t alive = 0;

  bool operator==(const MockRoute& other) const {
    return protocol == other.protocol && hops == other.hops && metric == other.metric && mtu == other.mtu &&
           scope == other.scope;
  }
};

// The ifindex and the address.
using NeighborKey = std::pair<std::uint32_t, Ipv4>;

struct MockNeighbor {
  bool valid() const;

  std::uint16_t state = 0;  // NUD_REACHABLE and the rest
  Mac mac{};
  bool managed = false;
};

struct MockTables {
  // The first route under the key, which is the one that forwards, or null.
  const MockRoute* find(Key key) const;
  std::vector<Key> keysOf(std::uint8_t protocol) const;
  const MockRoute* longestMatch(Ipv4 address) const;
  const MockDevice* device(std::uint32_t ifindex) const;
  bool isLocal(Ipv4 address) const;
  // IFF_LOWER_UP: the device is up and has a carrier, announced or not.
  bool live(std::uint32_t ifindex) const;
  // The device that has the cable: the same one, or a macvlan's lower.
  std::uint32_t physical(std::uint32_t ifindex) const;
  // What an ARP request would bring.
  std::optional<Mac> arpAnswer(NeighborKey key) const;
  // Flags the hops of a new route by the state of their devices.
  void flagHops(Key key, MockRoute& route) const;
  // Among routes of equal key and metric, it goes first or last.
  void insert(Key key, MockRoute route, bool last);

  std::map<Label, MockRoute> labels;
  std::multimap<Key, MockRoute> prefixes;  // the main table; equal keys by rising metric
  std::map<std::uint32_t, MockDevice> devices;
  std::map<NeighborKey, MockNeighbor> neighbors;
  std::map<NeighborKey, std::optional<Mac>> stations;  // those that do not answer ARP with defaultMac
  std::vector<Key> localPrefixes;
  std::uint32_t platformLabels = 1048575;
  std::uint64_t prefixLengths = 0;  // a bit for each length ever used, to shorten lookups
};

// A neighbour's link-layer address, unless a test gives it another.
Mac defaultMac(Ipv4 address);
// Neither dead nor without carrier, by its flags.
bool usable(const MockHop& hop);

}  // namespace swb::shim
