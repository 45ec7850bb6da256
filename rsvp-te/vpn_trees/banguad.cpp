#include "rsvp-te/vpn_trees/banguad.h"

#include "solver-lite/shortest_path.h"

namespace swb {
namespace {

/// The work grows with the fourth power of a tree's size.
constexpr std::size_t kMostBanguadLinks = 200;

}  // namespace

Banguad::Banguad(Memory& memory, Members& members, const Hazards& hazards)
    : members_(members),
      hazards_(hazards),
      graph_(members.topology().graph()),
      links_(graph_.arcCount() / 2, Link{}, memory),
      nodes_(graph_.nodeCount(), Node{}, memory),
      reserved_(graph_.arcCount(), Bandwidth(), memory),
      candidates_(memory),
      arcs_(memory),
      steps_(memory),
      open_(memory),
      queue_(memory) {}

void Banguad::findCandidates(NodeId start) {
  const Bans bans = hazards_.noBans();
  nodes_[start].search = ++search_;
  queue_.assign(bans.transits(start) ? 1 : 0, start);
  for (std::size_t i = 0; i < queue_.size(); ++i) {
    work_ += graph_.out(queue_[i]).size();
    for (const ArcId arc : graph_.out(queue_[i])) {
      const NodeId head = graph_.head(arc);
      Node& next = nodes_[head];
      if (next.search == search_ || members_.walk().has(linkOf(arc)) || !bans.transits(head)) continue;
      next.search = search_;
      next.via = arc;
      // Going on through a node of the tree would close a second cycle.
      if (next.depth == 0) queue_.push_back(head);
      if (next.depth != 0 && head > start) addCandidate(start, head);
    }
  }
}

void Banguad::addCandidate(NodeId start, NodeId end) {
  Candidate candidate{arcs_.size(), 0, steps_.size(), 0};
  for (NodeId node = end; node != start; node = graph_.tail(nodes_[node].via), ++candidate.arcs)
    arcs_.push_back(nodes_[node].via);
  const TreeWalk& walk = members_.walk();
  for (; start != end; ++candidate.steps) {
    const bool rising = nodes_[start].depth >= nodes_[end].depth;
    NodeId& node = rising ? start : end;
    const Hazard* hazard = links_[linkOf(walk.up(node))].hazard;
    const auto allowed = [&](ArcId arc) { return hazards_.bansOf(*hazard).allows(arc); };
    steps_.push_back({rising ? walk.up(node) : reverseOf(walk.up(node)),
                      rising ? members_.below(node) : members_.all() - members_.below(node),
                      hazard != nullptr && std::ranges::all_of(pathOf(candidate), allowed)});
    node = walk.parent(node);
  }
  candidates_.push_back(candidate);
}

template <class Visit>
std::size_t Banguad::forEachNeed(const Candidate& candidate, const Visit& visit) {
  const std::span<const Step> steps = std::span(steps_).subspan(candidate.firstStep, candidate.steps);
  open_.clear();
  for (const Step& step : steps) {
    if (step.repairable && links_[linkOf(step.arc)].chosen == nullptr) open_.push_back(&step);
  }
  if (open_.empty()) return 0;
  work_ += open_.size() * steps.size();
  const auto visitMost = [&](Path arcs, const auto& behindOf) {
    std::array<Bandwidth, 2> most{};
    for (const Step* cut : open_) {
      const Side behind = behindOf(*cut);
      most = {std::max(most[0], members_.outOf(behind)), std::max(most[1], members_.into(behind))};
    }
    for (const ArcId arc : arcs) {
      visit(arc, most[0]);
      visit(reverseOf(arc), most[1]);
    }
  };
  visitMost(pathOf(candidate), [](const Step& cut) { return cut.behind; });
  // With one link of the cycle cut, another carries the traffic of the sites between the two.
  for (const Step& step : steps) {
    visitMost({&step.arc, 1}, [&](const Step& cut) {
      return step.behind.sites >= cut.behind.sites ? step.behind - cut.behind
                                                   : members_.all() - (cut.behind - step.behind);
    });
  }
  return open_.size();
}

void Banguad::run(std::span<const LinkId> tree, std::span<const Hazard* const> hazards) {
  for (const LinkId link : tree) links_[link] = {};
  if (tree.size() > kMostBanguadLinks) return;
  for (const Hazard* hazard : hazards) {
    const Bans bans = hazards_.bansOf(*hazard);
    const auto lost = [&](LinkId link) { return !bans.allows(forwardArc(link)); };
    const auto isRouter = [&](FailureId id) { return bans.failures[id].kind == Failure::Kind::node; };
    if (std::ranges::count_if(tree, lost) == 1 && std::ranges::none_of(bans.avoided, isRouter))
      links_[hazard->links[0]].hazard = hazard;
  }
  std::ranges::fill(reserved_, Bandwidth());
  members_.forEachLoad(tree, [&](ArcId arc, Bandwidth load) { reserved_[arc] = load; });
  for (Node& node : nodes_) node.depth = 0;
  const std::span<const NodeId> order = members_.weigh(members_.routers()[0]);
  for (const NodeId node : order)
    nodes_[node].depth = node == order[0] ? 1 : nodes_[members_.walk().parent(node)].depth + 1;
  candidates_.clear();
  arcs_.clear();
  steps_.clear();
  for (const NodeId node : order) findCandidates(node);

  for (;;) {
    const Candidate* best = nullptr;
    double least = kInfinity;
    for (const Candidate& candidate : candidates_) {
      double added = 0;
      const std::size_t repaired = forEachNeed(
          candidate, [&](ArcId arc, Bandwidth load) { added += std::max((load - reserved_[arc]).real(), 0.0); });
      if (repaired == 0 || added / static_cast<double>(repaired) >= least) continue;
      least = added / static_cast<double>(repaired);
      best = &candidate;
    }
    if (best == nullptr) return;
    forEachNeed(*best, [&](ArcId arc, Bandwidth load) { reserved_[arc] = std::max(reserved_[arc], load); });
    for (const Step* step : open_) links_[linkOf(step->arc)].chosen = best;
  }
}

}  // namespace swb
