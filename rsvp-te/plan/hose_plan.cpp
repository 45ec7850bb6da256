#include "rsvp-te/plan/hose_plan.h"

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

using Cause = VpnRejection::Cause;

std::array<Bandwidth, 2> ratesOf(const Site& site) {
  return {Bandwidth::atLeast(site.ingress), Bandwidth::atLeast(site.egress)};
}

[[noreturn]] void failVerification(const Text& violation) {
  throw InternalError("the hose routing failed verification: ", violation);
}

}  // namespace

HosePlan::HosePlan(Memory& memory, const Context& context, const HoseOptions& options, VpnPolicy policy,
                   HoseRouting routing)
    : topology_(context.problem.topology()),
      failures_(context.failures),
      ledger_(context.ledger),
      verifier_(context.verifier),
      options_(options),
      policy_(policy),
      routing_(std::move(routing)),
      hoses_(context.problem.sites().begin(), context.problem.sites().end(), memory),
      book_(memory, context.problem, routing_),
      checker_(memory, topology_, context.problem.options(), options.unprotected, verifier_),
      edges_(hoses_.size(), Edge{}, memory),
      unitLoads_(memory),
      fresh_(memory),
      old_(memory),
      freshLoads_(memory),
      oldLoads_(memory),
      envelope_(memory) {
  fresh_.reserve(hoses_.size());
  old_.reserve(hoses_.size());
  book_.prepare(freshLoads_);
  book_.prepare(oldLoads_);
  Text violation;
  if (!checker_.read(routing_, violation)) failVerification(violation);
  std::size_t routed = 0;
  for (const PairRouting& pair : routing_.pairs) {
    routed += pair.routes.empty() ? 0 : 1;
    anyExposed_ = anyExposed_ || !exposureOf(pair.from, pair.to).empty();
  }
  allRouted_ = routed + hoses_.size() == hoses_.size() * hoses_.size();

  book_.worstCase(hoses_, envelope_);
  unitLoads_ = envelope_.amounts;
  scaleHoses(routing_.theta);
  if (!checker_.checkLoads(fresh_, envelope_, violation)) failVerification(violation);
  checker_.count(envelope_, 1);
  verifier_.checkAll(1e-9, violation);
  if (!violation.empty()) failVerification(violation);
  checker_.count(envelope_, -1);
  scaleHoses(0);
}

/// Sets the envelope, and `fresh_` to its sites.
void HosePlan::scaleHoses(double theta) {
  fresh_.clear();
  for (const Site& site : hoses_) fresh_.push_back({site.node, theta * site.ingress, theta * site.egress});
  for (std::size_t i = 0; i < unitLoads_.size(); ++i) envelope_.amounts[i] = theta * unitLoads_[i];
}

void HosePlan::reserveHoses(double most) {
  if (policy_ != VpnPolicy::edge) return;
  restore(envelope_, -1);
  scaleHoses(1);
  const double held = filled();
  double theta = std::min({book_.fit(ledger_, envelope_).fraction, routing_.theta, most});
  // Rounding up can leave it a few bits short. What the VPNs fill was in the ledger a moment ago.
  for (double margin = 1e-9;;) {
    scaleHoses(std::max(theta, held));
    if (reserve(fresh_, envelope_)) break;
    if (theta <= held) failVerification(Text().add("the admitted VPNs have lost their room"));
    theta *= 1 - std::min(margin, 1.0);
    margin *= 4;
  }
  for (std::size_t i = 0; i < edges_.size(); ++i) {
    const std::array rates{fresh_[i].ingress, fresh_[i].egress};
    for (const std::size_t side : {0, 1}) {
      edges_[i].limit[side] = std::max(Bandwidth::atMost(std::min(rates[side], kMaxRate)), edges_[i].used[side]);
    }
  }
  reserved_ = std::max(theta, held);
}

void HosePlan::restoreHoses(double reserved, std::span<const Limits> limits) {
  if (policy_ != VpnPolicy::edge) return;
  if (!(reserved >= 0 && reserved <= routing_.theta)) throw InputError("more of the hoses is reserved than theta");
  scaleHoses(reserved);
  if (!reserve(fresh_, envelope_)) throw InputError("the hoses have no room");
  for (std::size_t i = 0; i < edges_.size(); ++i) {
    const std::array rates{fresh_[i].ingress, fresh_[i].egress};
    for (const std::size_t side : {0, 1}) {
      // A limit that the VPNs filled can be above the product by its rounding.
      if (limits[i][side] < Bandwidth() || limits[i][side].mbps() > rates[side] * (1 + 1e-9) + 1e-6) {
        throw InputError("router ", Quoted{topology_.node(hoses_[i].node).name}, " may admit more than is reserved");
      }
    }
    edges_[i].limit = limits[i];
  }
  reserved_ = reserved;
}

double HosePlan::filled() const {
  double most = 0;
  for (std::size_t i = 0; i < edges_.size(); ++i) {
    const std::array rates{hoses_[i].ingress, hoses_[i].egress};
    for (const std::size_t side : {0, 1}) {
      if (edges_[i].used[side] > Bandwidth()) most = std::max(most, edges_[i].used[side].mbps() / rates[side]);
    }
  }
  return std::min(most, reserved_);
}

bool HosePlan::reserve(std::span<const Site> sites, const HoseLoads& loads) {
  Text violation;
  if (!checker_.checkLoads(sites, loads, violation)) failVerification(violation);
  if (ledger_.reserve(book_.footprint(loads))) return false;
  checker_.count(loads, 1);
  if (verifier_.fits()) return true;
  restore(loads, -1);
  failVerification(violation.set("a link is overloaded"));
}

void HosePlan::restore(const HoseLoads& loads, int sign) {
  sign > 0 ? ledger_.restore(book_.footprint(loads)) : ledger_.release(book_.footprint(loads));
  checker_.count(loads, sign);
}

VpnRejection HosePlan::resolve(const Place& place, const SiteList& sites, Vec<Site>& resolved) {
  resolved.clear();
  ++visit_;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const SiteSpec site = sites[i];
    const NodeId node = topology_.findNode(site.node);
    if (node == NodeId::none) return {Cause::unknownNode, i};
    if (book_.siteOf(node) == HoseBook::kNoSite) return {Cause::notSite, i};
    if (std::exchange(edges_[book_.siteOf(node)].seen, visit_) == visit_) {
      throw InputError(place, "router ", Quoted{site.node}, " is listed twice");
    }
    resolved.push_back({node, site.ingress, site.egress});
  }
  for (std::size_t i = 0; i < resolved.size() && !allRouted_; ++i) {
    for (std::size_t j = 0; j < resolved.size(); ++j) {
      const bool sends = i != j && resolved[i].ingress > 0 && resolved[j].egress > 0;
      if (sends && !book_.routed(resolved[i].node, resolved[j].node)) return {Cause::noRoute, i, j};
    }
  }
  return {};
}

void HosePlan::countAtEdges(std::span<const Site> sites, int sign) {
  for (const Site& site : sites) {
    const std::array rates = ratesOf(site);
    for (const std::size_t side : {0, 1}) edges_[book_.siteOf(site.node)].used[side] += rates[side] * sign;
  }
}

VpnRejection HosePlan::admitAtEdges(bool trial) {
  countAtEdges(old_, -1);
  VpnRejection tightest{.fraction = 1};
  for (std::size_t i = 0; i < fresh_.size(); ++i) {
    const Edge& edge = edges_[book_.siteOf(fresh_[i].node)];
    const std::array rates = ratesOf(fresh_[i]);
    for (const std::size_t side : {0, 1}) {
      const Bandwidth room = edge.limit[side] - edge.used[side];
      if (rates[side] <= room || (tightest && room.real() >= tightest.fraction * rates[side].real())) continue;
      tightest = {
          .cause = side == 0 ? Cause::ingress : Cause::egress, .site = i, .fraction = room.real() / rates[side].real()};
    }
  }
  countAtEdges(tightest || trial ? old_ : fresh_, 1);
  return tightest;
}

VpnRejection HosePlan::admitOnLinks(bool trial) {
  if (!old_.empty()) {
    book_.worstCase(old_, oldLoads_);
    restore(oldLoads_, -1);
  }
  Undo resume([&] {
    if (!old_.empty()) restore(oldLoads_, 1);
  });
  book_.worstCase(fresh_, freshLoads_);
  const HoseBook::Fit fit = book_.fit(ledger_, freshLoads_);
  // Within rounding of a full link, the ledger decides.
  if (fit.fraction < 1 - 1e-9 || !reserve(fresh_, freshLoads_)) {
    return {.cause = Cause::capacity,
            .arc = fit.arc,
            .failure = failures_[fit.failure],
            .fraction = std::min(fit.fraction, 1 - 1e-9)};
  }
  trial ? restore(freshLoads_, -1) : resume.dismiss();
  return {};
}

VpnRejection HosePlan::admit(const Place& place, const SiteList& sites, const SiteList* old, bool trial) {
  if (const VpnRejection rejection = resolve(place, sites, fresh_)) return rejection;
  old_.clear();
  if (old != nullptr) resolve(place, *old, old_);
  return policy_ == VpnPolicy::edge ? admitAtEdges(trial) : admitOnLinks(trial);
}

void HosePlan::release(const SiteList& sites) {
  resolve({}, sites, old_);
  if (policy_ == VpnPolicy::edge) return countAtEdges(old_, -1);
  book_.worstCase(old_, oldLoads_);
  restore(oldLoads_, -1);
}

bool HosePlan::describeExposure(const SiteList& sites, Text& text) {
  if (options_.unprotected) text.add("the hose routing has no detours");
  if (!anyExposed_) return options_.unprotected;
  resolve({}, sites, old_);
  for (const Site& from : old_) {
    for (const Site& to : old_) {
      const std::span<const Failure> failures = exposureOf(from.node, to.node);
      if (from.ingress == 0 || to.egress == 0 || failures.empty()) continue;
      text.add(FailureName{topology_, failures[0]}, " drops traffic from ", Quoted{topology_.node(from.node).name},
               " to ", Quoted{topology_.node(to.node).name});
      return true;
    }
  }
  return false;
}

}  // namespace swb
