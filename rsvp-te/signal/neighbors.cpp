#include "rsvp-te/signal/neighbors.h"

#include "rsvp-te/signal/limits.h"
#include "solver-lite/ids.h"

namespace swb::rsvp {
namespace {

template <class Counts, class Counted>
void countDown(Counts& counts, Counted key) {
  const auto found = counts.find(key);
  if (--found->second == 0) counts.erase(found);
}

Address firstWithin(const ExplicitHop& node) {
  const unsigned spare = 32 - node.prefixLength;
  return static_cast<Address>(std::uint64_t{raw(node.address)} >> spare << spare);
}

}  // namespace

void Neighbors::setHop(HopId hop, const Adjacency& adjacency) {
  if (raw(hop) >= kMaxHopIds) throw InputError("hop ", raw(hop), " is over the limit of ", kMaxHopIds - 1);
  Peer* old = on(hop);
  if (adjacency.interface == 0) {
    if (old != nullptr) withdraw(*old);
    if (raw(hop) < hops_.size()) hops_[raw(hop)].down = false;
    return;
  }
  if (adjacency.local == Address::none || adjacency.remote == Address::none || adjacency.local == adjacency.remote) {
    throw InputError("hop ", raw(hop), " needs a local and a remote address that differ");
  }
  if (old != nullptr && old->interface == adjacency.interface && old->local == adjacency.local &&
      old->address == adjacency.remote) {
    return;
  }
  if (raw(hop) >= hops_.size()) hops_.resize(raw(hop) + 1);
  ++locals_[adjacency.local];
  Undo local([&] { countDown(locals_, adjacency.local); });
  ++interfaces_[adjacency.interface];
  Undo interface([&] { countDown(interfaces_, adjacency.interface); });
  Peer& peer = obtain(adjacency.remote, adjacency.interface);
  local.dismiss();
  interface.dismiss();

  if (old != nullptr) withdraw(*old);
  if (peer.hop != HopId::none) withdraw(peer);
  peer.hop = hop;
  peer.local = adjacency.local;
  peer.summary.greets = true;
  hops_[raw(hop)].peer = &peer;
  disturb(peer, hops_[raw(hop)].down);
}

void Neighbors::withdraw(Peer& peer) noexcept {
  hops_[raw(peer.hop)].peer = nullptr;
  countDown(locals_, peer.local);
  countDown(interfaces_, peer.interface);
  peer.hop = HopId::none;
  peer.hello = {};
  disturb(peer, true);
}

void Neighbors::setDown(HopId hop, bool down) noexcept {
  if (raw(hop) >= hops_.size() || hops_[raw(hop)].down == down) return;
  hops_[raw(hop)].down = down;
  if (Peer* peer = on(hop)) disturb(*peer, down);
}

void Neighbors::disturb(Peer& peer, bool down) noexcept {
  peer.down = down;
  peer.disturbed = true;
  agenda_.wake(peer, Time::min());  // before any LSP acts on it
}

bool Neighbors::isLocal(const ExplicitHop& node) const {
  if (node.kind != ExplicitHop::Kind::address) return false;
  const auto least = locals_.lower_bound(firstWithin(node));
  return node.covers(routerId_) || (least != locals_.end() && node.covers(least->first));
}

Address Neighbors::secondAddress() const {
  for (const auto& [address, hops] : locals_) {
    if (address != routerId_) return address;
  }
  return Address::none;
}

Peer* Neighbors::on(HopId hop) const { return raw(hop) < hops_.size() ? hops_[raw(hop)].peer : nullptr; }

Peer* Neighbors::within(const ExplicitHop& node) const {
  if (node.kind != ExplicitHop::Kind::address) return nullptr;
  Peer* best = nullptr;
  for (auto at = peers_.lower_bound(std::pair(firstWithin(node), 0U));
       at != peers_.end() && node.covers(at->first.first); ++at) {
    Peer& peer = *at->second;
    if (peer.hop == HopId::none) continue;
    if (!peer.down) return &peer;
    if (best == nullptr) best = &peer;
  }
  return best;
}

Peer* Neighbors::find(Address address, std::uint32_t interface) const {
  auto found = peers_.find(std::pair(address, interface));
  if (found == peers_.end()) found = peers_.find(std::pair(address, 0U));
  return found == peers_.end() ? nullptr : found->second.get();
}

Peer& Neighbors::remote(Address address) {
  Peer& peer = obtain(address, 0);
  peer.local = routerId_;
  return peer;
}

Peer& Neighbors::obtain(Address address, std::uint32_t interface) {
  const std::pair key(address, interface);
  if (const auto found = peers_.find(key); found != peers_.end()) return *found->second;
  agenda_.makeRoom(1);
  Peer& peer = *peers_.emplace(key, makeOwned<Peer>(memory_, memory_, address, interface)).first->second;
  agenda_.join();
  agenda_.wake(peer);  // which erases it if nothing has come to use it
  return peer;
}

void Neighbors::erase(Peer& peer) noexcept {
  agenda_.leave(peer);
  peers_.erase(std::pair(peer.address, peer.interface));
}

}  // namespace swb::rsvp
