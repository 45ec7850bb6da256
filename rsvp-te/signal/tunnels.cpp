#include "rsvp-te/signal/tunnels.h"

#include "rsvp-te/signal/itinerary.h"
#include "rsvp-te/signal/origins.h"
#include "solver-lite/ids.h"

namespace swb::rsvp {
namespace {

struct Worded {
  ErrorSpec error;

  void printTo(Text& text) const {
    constexpr std::array<std::pair<Problem, std::string_view>, 8> kWords{{
        {kBandwidthUnavailable, "has no bandwidth for it"},
        {kFlowPreempted, "has preempted it"},
        {kNoRoute, "has no way on"},
        {kBadStrictNode, "has no such next hop"},
        {kBadInitialSubobject, "is not on its route"},
        {kRoutingLoop, "has found a loop"},
        {kLabelAllocationFailure, "could not install a label"},
        {kOverLimit, "is at one of its limits"},
    }};
    text.add("router ", Dotted{error.node}, " ");
    const auto* known = std::ranges::find(kWords, error.problem, &decltype(kWords)::value_type::first);
    if (known != kWords.end()) {
      text.add(known->second);
    } else {
      text.add("reports error ", raw(error.problem.code), ", value ", error.problem.value);
    }
  }
};

template <class Visit>
void forEachKey(const Head& head, Visit visit) {
  if (head.bindingLabel != Label::none) visit(EntryKey{head.bindingLabel});
  if (head.prefix) visit(EntryKey{Label::none, *head.prefix});
}

void eraseEntries(Router& router, Head& head) {
  if (!std::exchange(head.hasEntries, false)) return;
  forEachKey(head, [&](const EntryKey& key) { router.surroundings.eraseEntry(key); });
}

Owned<Head> makeHead(Router& router, const Place& place, const Tunnel& tunnel) {
  checkName(place, "name", tunnel.name);
  checkSteps(place, "route", tunnel.route);
  checkBandwidth(place, tunnel.bandwidth);
  if (tunnel.route.empty()) throw InputError(place, "it has no route");
  if (tunnel.protectors.size() > tunnel.route.size()) throw InputError(place, "it has more protectors than hops");
  if (tunnel.setupPriority > kLowestPriority || tunnel.holdPriority > tunnel.setupPriority) {
    throw InputError(place, "its priorities must be 0 to 7, and it must hold at least as well as it is set up");
  }
  if (router.settings.labels.contains(tunnel.bindingLabel)) {
    throw InputError(place, "its label ", raw(tunnel.bindingLabel), " is one of those that RSVP gives out");
  }
  Owned<Head> head = makeOwned<Head>(router.memory, router.memory);
  head->name = tunnel.name;
  head->route.assign(tunnel.route.begin(), tunnel.route.end());
  head->protectors.assign(tunnel.protectors.begin(), tunnel.protectors.end());
  head->nodeProtectors.assign(tunnel.nodeProtectors.begin(), tunnel.nodeProtectors.end());
  head->terms = {
      tunnel.bandwidth,     !tunnel.protectors.empty(), !tunnel.nodeProtectors.empty(), tunnel.method, tunnel.affinity,
      tunnel.setupPriority, tunnel.holdPriority};
  head->bindingLabel = tunnel.bindingLabel;
  head->prefix = tunnel.prefix;
  head->importance = tunnel.importance;
  return head;
}

void revise(Router& router, Head& head, Head& wanted) {
  if (head.route != wanted.route || head.terms != wanted.terms) outdate(router, head);
  if (head.bindingLabel != wanted.bindingLabel || head.prefix != wanted.prefix) eraseEntries(router, head);
  head.route.swap(wanted.route);
  head.protectors.swap(wanted.protectors);
  head.nodeProtectors.swap(wanted.nodeProtectors);
  head.terms = wanted.terms;
  head.bindingLabel = wanted.bindingLabel;
  head.prefix = wanted.prefix;
  const bool reinstalls = std::exchange(head.importance, wanted.importance) != wanted.importance || !head.hasEntries;
  head.gone = false;
  if (head.current == nullptr || !reinstalls) return;
  head.current->installed = 0;
  touch(router.agenda, *head.current);
}

struct Gap {
  Address plr;
  std::uint8_t flags;
};

std::uint8_t flagsOf(const Router& router, const Lsp& lsp, Address plr) {
  if (plr == router.settings.routerId) return lsp.flags;
  return findWaypoint(recordOf(objectsOf(lsp.leg.resv)), plr).value_or(Waypoint{}).flags;
}

/// The first protector that does not report the backup that it should have.
std::optional<Gap> findGap(const Router& router, const Head& head, const Lsp& lsp) {
  for (const Address plr : head.protectors) {
    const bool node = std::ranges::count(head.nodeProtectors, plr) != 0;
    const unsigned wanted = kProtectionAvailable | kBandwidthProtection | (node ? kNodeProtection : 0);
    const std::uint8_t flags = flagsOf(router, lsp, plr);
    if ((flags & wanted) != wanted) return Gap{plr, flags};
  }
  return std::nullopt;
}

void tell(Router& router, Head& head) {
  const bool up = head.isUp() && head.hasEntries;
  const bool repaired = up && head.repairer != Address::none;
  Text text;
  if (std::exchange(head.toldUp, up) != up) {
    if (!up && head.error && !head.gone) text.add(Worded{*head.error});
    router.surroundings.notice({up ? Notice::Kind::tunnelUp : Notice::Kind::tunnelDown, head.name, text.view()});
  }
  if (!std::exchange(head.toldRepaired, repaired) && repaired) {
    text.set("router ", Dotted{head.repairer}, " has put it on a backup");
    router.surroundings.notice({Notice::Kind::tunnelRepaired, head.name, text.view()});
  }
}

/// Whether something here has changed that the LSP's flags do not show yet.
bool isUnsettled(const Router& router, const Lsp& lsp) {
  if (lsp.dirty || router.sweep.regranted || lsp.leg.peer->disturbed) return true;
  if (lsp.guard == nullptr || !lsp.guard->ready) return false;
  const Bypass* bypass = lsp.guard->chosen;
  const Lsp* backup = bypass != nullptr ? bypass->current : lsp.guard->child;
  return backup == nullptr || !backup->up || backup->leg.stale || backup->leg.peer->down ||
         (bypass != nullptr && bypass->faulted);
}

}  // namespace

void setTunnels(Router& router, std::span<const Tunnel> tunnels) {
  Map<String, Owned<Head>> wanted(router.memory);
  for (std::size_t i = 0; i < tunnels.size(); ++i) {
    const Place place{"tunnels", i, tunnels[i].name};
    Owned<Head> head = makeHead(router, place, tunnels[i]);
    if (!wanted.emplace(String(tunnels[i].name, router.memory), std::move(head)).second) {
      throw InputError(place, "another has that name");
    }
  }
  router.agenda.makeRoom(wanted.size());

  for (auto& [name, head] : router.tunnels) {
    if (const auto kept = wanted.find(name); kept != wanted.end()) {
      revise(router, *head, *kept->second);
      wanted.erase(kept);
    } else {
      eraseEntries(router, *head);
      head->gone = true;
      router.agenda.wake(*head);
    }
  }
  for (auto& [name, head] : wanted) {
    router.agenda.join();
    router.agenda.wake(*head);
  }
  router.tunnels.merge(wanted);
}

void serveTunnel(Router& router, Head& head) {
  if (head.gone) {
    tell(router, head);
    endOrigin(router, head);
    router.tunnels.erase(router.tunnels.find(head.name));
    return;
  }
  const Undo report([&] {
    if (!head.isUp()) eraseEntries(router, head);
    tell(router, head);
  });
  tendOrigin(router, head, head.next != nullptr && !findGap(router, head, *head.next));
}

void setEntries(Router& router, Head& head, Entry entry) {
  if (head.gone) return;
  head.hasEntries = true;
  forEachKey(head, [&](const EntryKey& key) {
    entry.key = key;
    router.surroundings.setEntry(entry);
  });
}

bool hasSoundEntries(const Router& router, const Head& head) {
  bool sound = head.hasEntries;
  forEachKey(head, [&](const EntryKey& key) { sound = sound && router.surroundings.isSound(key); });
  return sound;
}

bool mayStray(const Router& router, const Head& head) {
  if (!head.isUp() || !head.hasEntries) return false;
  if (head.outdated || head.repairer != Address::none) return true;
  return std::ranges::any_of(head.protectors, [&](Address plr) {
    return (flagsOf(router, *head.current, plr) & (kProtectionAvailable | kBandwidthProtection)) ==
           kProtectionAvailable;
  });
}

bool describeDoubt(const Router& router, const Head& head, Text& why) {
  const auto because = [&](const auto&... parts) {
    why.add(parts...);
    return true;
  };
  if (!head.isUp()) return head.error ? because("it is down: ", Worded{*head.error}) : because("it is not up yet");
  const Lsp& lsp = *head.current;
  if (head.repairer != Address::none) return because("router ", Dotted{head.repairer}, " has put it on a backup");
  if (head.outdated || head.faulted) {
    return head.error ? because("it has yet to move: ", Worded{*head.error}) : because("it has yet to move");
  }
  if (isUnsettled(router, lsp) || lsp.isRepairing() || findRepair(recordOf(objectsOf(lsp.leg.resv))) != Address::none) {
    return because("its state has just changed");
  }
  if (lsp.leg.stale) return because("its next hop has restarted");
  if (!hasSoundEntries(router, head))
    return because("the kernel has not confirmed its entries, or could not use their backup");
  const std::optional<Gap> gap = findGap(router, head, lsp);
  if (!gap) return false;
  why.add("router ", Dotted{gap->plr});
  if ((gap->flags & kProtectionAvailable) == 0) return because(" reports no backup");
  return because((gap->flags & kBandwidthProtection) == 0 ? " does not guarantee its backup"
                                                          : " protects only the link");
}

}  // namespace swb::rsvp
