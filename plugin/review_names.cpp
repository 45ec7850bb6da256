// Turns the names in a result from any source into ids.
#include "plugin/messages_in.h"
#include "plugin/review.h"

namespace swb {

bool findRouter(const Topology& topology, std::string_view name, NodeId& node, Text& why) {
  node = topology.findNode(name);
  return (node != NodeId::none && !topology.isLan(node)) || violate(why, "there is no router ", Quoted{name});
}

bool findLinks(const Topology& topology, capnp::List<capnp::Text>::Reader names, Links& links, Text& why) {
  if (names.size() >= topology.nodes().size()) return violate(why, "a tree has a cycle");
  for (const auto name : names) {
    if (links.emplace_back(topology.findLink(viewOf(name))) == LinkId::none)
      return violate(why, "a tree has the unknown link ", Quoted{viewOf(name)});
  }
  return true;
}

bool readVpnSites(const Topology& topology, switchback::schema::PlannedVpn::Reader vpn, std::size_t most,
                  Vec<Site>& sites, Text& why) {
  Vec<SiteSpec> specs(sites.get_allocator());
  checkCount("sites", vpn.getSites().size(), most);
  checkSites({"vpn", Place::kAlone, viewOf(vpn.getName())}, readSites(vpn.getSites(), specs));
  for (const SiteSpec& spec : specs) {
    NodeId node = NodeId::none;
    if (!findRouter(topology, spec.node, node, why)) return false;
    if (std::ranges::count(sites, node, &Site::node) != 0)
      return violate(why, "router ", Quoted{spec.node}, " is listed twice");
    sites.push_back({node, spec.ingress, spec.egress});
  }
  return sites.size() >= 2 || violate(why, "it has fewer than two sites");
}

bool walkPath(const Topology& topology, NodeId from, capnp::List<capnp::Text>::Reader names, Vec<ArcId>& path,
              Text& why) {
  if (names.size() >= topology.nodes().size()) return violate(why, "a path loops");
  path.clear();
  for (const auto text : names) {
    const Quoted name{viewOf(text)};
    const LinkId link = topology.findLink(name.name);
    if (link == LinkId::none) return violate(why, "a path has the unknown link ", name);
    path.push_back(topology.arcFrom(link, from));
    if (path.back() == ArcId::none) return violate(why, "a path breaks at link ", name);
    from = topology.graph().head(path.back());
  }
  return true;
}

bool listsAll(Memory& memory, const Topology& topology, capnp::List<capnp::Text>::Reader names,
              std::span<const Failure> failures, Text& why) {
  // Each name is read once, as every visit counts against the message's limit.
  Vec<std::string_view> listed(memory);
  for (const auto name : names) listed.push_back(viewOf(name));
  std::ranges::sort(listed);
  for (const Failure failure : failures) {
    const Text wanted = Text().add(FailureName{topology, failure});
    if (!std::ranges::binary_search(listed, wanted.view()))
      return violate(why, wanted, " drops it, but is not in exposedTo");
  }
  return true;
}

}  // namespace swb
