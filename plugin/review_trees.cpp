// Reads VPNs' trees from any source, and leaves every judgement to the verifier.
#include "plugin/message.h"
#include "plugin/review.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

bool readTrees(const Topology& topology, schema::PlannedVpn::Reader vpn, VpnTree& paths, Text& why) {
  const auto read = [&](capnp::List<capnp::Text>::Reader names) {
    return findLinks(topology, names, paths.trees.emplace_back(paths.trees.get_allocator()), why);
  };
  if (!vpn.hasTree()) return violate(why, "it has neither a tree nor a hose routing");
  if (vpn.getRepairs().size() > vpn.getTree().size()) return violate(why, "it has more repairs than links");
  if (!read(vpn.getTree())) return false;
  for (const auto repair : vpn.getRepairs()) {
    const LinkId link = topology.findLink(viewOf(repair.getLink()));
    if (link == LinkId::none) return violate(why, "it repairs the unknown link ", Quoted{viewOf(repair.getLink())});
    if (!read(repair.getTree())) return false;
    // The links of a LAN have one tree.
    if (paths.trees.size() > 2 && paths.trees.back() == paths.trees.end()[-2]) paths.trees.pop_back();
    paths.repairs.push_back({link, static_cast<std::uint32_t>(paths.trees.size() - 1)});
  }
  return true;
}

}  // namespace

void reviewTrees(Memory& memory, const ReviewTerms& terms, schema::Plan::Reader plan, Verifier& verifier,
                 swb_verdict& verdict, Text& violation) {
  checkCount("vpns", plan.getVpns().size(), kMaxVpns);
  TreeVerifier checker(memory, terms.topology, terms.options, verifier);
  for (const auto vpn : plan.getVpns()) {
    if (vpn.hasReason() || (plan.hasHose() && !vpn.hasTree())) continue;
    Vec<Site> sites(memory);
    VpnTree paths(memory);
    Text why;
    if (readVpnSites(terms.topology, vpn, kMaxSitesOnTree, sites, why) && readTrees(terms.topology, vpn, paths, why) &&
        checker.check(sites, paths, why) &&
        listsAll(memory, terms.topology, vpn.getExposedTo(), checker.exposure(), why)) {
      checker.count(sites, paths, 1);
      verdict.exposed += checker.exposure().empty() ? 0 : 1;
    } else if (violation.empty()) {
      violation.set("VPN ", Quoted{viewOf(vpn.getName())}, ": ", why);
    }
  }
}

}  // namespace swb
