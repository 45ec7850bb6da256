#include "rsvp-te/sink_trees/sketch.h"

namespace swb {

Sketch::Sketch(const DesignProblem& problem)
    : topology_(problem.topology()),
      graph_(topology_.graph()),
      finder_(problem.memory(), graph_, static_cast<std::uint32_t>(problem.mostHops() == 0 ? 0 : graph_.nodeCount())),
      nodes_(graph_.nodeCount(), Node{}, problem.memory()),
      order_(problem.memory()),
      path_(problem.memory()) {}

void Sketch::start(const Group& group) {
  group_ = &group;
  std::ranges::fill(nodes_, Node{});
  work_ += 4 * nodes_.size();
}

std::uint32_t Sketch::distance(NodeId node, NodeId ancestor) const {
  std::uint32_t links = 0;
  for (; node != ancestor; node = graph_.head(nodes_[node].up)) ++links;
  return links;
}

void Sketch::ride(Path path, const Subset& riders) {
  for (const ArcId arc : path) nodes_[graph_.tail(arc)] = {arc, nodes_[graph_.tail(arc)].behind | riders};
}

bool Sketch::join(NodeId from, const Subset& riders, std::uint32_t maxHops, const Tolls& tolls,
                  const IdVec<LinkId, std::uint8_t>* spine) {
  const Loads alone = group_->loadsOf(riders);
  const auto cost = [&](ArcId arc) {
    const Node& tail = nodes_[graph_.tail(arc)];
    if (!(nodes_[graph_.head(arc)].behind & riders).empty()) return kInfinity;
    if (tail.up == ArcId::none) return tolls.of(arc, alone);
    if (tail.up != arc) return kInfinity;
    work_ += 4 * (group_->terminals.size() + group_->streams.size());
    const double after = tolls.of(arc, group_->loadsOf(tail.behind | riders));
    return after == kInfinity ? after : std::max(after - tolls.of(arc, group_->loadsOf(tail.behind)), 0.0);
  };
  const PathQuery query{from, group_->root, maxHops};
  const double least = finder_.find(query, cost);
  if (least == kInfinity) return false;
  path_.assign(finder_.path().begin(), finder_.path().end());
  if (spine != nullptr) {
    const double along = finder_.find(query, [&](ArcId arc) {
      return (*spine)[linkOf(arc)] != 0 || nodes_[graph_.tail(arc)].up == arc ? cost(arc) : kInfinity;
    });
    if (along != kInfinity && (finder_.path().size() == 1 || along <= least))
      path_.assign(finder_.path().begin(), finder_.path().end());
  }
  ride(path_, riders);
  return true;
}

bool Sketch::grow(const Group& group, std::span<const std::size_t> order, const Tolls& tolls,
                  const IdVec<LinkId, std::uint8_t>* spine) {
  constexpr int kOrders = 3;
  order_.assign(order.begin(), order.end());
  for (int attempt = 0; attempt <= kOrders; ++attempt) {
    start(group);
    const auto stuck = std::ranges::find_if_not(order_, [&](std::size_t index) {
      const Group::Terminal& terminal = group.terminals[index];
      const std::uint32_t limit = attempt == kOrders && terminal.maxHops != 0 ? terminal.shortest : terminal.maxHops;
      return join(terminal.node, Subset::of(index), limit, tolls, spine);
    });
    if (stuck == order_.end()) return true;
    if (stuck == order_.begin()) return false;
    std::rotate(order_.begin(), stuck, stuck + 1);
  }
  return false;
}

void Sketch::regraft(const Tolls& tolls) {
  Vec<ArcId> old(path_.get_allocator());
  for (const NodeId top : graph_.nodes()) {
    const Subset riders = nodes_[top].behind;
    if (riders.empty()) continue;
    std::uint32_t maxHops = UINT32_MAX;
    riders.forEach([&](std::size_t index) {
      const Group::Terminal& terminal = group_->terminals[index];
      if (terminal.maxHops != 0) maxHops = std::min(maxHops, terminal.maxHops - distance(terminal.node, top));
    });
    old.clear();
    for (NodeId at = top; at != group_->root; at = graph_.head(old.back())) {
      Node& node = nodes_[at];
      old.push_back(node.up);
      node.behind = node.behind ^ riders;
      if (node.behind.empty()) node.up = ArcId::none;
    }
    // The others on the new path keep their own, so only these riders' limits matter.
    if (!join(top, riders, maxHops == UINT32_MAX ? 0 : maxHops, tolls, nullptr)) ride(old, riders);
  }
}

bool Sketch::adopt(const Group& group, const Tree& arcs) {
  start(group);
  for (const Branch& branch : arcs) {
    ArcId& up = nodes_[graph_.tail(branch.arc)].up;
    if (up != ArcId::none && up != branch.arc) return false;
    up = branch.arc;
  }
  for (std::size_t index = 0; index < group.terminals.size(); ++index) {
    for (NodeId at = group.terminals[index].node; at != group.root; at = graph_.head(nodes_[at].up)) {
      Node& node = nodes_[at];
      if (node.up == ArcId::none || node.behind.has(index)) return false;
      node.behind = node.behind | Subset::of(index);
    }
  }
  return true;
}

bool Sketch::finish(Tree& tree) {
  const Group& group = *group_;
  tree.clear();
  std::size_t intoRoot = 0;
  bool valid = true;
  for (const Node& node : nodes_) {
    if (node.behind.empty()) continue;
    tree.push_back({node.up, group.loadsOf(node.behind)});
    intoRoot += graph_.head(node.up) == group.root ? 1 : 0;
    valid = valid && (graph_.head(node.up) == group.root || !topology_.entersOverload(node.up));
  }
  std::ranges::sort(tree, {}, &Branch::arc);
  work_ += tree.size() * (40 + 2 * group.streams.size());
  for (const Group::Terminal& terminal : group.terminals)
    valid = valid && (terminal.maxHops == 0 || distance(terminal.node, group.root) <= terminal.maxHops);
  for (const Group::Stream& stream : group.streams) {
    const auto crosses = [&](const Branch& branch) {
      const Subset& behind = nodes_[graph_.tail(branch.arc)].behind;
      return behind.has(stream.from) != behind.has(stream.to);
    };
    valid = valid && (stream.maxHops == 0 || std::ranges::count_if(tree, crosses) <= stream.maxHops);
  }
  return valid && (group.streams.empty() || intoRoot == 1 || !topology_.node(group.root).overload);
}

}  // namespace swb
