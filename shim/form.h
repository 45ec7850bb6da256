// How the kernel holds a route. A plain route has its active action, and a repair replaces it. A route in either of the
// other forms never changes, since its repair is a change to something that many routes share.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "shim/route.h"

namespace swb::shim {

// Linux gives the loopback device this index in every network namespace.
inline constexpr Adjacency kLoopbackAdjacency{1};

using LinkAddress = std::array<std::uint8_t, 6>;

// The route writes these labels, and the router looks the packet up again.
struct Relay {
  LabelStack labels{};
  std::uint32_t mtu = 0;  // of a prefix route, the labels included; 0 for none

  bool operator==(const Relay&) const = default;
};

struct Gate {
  std::uint32_t ifindex = 0;
  LinkAddress neighbor{};

  bool operator==(const Gate&) const = default;
};

// A label route has both of its actions, each on a device of which only one is up.
struct GatePair {
  Gate primary{};
  Gate backup{};

  bool operator==(const GatePair&) const = default;
};

// Numbers the routes that could share one repair, whether or not they do now.
enum class Group : std::uint16_t { None = 0xffff };

struct Form {
  std::optional<Relay> relay{};
  std::optional<GatePair> gates{};  // never with a relay
  Group group = Group::None;

  bool plain() const { return !relay && !gates; }
  bool operator==(const Form&) const = default;
};

}  // namespace swb::shim
