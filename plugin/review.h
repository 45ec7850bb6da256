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
  const Plan* installed;
  const Backlog& backlog;
};

/// Puts a Plan message from any source before the verifier.
/// Fills in all of `verdict` but its violation, which goes to `violation`.
void review(Memory& memory, const ReviewTerms& terms, switchback::schema::Plan::Reader plan, swb_verdict& verdict,
            Text& violation);

/// For the parts of review. Checks theta on the empty verifier, and leaves the VPNs' loads in it.
void reviewHose(Memory& memory, const ReviewTerms& terms, switchback::schema::Plan::Reader plan, Verifier& verifier,
                swb_verdict& verdict, Text& violation);
/// Turns a path's names into arcs, or says why it cannot.
bool walkPath(const Topology& topology, NodeId from, capnp::List<capnp::Text>::Reader names, Vec<ArcId>& path,
              Text& why);

}  // namespace swb
