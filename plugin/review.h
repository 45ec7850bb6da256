#pragma once

#include <switchback/switchback.capnp.h>
#include <switchback/switchback.h>

#include "plugin/backlog.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

/// What a Plan message is held against. The wanted LSPs are those of `installed` after the backlog's changes.
struct ReviewTerms {
  const Topology& topology;
  const Options& options;
  bool unprotectedHose;
  DesignOptions design;
  const Plan* installed;
  const Backlog& backlog;
  bool pairsListExposure = false;  ///< A hose routing from another program need not.
};

/// Puts a Plan message from any source before the verifier.
/// Fills in all of `verdict` but its violation, which goes to `violation`. Returns the verifier, with the loads.
Verifier review(Memory& memory, const ReviewTerms& terms, switchback::schema::Plan::Reader plan, swb_verdict& verdict,
                Text& violation);

/// For the parts of review. Checks theta on the empty verifier, and leaves the VPNs' loads in it, or if the
/// routing is all that the plan has, those of theta.
void reviewHose(Memory& memory, const ReviewTerms& terms, switchback::schema::Plan::Reader plan, Verifier& verifier,
                swb_verdict& verdict, Text& violation);
/// Checks the VPNs that are not on a hose routing, and leaves their loads in the verifier.
void reviewTrees(Memory& memory, const ReviewTerms& terms, switchback::schema::Plan::Reader plan, Verifier& verifier,
                 swb_verdict& verdict, Text& violation);
/// Checks the design, and leaves its loads in the verifier.
void reviewDesign(Memory& memory, const ReviewTerms& terms, switchback::schema::Design::Reader design,
                  Verifier& verifier, swb_verdict& verdict, Text& violation);

/// These turn names into ids, or say why they cannot.
bool findRouter(const Topology& topology, std::string_view name, NodeId& node, Text& why);
bool findLinks(const Topology& topology, capnp::List<capnp::Text>::Reader names, Links& links, Text& why);
bool readVpnSites(const Topology& topology, switchback::schema::PlannedVpn::Reader vpn, std::size_t most,
                  Vec<Site>& sites, Text& why);
bool walkPath(const Topology& topology, NodeId from, capnp::List<capnp::Text>::Reader names, Vec<ArcId>& path,
              Text& why);
/// Whether `names` has each of the failures.
bool listsAll(Memory& memory, const Topology& topology, capnp::List<capnp::Text>::Reader names,
              std::span<const Failure> failures, Text& why);

}  // namespace swb
