// Knows the devices and the neighbours of the next hops, and keeps the neighbours resolved.
//
// A notification may be stale by the time it is read. So it is believed only if it reports a loss, and otherwise leads
// to a query. Only the constructor and reserve allocate.
#pragma once

#include <array>
#include <memory_resource>
#include <vector>

#include "shim/devices.h"

namespace swb::shim {

enum class Carrier : std::uint8_t { Unknown, Present, Lost, AdminDown, Gone };

struct Reach {
  Carrier carrier = Carrier::Unknown;
  std::uint32_t carrierChanges = 0;  // it differs after a flap, however short
  std::uint32_t mtu = 0;
  bool resolved = false;
  std::optional<LinkAddress> address{};  // the last that the neighbour had
};

class Monitor final : private Listener {
 public:
  // What has happened since the caller last cleared each.
  struct News {
    bool carriers = false;
    bool shapes = false;   // an MTU, or a neighbour's link-layer address
    bool routes = false;   // the kernel's routes may differ from what the Fib believes
    bool devices = false;  // any device's state
  };
  enum class Read : std::uint8_t { All, Loss, Some };

  Monitor(Fib& fib, std::pmr::memory_resource* memory);
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  ~Monitor() { fib_.listenForLate(nullptr); }

  void reserve(std::size_t nextHops);
  void follow(NextHopId nextHop, Adjacency adjacency) noexcept;
  Reach reach(NextHopId nextHop) const;

  // Reads notifications. It stops at a loss of carrier, so that the caller can repair, and within a flood.
  Read read(Transport& notifications) noexcept;
  void doubtLinks() noexcept;
  void doubtNeighbors() noexcept;
  // These two ask about what is in doubt.
  void queryLinks() noexcept;
  void queryNeighbors() noexcept;

  News news;

 private:
  static constexpr std::uint32_t kNoDevice = ~0U;

  struct Device {
    std::uint32_t ifindex = 0;
    std::uint32_t users = 0;
    std::uint32_t carrierChanges = 0;
    std::uint32_t mtu = 0;
    Carrier carrier = Carrier::Unknown;
    bool needsArp = true;
    bool doubted = true;
  };
  struct Neighbor {
    Adjacency adjacency{};
    std::uint32_t device = kNoDevice;
    std::optional<LinkAddress> address{};
    bool resolved = false;
    bool idle = false;  // the kernel is doing nothing to resolve or confirm it
    bool doubted = true;
    bool mayUse = true;  // once for each doubt of ours, or a dead neighbour's notifications would never end
  };

  Device* findDevice(std::uint32_t ifindex);
  void onReply(nlmsghdr* message) override;
  void onLinkReply(Device& device, nlmsghdr* message);
  void onNeighborReply(Neighbor& neighbor, nlmsghdr* message);
  // True for a loss of carrier.
  bool onNotification(nlmsghdr* message);
  bool removesAddress(nlmsghdr* message);
  void doubtRoutes();
  void onNotificationsLost();
  void setCarrier(Device& device, Carrier carrier);

  Fib& fib_;
  Devices requests_;
  std::pmr::vector<Device> devices_;
  std::pmr::vector<Neighbor> neighbors_;  // by next hop
  bool overflowed_ = false;
  alignas(4) std::array<std::uint8_t, 16384> datagram_{};
};

}  // namespace swb::shim
