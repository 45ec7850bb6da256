#include "rsvp-te/topology/changes.h"

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

using Names = Map<std::string_view, std::size_t>;

Names namesOf(Memory& memory, std::span<const std::string_view> list) {
  Names names(memory);
  for (const std::string_view name : list) names.emplace(name, 0);
  return names;
}

void claimName(Names& names, const Place& place) {
  checkName(place, "name", place.name);
  const auto [earlier, fresh] = names.emplace(place.name, place.index);
  if (!fresh) throw InputError(place, "the name is already that of ", place.list, "[", earlier->second, "]");
}

void checkLink(const Place& place, const LinkSpec& link, const Names& nodes) {
  for (const auto& [field, end] : {std::pair("a", link.a), std::pair("b", link.b)}) {
    checkName(place, field, end);
    if (!nodes.contains(end)) throw InputError(place, field, " is the unknown node ", Quoted{end});
  }
  checkNumber(place, "capacity", link.capacity, kMaxRate);
  checkNumber(place, "reverseCapacity", link.reverseCapacity, kMaxRate);
  checkNumber(place, "metric", link.metric, kMaxMetric);
  checkNumber(place, "reverseMetric", link.reverseMetric, kMaxMetric);
  checkNumber(place, "cost", link.cost, kMaxMetric);
  checkNumber(place, "utilization", link.utilization, 1);
  if (link.srlgs.size() > kMaxSrlgsOfLink) throw InputError(place, "it has over ", kMaxSrlgsOfLink, " srlgs");
  for (const std::string_view group : link.srlgs) checkName(place, "a name in srlgs", group);
}

/// Routes and the routes that they record name routers by address. The interfaces of one router may share one.
void checkAddresses(Memory& memory, std::span<const NodeSpec> nodes, std::span<const LinkSpec> links) {
  Map<Address, std::string_view> owners(memory);
  const auto claim = [&](Address address, std::string_view node) {
    if (address == Address::none) return;
    const std::string_view owner = owners.emplace(address, node).first->second;
    if (owner != node)
      throw InputError("routers ", Quoted{owner}, " and ", Quoted{node}, " both have address ", Dotted{address});
  };
  for (const NodeSpec& node : nodes) claim(node.address, node.name);
  for (const LinkSpec& link : links) {
    claim(link.aAddress, link.a);
    claim(link.bAddress, link.b);
  }
}

SharedTopology share(Memory& memory, std::span<const NodeSpec> nodes, std::span<const LinkSpec> links) {
  return std::allocate_shared<Topology>(Allocator<Topology>(memory), memory, nodes, links);
}

}  // namespace

SharedTopology emptyTopology(Memory& memory) { return share(memory, {}, {}); }

SharedTopology applyChanges(Memory& memory, const Topology& old, const TopologyChanges& changes) {
  checkCount("nodes", changes.nodes.size(), kMaxNodes);
  checkCount("links", changes.links.size(), kMaxLinks);
  const Names goneNodes = namesOf(memory, changes.removeNodes);
  const Names goneLinks = namesOf(memory, changes.removeLinks);

  Vec<NodeSpec> nodes(changes.nodes.begin(), changes.nodes.end(), memory);
  Names nodeNames(memory);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const Place place{"nodes", i, nodes[i].name};
    claimName(nodeNames, place);
    nodes[i].labels.check(place);
  }
  for (const NodeSpec& node : old.nodes()) {
    if (changes.replace || goneNodes.contains(node.name)) continue;
    if (nodeNames.emplace(node.name, 0).second) nodes.push_back(node);
  }

  Vec<LinkSpec> links(changes.links.begin(), changes.links.end(), memory);
  Names linkNames(memory);
  for (std::size_t i = 0; i < links.size(); ++i) {
    const Place place{"links", i, links[i].name};
    claimName(linkNames, place);
    checkLink(place, links[i], nodeNames);
  }
  for (const LinkSpec& link : old.links()) {
    if (changes.replace || goneNodes.contains(link.a) || goneNodes.contains(link.b)) continue;
    if (!goneLinks.contains(link.name) && !linkNames.contains(link.name)) links.push_back(link);
  }

  checkCount("nodes", nodes.size(), kMaxNodes);
  checkCount("links", links.size(), kMaxLinks);
  checkAddresses(memory, nodes, links);
  return share(memory, nodes, links);
}

IdVec<NodeId, NodeId> mapNodes(Memory& memory, const Topology& old, const Topology& now) {
  IdVec<NodeId, NodeId> map(memory);
  for (const NodeSpec& node : old.nodes()) map.push_back(now.findNode(node.name));
  return map;
}

IdVec<ArcId, ArcId> mapArcs(Memory& memory, const Topology& old, const Topology& now) {
  IdVec<ArcId, ArcId> map(old.graph().arcCount(), ArcId::none, memory);
  for (const LinkId before : old.links().ids()) {
    const LinkSpec& link = old.links()[before];
    const LinkId after = now.findLink(link.name);
    if (after == LinkId::none || !now.skipReason(after).empty()) continue;
    if (now.links()[after].a != link.a || now.links()[after].b != link.b) continue;
    map[forwardArc(before)] = forwardArc(after);
    map[reverseOf(forwardArc(before))] = reverseOf(forwardArc(after));
  }
  return map;
}

}  // namespace swb
