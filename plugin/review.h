#pragma once

#include <switchback/switchback.capnp.h>
#include <switchback/switchback.h>

#include "rsvp-te/plan/plan.h"

namespace swb {

/// Puts a Plan message from any source before the verifier. The wanted LSPs are those of `installed` after `changes`.
/// Fills in all of `verdict` but its violation, which goes to `violation`.
void review(Memory& memory, const Topology& topology, const Options& options, const Plan* installed,
            const LspChanges& changes, switchback::schema::Plan::Reader plan, swb_verdict& verdict, Text& violation);

}  // namespace swb
