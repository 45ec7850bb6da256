// Writes a plan as Plan and RouterTable messages.
#pragma once

#include "plugin/message.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

Owned<swb_message> writePlan(Memory& memory, const Plan& plan);
Owned<swb_message> writeTable(Memory& memory, const Plan& plan, NodeId router);

}  // namespace swb
