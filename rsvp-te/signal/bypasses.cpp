#include "rsvp-te/signal/bypasses.h"

#include <bit>

#include "rsvp-te/signal/origins.h"
#include "solver-lite/ids.h"

namespace swb::rsvp {
namespace {

/// Long enough for the last tears to go through it.
constexpr Time kLinger = std::chrono::seconds(2);
constexpr std::string_view kBypassName = "bypass";

/// All that tells one bypass from another.
class BypassKey {
 public:
  enum class Kind : std::uint8_t { planned, shared, reserved };

  explicit BypassKey(Kind kind) { out_.put8(static_cast<std::uint8_t>(kind)); }
  BypassKey(Kind kind, const BackupQuery& query) : BypassKey(kind) {
    add({raw(query.hop), raw(query.merge), query.avoidsNode ? 1U : 0U, query.affinity.includeAny,
         query.affinity.includeAll, query.affinity.excludeAny, query.maxHops});
  }
  BypassKey(const BypassKey&) = delete;
  BypassKey& operator=(const BypassKey&) = delete;

  void add(std::initializer_list<std::uint32_t> words) {
    for (const std::uint32_t word : words) out_.put32(word);
  }
  [[nodiscard]] std::string_view view() const { return {reinterpret_cast<const char*>(bytes_.data()), out_.size()}; }

 private:
  std::array<std::uint8_t, 1 + 8 * kMaxSteps> bytes_;
  Writer out_{bytes_};
};

template <class Describe>
Bypass& obtainBypass(Router& router, const BypassKey& key, Describe describe) {
  if (const auto found = router.bypasses.find(key.view()); found != router.bypasses.end()) return *found->second;
  router.agenda.makeRoom(1);
  Owned<Bypass> made = makeOwned<Bypass>(router.memory, router.memory);
  describe(*made);
  auto& [stored, bypass] = *router.bypasses.emplace(String(key.view(), router.memory), std::move(made)).first;
  bypass->key = stored;
  router.agenda.join();
  router.agenda.wake(*bypass);
  return *bypass;
}

void describeComputed(Bypass& bypass, const BackupQuery& query) {
  bypass.query = query;
  bypass.merge = query.merge;
  bypass.terms.affinity = query.affinity;
}

// One that is up stays when a search finds nothing, and is left alone while it may be carrying a repair.
void searchRoute(Router& router, Bypass& bypass) {
  const Peer* protectedPeer = router.neighbors.on(bypass.query->hop);
  if (protectedPeer == nullptr || protectedPeer->down) return;
  const bool retries = bypass.current == nullptr && bypass.next == nullptr && bypass.retryAt <= router.now();
  if (!bypass.searches && !retries) return;
  bypass.found = router.surroundings.findBackup(*bypass.query, router.found) && router.found.size() <= kMaxSteps;
  if (bypass.found && bypass.route != router.found) {
    bypass.route.assign(router.found.begin(), router.found.end());
    outdate(router, bypass);
  }
  if (!bypass.found && !bypass.isUp()) bypass.route.clear();
  bypass.searches = false;
}

Bypass::Standing standingOf(const Bypass& bypass) {
  if (!bypass.isUp()) return {.failed = bypass.tries != 0 || bypass.standing.failed};
  const Leg& leg = bypass.current->leg;
  // A router further on may have reserved less than was asked.
  const bool whole = leg.rate >= toRate(bypass.terms.bandwidth);
  return {{leg.peer->hop, {pushed(leg.label), Label::none}},
          whole && bypass.found && !bypass.outdated && !bypass.faulted && !leg.stale};
}

}  // namespace

Bypass& plannedBypass(Router& router, std::span<const Step> route) {
  BypassKey key(BypassKey::Kind::planned);
  for (const Step& step : route) key.add({raw(step.entry), raw(step.router)});
  Bypass& planned = obtainBypass(router, key, [&](Bypass& bypass) {
    bypass.name = kBypassName;
    bypass.route.assign(route.begin(), route.end());
    bypass.merge = route.back().router;
  });
  planned.plan = router.plan;
  return planned;
}

Bypass& sharedBypass(Router& router, const BackupQuery& query) {
  return obtainBypass(router, {BypassKey::Kind::shared, query}, [&](Bypass& bypass) {
    bypass.name = kBypassName;
    describeComputed(bypass, query);
  });
}

// It has no name, so that no grant can cover it.
Bypass& reservedBypass(Router& router, const BackupQuery& query, const Lsp& lsp, const Contents& path) {
  const std::uint8_t setup = path.reroute ? path.reroute->setupPriority : path.attributes().setupPriority;
  const std::uint8_t hold = path.reroute ? path.reroute->holdPriority : path.attributes().holdPriority;
  // Only shared-explicit LSPs of a tunnel are known not to carry traffic at once.
  const std::uint32_t instance = path.desires(kSharedExplicitDesired) ? UINT32_MAX : lsp.lspId;
  BypassKey key(BypassKey::Kind::reserved, query);
  key.add({raw(lsp.endpoint), lsp.tunnelId, raw(lsp.extendedId), raw(lsp.sender()), instance, setup, hold,
           std::bit_cast<std::uint32_t>(path.backupRate())});
  return obtainBypass(router, key, [&](Bypass& bypass) {
    describeComputed(bypass, query);
    bypass.terms.bandwidth = bandwidthOf(path.backupRate());
    bypass.terms.setupPriority = setup;
    bypass.terms.holdPriority = hold;
  });
}

void serveBypass(Router& router, Bypass& bypass) {
  if (!bypass.users.empty() || bypass.plan == router.plan || (!bypass.query && router.sweep.regranted)) {
    bypass.idleUntil = kNever;
  } else if (bypass.idleUntil > router.now()) {
    bypass.idleUntil = std::min(bypass.idleUntil, router.now() + kLinger);
    router.agenda.wake(bypass, bypass.idleUntil);
  } else {
    endOrigin(router, bypass);
    router.bypasses.erase(router.bypasses.find(bypass.key));
    return;
  }
  // Its users must hear of a loss even if there is no memory to replace it.
  const Undo tell([&] {
    const Bypass::Standing standing = standingOf(bypass);
    if (std::exchange(bypass.standing, standing) == standing) return;
    for (Lsp* user : bypass.users) touch(router.agenda, *user);
  });
  if (bypass.query) searchRoute(router, bypass);
  tendOrigin(router, bypass, true);
}

}  // namespace swb::rsvp
