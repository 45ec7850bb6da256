// The VPNs that have a tree each, in a plan's ledger.
#pragma once

#include "rsvp-te/plan/follower.h"
#include "rsvp-te/plan/vpn.h"
#include "rsvp-te/verify/tree_verifier.h"
#include "rsvp-te/vpn_trees/tree_chooser.h"

namespace swb {

class TreePlan {
 public:
  struct Context {
    const Options& options;
    const FailureModel& failures;
    Ledger& ledger;
    Verifier& verifier;
    MergedLabels& labels;
  };
  struct Change {
    PlacedTree* old = nullptr;         // it holds a reservation, which it gives up if the new one is accepted
    const PlacedTree* past = nullptr;  // its place in an earlier plan, where a link or router that is gone is `none`
    bool trial = false;
    bool onlyIfKept = false;  // it gets no new tree
  };

  TreePlan(Memory& memory, const Context& context, VpnPolicy policy);

  /// Sets the VPN's tree or its rejection. An earlier tree stays while it is valid and fits.
  /// A rejection, an exception or a trial changes nothing else. Throws InputError if a router is listed twice.
  void admit(const Place& place, Vpn& vpn, const Change& change, FollowerOf<PlacedTree>& follower);
  void release(PlacedTree& tree, FollowerOf<PlacedTree>& follower);
  /// Gives the VPN its trees and binding labels from a stored plan. After an InputError, the plan is of no use.
  void restore(const Place& place, Vpn& vpn, VpnTree paths, std::span<const Label> bindings);

  [[nodiscard]] VpnPolicy policy() const { return policy_; }

 private:
  VpnRejection resolve(const Place& place, const SiteList& sites, Vec<Site>& resolved) const;
  VpnRejection choose(PlacedTree& fresh);
  bool keep(PlacedTree& fresh, const PlacedTree& earlier);
  VpnRejection settle(PlacedTree& fresh, const Change& change, FollowerOf<PlacedTree>& follower);
  /// For trees that the chooser has just seen, this allocates nothing.
  void count(const PlacedTree& tree, int sign);

  Memory& memory_;
  const Topology& topology_;
  Context context_;
  VpnPolicy policy_;
  TreeChooser chooser_;
  TreeVerifier checker_;
  TreeWalk walk_;
  VpnLabels noLabels_;
};

}  // namespace swb
