// Reads a hose routing and its VPNs from any source, and leaves every judgement to the verifier.
#include <cmath>

#include "plugin/message.h"
#include "plugin/review.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

class HoseReviewer {
 public:
  HoseReviewer(Memory& memory, const ReviewTerms& terms, Verifier& verifier)
      : memory_(memory),
        topology_(terms.topology),
        routing_(memory),
        checker_(memory, terms.topology, terms.options, terms.unprotectedHose, verifier),
        loads_(memory) {}

  bool read(schema::HoseRouting::Reader in, Text& why) {
    checkCount("pairs", in.getPairs().size(), kMaxSites * kMaxSites);
    checkCount("detours", in.getDetours().size(), kMaxHoseDetours);
    for (const auto pair : in.getPairs()) {
      PairRouting& out = routing_.pairs.emplace_back(PairRouting{NodeId::none, NodeId::none, Shares(memory_)});
      if (!find(viewOf(pair.getFrom()), out.from, why) || !find(viewOf(pair.getTo()), out.to, why) ||
          !readShares(out.from, pair.getRoutes(), out.routes, why)) {
        return false;
      }
    }
    for (const auto detour : in.getDetours()) {
      if (!readDetour(detour, why)) return false;
    }
    return checker_.read(routing_, why);
  }

  enum class Unrouted { violates, isLeftOut };

  /// Adds to the verifier the worst case of these sites.
  bool count(std::span<const Site> sites, Unrouted unrouted, Text& why) {
    Vec<Vec<Transportation::Gain>> gains(checker_.loadCount(), Vec<Transportation::Gain>(memory_), memory_);
    Vec<double> ingress(memory_);
    Vec<double> egress(memory_);
    for (std::uint32_t i = 0; i < sites.size(); ++i) {
      ingress.push_back(sites[i].ingress);
      egress.push_back(sites[i].egress);
      for (std::uint32_t j = 0; j < sites.size(); ++j) {
        if (i == j || sites[i].ingress == 0 || sites[j].egress == 0) continue;
        const auto uses = checker_.usesOf(sites[i].node, sites[j].node);
        if (uses.empty() && unrouted == Unrouted::violates) {
          return violate(why, "there is no route from ", Quoted{topology_.node(sites[i].node).name}, " to ",
                         Quoted{topology_.node(sites[j].node).name});
        }
        for (const auto [load, share] : uses) gains[load].push_back({i, j, share});
      }
    }
    // The verifier checks these prices, and so need not trust the solver.
    Transportation transportation(memory_, sites.size());
    loads_.amounts.resize(gains.size());
    loads_.prices.resize(gains.size() * sites.size());
    for (std::size_t load = 0; load < gains.size(); ++load) {
      loads_.amounts[load] = transportation.solve(gains[load], ingress, egress,
                                                  std::span(loads_.prices).subspan(load * sites.size(), sites.size()));
    }
    if (!checker_.checkLoads(sites, loads_, why)) return false;
    checker_.count(loads_, 1);
    return true;
  }
  void uncount() { checker_.count(loads_, -1); }

  bool countVpn(schema::PlannedVpn::Reader vpn, Text& why) {
    Vec<Site> sites(memory_);
    if (!readVpnSites(topology_, vpn, kMaxSites, sites, why)) return false;
    return count(sites, Unrouted::violates, why);
  }

  [[nodiscard]] std::size_t exposedPairs(bool unprotected) const {
    return std::ranges::count_if(routing_.pairs, [&](const PairRouting& pair) {
      return unprotected ? !pair.routes.empty() : !checker_.exposureOf(pair.from, pair.to).empty();
    });
  }

  void checkExposure(schema::HoseRouting::Reader in, Text& violation) const {
    const auto pairs = in.getPairs();
    for (unsigned i = 0; i < routing_.pairs.size() && violation.empty(); ++i) {
      const auto pair = pairs[i];
      const auto failures = checker_.exposureOf(routing_.pairs[i].from, routing_.pairs[i].to);
      if (Text why; !listsAll(memory_, topology_, pair.getExposedTo(), failures, why))
        violation.set("traffic from ", Quoted{viewOf(pair.getFrom())}, " to ", Quoted{viewOf(pair.getTo())}, ": ", why);
    }
  }

 private:
  bool find(std::string_view name, NodeId& node, Text& why) const { return findRouter(topology_, name, node, why); }

  bool readShares(NodeId from, capnp::List<schema::Share>::Reader in, Shares& out, Text& why) const {
    checkCount("routes", in.size(), kMaxNodes);
    for (const auto share : in) {
      if (!walkPath(topology_, from, share.getPath(),
                    out.emplace_back(Share{Vec<ArcId>(memory_), share.getShare()}).path, why))
        return false;
    }
    return true;
  }

  bool readDetour(schema::Detour::Reader in, Text& why) {
    const Graph& graph = topology_.graph();
    const Quoted name{viewOf(in.getLink())};
    NodeId from = NodeId::none;
    if (!find(viewOf(in.getFrom()), from, why)) return false;
    const LinkId link = topology_.findLink(name.name);
    const ArcId first = link == LinkId::none ? ArcId::none : topology_.arcFrom(link, from);
    if (first == ArcId::none) return violate(why, "a detour's router has no link ", name);
    DetourKey key{first, first, graph.head(first)};
    if (topology_.isLan(key.merge)) {
      const Path across = graph.out(key.merge);
      if (!find(viewOf(in.getNeighbor()), key.merge, why)) return false;
      const auto last = std::ranges::find(across, key.merge, [&](ArcId arc) { return graph.head(arc); });
      if (last == across.end()) return violate(why, "a detour's neighbour is not across link ", name);
      key.last = *last;
    }
    if (in.hasMerge() && !find(viewOf(in.getMerge()), key.merge, why)) return false;
    return readShares(from, in.getRoutes(), routing_.detours.emplace_back(DetourRouting{key, Shares(memory_)}).routes,
                      why);
  }

  Memory& memory_;
  const Topology& topology_;
  HoseRouting routing_;
  HoseVerifier checker_;
  HoseLoads loads_;
};

}  // namespace

void reviewHose(Memory& memory, const ReviewTerms& terms, schema::Plan::Reader plan, Verifier& verifier,
                swb_verdict& verdict, Text& violation) {
  HoseReviewer reviewer(memory, terms, verifier);
  const double theta = plan.getHose().getTheta();
  if (!(theta >= 0 && theta < 1e30)) return static_cast<void>(violation.set("theta is missing or out of range"));
  if (!reviewer.read(plan.getHose(), violation)) return;
  verdict.exposed += reviewer.exposedPairs(terms.unprotectedHose);
  Vec<Site> sites = sitesOf(memory, terms.topology, terms.backlog.hoses());
  for (Site& site : sites) site = {site.node, site.ingress * theta, site.egress * theta};
  // Where VPNs are admitted on it, a pair with no route only rules out those that would need it.
  const bool alone = !plan.hasVpns() && !plan.hasLsps() && !plan.hasDesign();
  using Unrouted = HoseReviewer::Unrouted;
  if (!reviewer.count(sites, alone ? Unrouted::violates : Unrouted::isLeftOut, violation)) return;
  verdict.overloading_failures = verifier.checkAll(Verifier::kTolerance, violation);
  if (!alone) reviewer.uncount();
  if (violation.empty() && !(plan.getHose().getUpperBound() >= theta * (1 - Verifier::kTolerance))) {
    violation.set("upperBound is missing or below theta");
  }
  if (terms.pairsListExposure) reviewer.checkExposure(plan.getHose(), violation);
  for (const auto vpn : plan.getVpns()) {
    if (Text why; !vpn.hasReason() && !vpn.hasTree() && !reviewer.countVpn(vpn, why) && violation.empty()) {
      violation.set("VPN ", Quoted{viewOf(vpn.getName())}, ": ", why);
    }
  }
}

}  // namespace swb
