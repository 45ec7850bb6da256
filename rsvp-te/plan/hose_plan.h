// A plan's hose routing, and the VPNs that reserve on it in the plan's ledger.
#pragma once

#include "rsvp-te/hose/book.h"
#include "rsvp-te/plan/vpn.h"
#include "rsvp-te/verify/hose_verifier.h"

namespace swb {

/// A verified routing with the means to admit on it. Nothing here allocates after construction.
class HosePlan {
 public:
  struct Context {
    const HoseProblem& problem;  // only for the constructor
    const FailureModel& failures;
    Ledger& ledger;
    Verifier& verifier;
  };

  /// The ledger and the verifier are empty. Throws InternalError unless the routing carries its theta.
  HosePlan(Memory& memory, const Context& context, const HoseOptions& options, VpnPolicy policy, HoseRouting routing);
  HosePlan(const HosePlan&) = delete;
  HosePlan& operator=(const HosePlan&) = delete;

  [[nodiscard]] const HoseRouting& routing() const { return routing_; }
  [[nodiscard]] const HoseOptions& options() const { return options_; }
  [[nodiscard]] VpnPolicy policy() const { return policy_; }
  [[nodiscard]] std::span<const Site> sites() const { return hoses_; }
  [[nodiscard]] std::span<const Failure> exposureOf(NodeId from, NodeId to) const {
    return checker_.exposureOf(from, to);
  }
  /// Adds to `text` what can drop the VPN's traffic, and returns whether anything can. It must have been accepted.
  bool describeExposure(const SiteList& sites, Text& text);

  /// With the edge policy: reserves the largest multiple of the hoses that the ledger has room for, up to `most`, but
  /// never less than the admitted VPNs fill.
  void reserveHoses(double most);
  using Limits = std::array<Bandwidth, 2>;  // ingress and egress
  /// What that has reserved, and what it lets the VPNs at each site have.
  [[nodiscard]] double reserved() const { return reserved_; }
  [[nodiscard]] Limits limitsOf(std::size_t site) const { return edges_[site].limit; }
  /// In its place, for a stored plan. Throws InputError if there is no such room.
  void restoreHoses(double reserved, std::span<const Limits> limits);

  /// Reserves for `sites` in place of `old`, which may be null. A rejection or a mere `trial` changes nothing.
  /// Throws InputError if a router is listed twice.
  VpnRejection admit(const Place& place, const SiteList& sites, const SiteList* old, bool trial);
  void release(const SiteList& sites);

 private:
  struct Edge {
    Limits limit{};
    std::array<Bandwidth, 2> used{};
    std::uint64_t seen = 0;
  };

  /// Sets `resolved`.
  VpnRejection resolve(const Place& place, const SiteList& sites, Vec<Site>& resolved);
  VpnRejection admitAtEdges(bool trial);
  VpnRejection admitOnLinks(bool trial);
  void countAtEdges(std::span<const Site> sites, int sign);
  /// Returns false if rounding leaves it no room. Throws InternalError if the verifier disagrees.
  bool reserve(std::span<const Site> sites, const HoseLoads& loads);
  void restore(const HoseLoads& loads, int sign);
  void scaleHoses(double theta);
  [[nodiscard]] double filled() const;

  const Topology& topology_;
  const FailureModel& failures_;
  Ledger& ledger_;
  Verifier& verifier_;
  HoseOptions options_;
  VpnPolicy policy_;
  HoseRouting routing_;
  Vec<Site> hoses_;
  HoseBook book_;
  HoseVerifier checker_;
  bool allRouted_ = true;
  bool anyExposed_ = false;
  Vec<Edge> edges_;
  std::uint64_t visit_ = 0;
  Vec<double> unitLoads_;  // of the hoses at theta 1
  Vec<Site> fresh_;
  Vec<Site> old_;
  HoseLoads freshLoads_;
  HoseLoads oldLoads_;
  HoseLoads envelope_;   // what the edge policy holds in the ledger
  double reserved_ = 0;  // as a multiple of the hoses
};

}  // namespace swb
