#include "rsvp-te/plan/vpn.h"

#include "rsvp-te/model/limits.h"

namespace swb {

void VpnRejection::describe(const Topology& topology, const SiteList& sites, Text& text) const {
  switch (cause) {
    case Cause::none:
      return;
    case Cause::capacity:
      text.add(ArcName{topology, arc}, " is full",
               failure.kind == Failure::Kind::none ? " with no failure" : " in failure ",
               FailureName{topology, failure});
      break;
    case Cause::ingress:
    case Cause::egress:
      text.add("the ", cause == Cause::ingress ? "ingress" : "egress", " of router ", Quoted{sites[site].node},
               " is full");
      break;
    case Cause::unknownNode:
      text.add("its router ", Quoted{sites[site].node}, " has left the topology");
      return;
    case Cause::notSite:
      text.add("router ", Quoted{sites[site].node}, " has no hose, and so no routes");
      return;
    case Cause::noRoute:
      text.add("there is no route from ", Quoted{sites[site].node}, " to ", Quoted{sites[other].node});
      return;
    case Cause::noTree:
      text.add("no tree joins its sites");
      return;
    case Cause::tooLarge:
      text.add("a tree can have ", kMaxSitesOnTree, " sites at most");
      return;
    case Cause::exposed:
      text.add("the topology has no repair for ", FailureName{topology, failure});
      return;
    case Cause::noLabel:
      text.add("router ", Quoted{topology.node(node).name}, " has no label left");
      return;
    case Cause::noRouting:
      text.add("the plan has no hose routing");
      return;
  }
  const auto permille = static_cast<unsigned>(fraction * 1000);
  text.add("; ", permille / 10, ".", permille % 10, "% of the VPN would fit");
}

}  // namespace swb
