#include "rsvp-te/verify/tree_verifier.h"

namespace swb {

TreeShape::TreeShape(Memory& memory, const Topology& topology)
    : topology_(topology), nodes_(topology.nodes().size(), Node{}, memory), branches_(memory) {
  branches_.reserve(nodes_.size());
}

bool TreeShape::read(std::span<const LinkId> links, NodeId root, Text& violation) {
  const Graph& graph = topology_.graph();
  std::ranges::fill(nodes_, Node{});
  root_ = root;
  for (const LinkId link : links) {
    if (!graph.present(forwardArc(link)))
      return violate(violation, "a tree uses the skipped link ", Quoted{topology_.links()[link].name});
    for (const ArcId arc : {forwardArc(link), reverseOf(forwardArc(link))}) {
      Node& node = nodes_[graph.tail(arc)];
      node = {node.degree + 1, node.left + 1, node.arcs ^ raw(arc)};
    }
  }
  branches_.clear();
  for (const NodeId start : graph.nodes()) {
    for (NodeId leaf = start; leaf != root && nodes_[leaf].left == 1;) {
      const ArcId arc = branches_.emplace_back(Branch{leaf, towardsRoot(leaf)}).arc;
      nodes_[leaf].left = 0;
      leaf = graph.head(arc);
      --nodes_[leaf].left;
      nodes_[leaf].arcs ^= raw(reverseOf(arc));
    }
  }
  const auto nodes = std::ranges::count_if(nodes_, [](const Node& node) { return node.degree != 0; });
  return links.empty() ||
         (branches_.size() == links.size() && static_cast<std::size_t>(nodes) == links.size() + 1 &&
          degree(root) != 0) ||
         violate(violation, "its links are not one tree that holds ", Quoted{topology_.node(root).name});
}

TreeVerifier::TreeVerifier(Memory& memory, const Topology& topology, const Options& options, Verifier& verifier)
    : topology_(topology),
      options_(options),
      verifier_(verifier),
      shape_(memory, topology),
      weights_(topology.nodes().size(), Weight{}, memory),
      visited_(verifier.outages().size(), 0, memory),
      exposure_(memory),
      avoid_(memory),
      leaders_(topology.nodes().size(), NodeId::none, memory) {}

bool TreeVerifier::isDown(Failure failure, LinkId link) const {
  return verifier_.outages().takesDown(failure, forwardArc(link)) ||
         verifier_.outages().takesDown(failure, reverseOf(forwardArc(link)));
}

NodeId TreeVerifier::lanOf(LinkId link) const {
  const NodeId a = topology_.graph().tail(forwardArc(link));
  const NodeId b = topology_.graph().head(forwardArc(link));
  return topology_.isLan(a) ? a : topology_.isLan(b) ? b : NodeId::none;
}

template <class Visit>
void TreeVerifier::forEachOutage(const VpnTree& vpn, const Visit& visit) {
  ++visit_;
  for (const LinkId link : vpn.trees[0]) {
    verifier_.outages().forEachOn(std::array{forwardArc(link), reverseOf(forwardArc(link))}, [&](std::uint32_t outage) {
      if (std::exchange(visited_[outage], visit_) == visit_) return;
      const auto first = std::ranges::find_if(
          vpn.repairs, [&](const VpnTree::Repair& repair) { return isDown(verifier_.outages()[outage], repair.link); });
      first == vpn.repairs.end() ? visit(outage, link, vpn.trees[0])
                                 : visit(outage, first->link, vpn.trees[first->tree]);
    });
  }
}

template <class Visit>
void TreeVerifier::forEachCut(std::span<const Site> sites, const Links& tree, NodeId without, const Visit& visit) {
  Text unused;
  shape_.read(tree, sites[0].node, unused);
  std::ranges::fill(weights_, Weight{});
  for (const Site& site : sites) {
    if (site.node != without)
      weights_[site.node] = {Bandwidth::atLeast(site.ingress).bits(), Bandwidth::atLeast(site.egress).bits(), 1};
  }
  for (const auto [node, arc] : shape_.branches()) {
    Weight& parent = weights_[topology_.graph().head(arc)];
    const Weight& child = weights_[node];
    parent = {parent.ingress + child.ingress, parent.egress + child.egress, parent.sites + child.sites};
  }
  const Weight& all = weights_[sites[0].node];
  for (const auto [node, arc] : shape_.branches()) {
    const Weight& near = weights_[node];
    const Weight far{all.ingress - near.ingress, all.egress - near.egress, all.sites - near.sites};
    visit(arc, near, far);
    visit(reverseOf(arc), far, near);
  }
}

// A router that loses a neighbour across a LAN cannot tell which of the two links has failed.
bool TreeVerifier::checkLans(const VpnTree& vpn, Text& violation) const {
  for (auto repair = vpn.repairs.begin(); repair != vpn.repairs.end();) {
    if (std::ranges::count(vpn.trees[0], repair->link) == 0)
      return violate(violation, "it repairs link ", Quoted{topology_.links()[repair->link].name},
                     ", which it does not use");
    const NodeId lan = lanOf(repair->link);
    const std::uint32_t tree = repair->tree;
    if (lan == NodeId::none) ++repair;
    for (const LinkId link : lan == NodeId::none ? std::span<const LinkId>() : vpn.trees[0]) {
      if (lanOf(link) != lan) continue;
      if (repair == vpn.repairs.end() || repair->link != link || repair->tree != tree)
        return violate(violation, "the links of LAN ", Quoted{topology_.node(lan).name}, " have different repairs");
      ++repair;
    }
  }
  return true;
}

bool TreeVerifier::couldBeSaved(std::span<const Site> sites, const Links& primary, LinkId link, Failure failure) {
  const auto wide = [](Failure each) { return each.kind == Failure::Kind::srlg || each.kind == Failure::Kind::node; };
  avoid_.clear();
  for (const LinkId other : primary) {
    if (other != link && (lanOf(link) == NodeId::none || lanOf(other) != lanOf(link))) continue;
    verifier_.outages().forEachOn(std::array{forwardArc(other), reverseOf(forwardArc(other))},
                                  [&](std::uint32_t outage) {
                                    if (wide(failure) || !wide(verifier_.outages()[outage]))
                                      avoid_.push_back(verifier_.outages()[outage]);
                                  });
  }
  const auto open = [&](ArcId arc) {
    return std::ranges::none_of(
        avoid_, [&](Failure each) { return each.kind != Failure::Kind::node && isDown(each, linkOf(arc)); });
  };
  const auto inner = [&](NodeId node) {
    return (sites.size() == 2 && (node == sites[0].node || node == sites[1].node)) ||
           (!topology_.node(node).overload && std::ranges::count(avoid_, Failure{Failure::Kind::node, raw(node)}) == 0);
  };
  // A tree exists if one connected set of inner nodes holds or borders every site.
  const Graph& graph = topology_.graph();
  const auto leaderOf = [&](NodeId node) {
    while (leaders_[node] != node) node = leaders_[node] = leaders_[leaders_[node]];
    return node;
  };
  for (const NodeId node : graph.nodes()) leaders_[node] = node;
  for (const ArcId arc : graph.arcs()) {
    if (graph.present(arc) && open(arc) && inner(graph.tail(arc)) && inner(graph.head(arc)))
      leaders_[leaderOf(graph.tail(arc))] = leaderOf(graph.head(arc));
  }
  for (const NodeId leader : graph.nodes()) {
    const auto leads = [&](ArcId arc) { return open(arc) && leaderOf(graph.head(arc)) == leader; };
    const auto served = [&](const Site& site) {
      return leaderOf(site.node) == leader || (!inner(site.node) && std::ranges::any_of(graph.out(site.node), leads));
    };
    if (leaders_[leader] == leader && inner(leader) && std::ranges::all_of(sites, served)) return true;
  }
  return false;
}

bool TreeVerifier::check(std::span<const Site> sites, const VpnTree& vpn, Text& violation) {
  exposure_.clear();
  for (const Links& tree : vpn.trees) {
    if (!shape_.read(tree, sites[0].node, violation)) return false;
    for (const Site& site : sites) {
      if (!shape_.holds(site.node))
        return violate(violation, "a tree leaves out ", Quoted{topology_.node(site.node).name});
    }
    for (const NodeId node : topology_.nodes().ids()) {
      if (topology_.node(node).overload && shape_.degree(node) > 1)
        return violate(violation, "a tree passes through the overloaded router ", Quoted{topology_.node(node).name});
    }
  }
  bool valid = checkLans(vpn, violation);
  forEachOutage(vpn, [&](std::uint32_t outage, LinkId link, const Links& tree) {
    const Failure failure = verifier_.outages()[outage];
    const NodeId dead = failure.kind == Failure::Kind::node ? idAt<NodeId>(failure.element) : NodeId::none;
    bool drops = false;
    forEachCut(sites, tree, dead, [&](ArcId arc, const Weight& behind, const Weight& beyond) {
      drops = drops || (behind.sites != 0 && beyond.sites != 0 && verifier_.outages().takesDown(failure, arc));
    });
    if (!drops || !valid) return;
    exposure_.push_back(failure);
    if (options_.strict || couldBeSaved(sites, vpn.trees[0], link, failure))
      valid = violate(violation, FailureName{topology_, failure}, " drops it",
                      options_.strict ? "" : ", though a repair exists");
  });
  return valid;
}

void TreeVerifier::count(std::span<const Site> sites, const VpnTree& vpn, int sign) {
  const auto forEachLoad = [&](const Links& tree, const auto& visit) {
    forEachCut(sites, tree, NodeId::none, [&](ArcId arc, const Weight& behind, const Weight& beyond) {
      visit(arc, sign * std::min(behind.ingress, beyond.egress));
    });
  };
  forEachLoad(vpn.trees[0], [&](ArcId arc, std::int64_t load) { verifier_.addLoad(arc, load); });
  forEachOutage(vpn, [&](std::uint32_t outage, LinkId, const Links& tree) {
    forEachLoad(vpn.trees[0], [&](ArcId arc, std::int64_t load) { verifier_.addLoad(arc, outage, -load); });
    forEachLoad(tree, [&](ArcId arc, std::int64_t load) { verifier_.addLoad(arc, outage, load); });
  });
}

}  // namespace swb
