// Four routers in a square with one diagonal, on mock kernels. They signal LSPs from A to C, or install them.
#pragma once

#include "shim/mock/kernel.h"
#include "tests/plugin/history.h"

namespace swb::test {

class SquareRouter {
 public:
  struct Packet {
    std::uint32_t ifindex;
    std::vector<std::uint8_t> bytes;
  };

  /// Call `start` once the configuration is as wanted.
  SquareRouter(char router, bool signals);
  SquareRouter(const SquareRouter&) = delete;
  SquareRouter& operator=(const SquareRouter&) = delete;

  /// With its next hops, and no table.
  switchback::Engine& start();
  [[nodiscard]] std::vector<swb_next_hop> nextHops() const;

  shim::MockKernel kernel;
  swb_config config = make<swb_config>();
  swb_rsvp_config rsvp = make<swb_rsvp_config>();
  std::vector<Packet> outbox;
  std::uint64_t now = 0;
  /// If set, these see each allocation, and each datagram from the kernel.
  std::function<bool()> mayAllocate;
  std::function<std::ptrdiff_t(std::span<std::uint8_t> buffer, std::ptrdiff_t bytes)> onDatagram;
  std::size_t bytesInUse = 0;
  std::optional<switchback::Engine> engine;
};

/// An Update message. The LSPs have a prefix each, and A and C have hoses and a VPN to design.
Words squareNetwork();
/// A planning engine that has adopted a plan of it.
switchback::Engine planSquare(const swb_plan_options& options);

/// What each router receives while they signal this plan, and then lose the link BC.
std::array<std::vector<SquareRouter::Packet>, 4> signalSquare(switchback::Engine& planner);

}  // namespace swb::test
