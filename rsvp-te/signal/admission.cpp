#include "rsvp-te/signal/admission.h"

#include "rsvp-te/signal/grants.h"

namespace swb::rsvp {
namespace {

bool isListed(const Charge& charge) { return charge.kind == Charge::Kind::foreign && charge.bandwidth.bits() != 0; }

}  // namespace

void Admission::setRooms(std::span<const Room> rooms) {
  for (std::size_t i = 0; i < rooms.size(); ++i) checkBandwidth({"rooms", i, {}}, rooms[i].bandwidth);
  for (const Room& room : rooms) ports_.try_emplace(room.interface, memory_);
  for (auto& [interface, port] : ports_) port.room = {};
  for (const Room& room : rooms) ports_.find(room.interface)->second.room = room.bandwidth;
}

Admission::Levels Admission::extraOf(const Lsp& lsp, const Charge& charge) const {
  Levels extra{};
  std::fill(extra.begin() + charge.hold, extra.end(), charge.bandwidth);
  if (!charge.shares) return extra;
  lsps_.find(lsp.session(), [&](const Lsp& other) {
    const Charge& theirs = other.charge;
    if (&other == &lsp || theirs.kind != charge.kind || !theirs.shares || theirs.sender != charge.sender ||
        other.leg.peer->interface != lsp.leg.peer->interface) {
      return false;
    }
    const Bandwidth beyond = std::max(charge.bandwidth - theirs.bandwidth, Bandwidth());
    for (std::size_t level = theirs.hold; level < kPriorities; ++level) extra[level] = std::min(extra[level], beyond);
    return false;
  });
  return extra;
}

bool Admission::fits(const Lsp& lsp, const Charge& charge, std::uint8_t setup) const {
  if (!isListed(charge)) return true;
  const auto port = ports_.find(lsp.leg.peer->interface);
  if (port == ports_.end()) return false;
  Bandwidth held = port->second.held[setup];
  if (isListed(lsp.charge)) held -= extraOf(lsp, lsp.charge)[setup];
  return held + extraOf(lsp, charge)[setup] <= port->second.room;
}

void Admission::book(Port& port, const Lsp& lsp, int sign) noexcept {
  const Levels extra = extraOf(lsp, lsp.charge);
  if (lsp.charge.kind == Charge::Kind::planned) {
    port.planned += extra.back() * sign;
    return;
  }
  for (std::size_t level = 0; level < kPriorities; ++level) port.held[level] += extra[level] * sign;
}

void Admission::take(Lsp& lsp, const Charge& charge, std::uint8_t setup) {
  Port& port = ports_.try_emplace(lsp.leg.peer->interface, memory_).first->second;
  Vec<Lsp*>& holders = port.holders[charge.hold];
  if (isListed(charge)) makeRoom(holders, 1);
  const Bandwidth before = port.held.back();  // an excess is for trim, once all have seen their new grants
  release(lsp);
  lsp.charge = charge;
  book(port, lsp, 1);
  if (!isListed(charge)) return;
  lsp.chargeSlot = static_cast<std::uint32_t>(holders.size());
  holders.push_back(&lsp);
  preempt(port, std::max(port.room, before), setup + 1);
}

void Admission::release(Lsp& lsp) noexcept {
  if (lsp.charge.kind == Charge::Kind::none) return;
  Port& port = ports_.find(lsp.leg.peer->interface)->second;
  book(port, lsp, -1);
  if (isListed(lsp.charge)) {
    removeAt(port.holders[lsp.charge.hold], lsp.chargeSlot,
             [](Lsp& moved) -> std::uint32_t& { return moved.chargeSlot; });
  }
  lsp.charge = {};
}

void Admission::preempt(Port& port, Bandwidth most, std::size_t firstPriority) noexcept {
  for (std::size_t level = kPriorities; level-- > firstPriority;) {
    while (port.held.back() > most && !port.holders[level].empty()) {
      Lsp& victim = *port.holders[level].back();
      release(victim);
      victim.preempted = true;
      touch(agenda_, victim);
    }
  }
}

void Admission::trim() noexcept {
  for (auto& [interface, port] : ports_) preempt(port, port.room, 0);
}

Bandwidth Admission::reserved() const {
  Bandwidth sum;
  for (const auto& [interface, port] : ports_) sum += port.planned + port.held.back();
  return sum;
}

}  // namespace swb::rsvp
