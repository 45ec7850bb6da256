#include "rsvp-te/signal/peers.h"

#include "rsvp-te/signal/lifecycle.h"

namespace swb::rsvp {
namespace {

/// RFC 3209, 5.3.
Time helloPatience(const Router& router) { return router.settings.hello * 7 / 2; }

void noteRestart(Router& router, Peer& peer) {
  for (Side* side : peer.sides) {
    side->ordered = false;
    if (side->isLeg) {
      doubtLabel(router, *side->lsp);
    } else {
      router.courier.unlist(*side);
    }
  }
}

void sendHello(Router& router, Peer& peer, bool isAck) {
  HelloState& state = peer.hello;
  while (state.mine == 0) state.mine = static_cast<std::uint32_t>(router.agenda.random());
  Writer out = router.courier.draft();
  encode(out, Hello{state.mine, state.theirs, isAck});
  router.courier.post(Envelope::to(peer, MessageType::hello), out.written());
}

Time serveHello(Router& router, Peer& peer) {
  if (router.settings.hello == Time::zero() || peer.hop == HopId::none) return kNever;
  HelloState& state = peer.hello;
  if (state.deadline <= router.now()) {
    // A new instance tells a neighbour that still hears this router.
    state = {.silent = true};
    router.surroundings.helloChanged(peer.hop, false);
  }
  if (state.sendAt <= router.now()) {
    sendHello(router, peer, false);
    state.sendAt = router.now() + router.settings.hello;
  }
  return std::min(state.sendAt, state.deadline);
}

void followHop(Router& router, Peer& peer) {
  const bool lost = peer.down && !peer.wasDown;
  peer.wasDown = peer.down;
  for (Side* side : peer.sides) {
    // RFC 4090, 7.2: the PLR gets a whole lifetime to reach the merge point.
    if (lost && !side->isLeg) router.courier.prolong(*side);
    if (!peer.down) side->changed = true;
    touch(router.agenda, *side->lsp);
  }
}

}  // namespace

void servePeer(Router& router, Peer& peer) noexcept {
  if (std::exchange(peer.disturbed, false)) followHop(router, peer);
  const Time next = std::min(router.courier.serve(peer), serveHello(router, peer));
  if (!Neighbors::isUnused(peer)) return router.agenda.wake(peer, next);
  router.courier.flushAcks(peer);
  router.neighbors.erase(peer);
}

void takeHello(Router& router, Peer& peer, const Hello& hello) noexcept {
  HelloState& state = peer.hello;
  if (peer.hop == HopId::none || hello.sourceInstance == 0 || hello.sourceInstance == state.former) return;
  if (state.theirs != 0 && state.theirs != hello.sourceInstance) {
    state.former = state.theirs;
    noteRestart(router, peer);
  }
  state.theirs = hello.sourceInstance;
  if (!hello.isAck) sendHello(router, peer, true);
  // Only its own instance coming back shows that the hop works both ways.
  if (router.settings.hello == Time::zero() || hello.destinationInstance != state.mine) return;
  state.answeredAt = router.now();
  state.deadline = router.now() + helloPatience(router);
  if (std::exchange(state.silent, false)) router.surroundings.helloChanged(peer.hop, true);
}

bool noteMessage(Router& router, Peer& peer, const Contents& contents) noexcept {
  // Its hellos may be queued behind a burst of other messages, but those do not show that the hop works both ways.
  if (HelloState& hello = peer.hello; hello.deadline != kNever) {
    hello.deadline = std::min(router.now(), hello.answeredAt + helloPatience(router)) + helloPatience(router);
  }
  if (!contents.epoch || contents.epoch == peer.epoch) return true;
  if (contents.epoch == peer.formerEpoch && router.now() < peer.formerEpochUntil) return false;
  peer.formerEpoch = std::exchange(peer.epoch, contents.epoch);
  peer.formerEpochUntil = router.now() + router.settings.refresh;
  if (peer.formerEpoch) noteRestart(router, peer);
  return true;
}

}  // namespace swb::rsvp
