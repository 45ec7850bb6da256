#include "rsvp-te/signal/lifecycle.h"

#include "rsvp-te/signal/guards.h"
#include "rsvp-te/signal/outbox.h"

namespace swb::rsvp {
namespace {

Owned<Upstream> makeUpstream(Router& router, Lsp& lsp, Address sender, const BodyDraft& body) {
  Owned<Upstream> upstream = makeOwned<Upstream>(router.memory);
  body.storeIn(router.store, *upstream);
  upstream->lsp = &lsp;
  upstream->sender = sender;
  return upstream;
}

void freeUpstream(Router& router, Upstream& upstream) {
  router.store.release(upstream.body);
  Deleter<Upstream>{&router.memory}(&upstream);
}

/// For any but the first.
void unlink(Upstream& upstream) {
  Upstream* before = upstream.lsp->upstreams;
  while (before->next != &upstream) before = before->next;
  before->next = upstream.next;
}

void stopForwarding(Router& router, Lsp& lsp) {
  dropGuard(router, lsp);
  if (lsp.role == Lsp::Role::relay && lsp.installed != 0) router.surroundings.eraseEntry({lsp.in});
  router.labels.release(std::exchange(lsp.in, Label::none));
  lsp.installed = 0;
  lsp.unsoundSince = kNever;
  lsp.flags = 0;
  lsp.up = false;
}

}  // namespace

Lsp& createLsp(Router& router, Lsp::Role role, const Identity& identity, const BodyDraft& body, Peer* next) {
  router.agenda.makeRoom(1);
  if (next != nullptr) makeRoom(next->sides, 1);
  Owned<Lsp> made = makeOwned<Lsp>(router.memory, role);
  made->upstreams = makeUpstream(router, *made, identity.sender, body).release();

  Lsp& lsp = *made.release();
  lsp.endpoint = identity.session.endpoint;
  lsp.tunnelId = identity.session.tunnelId;
  lsp.extendedId = identity.session.extendedTunnelId;
  lsp.lspId = identity.lspId;
  lsp.leg.lsp = &lsp;
  lsp.leg.isLeg = lsp.leg.changed = true;
  lsp.leg.tunnelled = role == Lsp::Role::standIn;
  if (next != nullptr) Courier::attach(lsp.leg, *next);
  // Its owner gives up on one that is never answered.
  if (role != Lsp::Role::relay) lsp.leg.expires = router.now() + router.lifetime();
  router.lsps.insert(lsp);
  router.agenda.join();
  touch(router.agenda, lsp);
  return lsp;
}

void destroyLsp(Router& router, Lsp& lsp) noexcept {
  stopForwarding(router, lsp);
  if (!lsp.isTail()) tearPath(router, lsp);
  router.admission.release(lsp);
  router.courier.detach(lsp.leg);
  for (Upstream* upstream = lsp.upstreams; upstream != nullptr; upstream = upstream->next) {
    dropFromResvs(router, *upstream);
    router.courier.detach(*upstream);
  }
  router.lsps.erase(lsp);
  router.agenda.leave(lsp);
  freeLsp(router, lsp);
}

void destroyLsp(Router& router, Lsp*& lsp) noexcept {
  if (lsp != nullptr) destroyLsp(router, *std::exchange(lsp, nullptr));
}

void freeLsp(Router& router, Lsp& lsp) noexcept {
  while (lsp.upstreams != nullptr) freeUpstream(router, *std::exchange(lsp.upstreams, lsp.upstreams->next));
  router.store.release(lsp.leg.resv);
  if (lsp.guard != nullptr) Deleter<Guard>{&router.memory}(lsp.guard);
  Deleter<Lsp>{&router.memory}(&lsp);
}

Upstream& addUpstream(Router& router, Lsp& lsp, Address sender, const BodyDraft& body) {
  Upstream* upstream = makeUpstream(router, lsp, sender, body).release();
  upstream->next = std::exchange(lsp.upstreams->next, upstream);
  return *upstream;
}

void makeFirst(Router& router, Upstream& upstream) noexcept {
  Lsp& lsp = *upstream.lsp;
  if (&upstream == lsp.upstreams) return;
  unlink(upstream);
  Upstream& former = *std::exchange(lsp.upstreams, &upstream);
  upstream.next = former.peer != nullptr ? &former : former.next;
  if (former.peer == nullptr) freeUpstream(router, former);
  lsp.leg.changed = true;
}

// A merge point goes on sending the protected LSP's Path for as long as a backup of it is left (RFC 4090, 7.1).
bool removeUpstream(Router& router, Upstream& upstream) noexcept {
  Lsp& lsp = *upstream.lsp;
  dropFromResvs(router, upstream);
  router.courier.detach(upstream);
  if (&upstream != lsp.upstreams) {
    unlink(upstream);
    freeUpstream(router, upstream);
  }
  if (lsp.upstreams->peer != nullptr || lsp.upstreams->next != nullptr) return true;
  destroyLsp(router, lsp);
  return false;
}

void takeDown(Router& router, Lsp& lsp) noexcept {
  stopForwarding(router, lsp);
  for (Upstream* upstream = lsp.upstreams; upstream != nullptr; upstream = upstream->next) tearResv(router, *upstream);
}

void failLsp(Router& router, Lsp& lsp, const ErrorSpec& error) noexcept {
  sendPathErr(router, lsp, error);
  takeDown(router, lsp);
  if (lsp.role == Lsp::Role::relay) return destroyLsp(router, lsp);
  lsp.refused = true;
  if (lsp.role != Lsp::Role::head) return touch(router.agenda, *lsp.parent);
  if (&lsp != lsp.origin->retired && error.problem != Problem{}) lsp.origin->error = error;
  router.agenda.wake(*lsp.origin);
}

void loseLabel(Router& router, Lsp& lsp) noexcept {
  router.courier.unlist(lsp.leg);
  lsp.leg.expires = kNever;
  lsp.leg.label = Label::none;
  lsp.leg.stale = false;
  router.store.release(lsp.leg.resv);
  if (lsp.role == Lsp::Role::relay) return takeDown(router, lsp);
  failLsp(router, lsp, {});
}

void doubtLabel(Router& router, Lsp& lsp) noexcept {
  router.courier.unlist(lsp.leg);
  lsp.leg.changed = true;
  lsp.leg.stale = lsp.leg.label != Label::none;
  lsp.news = true;
  // Time for one refresh, from a peer that sees no reason to answer at once.
  const Time refresh = std::chrono::milliseconds(lsp.leg.refreshMs);
  if (lsp.leg.stale) lsp.leg.expires = std::min(lsp.leg.expires, router.now() + 2 * refresh);
  touch(router.agenda, lsp);
}

}  // namespace swb::rsvp
