#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "shim/mock/tables.h"

namespace swb::shim {

struct PacketLabel {
  Label label{};
  std::uint8_t ttl = 64;
  std::uint8_t trafficClass = 0;

  bool operator==(const PacketLabel&) const = default;
};

struct Packet {
  std::vector<PacketLabel> labels{};  // outermost first; none for plain IP
  Ipv4 destination{};
  std::uint8_t ttl = 64;  // the IP header's
  Ipv4 source{};
  std::uint32_t bytes = 100;  // without the labels; never fragmented

  bool operator==(const Packet&) const = default;
};

enum class Fate : std::uint8_t { Sent, Delivered, Dropped };

enum class DropCause : std::uint8_t {
  None,
  InputDown,
  MplsInputOff,
  UnknownLabel,
  NoRoute,
  Ttl,
  OutputDown,
  Mtu,
  NoNeighbor
};

std::string_view describe(DropCause cause);

struct Forwarded {
  Fate fate = Fate::Dropped;
  DropCause cause = DropCause::None;
  std::uint32_t ifindex = 0;  // the output device, if a route chose one; for a macvlan, its lower
  Ipv4 via{};                 // for a link-layer via, the neighbour that has that address, if any
  Packet packet{};
  // If a label route had several next hops: the first that is like the chosen one, and the share of flows that such
  // next hops get.
  std::size_t branch = 0;
  double share = 1;
  Mac mac{};  // where the frame is sent
  bool waitedForArp = false;
  std::uint32_t icmpMtu = 0;  // for DropCause::Mtu: what the sender is told, or 0 if the drop is silent
};

}  // namespace swb::shim
