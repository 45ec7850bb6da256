#include "rsvp-te/sink_trees/tree_source.h"

#include <numeric>

#include "rsvp-te/sink_trees/candidates.h"

namespace swb {
namespace {

constexpr std::uint64_t kCandidateSteps = 10'000'000;
constexpr std::size_t kLastResorts = 100;

}  // namespace

TreeSource::TreeSource(DesignProblem& problem)
    : problem_(problem),
      sketch_(problem),
      subsets_(problem),
      lists_(problem.memory()),
      order_(problem.memory()),
      spare_(problem.memory()) {}

std::size_t TreeSource::affordable(const Group& group) const {
  std::size_t terminals = 0;
  while (terminals < group.terminals.size() && subsets_.workFor(group, terminals + 1, true) <= allowed_) ++terminals;
  return terminals;
}

bool TreeSource::isExact(std::size_t index) const {
  const Group& group = problem_.groups()[index];
  return lists_.contains(index) || group.isAdditive() || affordable(group) == group.terminals.size();
}

bool TreeSource::restrict(std::size_t group, std::size_t candidates, const Tree& extra) {
  auto [list, complete] = candidateTrees(problem_, sketch_, problem_.groups()[group], candidates, kCandidateSteps);
  if (!complete) return false;
  if (!extra.empty()) list.push_back(extra);
  lists_.insert_or_assign(group, std::move(list));
  return true;
}

bool TreeSource::realize(const Group& group, Tree& arcs) {
  if (arcs.empty() || !sketch_.adopt(group, arcs) || !sketch_.finish(spare_)) return false;
  arcs = spare_;
  return true;
}

TreeSource::Offer TreeSource::bySubsets(const Group& group, const Tolls& tolls, Tree& arcs) {
  // Without the hop limits it is much quicker, and often within them.
  double bound = subsets_.solve(group, group.terminals.size(), false, tolls, arcs);
  if (realize(group, arcs)) return {bound, true};
  if (bound == kInfinity || problem_.mostHops() == 0) return {bound, false};
  bound = subsets_.solve(group, group.terminals.size(), true, tolls, arcs);
  return {bound, realize(group, arcs)};
}

double TreeSource::byPaths(const Group& group, const Tolls& tolls, Tree& arcs) {
  arcs.clear();
  double sum = 0;
  for (const Group::Terminal& terminal : group.terminals) {
    const Loads loads =
        group.loadsOf(group.isAdditive() ? terminal.alone : group.tariff->leastShareOf(terminal.amount));
    sum += sketch_.finder().find({terminal.node, group.root, terminal.maxHops},
                                 [&](ArcId arc) { return tolls.of(arc, loads); });
    if (sum == kInfinity) {
      arcs.clear();
      break;
    }
    for (const ArcId arc : sketch_.finder().path()) arcs.push_back({arc, loads});
  }
  combineBranches(arcs);
  return sum;
}

// Each terminal in turn, largest first, pays for the cuts around it with what the earlier ones left of the arcs' rates.
double TreeSource::byCuts(const Group& group, const Tolls& tolls) {
  const Graph& graph = problem_.topology().graph();
  IdVec<ArcId, double> rates(problem_.memory());
  for (const ArcId arc : graph.arcs()) rates.push_back(tolls.of(arc, group.loadsOf(Bandwidth(1))));
  IdVec<NodeId, double> distances(problem_.memory());
  double sum = 0;
  for (const Group::Terminal& terminal : group.terminals) {
    sketch_.finder().costsTo(
        terminal.node, [&](ArcId arc) { return rates[reverseOf(arc)]; }, distances);
    const double reach = distances[group.root];
    if (reach == kInfinity) return reach;
    sum += reach * terminal.alone.real();
    for (const ArcId arc : graph.arcs()) {
      const double paid = std::min(distances[graph.head(arc)], reach) - std::min(distances[graph.tail(arc)], reach);
      rates[arc] = std::max(rates[arc] - std::max(paid, 0.0), 0.0);
    }
  }
  return sum;
}

bool TreeSource::byGrowth(const Group& group, const Tolls& tolls, Tree& tree) {
  order_.resize(group.terminals.size());
  std::iota(order_.begin(), order_.end(), 0);
  if (!sketch_.grow(group, order_, tolls)) return false;
  const bool valid = sketch_.finish(tree) && tolls.of(tree) != kInfinity;
  if (valid && group.terminals.size() == 1) return true;
  sketch_.regraft(tolls);
  if (!sketch_.finish(spare_) || tolls.of(spare_) >= (valid ? tolls.of(tree) : kInfinity)) return valid;
  tree = spare_;
  return true;
}

double TreeSource::byList(const Vec<Tree>& list, const Tolls& tolls, Tree& tree) {
  tree.clear();
  double least = kInfinity;
  for (const Tree& candidate : list) {
    const double cost = tolls.of(candidate);
    work_ += 5 * candidate.size();
    if (cost < least) tree = candidate;
    least = std::min(least, cost);
  }
  return least;
}

bool TreeSource::build(std::size_t index, const Tolls& tolls, Tree& tree) {
  const Group& group = problem_.groups()[index];
  work_ += 8 * tolls.arcs.size();
  if (const auto list = lists_.find(index); list != lists_.end()) return byList(list->second, tolls, tree) != kInfinity;
  if (group.terminals.size() > 1 && affordable(group) == group.terminals.size()) {
    const Offer offer = bySubsets(group, tolls, tree);
    if (offer.bound == kInfinity) return false;
    if (offer.isTree && tolls.of(tree) != kInfinity) return true;
  }
  if (byGrowth(group, tolls, tree)) return true;
  // Growth from a root cannot see to the hop limits between two other routers, nor keep that root a leaf.
  if (group.streams.empty() || (problem_.mostHops() == 0 && !problem_.topology().node(group.root).overload))
    return false;
  work_ += kCandidateSteps;
  return byList(candidateTrees(problem_, sketch_, group, kLastResorts, kCandidateSteps / 10).trees, tolls, tree) !=
         kInfinity;
}

TreeSource::Offer TreeSource::price(std::size_t index, const Tolls& tolls, Tree& arcs) {
  const Group& group = problem_.groups()[index];
  work_ += 8 * tolls.arcs.size();
  if (const auto list = lists_.find(index); list != lists_.end()) {
    const double least = byList(list->second, tolls, arcs);
    return {least, least != kInfinity};
  }
  if (group.isAdditive()) {
    const double bound = byPaths(group, tolls, arcs);
    if (bound == kInfinity || realize(group, arcs)) return {bound, bound != kInfinity};
    // Paths that part again have most often met a tie.
    Tree grown(problem_.memory());
    if (!byGrowth(group, tolls, grown) || tolls.of(grown) > bound * (1 + 1e-12)) return {bound, false};
    arcs = grown;
    return {bound, true};
  }
  const std::size_t core = affordable(group);
  if (core == group.terminals.size()) return bySubsets(group, tolls, arcs);
  // A tree costs no less than its part for some of the terminals.
  double bound = core == 0 ? 0 : subsets_.solve(group, core, true, tolls, arcs);
  if (group.streams.empty()) bound = std::max(bound, byCuts(group, tolls));
  if (group.connection == Connection::unicast) bound = std::max(bound, byPaths(group, tolls, arcs));
  if (!byGrowth(group, tolls, arcs)) arcs.clear();
  return {bound, !arcs.empty()};
}

}  // namespace swb
