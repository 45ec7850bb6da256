// The devices of repair by gates.
//
// A next hop has one macvlan for its primaries, and one on the device of each next hop that backs it up. Either the
// first is up or the others are, and Linux passes over a route's next hop whose device is down. The primary side has a
// gate too, since Linux may hear of a failure late or never, and a hop that returns must wait out its hold-down.
#pragma once

#include <array>
#include <memory_resource>
#include <span>
#include <utility>
#include <vector>

#include "shim/devices.h"
#include "shim/monitor.h"

namespace swb::shim {

class Gates final : private Listener {
 public:
  static constexpr std::size_t kMost = 1024;

  // With a capacity of 0, it only removes the gates of an earlier run. Nothing else here allocates.
  Gates(Fib& fib, const Monitor& monitor, std::uint8_t protocol, std::size_t capacity,
        std::pmr::memory_resource* memory);

  // Counts a label route with a backup as a user of its gates, which it makes if it is the first. `names` identify the
  // next hops across restarts. The form is plain unless both gates work and both neighbours' addresses are known.
  Form join(const Route& route, std::span<const std::uint64_t> names);
  void leave(Group group) { --devices_[static_cast<std::size_t>(group)].users; }
  bool backsUp(NextHopId primary, NextHopId backup) const;

  void setDown(NextHopId nextHop, bool down);
  // Looks at each gate in the kernel, or only at those in trouble, and puts it right.
  void mend(bool all);
  // Whether join would now answer differently for some route.
  bool takeChange() { return std::exchange(changed_, false); }
  // The errno with which a gate has newly failed, or 0.
  int takeError() { return std::exchange(error_, 0); }
  // Removes the gates that no route wants, an earlier run's too. No route in the kernel may lead to them.
  void collect();

 private:
  using Name = std::array<char, 16>;
  struct Device {
    NextHopId guarded{};
    NextHopId over{};         // `guarded` itself on the primary side
    std::uint32_t lower = 0;  // 0 marks a free record
    Name name{};
    std::uint32_t ifindex = 0;
    std::uint32_t mtu = 0;
    std::uint32_t users = 0;  // counted on the backup side
    int error = 0;
    bool up = false;
    bool carrier = false;

    bool primarySide() const { return over == guarded; }
  };

  Device* obtain(NextHopId guarded, NextHopId over, std::span<const std::uint64_t> names);
  bool isWanted(const Device& device) const;
  int bringInLine(Device& device);
  int look(Device& device);
  void record(Device& device, int error);
  Name nameOf(std::uint64_t hash) const;
  bool isOrphan(const LinkReport& link) const;
  void sweep();
  void onReply(nlmsghdr* message) override;

  Fib& fib_;
  const Monitor& monitor_;
  Devices requests_;
  std::pmr::vector<Device> devices_;
  Device* lookingAt_ = nullptr;
  std::array<std::uint32_t, 64> orphans_{};
  std::size_t orphanCount_ = 0;
  int error_ = 0;
  std::uint8_t protocol_;
  bool changed_ = false;
  bool starved_ = false;  // some route found no room for its gates
  bool sweepDue_ = true;
  bool sweepFailed_ = false;
};

}  // namespace swb::shim
