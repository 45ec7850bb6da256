#include "rsvp-te/vpn_trees/joiner.h"

namespace swb {

Joiner::Joiner(Memory& memory, Members& members, const TreePrices& prices)
    : members_(members),
      prices_(prices),
      graph_(members.topology().graph()),
      nodes_(graph_.nodeCount(), Node{}, memory),
      heap_(memory) {}

void Joiner::clear() {
  std::ranges::fill(nodes_, Node{});
  heap_.clear();
  work_ += graph_.arcCount() + 2 * graph_.nodeCount();
}

void Joiner::start(NodeId node, double distance) {
  nodes_[node].distance = distance;
  heap_.emplace_back(distance, node);
  std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
}

bool Joiner::shortestTree(Links& tree) {
  tree.clear();
  for (NodeId node : members_.routers()) {
    if (nodes_[node].distance == kInfinity) return false;
    for (; nodes_[node].via != ArcId::none && std::exchange(nodes_[node].part, Part::joined) == Part::none;) {
      tree.push_back(linkOf(nodes_[node].via));
      node = graph_.tail(nodes_[node].via);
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
  const auto claim = [&](std::span<const NodeId> order, Part part) {
    for (const NodeId node : order) nodes_[node].part = part;
    for (const NodeId node : order.subspan(1)) tree.push_back(linkOf(walk.up(node)));
    return order;
  };
  claim(walk.from(hub), Part::joined);
  // The search is priced for the first part that waits, but ends at whichever is cheapest.
  Side moving;
  for (const NodeId site : members_.routers()) {
    if (nodes_[site].part != Part::none) continue;
    const std::span<const NodeId> order = claim(members_.weigh(site), Part::waiting);
    if (moving.sites != 0) continue;
    moving = members_.below(site);
    setTolls(order, members_.all() - moving);
  }
  if (moving.sites == 0) return false;
  const std::span<const NodeId> joined = members_.weigh(hub);
  setTolls(joined, moving);
  for (const NodeId node : joined) {
    if (bans.transits(node)) start(node, nodes_[node].toll);
  }
  search(bans, [&](ArcId arc) { return costOf(reverseOf(arc), moving); });

  const Node* end = nullptr;
  for (const Node& node : nodes_) {
    if (node.part != Part::waiting || node.via == ArcId::none) continue;
    if (end == nullptr || node.distance + node.toll < end->distance + end->toll) end = &node;
  }
  if (end == nullptr) throw InternalError("a tree's hub does not reach its sites");
  for (; end->via != ArcId::none; end = &nodes_[graph_.tail(end->via)]) tree.push_back(linkOf(end->via));
  return true;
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
