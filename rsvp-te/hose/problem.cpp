#include "rsvp-te/hose/problem.h"

#include "rsvp-te/model/limits.h"
#include "rsvp-te/protect/coverage.h"

namespace swb {
namespace {

using Step = HoseProblem::Step;

/// From router to router, in order of arcs. A link that is skipped has its hops too, so that numbers agree.
Vec<Step> hopsOf(Memory& memory, const Topology& topology) {
  const Graph& graph = topology.graph();
  Vec<Step> hops(memory);
  for (const ArcId arc : graph.arcs()) {
    if (topology.isLan(graph.tail(arc))) continue;
    if (!topology.isLan(graph.head(arc))) hops.push_back({arc, arc});
    if (!topology.isLan(graph.head(arc)) || !graph.present(arc)) continue;
    for (const ArcId last : graph.out(graph.head(arc))) {
      if (graph.head(last) != graph.tail(arc)) hops.push_back({arc, last});
    }
    checkCount("hops from router to router", hops.size(), 2 * kMaxLinks);
  }
  return hops;
}

void append(Vec<ArcId>& path, const Step& hop) {
  path.push_back(hop.first);
  if (hop.last != hop.first) path.push_back(hop.last);
}

/// Calls `visit` with each hop that can follow `hop`.
template <class Visit>
void forEachNext(const Graph& graph, std::span<const Step> hops, const Step& hop, const Visit& visit) {
  for (const ArcId arc : graph.out(graph.head(hop.last))) {
    for (auto next = std::ranges::lower_bound(hops, arc, {}, &Step::first); next != hops.end() && next->first == arc;
         ++next) {
      if (graph.head(next->last) != graph.tail(hop.first)) visit(*next);
    }
  }
}

}  // namespace

HoseProblem::HoseProblem(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
                         bool unprotected, std::span<const Site> sites)
    : topology_(topology),
      failures_(failures),
      options_(options),
      capacities_(memory),
      sites_(sites.begin(), sites.end(), memory),
      pairs_(memory),
      guards_(memory),
      firstGuard_(memory),
      loadCount_(arcCount()),
      byTurns_(options.nodeFailures && !unprotected),
      steps_(memory),
      stepGraph_(memory, 0, {}),
      symmetric_(isSymmetric()) {
  options_.scheme = Scheme::rlr;
  for (const ArcId arc : topology.graph().arcs())
    capacities_.push_back(topology.graph().present(arc) ? topology.capacity(arc).mbps() : 0);
  for (std::uint32_t from = 0; from < sites.size(); ++from) {
    for (std::uint32_t to = 0; to < sites.size(); ++to) {
      if (from != to && sites[from].ingress > 0 && sites[to].egress > 0) pairs_.push_back({from, to});
    }
  }
  const Vec<Step> hops = hopsOf(memory, topology);
  if (byTurns_) checkCount("hops from router to router, with node failures", hops.size(), kMaxNodes);
  if (!unprotected) addGuards(memory, hops);
  stepGraph_ = connect(memory, hops);
}

bool HoseProblem::isSymmetric() const {
  if (byTurns_ || options_.oneWayFailures) return false;
  for (const ArcId arc : topology_.graph().arcs()) {
    if (topology_.isLan(topology_.graph().tail(arc)) || topology_.capacity(arc) != topology_.capacity(reverseOf(arc))) {
      return false;
    }
  }
  return std::ranges::all_of(sites_, [](const Site& site) { return site.ingress == site.egress; });
}

void HoseProblem::addGuards(Memory& memory, std::span<const Step> hops) {
  const Graph& graph = topology_.graph();
  PathFinder finder(memory, graph, options_.maxHops);
  DetourFinder detours(topology_, options_.maxHops, finder, memory);
  Coverage coverage(memory, topology_, failures_, options_, detours);
  Vec<ArcId> path(memory);
  const auto add = [&](const Step& hop, const Duty& duty, NodeId merge) {
    const bool own = !byTurns_ && hop.first == hop.last;
    Guard& guard = guards_.emplace_back(
        Guard{{hop.first, hop.last, merge}, idAt<LoadId>(own ? raw(hop.first) : loadCount_++), Vec<Threat>(memory)});
    if (!graph.present(hop.first)) return;
    const std::span<const Threat> threats = coverage.threats(path, duty);
    guard.threats.assign(threats.begin(), threats.end());
    guard.possible = duty.possible;
    const auto cost = [&](ArcId arc) { return mayDetour(guard, arc) ? 1 : kInfinity; };
    guard.usable =
        !duty.possible || finder.find({graph.tail(hop.first), merge, options_.maxHops, 1}, cost) != kInfinity;
    if (options_.strict && !duty.complete) guard.usable = false;
  };
  for (const Step& hop : hops) {
    const std::size_t first = guards_.size();
    path.clear();
    append(path, hop);
    add(hop, graph.present(hop.first) ? coverage.dutyOf(path, 0, {}) : Duty{}, graph.head(hop.last));
    if (!byTurns_ || !graph.present(hop.first)) continue;
    forEachNext(graph, hops, hop, [&](const Step& next) {
      const NodeId merge = graph.head(next.last);
      const auto same = [&](const Guard& guard) { return guard.key.merge == merge; };
      if (std::ranges::any_of(std::span(guards_).subspan(first), same)) return;
      path.resize(hop.first == hop.last ? 1 : 2);
      append(path, next);
      if (const Duty duty = coverage.dutyOf(path, 0, {}); duty.avoidsNodes) add(hop, duty, merge);
    });
    checkCount("detours", guards_.size(), kMaxHoseDetours);
  }
  std::ranges::sort(guards_, {}, [](const Guard& guard) { return guard.key.tied(); });
  firstGuard_.assign(arcCount() + 1, 0);
  for (const Guard& guard : guards_) ++firstGuard_[raw(guard.key.first) + 1];
  for (std::size_t i = 1; i < firstGuard_.size(); ++i) firstGuard_[i] += firstGuard_[i - 1];
}

GuardId HoseProblem::findGuard(const DetourKey& key) const {
  if (guards_.empty()) return GuardId::none;
  for (std::size_t i = firstGuard_[raw(key.first)]; i < firstGuard_[raw(key.first) + 1]; ++i) {
    if (guards_[idAt<GuardId>(i)].key.tied() == key.tied()) return idAt<GuardId>(i);
  }
  return GuardId::none;
}

GuardId HoseProblem::guardOf(Path rest) const {
  const std::size_t next = nextRouter(topology_, rest, 0);
  if (byTurns_ && next < rest.size()) {
    const GuardId beyond =
        findGuard({rest[0], rest[next - 1], nodeAt(topology_, rest, nextRouter(topology_, rest, next))});
    if (beyond != GuardId::none) return beyond;
  }
  return findGuard({rest[0], rest[next - 1], nodeAt(topology_, rest, next)});
}

bool HoseProblem::guardStep(Step& step, const Step* guarded, Vec<ArcId>& path) const {
  if (guarded != nullptr) {
    const bool transit = byTurns_ && step.first != ArcId::none;
    path.clear();
    append(path, *guarded);
    if (transit) append(path, step);
    step.guard = guardOf(path);
    // With --strict, a router that no detour can skip is no way through.
    if (options_.strict && transit && step.guard != GuardId::none &&
        guards_[step.guard].key.merge == topology_.graph().head(guarded->last)) {
      return false;
    }
  }
  const auto isShut = [&](ArcId arc) { return arc != ArcId::none && topology_.capacity(arc) == Bandwidth(); };
  return (step.guard == GuardId::none || guards_[step.guard].usable) && !isShut(step.first) && !isShut(step.last);
}

// By turns, the nodes are each site as a start, each site as an end, and the hops. A hop's guard is then paid for by
// the step that follows it.
Graph HoseProblem::connect(Memory& memory, std::span<const Step> hops) {
  const Graph& graph = topology_.graph();
  Vec<Graph::Arc> arcs(memory);
  Vec<ArcId> path(memory);
  const auto add = [&](NodeId tail, NodeId head, Step step, const Step* guarded) {
    if (!guardStep(step, guarded, path)) return;
    arcs.push_back({tail, head});
    steps_.push_back(step);
  };
  const auto nodeOf = [&](const Step& hop) { return idAt<NodeId>(2 * sites_.size() + (&hop - hops.data())); };
  for (const Step& hop : hops) {
    if (!graph.present(hop.first)) continue;
    if (!byTurns_) {
      add(graph.tail(hop.first), graph.head(hop.last), hop, &hop);
      continue;
    }
    for (std::size_t i = 0; i < sites_.size(); ++i) {
      if (sites_[i].node == graph.tail(hop.first)) add(idAt<NodeId>(i), nodeOf(hop), hop, nullptr);
      if (sites_[i].node == graph.head(hop.last)) add(nodeOf(hop), idAt<NodeId>(sites_.size() + i), {}, &hop);
    }
    if (topology_.entersOverload(hop.last)) continue;
    forEachNext(graph, hops, hop, [&](const Step& next) { add(nodeOf(hop), nodeOf(next), next, &hop); });
  }
  return {memory, byTurns_ ? 2 * sites_.size() + hops.size() : graph.nodeCount(), arcs};
}

PathQuery HoseProblem::query(const Pair& pair) const {
  if (byTurns_) return {idAt<NodeId>(pair.from), idAt<NodeId>(sites_.size() + pair.to)};
  return {sites_[pair.from].node, sites_[pair.to].node};
}

bool HoseProblem::mayDetour(const Guard& guard, ArcId arc) const {
  for (const Threat& threat : guard.threats) {
    if (threat.avoided && failures_.kills(threat.id, arc)) return false;
  }
  return topology_.capacity(arc) != Bandwidth() && mayUse(topology_, arc, {}, guard.key.merge);
}

bool HoseProblem::allows(const Pair& pair, Path path) const {
  const NodeId target = sites_[pair.to].node;
  bool allowed = std::ranges::all_of(path, [&](ArcId arc) {
    return arc != ArcId::none && topology_.capacity(arc) != Bandwidth() && mayUse(topology_, arc, {}, target);
  });
  for (std::size_t hop = 0; allowed && hop < path.size() && !guards_.empty(); hop = nextRouter(topology_, path, hop)) {
    const GuardId id = guardOf(path.subspan(hop));
    const NodeId next = nodeAt(topology_, path, nextRouter(topology_, path, hop));
    allowed = id != GuardId::none && guards_[id].usable &&
              !(options_.strict && byTurns_ && next != target && guards_[id].key.merge == next);
  }
  return allowed;
}

bool HoseProblem::allows(const Guard& guard, Path path) const {
  return guard.possible && (options_.maxHops == 0 || path.size() <= options_.maxHops) &&
         std::ranges::all_of(path, [&](ArcId arc) { return arc != ArcId::none && mayDetour(guard, arc); });
}

}  // namespace swb
