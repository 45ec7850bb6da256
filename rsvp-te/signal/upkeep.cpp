#include "rsvp-te/signal/upkeep.h"

#include <bit>

#include "rsvp-te/signal/guards.h"
#include "rsvp-te/signal/lifecycle.h"
#include "rsvp-te/signal/outbox.h"
#include "rsvp-te/signal/tunnels.h"
#include "solver-lite/ids.h"

namespace swb::rsvp {
namespace {

/// An entry is unconfirmed for a moment after each change, and during a reconcile.
constexpr Time kInstallPatience = std::chrono::seconds(5);
constexpr Time kFirstLook = std::chrono::milliseconds(10);

/// False if the Lsp is gone.
bool expire(Router& router, Lsp& lsp) {
  for (Upstream* next = lsp.upstreams; next != nullptr;) {
    Upstream& upstream = *std::exchange(next, next->next);
    if (upstream.expires > router.now()) continue;
    ++router.counters.timeouts;
    if (!removeUpstream(router, upstream)) return false;
  }
  if (lsp.leg.expires <= router.now() && !lsp.isRepairing()) {
    ++router.counters.timeouts;
    loseLabel(router, lsp);
  }
  return true;
}

Charge chargeOf(const Lsp& lsp, const Contents& path, const Cover& cover) {
  const SessionAttribute attribute = path.attributes();
  // Held worse than it is set up, it could preempt itself.
  return {bandwidthOf(path.tspec->bucket.rate), cover.grant ? Charge::Kind::planned : Charge::Kind::foreign,
          std::min(attribute.holdPriority, attribute.setupPriority), path.desires(kSharedExplicitDesired),
          lsp.sender()};
}

Cover coverOf(const Router& router, const Lsp& lsp, const Contents& path) {
  return router.grants.find(lsp.session(), lsp.leg.peer->address, path);
}

bool admit(Router& router, Lsp& lsp, const Contents& path, const Cover& cover) {
  const Charge charge = chargeOf(lsp, path, cover);
  if (!cover.grant && lsp.charge.kind == Charge::Kind::planned && charge.bandwidth <= lsp.charge.bandwidth) {
    lsp.graceUntil = std::min(lsp.graceUntil, router.now() + router.lifetime());
    if (router.now() < lsp.graceUntil) {
      lsp.lookAt = std::min(lsp.lookAt, lsp.graceUntil);
      return true;
    }
  }
  if (charge != lsp.charge) {
    const std::uint8_t setup = path.attributes().setupPriority;
    if (!router.admission.fits(lsp, charge, setup)) return false;
    router.admission.take(lsp, charge, setup);
  }
  lsp.graceUntil = kNever;
  return true;
}

std::uint64_t hashOf(const Entry& entry) {
  std::uint64_t hash = std::bit_cast<std::uint32_t>(entry.importance);
  for (const Action& action : {entry.primary, entry.backup.value_or(Action{})}) {
    hash = mix(mix(hash, raw(action.hop)), std::uint64_t{raw(action.labels[0])} << 32 | raw(action.labels[1]));
  }
  return mix(hash) | 1;
}

// Once in repair it stays on the backup, as the next router's state may end. The head moves it (RFC 4090, 6.5.2).
Entry entryOf(const Lsp& lsp, float importance) {
  if (lsp.isRepairing()) return {{lsp.in}, *backupOf(lsp), {}, importance};
  return {{lsp.in}, {lsp.leg.peer->hop, {pushed(lsp.leg.label), Label::none}}, backupOf(lsp), importance};
}

/// Returns how long its entries have been unsound, and has it look again.
Time noteSoundness(const Router& router, Lsp& lsp, bool sound) {
  lsp.unsoundSince = sound ? kNever : std::min(lsp.unsoundSince, router.now());
  if (sound) return {};
  const Time waited = router.now() - lsp.unsoundSince;
  lsp.lookAt = std::min(lsp.lookAt, router.now() + std::min(std::max(waited, kFirstLook), kInstallPatience));
  return waited;
}

/// Sets a relay's entry. False if the kernel has been without it for too long.
bool install(Router& router, Lsp& lsp, const Cover& cover) {
  const Entry entry = entryOf(lsp, cover.grant ? cover.grant->importance : 0);
  if (const std::uint64_t hash = hashOf(entry); hash != lsp.installed) {
    router.surroundings.setEntry(entry);
    lsp.installed = hash;
    lsp.unsoundSince = kNever;
  }
  const bool sound = router.surroundings.isSound(entry.key);
  if (sound && !lsp.up) lsp.up = lsp.news = true;
  // With a backup, the fault may be in that alone, and the cleared flags tell the head.
  return noteSoundness(router, lsp, sound) < kInstallPatience || entry.backup;
}

void installHead(Router& router, Lsp& lsp) {
  if (lsp.origin->task != Task::Kind::tunnel || lsp.origin->current != &lsp) return;
  Head& head = static_cast<Head&>(*lsp.origin);
  const Entry entry = entryOf(lsp, head.importance);
  const std::uint64_t hash = hashOf(entry);
  if (hash != lsp.installed) setEntries(router, head, entry);
  lsp.installed = hash;
  noteSoundness(router, lsp, hasSoundEntries(router, head));
}

std::optional<Problem> forward(Router& router, Lsp& lsp, const Contents& path, const Cover& cover) {
  if (lsp.role != Lsp::Role::relay) {
    lsp.up = true;
  } else if (!lsp.up) {
    // At first with no backup, so that trouble with that cannot keep the LSP down.
    if (lsp.in == Label::none) lsp.in = router.labels.take();
    if (lsp.in == Label::none || !install(router, lsp, cover)) return kLabelAllocationFailure;
    if (!lsp.up) return std::nullopt;
  }
  if (!lsp.isRepairing()) protect(router, lsp, path, cover);
  if (lsp.role == Lsp::Role::head) installHead(router, lsp);
  if (lsp.role == Lsp::Role::relay && !install(router, lsp, cover)) return kLabelAllocationFailure;
  const std::uint8_t flags = protectionOf(lsp);
  if (std::exchange(lsp.flags, flags) != flags) lsp.news = true;
  return std::nullopt;
}

void terminate(const Router& router, Lsp& lsp, const Contents& path) {
  lsp.in = router.settings.explicitNull ? Label::explicitNull : kImplicitNull;
  lsp.leg.maxPacketSize = path.pathMtu;
  lsp.leg.rate = path.tspec->bucket.rate;
  if (!lsp.up) lsp.leg.fixedFilter = !path.desires(kSharedExplicitDesired);
  lsp.up = true;
}

std::optional<Problem> review(Router& router, Lsp& lsp) {
  const Contents path = lsp.upstreams->body.read();
  if (lsp.isTail()) {
    terminate(router, lsp, path);
    return std::nullopt;
  }
  if (lsp.role == Lsp::Role::standIn) {
    lsp.up = lsp.leg.label != Label::none;
    return std::nullopt;
  }
  if (lsp.preempted) {
    ++router.counters.preemptions;
    router.surroundings.notice({Notice::Kind::preempted, path.attributes().name, "its bandwidth is needed"});
    return kFlowPreempted;
  }
  const Cover cover = coverOf(router, lsp, path);
  if (lsp.leg.peer->down || lsp.isRepairing()) {
    if (!repair(router, lsp, path, cover)) return kNoRoute;
  } else if (!admit(router, lsp, path, cover)) {
    return kBandwidthUnavailable;
  }
  return lsp.leg.label == Label::none ? std::nullopt : forward(router, lsp, path, cover);
}

void spreadNews(Router& router, Lsp& lsp) {
  if (lsp.role == Lsp::Role::head) router.agenda.wake(*lsp.origin);
  if (!lsp.news) return;
  lsp.news = false;
  for (Upstream* upstream = lsp.upstreams; upstream != nullptr; upstream = upstream->next) upstream->changed = true;
  if (lsp.role == Lsp::Role::detour || lsp.role == Lsp::Role::standIn) {
    lsp.parent->news = lsp.parent->news || lsp.parent->isRepairing();
    touch(router.agenda, *lsp.parent);
  }
}

/// Sends what is due, and returns when more is.
Time speak(Router& router, Lsp& lsp) {
  Time next = kNever;
  if (!lsp.isTail() && !lsp.isRepairing()) {
    if (router.courier.isDue(lsp.leg)) sendPath(router, lsp);
    next = std::min(lsp.leg.sendAt, lsp.leg.expires);
  }
  for (Upstream* upstream = lsp.upstreams; upstream != nullptr; upstream = upstream->next) {
    if (upstream->peer == nullptr) continue;
    if (lsp.up && router.courier.isDue(*upstream)) sendResv(router, *upstream);
    next = std::min({next, upstream->sendAt, upstream->expires});
  }
  return next;
}

}  // namespace

void serveLsp(Router& router, Lsp& lsp) {
  prefetch(lsp.upstreams);
  __builtin_prefetch(lsp.leg.resv);
  if (lsp.refused || !expire(router, lsp) || lsp.refused) return;
  if (lsp.dirty || lsp.lookAt <= router.now()) {
    lsp.dirty = false;
    lsp.lookAt = kNever;
    // Until there is memory to finish, the flags that it has reported may be wrong.
    Undo unfinished([&] {
      lsp.dirty = true;
      if (std::exchange(lsp.flags, 0) == 0) return;
      lsp.news = true;
      spreadNews(router, lsp);
      speak(router, lsp);
    });
    const std::optional<Problem> problem = review(router, lsp);
    unfinished.dismiss();
    if (problem) return failLsp(router, lsp, {router.settings.routerId, *problem});
    spreadNews(router, lsp);
  }
  router.agenda.wake(lsp, std::min(speak(router, lsp), lsp.lookAt));
}

bool wouldAdmit(const Router& router, const Lsp& lsp, const Contents& path) {
  if (lsp.isTail()) return true;
  // The backup in use was not made for more.
  if (lsp.isRepairing()) return false;
  return router.admission.fits(lsp, chargeOf(lsp, path, coverOf(router, lsp, path)), path.attributes().setupPriority);
}

}  // namespace swb::rsvp
