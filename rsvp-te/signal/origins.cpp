#include "rsvp-te/signal/origins.h"

#include "rsvp-te/signal/lifecycle.h"

namespace swb::rsvp {
namespace {

constexpr Time kDrain = std::chrono::seconds(1);
/// For the backups of an LSP that is to replace a working one.
constexpr Time kBackupPatience = std::chrono::seconds(3);

void retryLater(Router& router, Origin& origin) {
  origin.retryAt = router.retryTime(origin.tries);
  if (origin.tries < UINT8_MAX) ++origin.tries;
}

/// That of the LSP to be replaced, so that they share. Otherwise one that nothing here has.
std::optional<Session> chooseSession(Router& router, const Origin& origin) {
  Session session{origin.route.back().router, origin.tunnelId, router.settings.routerId};
  const auto isAnothers = [&](const Lsp& lsp) { return lsp.role == Lsp::Role::head && lsp.origin != &origin; };
  for (unsigned left = UINT16_MAX + 2; left > 0; --left, session.tunnelId = ++router.lastTunnelId) {
    if (session.tunnelId != 0 && router.lsps.find(session, isAnothers) == nullptr) return session;
  }
  return std::nullopt;
}

std::optional<Problem> launch(Router& router, Origin& origin) {
  if (origin.route.empty()) return kNoRoute;
  Peer* next = router.neighbors.within(ExplicitHop{origin.route[0].entry});
  if (next == nullptr) return kBadStrictNode;
  if (next->down) return kNoRoute;
  const std::optional<Session> session = chooseSession(router, origin);
  if (!session) return kNoTunnelId;
  // A random start keeps clear of the state that an earlier run left in other routers.
  if (origin.tunnelId == 0) origin.lspId = static_cast<std::uint16_t>(router.agenda.random());
  origin.tunnelId = session->tunnelId;
  const auto isTaken = [&](const Lsp& lsp) { return lsp.lspId == origin.lspId; };
  do {
    ++origin.lspId;
  } while (origin.lspId == 0 || router.lsps.find(*session, isTaken) != nullptr);
  const Identity identity{*session, router.settings.routerId, origin.lspId};
  origin.next = &createLsp(router, Lsp::Role::head, identity, BodyDraft(origin), next);
  origin.next->origin = &origin;
  origin.nextOutdated = false;
  origin.nextUpAt = kNever;
  return std::nullopt;
}

void forgetCurrent(Origin& origin) {
  origin.outdated = origin.faulted = false;
  origin.repairer = Address::none;
}

void clearAway(Router& router, Origin& origin) {
  if (origin.retiredUntil <= router.now()) destroyLsp(router, origin.retired);
  if (origin.next != nullptr && (origin.nextOutdated || origin.next->refused)) {
    if (!origin.nextOutdated) retryLater(router, origin);
    destroyLsp(router, origin.next);
  }
  if (origin.current != nullptr && origin.current->refused) {
    if (!origin.outdated) retryLater(router, origin);
    destroyLsp(router, origin.current);
    forgetCurrent(origin);
  }
}

void promote(Router& router, Origin& origin) {
  destroyLsp(router, origin.retired);
  origin.retired = std::exchange(origin.current, std::exchange(origin.next, nullptr));
  origin.retiredUntil = router.now() + kDrain;
  forgetCurrent(origin);
  origin.error.reset();
  origin.tries = 0;
  origin.retryAt = router.retryTime(0);  // in case this one is no better
  touch(router.agenda, *origin.current);
}

void noteRepair(const Router& router, Origin& origin) {
  if (origin.current == nullptr || origin.repairer != Address::none) return;
  const Lsp& lsp = *origin.current;
  origin.repairer = lsp.isRepairing() ? router.settings.routerId : findRepair(recordOf(objectsOf(lsp.leg.resv)));
}

}  // namespace

void tendOrigin(Router& router, Origin& origin, bool nextIsGood) {
  const auto isSound = [&] { return origin.current != nullptr && !origin.faulted && origin.repairer == Address::none; };
  clearAway(router, origin);
  noteRepair(router, origin);
  if (origin.next != nullptr && origin.next->up) {
    origin.nextUpAt = std::min(origin.nextUpAt, router.now());
    if (nextIsGood || !isSound() || origin.nextUpAt + kBackupPatience <= router.now()) {
      promote(router, origin);
      noteRepair(router, origin);
    } else {
      router.agenda.wake(origin, origin.nextUpAt + kBackupPatience);
    }
  }
  if (origin.retired != nullptr) router.agenda.wake(origin, origin.retiredUntil);
  if (origin.next != nullptr || (isSound() && !origin.outdated)) return;
  if (origin.retryAt <= router.now()) {
    const std::optional<Problem> problem = launch(router, origin);
    if (!problem) return;
    origin.error = ErrorSpec{router.settings.routerId, *problem};
    retryLater(router, origin);
  }
  router.agenda.wake(origin, origin.retryAt);
}

void outdate(Router& router, Origin& origin) noexcept {
  origin.outdated = origin.current != nullptr;
  origin.nextOutdated = true;
  origin.tries = 0;
  origin.retryAt = {};
  router.agenda.wake(origin);
}

void endOrigin(Router& router, Origin& origin) noexcept {
  for (Lsp** lsp : {&origin.next, &origin.current, &origin.retired}) destroyLsp(router, *lsp);
  router.agenda.leave(origin);
}

void takeError(Router& router, Lsp& lsp, const ErrorSpec& error) noexcept {
  Origin& origin = *lsp.origin;
  if (&lsp == origin.retired) return;
  if (error.problem.code != ErrorCode::notify) {
    origin.error = error;
    origin.faulted = origin.faulted || &lsp == origin.current;
  } else if (error.problem == kLocallyRepaired && &lsp == origin.current) {
    origin.repairer = error.node != Address::none ? error.node : lsp.leg.peer->address;
  }
  router.agenda.wake(origin);
}

}  // namespace swb::rsvp
