#include "rsvp-te/topology/topology.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <tuple>

namespace swb {
namespace {

constexpr std::uint32_t kVacant = UINT32_MAX;

/// The slot that holds `name`, or the vacant one where it belongs.
template <class Id, class Spec>
std::size_t slotOf(const Vec<std::uint32_t>& index, const IdVec<Id, Spec>& specs, std::string_view name) {
  std::size_t slot = std::hash<std::string_view>()(name) & (index.size() - 1);
  while (index[slot] != kVacant && specs[idAt<Id>(index[slot])].name != name) slot = (slot + 1) & (index.size() - 1);
  return slot;
}

template <class Id, class Spec>
void sortAndIndex(IdVec<Id, Spec>& specs, Vec<std::uint32_t>& index) {
  std::sort(specs.begin(), specs.end(), [](const Spec& x, const Spec& y) { return x.name < y.name; });
  index.assign(std::bit_ceil(2 * specs.size() + 1), kVacant);
  for (const Id id : specs.ids()) index[slotOf(index, specs, specs[id].name)] = raw(id);
}

std::size_t nameBytes(std::span<const NodeSpec> nodes, std::span<const LinkSpec> links) {
  std::size_t bytes = 0;
  for (const NodeSpec& node : nodes) bytes += node.name.size() + 1;
  for (const LinkSpec& link : links) {
    bytes += link.name.size() + 1;
    for (const std::string_view group : link.srlgs) bytes += group.size() + 1;
  }
  return bytes;
}

template <class T>
void sortUnique(Vec<T>& items, std::size_t first) {
  const auto begin = items.begin() + static_cast<std::ptrdiff_t>(first);
  std::sort(begin, items.end());
  items.erase(std::unique(begin, items.end()), items.end());
}

}  // namespace

bool LinkSpec::operator==(const LinkSpec& other) const {
  const auto fields = [](const LinkSpec& x) {
    return std::tie(x.name, x.a, x.b, x.capacity, x.reverseCapacity, x.metric, x.reverseMetric, x.adminGroups,
                    x.oneSided, x.noNextHop, x.cost, x.utilization, x.down, x.aAddress, x.bAddress);
  };
  return fields(*this) == fields(other) && std::ranges::equal(srlgs, other.srlgs);
}

Topology::Topology(Memory& memory, std::span<const NodeSpec> nodes, std::span<const LinkSpec> links)
    : names_(memory),
      nodes_(nodes.begin(), nodes.end(), memory),
      links_(links.begin(), links.end(), memory),
      srlgs_(memory),
      memberNames_(memory),
      memberIds_(memory),
      nodeIndex_(memory),
      linkIndex_(memory),
      skipReasons_(links.size(), {}, memory),
      arcs_(memory),
      graph_(memory, 0, {}) {
  names_.reserve(nameBytes(nodes, links));
  for (NodeSpec& node : nodes_) node.name = keep(node.name);
  sortAndIndex(nodes_, nodeIndex_);
  for (LinkSpec& link : links_) {
    link.name = keep(link.name);
    link.a = nodes_[findNode(link.a)].name;
    link.b = nodes_[findNode(link.b)].name;
    // Which end was called `a` must not sway the plan.
    if (link.b < link.a) {
      std::swap(link.a, link.b);
      std::swap(link.capacity, link.reverseCapacity);
      std::swap(link.metric, link.reverseMetric);
      std::swap(link.aAddress, link.bAddress);
    }
  }
  sortAndIndex(links_, linkIndex_);
  keepSrlgs(links);
  graph_ = connect(memory);
  findAmbiguousEntries(memory);
}

std::string_view Topology::keep(std::string_view name) {
  const char* start = names_.data() + names_.size();
  names_.insert(names_.end(), name.begin(), name.end());
  names_.push_back('\0');
  return {start, name.size()};
}

void Topology::keepSrlgs(std::span<const LinkSpec> links) {
  for (const LinkSpec& link : links) srlgs_.insert(srlgs_.end(), link.srlgs.begin(), link.srlgs.end());
  memberNames_.reserve(srlgs_.size());
  sortUnique(srlgs_, 0);
  for (std::string_view& name : srlgs_) name = keep(name);
  for (LinkSpec& link : links_) {
    const std::size_t first = memberIds_.size();
    for (const std::string_view name : link.srlgs) {
      memberIds_.push_back(idAt<SrlgId>(std::lower_bound(srlgs_.begin(), srlgs_.end(), name) - srlgs_.begin()));
    }
    sortUnique(memberIds_, first);
    for (std::size_t i = first; i < memberIds_.size(); ++i) memberNames_.push_back(srlgs_[memberIds_[i]]);
    link.srlgs = std::span(memberNames_).subspan(first);
  }
}

Graph Topology::connect(Memory& memory) {
  Vec<Graph::Arc> arcs(memory);
  Map<std::pair<NodeId, NodeId>, LinkId> attachments(memory);
  for (const LinkId id : links_.ids()) {
    const LinkSpec& link = links_[id];
    const NodeId a = findNode(link.a);
    const NodeId b = findNode(link.b);
    // A next hop cannot tell two links to one LAN apart, so the second stays out even while the first is down.
    const bool second = !link.oneSided && isLan(a) != isLan(b) && !attachments.emplace(std::pair(a, b), id).second;
    std::string_view& reason = skipReasons_[id];
    if (a == b) {
      reason = "it joins a node to itself";
    } else if (link.oneSided) {
      reason = "only one end advertises it";
    } else if (link.down) {
      reason = "it is reported down";
    } else if (link.noNextHop) {
      reason = "this router has no next hop for it";
    } else if (isLan(a) && isLan(b)) {
      reason = "it joins two pseudonodes";
    } else if (second) {
      reason = "its router has another link to the same LAN";
    }
    arcs.push_back({a, b, reason.empty()});
    arcs.push_back({b, a, reason.empty()});
    arcs_.push_back({Bandwidth::atMost(link.capacity), link.adminGroups, nodes_[b].overload});
    arcs_.push_back({Bandwidth::atMost(link.reverseCapacity), link.adminGroups, nodes_[a].overload});
  }
  return {memory, nodes_.size(), arcs};
}

void Topology::findAmbiguousEntries(Memory& memory) {
  Vec<ArcId> arcs(memory);
  for (const ArcId arc : graph_.arcs()) {
    if (entryOf(arc) != Address::none) arcs.push_back(arc);
  }
  const auto fromLan = [&](ArcId arc) { return isLan(graph_.tail(arc)); };
  std::ranges::sort(arcs, {}, [&](ArcId arc) { return std::tuple(entryOf(arc), !fromLan(arc), graph_.tail(arc)); });
  // Any sender may be on a LAN, so the first arc of an address, if it comes from one, clashes with all the rest.
  for (std::size_t first = 0, i = 1; i < arcs.size(); ++i) {
    if (entryOf(arcs[i]) != entryOf(arcs[first])) {
      first = i;
    } else if (fromLan(arcs[first]) || graph_.tail(arcs[i]) == graph_.tail(arcs[i - 1])) {
      arcs_[arcs[i - 1]].entryIsAmbiguous = arcs_[arcs[i]].entryIsAmbiguous = true;
    }
  }
}

double Topology::metric(ArcId arc) const {
  if (isLan(graph_.tail(arc))) return 0;
  return arc == forwardArc(linkOf(arc)) ? link(arc).metric : link(arc).reverseMetric;
}

std::span<const SrlgId> Topology::srlgsOf(LinkId link) const {
  const auto names = links_[link].srlgs;
  return std::span(memberIds_).subspan(names.data() - memberNames_.data(), names.size());
}

NodeId Topology::findNode(std::string_view name) const {
  return idAt<NodeId>(nodeIndex_[slotOf(nodeIndex_, nodes_, name)]);
}

LinkId Topology::findLink(std::string_view name) const {
  return idAt<LinkId>(linkIndex_[slotOf(linkIndex_, links_, name)]);
}

ArcId Topology::arcFrom(LinkId link, NodeId node) const {
  const ArcId forward = forwardArc(link);
  if (graph_.tail(forward) == node) return forward;
  return graph_.head(forward) == node ? reverseOf(forward) : ArcId::none;
}

void ArcName::printTo(Text& text) const {
  text.add("link ", Quoted{topology.link(arc).name}, " from ", Quoted{topology.node(topology.graph().tail(arc)).name});
}

void FailureName::printTo(Text& text) const {
  switch (failure.kind) {
    case Failure::Kind::none:
      break;
    case Failure::Kind::link:
      text.add("link:", topology.links()[idAt<LinkId>(failure.element)].name);
      break;
    case Failure::Kind::arc: {
      const auto arc = idAt<ArcId>(failure.element);
      text.add("link:", topology.link(arc).name, " from ", topology.node(topology.graph().tail(arc)).name);
      break;
    }
    case Failure::Kind::srlg:
      text.add("srlg:", topology.srlgs()[idAt<SrlgId>(failure.element)]);
      break;
    case Failure::Kind::lan:
    case Failure::Kind::node:
      text.add(failure.kind == Failure::Kind::lan ? "lan:" : "node:",
               topology.node(idAt<NodeId>(failure.element)).name);
      break;
  }
}

}  // namespace swb
