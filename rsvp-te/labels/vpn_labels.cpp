#include "rsvp-te/labels/vpn_labels.h"

namespace swb {

std::size_t VpnLabels::pairOf(NodeId from, NodeId to) const {
  const auto placeOf = [&](NodeId site) {
    return static_cast<std::size_t>(std::ranges::find(sites_, site) - sites_.begin());
  };
  return placeOf(to) == sites_.size() ? SIZE_MAX : placeOf(from) * sites_.size() + placeOf(to);
}

Label VpnLabels::binding(NodeId from, NodeId to) const {
  const std::size_t pair = pairOf(from, to);
  return pair < bindings_.size() ? bindings_[pair] : Label::none;
}

void VpnLabels::recall(const VpnLabels& old, const IdVec<NodeId, NodeId>& nodes) {
  for (const NodeId site : old.sites_) sites_.push_back(nodes[site]);
  bindings_ = old.bindings_;
}

void VpnLabels::recall(std::span<const Site> sites, std::span<const Label> bindings) {
  for (const Site& site : sites) sites_.push_back(site.node);
  bindings_.assign(bindings.begin(), bindings.end());
}

NodeId VpnLabels::assign(MergedLabels& merged, TreeWalk& walk, std::span<const NodeId> sites, const VpnTree& vpn,
                         const VpnLabels& old) {
  const Topology& topology = merged.topology();
  const std::size_t count = sites.size();
  sites_.assign(sites.begin(), sites.end());
  bindings_.assign(count * count, Label::none);
  for (std::size_t pair = 0; pair < bindings_.size(); ++pair) {
    const NodeId from = sites[pair / count];
    if (pair / count == pair % count) continue;
    bindings_[pair] = merged.book().keepOrTake(from, old.binding(from, sites[pair % count]));
    if (bindings_[pair] == Label::none) return from;
  }
  paths_.clear();
  IdVec<NodeId, Label> expected(topology.nodes().size(), Label::none, paths_.get_allocator());
  for (const Links& tree : vpn.trees) {
    walk.set(tree);
    const std::size_t first = paths_.size();
    paths_.resize(first + count * count);
    for (std::size_t to = 0; to < count; ++to) {
      expected[sites[to]] = merged.lastLabel(sites[to]);
      for (const NodeId node : walk.from(sites[to]).subspan(1)) {
        if (topology.isLan(node)) continue;
        const NodeId next = walk.parent(node);
        LabelAction action{walk.up(node), topology.isLan(next) ? walk.parent(next) : next};
        action.push(expected[action.neighbor]);
        expected[node] = merged.hold(action, std::nullopt, held_);
        if (expected[node] == Label::none) return node;
      }
      for (std::size_t from = 0; from < count; ++from) paths_[first + from * count + to] = expected[sites[from]];
    }
  }
  return NodeId::none;
}

void VpnLabels::release(MergedLabels& merged, const VpnLabels& staying) {
  for (std::size_t pair = 0; pair < bindings_.size(); ++pair) {
    const NodeId from = sites_[pair / sites_.size()];
    if (bindings_[pair] != Label::none && bindings_[pair] != staying.binding(from, sites_[pair % sites_.size()]))
      merged.book().free(from, bindings_[pair]);
  }
  merged.release(held_);
  bindings_.clear();
  sites_.clear();
}

LabelEntry VpnLabels::entryOf(const Topology& topology, const VpnTree& vpn, NodeId from, NodeId to,
                              Vec<LabelWatch>& watches) const {
  const Graph& graph = topology.graph();
  const std::size_t pair = pairOf(from, to);
  const auto handOver = [&](std::size_t tree) {
    LabelAction action;
    action.push(paths_[tree * bindings_.size() + pair]);
    return action;
  };
  for (const auto [link, tree] : vpn.repairs) {
    const bool moves = handOver(tree).stack != handOver(0).stack;
    const std::optional<LabelAction> backup = moves ? std::optional(handOver(tree)) : std::nullopt;
    for (const ArcId arc : {forwardArc(link), reverseOf(forwardArc(link))}) {
      if (topology.isLan(graph.tail(arc))) continue;
      for (const ArcId last : topology.isLan(graph.head(arc)) ? graph.out(graph.head(arc)) : Path(&arc, 1)) {
        if (last != reverseOf(arc) && std::ranges::count(vpn.trees[0], linkOf(last)) != 0)
          watches.push_back({arc, graph.head(last), backup});
      }
    }
  }
  while (!watches.empty() && !watches.back().backup) watches.pop_back();
  return {.role = LabelEntry::Role::ingress, .in = bindings_[pair], .primary = handOver(0), .watches = watches};
}

}  // namespace swb
