// Writes a plan as Plan and RouterTable messages.
#pragma once

#include <switchback/switchback.capnp.h>

#include "plugin/message.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

/// Every name here is followed by a NUL, as Cap'n Proto requires.
inline capnp::Text::Reader textOf(std::string_view name) { return {name.data(), name.size()}; }

inline unsigned count(std::size_t size) { return static_cast<unsigned>(size); }

void measurePath(const Topology& topology, Path path, Size& size);
void writePath(const Topology& topology, Path path, capnp::List<capnp::Text>::Builder out);
/// The hose routing and the VPNs of a Plan message.
void measureHose(const Plan& plan, Size& size);
void writeHose(const Plan& plan, switchback::schema::Plan::Builder out);

Owned<swb_message> writePlan(Memory& memory, const Plan& plan);
Owned<swb_message> writeTable(Memory& memory, const Plan& plan, NodeId router);

}  // namespace swb
