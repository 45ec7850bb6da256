#include "rsvp-te/signal/guards.h"

#include "rsvp-te/signal/bypasses.h"
#include "rsvp-te/signal/lifecycle.h"
#include "rsvp-te/signal/outbox.h"

namespace swb::rsvp {
namespace {

using Choices = std::array<Bypass*, Guard::kChoices>;

struct MergePoint {
  Waypoint point;
  Explicit rest;  ///< Of the LSP's route.
  bool isNext;
};

/// Its Path has the address of this router as its sender, and a head needs a second one (RFC 4090, 6.1.1).
Address backupSender(const Router& router, const Lsp& lsp) {
  const Address id = router.settings.routerId;
  return lsp.sender() != id ? id : router.neighbors.secondAddress();
}

void useBypasses(Router& router, Lsp& lsp, const Choices& wanted) noexcept {
  Guard& guard = *lsp.guard;
  if (guard.bypasses == wanted) return;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    Bypass* bypass = guard.bypasses[i];
    if (bypass == nullptr) continue;
    removeAt(bypass->users, guard.slots[i], [&](Lsp& moved) -> std::uint32_t& {
      return moved.guard->slots[std::ranges::find(moved.guard->bypasses, bypass) - moved.guard->bypasses.begin()];
    });
    if (bypass->users.empty()) router.agenda.wake(*bypass);
  }
  guard.bypasses = wanted;
  if (std::ranges::count(wanted, guard.chosen) == 0) {
    guard.chosen = nullptr;
    guard.ready = false;
  }
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (wanted[i] == nullptr) continue;
    guard.slots[i] = static_cast<std::uint32_t>(wanted[i]->users.size());
    wanted[i]->users.push_back(&lsp);
  }
}

class Plr {
 public:
  Plr(Router& router, Lsp& lsp, const Contents& path, const Cover& cover)
      : router_(router),
        lsp_(lsp),
        guard_(*lsp.guard),
        path_(path),
        grant_(cover.onRoute ? &*cover.grant : nullptr),
        record_(recordOf(objectsOf(lsp.leg.resv))) {
    Record rest = record_;
    next_ = takeWaypoint(rest);
    if (next_) afterNext_ = takeWaypoint(rest);
  }

  void protect() {
    checkDetour();
    if (grant_ != nullptr && grant_->method == Method::facility) {
      Bypass* planned = &plannedBypass(router_, grant_->backup);
      const bool waits = !planned->standing.sure && guard_.chosen != planned;
      want({planned, waits ? guard_.chosen : nullptr, nullptr});
    } else if (grant_ != nullptr) {
      planDetour();
    } else if (lsp_.charge.kind == Charge::Kind::foreign) {
      // Not for one that has lost its grant: a backup that the ledger does not know could overload one that it does.
      const std::uint8_t methods = path_.reroute ? path_.reroute->flags & (kOneToOneDesired | kFacilityDesired) : 0;
      methods == kOneToOneDesired ? computeDetour() : computeBypasses();
    }
    guard_.ready = guard_.guaranteed = false;
    guard_.chosen = nullptr;
    if (guard_.child != nullptr) {
      assessDetour();
    } else {
      chooseBypass();
    }
  }

  bool repair() {
    if (guard_.chosen != nullptr ? guard_.chosen->standing.outlet.hop == HopId::none : !guard_.child->up) return false;
    if (!guard_.repairing && !start()) return false;
    // An LSP's guarantee does not come back while it is in repair.
    guard_.guaranteed =
        guard_.guaranteed && (guard_.chosen != nullptr ? guarantees(*guard_.chosen) : detourGuarantees());
    return !guard_.child->refused;
  }

 private:
  bool start() {
    if (guard_.chosen != nullptr) {
      const std::optional<MergePoint> merge = mergeAt(guard_.chosen->merge);
      if (!merge) return false;
      const Step step{guard_.merge, guard_.merge};
      const BodyDraft body(path_, {{&step, 1}, merge->rest}, path_.tspec->bucket.rate, true);
      if (!startChild(Lsp::Role::standIn, body, router_.neighbors.remote(guard_.merge))) return false;
    }
    guard_.repairing = true;
    lsp_.news = true;
    router_.courier.silence(lsp_.leg);
    router_.courier.unlist(lsp_.leg);
    router_.admission.release(lsp_);
    sendPathErr(router_, lsp_, {router_.settings.routerId, kLocallyRepaired});
    return true;
  }

  bool startChild(Lsp::Role role, const BodyDraft& body, Peer& next) {
    const Address sender = backupSender(router_, lsp_);
    if (sender == Address::none || !body.fits()) return false;
    guard_.child = &createLsp(router_, role, {lsp_.session(), sender, lsp_.lspId}, body, &next);
    guard_.child->parent = &lsp_;
    return true;
  }

  [[nodiscard]] std::optional<MergePoint> mergeAt(Address address) const {
    const std::optional<Waypoint> point = findWaypoint(record_, address);
    if (!point) return std::nullopt;
    Address alias = Address::none;
    for (const Step& step : grant_ != nullptr ? grant_->route : std::span<const Step>()) {
      if (step.router == address) alias = step.entry;
    }
    const std::optional<Explicit> rest = routeAfter(path_.route, *next_, *point, alias);
    if (!rest) return std::nullopt;
    return MergePoint{*point, *rest, next_->is(address)};
  }

  [[nodiscard]] bool avoidsNext(const MergePoint& merge, std::span<const Step> steps) const {
    return !merge.isNext && std::ranges::none_of(steps, [&](const Step& step) {
      return next_->is(step.router) || next_->is(step.entry);
    });
  }

  /// Nothing if the LSP does not ask for it, or its recorded route does not allow it.
  [[nodiscard]] std::optional<BackupQuery> queryFor(bool node) const {
    const std::optional<Waypoint>& merge = node ? afterNext_ : next_;
    if (!merge || (node && !path_.desires(kNodeProtectionDesired)) || !mergeAt(merge->name())) return std::nullopt;
    // The hop limit counts the routers between the PLR and the merge point.
    return BackupQuery{lsp_.leg.peer->hop, merge->name(), node, path_.reroute ? path_.reroute->affinity : Affinity{},
                       path_.reroute ? path_.reroute->hopLimit + 1U : 0};
  }

  // ---- Facility backup ----

  void want(const Choices& wanted) {
    for (Bypass* bypass : wanted) {
      if (bypass != nullptr) makeRoom(bypass->users, 1);
    }
    if (guard_.child != nullptr) dropDetour();
    useBypasses(router_, lsp_, wanted);
  }

  // It falls back from reserved to unreserved, and from the node to the link.
  void computeBypasses() {
    Choices wanted{};
    std::optional<BackupQuery> query = queryFor(true);
    if (query) wanted[1] = &sharedBypass(router_, *query);
    if (wanted[1] == nullptr || wanted[1]->standing.failed) {
      query = queryFor(false);
      if (query) wanted[2] = &sharedBypass(router_, *query);
    }
    if (query && path_.backupRate() != 0) wanted[0] = &reservedBypass(router_, *query, lsp_, path_);
    want(wanted);
  }

  void chooseBypass() {
    if (backupSender(router_, lsp_) == Address::none) return;
    for (Bypass* bypass : guard_.bypasses) {
      if (bypass == nullptr || bypass->standing.outlet.hop == HopId::none) continue;
      const std::optional<MergePoint> merge = mergeAt(bypass->merge);
      if (!merge || !merge->point.global) continue;
      guard_.chosen = bypass;
      guard_.merge = merge->point.name();
      guard_.mergeLabel = merge->point.label;
      guard_.ready = true;
      guard_.guaranteed = guarantees(*bypass);
      guard_.protectsNode = avoidsNext(*merge, bypass->route);
      return;
    }
  }

  [[nodiscard]] bool guarantees(const Bypass& bypass) const {
    if (!bypass.standing.sure) return false;
    if (bypass.query) return path_.backupRate() != 0 && bypass.terms.bandwidth >= bandwidthOf(path_.backupRate());
    return grant_ != nullptr && grant_->method == Method::facility && std::ranges::equal(bypass.route, grant_->backup);
  }

  // ---- One-to-one backup ----

  void dropDetour() {
    destroyLsp(router_, guard_.child);
    guard_.ready = false;
  }

  void checkDetour() {
    if (guard_.child == nullptr || (!guard_.child->refused && mergeAt(guard_.merge))) return;
    guard_.tries = guard_.ready ? 0 : guard_.tries + 1;
    guard_.retryAt = router_.retryTime(guard_.tries);
    dropDetour();
  }

  bool mayTry() {
    if (guard_.retryAt <= router_.now()) return true;
    lsp_.lookAt = std::min(lsp_.lookAt, guard_.retryAt);
    return false;
  }

  bool startDetour(const MergePoint& merge, std::span<const Step> steps, float rate) {
    Peer* next = router_.neighbors.within(ExplicitHop{steps[0].entry});
    if (next == nullptr || next->down || next == lsp_.leg.peer) return false;
    if (!startChild(Lsp::Role::detour, BodyDraft(path_, {steps, merge.rest}, rate, grant_ != nullptr), *next))
      return false;
    guard_.merge = merge.point.name();
    guard_.protectsNode = avoidsNext(merge, steps);
    guard_.planned = grant_ != nullptr;
    return true;
  }

  void putOff() {
    guard_.retryAt = router_.retryTime(guard_.tries);
    mayTry();
  }

  void planDetour() {
    useBypasses(router_, lsp_, {});
    const std::optional<MergePoint> merge = mergeAt(grant_->backup.back().router);
    if (guard_.child != nullptr) {
      if (merge && guard_.planned && isDetour({grant_->backup, merge->rest}, path_.tspec->bucket.rate)) return;
      dropDetour();
    }
    if (!merge || !mayTry() || startDetour(*merge, grant_->backup, path_.tspec->bucket.rate)) return;
    if (guard_.tries < UINT8_MAX) ++guard_.tries;
    putOff();
  }

  [[nodiscard]] bool isDetour(const Onward& route, float rate) const {
    const BodyDraft body(path_, route, rate, guard_.planned);
    return body.fits() && body.equals(*guard_.child->upstreams);
  }

  // Each refusal takes it one step down: around the node, reserved and then not, and then around the link.
  void computeDetour() {
    useBypasses(router_, lsp_, {});
    if (guard_.child != nullptr) {
      const Contents detour = guard_.child->upstreams->body.read();
      const Bytes rest = mergeAt(guard_.merge)->rest.bytes;
      const bool rejoins =
          detour.route.bytes.size() > rest.size() && std::ranges::equal(detour.route.bytes.last(rest.size()), rest);
      const float rate = detour.tspec->bucket.rate == 0 ? 0 : path_.backupRate();
      if (rejoins && !guard_.planned && isDetour({{}, detour.route}, rate)) return;
      dropDetour();
    }
    if (!mayTry()) return;
    for (int left = 4; left > 0; --left, ++guard_.tries) {
      const bool reserves = guard_.tries % 2 == 0;
      const std::optional<BackupQuery> query = queryFor(guard_.tries % 4 < 2);
      if (!query || (reserves && path_.backupRate() == 0)) continue;
      if (router_.surroundings.findBackup(*query, router_.found) &&
          startDetour(*mergeAt(query->merge), router_.found, reserves ? path_.backupRate() : 0)) {
        return;
      }
    }
    putOff();
  }

  void assessDetour() {
    guard_.ready = guard_.child->up;
    guard_.guaranteed = guard_.ready && detourGuarantees();
  }

  [[nodiscard]] bool detourGuarantees() const {
    const Lsp& child = *guard_.child;
    Contents detour = child.upstreams->body.read();
    if (child.leg.stale) return false;
    if (!guard_.planned) return detour.tspec->bucket.rate != 0 && child.leg.rate >= path_.backupRate();
    // A detour that replaces another has the same sender, so only its record tells whose Resv this is.
    return grant_ != nullptr && grant_->method == Method::detour && !grant_->backup.empty() &&
           startsWith(detour.route, grant_->backup) && startsWith(recordOf(objectsOf(child.leg.resv)), grant_->backup);
  }

  Router& router_;
  Lsp& lsp_;
  Guard& guard_;
  const Contents& path_;
  const Grant* grant_;  // if the LSP is on its route
  Record record_;
  std::optional<Waypoint> next_;
  std::optional<Waypoint> afterNext_;
};

}  // namespace

void protect(Router& router, Lsp& lsp, const Contents& path, const Cover& cover) {
  if (!lsp.upstreams->protects || (cover.onRoute && cover.grant->backup.empty())) return dropGuard(router, lsp);
  if (lsp.guard == nullptr) lsp.guard = makeOwned<Guard>(router.memory).release();
  Plr(router, lsp, path, cover).protect();
}

bool repair(Router& router, Lsp& lsp, const Contents& path, const Cover& cover) {
  return lsp.guard != nullptr && lsp.guard->ready && Plr(router, lsp, path, cover).repair();
}

void dropGuard(Router& router, Lsp& lsp) noexcept {
  if (lsp.guard == nullptr) return;
  destroyLsp(router, lsp.guard->child);  // while its tear can still go through the bypass
  useBypasses(router, lsp, {});
  Deleter<Guard>{&router.memory}(std::exchange(lsp.guard, nullptr));
}

std::optional<Action> backupOf(const Lsp& lsp) {
  if (lsp.guard == nullptr || !lsp.guard->ready) return std::nullopt;
  const Guard& guard = *lsp.guard;
  if (guard.chosen == nullptr) return Action{guard.child->leg.peer->hop, {pushed(guard.child->leg.label), Label::none}};
  Action action = guard.chosen->standing.outlet;
  const bool answered = guard.child != nullptr && guard.child->up;
  action.labels[action.labels[0] == Label::none ? 0 : 1] = pushed(answered ? guard.child->leg.label : guard.mergeLabel);
  return action;
}

std::uint8_t protectionOf(const Lsp& lsp) {
  if (lsp.guard == nullptr || !lsp.guard->ready) return 0;
  const Guard& guard = *lsp.guard;
  const bool sound = lsp.unsoundSince == kNever;
  if (!guard.repairing && (lsp.leg.stale || !sound)) return 0;
  return kProtectionAvailable | (guard.repairing ? kProtectionInUse : 0) |
         (guard.guaranteed && sound ? kBandwidthProtection : 0) | (guard.protectsNode ? kNodeProtection : 0);
}

}  // namespace swb::rsvp
