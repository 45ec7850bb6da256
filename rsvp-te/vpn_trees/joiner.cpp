#include "rsvp-te/vpn_trees/joiner.h"

namespace swb {

Joiner::Joiner(Memory& memory, Members& members, const TreePrices& prices)
    : members_(members),
      prices_(prices),
      graph_(members.topology().graph()),
      nodes_(graph_.nodeCount(), Node{}, memory),
      claimed_(memory),
      outward_(memory, graph_),
      inward_(memory, graph_) {
  claimed_.reserve(graph_.nodeCount());
}

void Joiner::clear() {
  for (const NodeId node : claimed_) nodes_[node] = {};
  claimed_.clear();
  outward_.clear();
  inward_.clear();
}

void Joiner::claim(NodeId node, Part part) {
  claimed_.push_back(node);
  nodes_[node].part = part;
}

bool Joiner::shortestTree(Links& tree) {
  tree.clear();
  for (NodeId node : members_.routers()) {
    if (outward_.distance(node) == kInfinity) return false;
    for (; outward_.via(node) != ArcId::none && nodes_[node].part == Part::none;
         node = graph_.tail(outward_.via(node))) {
      claim(node, Part::joined);
      tree.push_back(linkOf(outward_.via(node)));
    }
  }
  members_.prune(tree);
  return true;
}

double Joiner::costOf(ArcId leaving, const Side& side) const {
  if (side.sites == 0 || side.sites == members_.all().sites) return 0;
  return prices_.ofLoad(leaving, members_.outOf(side)) + prices_.ofLoad(reverseOf(leaving), members_.into(side));
}

void Joiner::setTolls(std::span<const NodeId> order, const Side& rest) {
  const TreeWalk& walk = members_.walk();
  for (const NodeId node : order.subspan(1)) {
    const Side& below = members_.below(node);
    nodes_[node].toll =
        nodes_[walk.parent(node)].toll + costOf(walk.up(node), below + rest) - costOf(walk.up(node), below);
  }
}

bool Joiner::joinOne(Links& tree, const Bans& bans, NodeId hub) {
  clear();
  TreeWalk& walk = members_.walk();
  walk.set(tree);
  tree.clear();
  const auto keep = [&](std::span<const NodeId> order, Part part) {
    for (const NodeId node : order) claim(node, part);
    for (const NodeId node : order.subspan(1)) tree.push_back(linkOf(walk.up(node)));
    return order;
  };
  keep(walk.from(hub), Part::joined);
  // The search is priced for the first part that waits, but ends at whichever is cheapest.
  Side moving;
  for (const NodeId site : members_.routers()) {
    if (nodes_[site].part != Part::none) continue;
    const std::span<const NodeId> order = keep(members_.weigh(site), Part::waiting);
    if (moving.sites != 0) continue;
    moving = members_.below(site);
    setTolls(order, members_.all() - moving);
  }
  if (moving.sites == 0) return false;
  setTolls(members_.weigh(hub), moving);
  const NodeId middle = meet(bans, moving);
  for (const Frontier* half : {&outward_, &inward_}) {
    for (NodeId node = middle; half->via(node) != ArcId::none; node = graph_.tail(half->via(node)))
      tree.push_back(linkOf(half->via(node)));
  }
  return true;
}

// From one end alone, a search floods a core of cheap links before it takes the dear last one to a site.
NodeId Joiner::meet(const Bans& bans, const Side& moving) {
  for (const NodeId node : claimed_) {
    const bool joined = nodes_[node].part == Part::joined;
    if (bans.transits(node) || (!joined && members_.at(node).sites != 0))
      (joined ? outward_ : inward_).reach(node, nodes_[node].toll, ArcId::none, true);
  }
  // This ends before both have gone on from one node, so the halves share only the middle.
  Meeting best;
  while (outward_.nearest() + inward_.nearest() < best.cost)
    advance(outward_.queued() < inward_.queued() ? Part::joined : Part::waiting, bans, moving, best);
  if (best.node == NodeId::none) throw InternalError("a tree's hub does not reach its sites");
  return best.node;
}

void Joiner::advance(Part from, const Bans& bans, const Side& moving, Meeting& best) {
  Frontier& own = from == Part::joined ? outward_ : inward_;
  const Frontier& other = from == Part::joined ? inward_ : outward_;
  const NodeId node = take(own);
  const double distance = own.distance(node);
  for (const ArcId arc : graph_.out(node)) {
    const NodeId next = graph_.head(arc);
    const Part part = nodes_[next].part;
    if (part == from || own.distance(next) <= distance || !bans.allows(arc)) continue;
    if (part == Part::none ? !bans.transits(next) : other.distance(next) == kInfinity) continue;
    const double further = distance + costOf(from == Part::joined ? reverseOf(arc) : arc, moving);
    if (further >= own.distance(next)) continue;
    own.reach(next, further, arc, part == Part::none);
    if (further + other.distance(next) < best.cost) best = {further + other.distance(next), next};
  }
}

void Joiner::mend(Links& tree, const Bans& bans, NodeId hub) {
  std::erase_if(tree, [&](LinkId link) {
    const ArcId arc = forwardArc(link);
    return !bans.allows(arc) || !bans.transits(graph_.tail(arc)) || !bans.transits(graph_.head(arc));
  });
  while (joinOne(tree, bans, hub)) {
  }
  members_.prune(tree);
}

}  // namespace swb
