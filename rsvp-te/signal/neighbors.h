#pragma once

#include "rsvp-te/signal/state.h"

namespace swb::rsvp {

/// The caller's hops, and the peers on them and beyond them. A peer outlives its hop while anything refers to it.
class Neighbors {
 public:
  Neighbors(Memory& memory, Agenda& agenda, Address routerId)
      : memory_(memory),
        agenda_(agenda),
        routerId_(routerId),
        hops_(memory),
        peers_(memory),
        locals_(memory),
        interfaces_(memory) {}

  void setHop(HopId hop, const Adjacency& adjacency);
  void setDown(HopId hop, bool down) noexcept;

  [[nodiscard]] bool hasInterface(std::uint32_t interface) const { return interfaces_.contains(interface); }
  [[nodiscard]] bool isLocal(Address address) const { return address == routerId_ || locals_.contains(address); }
  /// Whether this router is part of the abstract node.
  [[nodiscard]] bool isLocal(const ExplicitHop& node) const;
  /// The lowest of this router's addresses that is not its id, or `none`.
  [[nodiscard]] Address secondAddress() const;

  [[nodiscard]] Peer* on(HopId hop) const;
  /// A neighbour within the abstract node, and one that is up if there is a choice.
  [[nodiscard]] Peer* within(const ExplicitHop& node) const;
  /// The neighbour with this address on the interface, or else the remote peer if there is one.
  [[nodiscard]] Peer* find(Address address, std::uint32_t interface) const;
  Peer& remote(Address address);
  [[nodiscard]] static bool isUnused(const Peer& peer) {
    return peer.hop == HopId::none && peer.sides.empty() && peer.notes == 0;
  }
  void erase(Peer& peer) noexcept;

 private:
  struct Hop {
    Peer* peer = nullptr;
    bool down = false;
  };

  Peer& obtain(Address address, std::uint32_t interface);
  void withdraw(Peer& peer) noexcept;
  void disturb(Peer& peer, bool down) noexcept;

  Memory& memory_;
  Agenda& agenda_;
  Address routerId_;
  Vec<Hop> hops_;
  Map<std::pair<Address, std::uint32_t>, Owned<Peer>> peers_;
  Map<Address, std::uint32_t> locals_;  // these two count hops
  Map<std::uint32_t, std::uint32_t> interfaces_;
};

}  // namespace swb::rsvp
