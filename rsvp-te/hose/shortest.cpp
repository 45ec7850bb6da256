#include "rsvp-te/hose/pricing.h"
#include "rsvp-te/hose/published.h"

namespace swb {
namespace {

/// Lists the shortest paths between two nodes.
class Ties {
 public:
  Ties(Memory& memory, const Topology& topology)
      : topology_(topology), finder_(memory, topology.graph(), 0), remaining_(memory), path_(memory) {}

  /// `usable(arc)` rules out arcs, and `allowed(path)` whole paths.
  template <class Usable, class Allowed>
  void list(NodeId from, NodeId to, const Usable& usable, const Allowed& allowed, Shares& shares) {
    // The small addition prefers fewer links, and keeps links of metric 0 from making loops.
    const auto cost = [&](ArcId arc) { return usable(arc) ? topology_.metric(arc) + 1e-3 : kInfinity; };
    finder_.costsTo(to, cost, remaining_);
    steps_ = kMostSteps;
    walk(from, to, cost, allowed, shares);
  }

 private:
  static constexpr double kTie = 1e-12;
  static constexpr std::size_t kMostSteps = 10'000;

  template <class Cost, class Allowed>
  void walk(NodeId at, NodeId to, const Cost& cost, const Allowed& allowed, Shares& shares) {
    if (at == to && allowed(path_)) shares.push_back({Vec<ArcId>(path_, shares.get_allocator()), 1});
    for (const ArcId arc : topology_.graph().out(at)) {
      const NodeId next = topology_.graph().head(arc);
      if (steps_ == 0 || shares.size() == HoseOptions::kMostPaths) return;
      if (remaining_[next] >= remaining_[at] || cost(arc) + remaining_[next] > remaining_[at] * (1 + kTie)) continue;
      --steps_;
      path_.push_back(arc);
      walk(next, to, cost, allowed, shares);
      path_.pop_back();
    }
  }

  const Topology& topology_;
  PathFinder finder_;
  IdVec<NodeId, double> remaining_;
  Vec<ArcId> path_;
  std::size_t steps_ = 0;
};

}  // namespace

Flows planShortest(Memory& memory, const HoseProblem& problem, Crew& crew) {
  const Topology& topology = problem.topology();
  Flows flows(memory, problem);
  Ties ties(memory, topology);
  for (std::size_t i = 0; i < flows.pairs.size(); ++i) {
    const HoseProblem::Pair& pair = problem.pairs()[i];
    if (!standsForItself(problem, pair)) continue;
    const NodeId to = problem.sites()[pair.to].node;
    ties.list(
        problem.sites()[pair.from].node, to,
        [&](ArcId arc) { return problem.capacities()[arc] > 0 && mayUse(topology, arc, {}, to); },
        [&](Path path) { return problem.allows(pair, path); }, flows.pairs[i]);
  }
  for (const GuardId id : flows.detours.ids()) {
    const Guard& guard = problem.guards()[id];
    if (!guard.possible || standIn(problem, id) != id) continue;
    ties.list(
        topology.graph().tail(guard.key.first), guard.key.merge,
        [&](ArcId arc) { return problem.mayDetour(guard, arc); },
        [&](Path path) { return problem.allows(guard, path); }, flows.detours[id]);
  }
  // Where no shortest path is allowed, as under a hop limit, another will do.
  HosePricing(memory, problem, crew).complete(flows);
  return flows;
}

}  // namespace swb
