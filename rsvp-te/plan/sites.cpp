#include "rsvp-te/plan/sites.h"

#include "rsvp-te/model/limits.h"

namespace swb {

void checkSites(const Place& place, std::span<const SiteSpec> sites) {
  for (const SiteSpec& site : sites) {
    checkName(place, "a site's node", site.node);
    checkNumber(place, "ingress", site.ingress, kMaxRate);
    checkNumber(place, "egress", site.egress, kMaxRate);
    for (const double rate : {site.ingress, site.egress}) {
      if (rate != 0 && rate < kMinSiteRate)
        throw InputError(place, "a rate of ", Quoted{site.node}, " is under 1 bit/s");
    }
  }
}

SiteList::SiteList(Memory& memory, std::span<const SiteSpec> sites) : rates_(memory), names_(memory) {
  rates_.reserve(sites.size());
  std::size_t bytes = 0;
  for (const SiteSpec& site : sites) {
    rates_.push_back({bytes, site.ingress, site.egress});
    bytes += site.node.size() + 1;
  }
  names_.resize(bytes);
  for (std::size_t i = 0; i < sites.size(); ++i) std::ranges::copy(sites[i].node, &names_[rates_[i].name]);
}

Vec<Site> sitesOf(Memory& memory, const Topology& topology, const Hoses& hoses) {
  Vec<Site> sites(memory);
  for (const NodeId node : topology.nodes().ids()) {
    Site site{node, 0, 0};
    if (const auto found = hoses.find(topology.node(node).name); found != hoses.end()) {
      std::tie(site.ingress, site.egress) = found->second;
    } else if (hoses.empty()) {
      for (const ArcId arc : topology.graph().out(node)) site.egress = site.ingress += topology.capacity(arc).mbps();
    }
    if (!topology.isLan(node) && site.ingress + site.egress > 0) sites.push_back(site);
  }
  checkCount(hoses.empty() ? "sites (without hoses, every router is one)" : "hoses", sites.size(), kMaxSites);
  return sites;
}

}  // namespace swb
