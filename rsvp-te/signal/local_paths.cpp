#include "rsvp-te/signal/local_paths.h"

#include "rsvp-te/topology/hops.h"

namespace swb {

void findSteps(const Topology& topology, Path path, Vec<rsvp::Step>& steps) {
  steps.clear();
  for (const ArcId arc : path) {
    const NodeSpec& router = topology.node(topology.graph().head(arc));
    if (router.pseudonode) continue;
    if (router.address == Address::none) throw InputError("router ", Quoted{router.name}, " has no address");
    if (topology.entryOf(arc) == Address::none) {
      throw InputError("link ", Quoted{topology.link(arc).name}, " has no address at ", Quoted{router.name});
    }
    if (topology.entryIsAmbiguous(arc)) {
      throw InputError("link ", Quoted{topology.link(arc).name}, " shares its address at ", Quoted{router.name},
                       " with another, so RSVP cannot tell the two apart");
    }
    steps.push_back({topology.entryOf(arc), router.address});
  }
}

LocalPaths::LocalPaths(Memory& memory, SharedTopology topology, Address routerId)
    : topology_(std::move(topology)), owners_(memory), finder_(memory, topology_->graph(), 0), shunned_(memory) {
  for (const NodeId node : topology_->nodes().ids()) owners_.emplace(topology_->node(node).address, node);
  for (const LinkSpec& link : topology_->links()) {
    owners_.emplace(link.aAddress, topology_->findNode(link.a));
    owners_.emplace(link.bAddress, topology_->findNode(link.b));
  }
  owners_.erase(Address::none);
  self_ = ownerOf(routerId);
}

NodeId LocalPaths::ownerOf(Address address) const {
  const auto found = owners_.find(address);
  // A path to a LAN could have no step.
  return found == owners_.end() || topology_->isLan(found->second) ? NodeId::none : found->second;
}

void LocalPaths::shunLink(LinkId link) {
  const auto groups = topology_->srlgsOf(link);
  for (const LinkId other : topology_->links().ids()) {
    const auto theirs = topology_->srlgsOf(other);
    if (other == link || std::ranges::find_first_of(groups, theirs) != groups.end()) shunned_[other] = 1;
  }
}

void LocalPaths::shunNode(NodeId node) {
  if (node == NodeId::none || node == self_) return;
  for (const ArcId arc : topology_->graph().out(node)) shunned_[linkOf(arc)] = 1;
}

void LocalPaths::shunUnreached(const Reaches& reaches) {
  const Topology& topology = *topology_;
  const Graph& graph = topology.graph();
  for (const ArcId first : graph.out(self_)) {
    const auto isReached = [&](ArcId last) {
      return reaches(topology.link(first).name, topology.node(graph.head(last)).name);
    };
    if (!topology.isLan(graph.head(first))) {
      if (!isReached(first)) shunned_[linkOf(first)] = 1;
      continue;
    }
    for (const ArcId last : graph.out(graph.head(first))) {
      if (last != reverseOf(first) && !isReached(last)) shunned_[linkOf(last)] = 1;
    }
  }
}

bool LocalPaths::findPath(Address to, const Affinity& affinity, const Reaches& reaches, Vec<rsvp::Step>& path) {
  shunned_.assign(topology_->links().size(), 0);
  return search(ownerOf(to), affinity, 0, reaches, path);
}

bool LocalPaths::findBackup(const rsvp::BackupQuery& query, std::string_view link, std::string_view neighbor,
                            const Reaches& reaches, Vec<rsvp::Step>& path) {
  const Topology& topology = *topology_;
  const LinkId lost = topology.findLink(link);
  const NodeId next = topology.findNode(neighbor);
  // Without the hop, nothing tells which risks it shares.
  if (self_ == NodeId::none || lost == LinkId::none || next == NodeId::none) return false;
  const ArcId first = topology.arcFrom(lost, self_);
  if (first == ArcId::none) return false;

  shunned_.assign(topology.links().size(), 0);
  shunLink(lost);
  if (const NodeId lan = topology.graph().head(first); topology.isLan(lan)) {
    shunNode(lan);
    for (const ArcId last : topology.graph().out(lan)) {
      if (topology.graph().head(last) == next) shunLink(linkOf(last));
    }
  }
  if (query.avoidsNode) shunNode(next);
  return search(ownerOf(query.merge), query.affinity, query.maxHops, reaches, path);
}

bool LocalPaths::search(NodeId to, const Affinity& affinity, std::uint32_t maxHops, const Reaches& reaches,
                        Vec<rsvp::Step>& path) {
  if (self_ == NodeId::none || to == NodeId::none || to == self_) return false;
  const Topology& topology = *topology_;
  const Graph& graph = topology.graph();
  shunUnreached(reaches);
  const auto usable = [&](ArcId arc) {
    const NodeSpec& head = topology.node(graph.head(arc));
    const bool named = head.pseudonode || (head.address != Address::none && topology.entryOf(arc) != Address::none &&
                                           !topology.entryIsAmbiguous(arc));
    return named && shunned_[linkOf(arc)] == 0 && mayUse(topology, arc, affinity, to);
  };
  // Past the hop limit, the path with fewest hops is the last chance.
  for (const bool byMetric : {true, false}) {
    const auto cost = [&](ArcId arc) {
      if (!usable(arc)) return kInfinity;
      return byMetric ? topology.metric(arc) : (topology.isLan(graph.tail(arc)) ? 0.0 : 1.0);
    };
    if (finder_.dijkstra({self_, to}, cost) == kInfinity) return false;
    findSteps(topology, finder_.path(), path);
    if (maxHops == 0 || path.size() <= maxHops) return true;
  }
  return false;
}

}  // namespace swb
