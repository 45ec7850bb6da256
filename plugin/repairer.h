// Keeps this router's next hops, and decides when traffic leaves a hop and when it returns.
#pragma once

#include "plugin/kernel_access.h"
#include "plugin/steering.h"
#include "solver-lite/ids.h"

namespace swb {

class Repairer {
 public:
  struct NextHop {
    String link;
    String neighbor;
    HopState state{};
    std::uint32_t carrierChanges = 0;
    std::string_view cause{};      // of its latest loss
    std::uint8_t unannounced = 0;  // moves off it and back, in turn
  };
  struct Move {
    const NextHop& hop;
    bool down;
  };

  /// The next hop that leads back into this router.
  static constexpr shim::NextHopId kToSelf{0};

  Repairer(Memory& memory, const swb_config& config, KernelAccess& kernel, Steering& steering);

  [[nodiscard]] const IdVec<shim::NextHopId, NextHop>& nextHops() const { return nextHops_; }
  [[nodiscard]] std::optional<shim::NextHopId> find(std::string_view link, std::string_view neighbor) const;
  [[nodiscard]] bool isBound(shim::NextHopId id) const { return kernel_.fib.adjacency(id).ifindex != 0; }
  [[nodiscard]] bool isUnresolved(shim::NextHopId id) const;

  /// With `mayRecycle`, no route that is yet to be set names a withdrawn next hop.
  void bind(std::string_view link, std::string_view neighbor, shim::Adjacency adjacency, bool mayRecycle);
  /// The host's word. An empty neighbour means all on the link.
  void report(std::string_view link, std::string_view neighbor, bool down);
  void setSilent(shim::NextHopId id, bool silent);
  /// Acts on the kernel's notifications and on the time. Returns true about once a second in a watched kernel.
  bool work() noexcept;
  /// The same, after asking about every device and neighbour.
  void lookAround() noexcept;
  /// After routes or watches have changed.
  void reconsider() noexcept;

  [[nodiscard]] bool hasWork() const;
  [[nodiscard]] Time nextDeadline() const { return std::min(nextPoll_, nextReturn_); }
  std::optional<Move> takeMove();
  [[nodiscard]] std::uint64_t repairs() const { return repairs_; }
  [[nodiscard]] std::uint64_t reverts() const { return reverts_; }

 private:
  [[nodiscard]] Time now() const;
  shim::NextHopId add(std::string_view link, std::string_view neighbor, bool mayRecycle);
  void readNotifications();
  void query();
  void readCarriers();
  void settle();
  bool leaveLostHops();
  bool returnToHops();
  template <class Strands>
  bool mayReturn(HopState& state, const Strands& strands);
  [[nodiscard]] bool leadsNowhere(shim::NextHopId id) const;
  void move(shim::NextHopId id, bool down);

  Memory& memory_;
  const swb_config& config_;
  KernelAccess& kernel_;
  Steering& steering_;
  bool watched_;
  IdVec<shim::NextHopId, NextHop> nextHops_;
  Time nextPoll_;
  Time nextRound_ = 0;
  Time nextReturn_ = kNever;
  std::uint64_t repairs_ = 0;
  std::uint64_t reverts_ = 0;
  std::size_t unannounced_ = 0;
  bool anyAvoided_ = false;
  bool flooded_ = false;  // notifications are left to read
};

}  // namespace swb
