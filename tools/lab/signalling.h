#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "shim/route.h"

namespace swb::tools {

/// On the lab's clock, which starts at 0.
using Time = std::chrono::nanoseconds;

/// One RSVP packet as it enters a link, where it may yet be lost.
struct Crossing {
  Time time;
  std::span<const uint8_t> packet;
  shim::Ipv4 from;  ///< These two are router ids.
  shim::Ipv4 to;
  std::optional<shim::Label> label;  ///< The outermost.
};

/// For a lab whose routers signal their LSPs.
struct Signalling {
  double loss = 0;  ///< The chance of it on each hop.
  Time delay = std::chrono::milliseconds(1);
  Time jitter{};  ///< A hop takes up to so much longer, which reorders packets.
  uint64_t seed = 1;
  std::chrono::milliseconds refresh = std::chrono::seconds(30);
  std::chrono::milliseconds hello{};
  bool reducesRefresh = true;
  std::function<void(const Crossing&)> tap{};
};

}  // namespace swb::tools
