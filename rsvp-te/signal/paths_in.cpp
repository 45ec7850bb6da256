#include "rsvp-te/signal/paths_in.h"

#include "rsvp-te/signal/lifecycle.h"
#include "rsvp-te/signal/outbox.h"
#include "rsvp-te/signal/upkeep.h"

namespace swb::rsvp {
namespace {

template <class Wanted>
Upstream* findUpstream(const Router& router, const Session& session, Wanted wanted) {
  Upstream* found = nullptr;
  router.lsps.find(session, [&](const Lsp& lsp) {
    found = lsp.upstreams;
    while (found != nullptr && !wanted(*found)) found = found->next;
    return found != nullptr;
  });
  return found;
}

Upstream* findUpstream(const Router& router, const Peer& peer, const Session& session, Address sender,
                       std::uint16_t lspId) {
  return findUpstream(router, session, [&](const Upstream& upstream) {
    return upstream.peer == &peer && upstream.sender == sender && upstream.lsp->lspId == lspId;
  });
}

/// A Path that is new or has changed.
class Arrival {
 public:
  Arrival(Router& router, Peer& peer, const Contents& path, std::uint64_t digest)
      : router_(router), peer_(peer), path_(path), digest_(digest) {}

  std::optional<Problem> take(Upstream* known) {
    if (hasLooped()) return kRoutingLoop;
    if (const std::optional<Problem> problem = route()) return problem;
    const BodyDraft body(path_, onward_);
    if (!body.fits()) return overLimit();
    const std::optional<Problem> problem =
        known != nullptr && stays(*known, body) ? update(*known, body) : settle(known, body);
    if (!problem && body.droppedRecord()) refuse(router_, peer_, MessageType::path, path_, kRroTooLarge);
    return problem;
  }

 private:
  Problem overLimit() {
    ++router_.counters.overLimit;
    return kOverLimit;
  }

  [[nodiscard]] bool hasLooped() const {
    for (const RecordedHop hop : path_.record) {
      if (hop.kind == RecordedHop::Kind::address && router_.neighbors.isLocal(hop.address)) return true;
    }
    return router_.neighbors.isLocal(path_.sender->address);
  }

  // RFC 3209, 4.3.4.1.
  std::optional<Problem> route() {
    const Neighbors& neighbors = router_.neighbors;
    Explicit& rest = onward_.rest = path_.route;
    if (!rest.empty() && !rest.front().loose && !neighbors.isLocal(rest.front())) return kBadInitialSubobject;
    while (!rest.empty() && neighbors.isLocal(rest.front())) rest.popFront();
    if (rest.empty() && neighbors.isLocal(path_.session->endpoint)) {
      return path_.labelRequest->l3pid == kL3pidIpv4 ? std::nullopt : std::optional(kUnsupportedL3pid);
    }
    const ExplicitHop target = rest.empty() ? ExplicitHop{path_.session->endpoint, 32, true} : rest.front();
    if (target.kind != ExplicitHop::Kind::address) return kBadExplicitRoute;
    // The router that has failed may have expanded this hop, and it may not come out the same here.
    if (const Lsp* lsp = peer_.isRemote() && target.loose ? findProtected() : nullptr) {
      rest = lsp->upstreams->body.read().route;
      next_ = lsp->leg.peer;
      return std::nullopt;
    }
    next_ = neighbors.within(target);
    if (next_ != nullptr) return std::nullopt;

    Vec<Step>& steps = router_.found;
    const Affinity affinity = path_.attributes().affinity.value_or(Affinity{});
    if (router_.surroundings.findPath(target.address, affinity, steps) && (target.loose || steps.size() == 1)) {
      onward_.steps = steps;
      next_ = neighbors.within(ExplicitHop{steps[0].entry});
    }
    if (next_ != nullptr) return std::nullopt;
    if (rest.empty()) return kNoRoute;
    return target.loose ? kBadLooseNode : kBadStrictNode;
  }

  [[nodiscard]] const Lsp* findProtected() const {
    return router_.lsps.find(
        *path_.session, [&](const Lsp& lsp) { return lsp.lspId == path_.sender->lspId && lsp.isProtectedRelay(); });
  }

  [[nodiscard]] bool stays(const Upstream& known, const BodyDraft& body) const {
    const Lsp& lsp = *known.lsp;
    const bool alone = lsp.upstreams->next == nullptr && !lsp.isRepairing();
    return lsp.leg.peer == next_ && (alone || body.hasRouteOf(known));
  }

  std::optional<Problem> update(Upstream& upstream, const BodyDraft& body) {
    Lsp& lsp = *upstream.lsp;
    const bool leads = &upstream == lsp.upstreams || isTheLspItself(lsp);
    const bool grows = leads && path_.tspec->bucket.rate > lsp.upstreams->body.read().tspec->bucket.rate;
    if (grows && !wouldAdmit(router_, lsp, path_)) return kBandwidthUnavailable;
    const bool moved = !body.hasRouteOf(upstream);
    if (body.storeIn(router_.store, upstream) && leads) lsp.leg.changed = true;
    if (moved && !lsp.isTail()) doubtLabel(router_, lsp);
    hear(upstream);
    return std::nullopt;
  }

  std::optional<Problem> settle(Upstream* known, const BodyDraft& body) {
    if (known == nullptr && peer_.paths >= router_.settings.maxLspsPerNeighbor) return overLimit();
    makeRoom(peer_.sides, 2);  // the Path may also leave by this peer
    if (known != nullptr) {
      tearResv(router_, *known);
      removeUpstream(router_, *known);
    }
    // The next router could not tell two Paths of one sender apart, so those must merge or one must go.
    if (Lsp* twin = findOnward([&](const Lsp& lsp) { return lsp.sender() == path_.sender->address; })) {
      if (twin->role != Lsp::Role::relay) return kRoutingLoop;
      const bool sameRoute = body.hasRouteOf(*twin->upstreams);
      if (isBackup()) return sameRoute || twin->upstreams->protects ? merge(*twin, body) : kNoRoute;
      // It comes from another previous hop now. The old one may still send, until it is torn down or times out.
      if (sameRoute) return merge(*twin, body);
      takeDown(router_, *twin);
      destroyLsp(router_, *twin);
    } else if (isBackup() || !path_.asksProtection()) {
      Lsp* protectedLsp =
          findOnward([&](const Lsp& lsp) { return lsp.isProtectedRelay() && body.hasRouteOf(*lsp.upstreams); });
      if (protectedLsp != nullptr) return merge(*protectedLsp, body);
    }
    return create(body);
  }

  /// By its own word. One that differs from the protected LSP only in its sender does not say.
  [[nodiscard]] bool isBackup() const { return peer_.isRemote() || !path_.detours.empty(); }
  [[nodiscard]] bool isTheLspItself(const Lsp& lsp) const {
    return !isBackup() && path_.sender->address == lsp.sender();
  }

  template <class Wanted>
  Lsp* findOnward(Wanted wanted) const {
    return router_.lsps.find(*path_.session, [&](const Lsp& lsp) {
      return lsp.lspId == path_.sender->lspId && lsp.leg.peer == next_ && wanted(lsp);
    });
  }

  std::optional<Problem> merge(Lsp& lsp, const BodyDraft& body) {
    std::size_t count = 0;
    for (const Upstream* each = lsp.upstreams; each != nullptr; each = each->next) ++count;
    if (count == kMaxMergedPaths) return overLimit();
    attach(addUpstream(router_, lsp, path_.sender->address, body));
    return std::nullopt;
  }

  std::optional<Problem> create(const BodyDraft& body) {
    // Only a neighbour may start new state. A PLR's Path through a bypass needs an LSP to merge with.
    if (peer_.isRemote() || (next_ != nullptr && next_->down)) return kNoRoute;
    std::size_t count = 0;
    if (router_.lsps.find(*path_.session, [&](const Lsp&) { return ++count == kMaxLspsOfSession; }) != nullptr) {
      return overLimit();
    }
    const Identity identity{*path_.session, path_.sender->address, path_.sender->lspId};
    attach(*createLsp(router_, Lsp::Role::relay, identity, body, next_).upstreams);
    return std::nullopt;
  }

  void attach(Upstream& upstream) {
    Courier::attach(upstream, peer_);
    hear(upstream);
  }

  void hear(Upstream& upstream) {
    if (isTheLspItself(*upstream.lsp)) makeFirst(router_, upstream);
    upstream.handle = path_.hop->handle;
    upstream.changed = true;
    router_.courier.hear(upstream, path_, digest_);
    touch(router_.agenda, *upstream.lsp);
  }

  Router& router_;
  Peer& peer_;
  const Contents& path_;
  std::uint64_t digest_;
  Onward onward_;
  Peer* next_ = nullptr;  // none at the tail
};

}  // namespace

bool takePath(Router& router, Peer& peer, const Contents& path) {
  const std::uint64_t digest = hashOf(path.state);
  Upstream* known = findUpstream(router, peer, *path.session, path.sender->address, path.sender->lspId);
  if (known != nullptr) {
    if (Courier::isLate(*known, path)) return true;
    // Also if it is refused: what was admitted stays.
    router.courier.prolong(*known);
    if (Courier::repeats(*known, path, digest)) return true;
  }
  const std::optional<Problem> problem = Arrival(router, peer, path, digest).take(known);
  if (problem) refuse(router, peer, MessageType::path, path, *problem);
  return !problem;
}

void takePathTear(Router& router, Peer& peer, const Contents& tear) {
  const auto isTorn = [&](const Upstream& upstream) {
    return upstream.peer == &peer && !Courier::isLate(upstream, tear) &&
           (!tear.sender || *tear.sender == SenderTemplate{upstream.sender, upstream.lsp->lspId});
  };
  while (Upstream* upstream = findUpstream(router, *tear.session, isTorn)) removeUpstream(router, *upstream);
}

void takeResvErr(Router& router, Peer& peer, const Contents& message) {
  for (Flows flows(message); const std::optional<Flow> flow = flows.next();) {
    Upstream* upstream = findUpstream(router, peer, *message.session, flow->filter.address, flow->filter.lspId);
    if (upstream == nullptr) continue;
    const Lsp& lsp = *upstream->lsp;
    const ErrorCode code = message.error->problem.code;
    if (code == ErrorCode::noPathInformation || code == ErrorCode::noSenderInformation) {
      // The peer has lost its state, so its next Path needs an answer even if it is the same.
      router.courier.unlist(*upstream);
    } else if (upstream == lsp.upstreams && lsp.up && !lsp.isTail()) {  // that of a backup ends at the merge point
      sendResvErr(router, lsp, *message.error, message.objects);
    }
  }
}

}  // namespace swb::rsvp
