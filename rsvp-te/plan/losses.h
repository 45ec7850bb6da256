#pragma once

#include "rsvp-te/plan/plan.h"

namespace swb {

/// Whether `fresh` takes bandwidth from an LSP, a VPN or a designed demand that `old` carries and that is still wanted,
/// although links in use still join its ends, or two of its sites. If so, `loss` names the first and says why.
bool findLoss(Memory& memory, const Plan& old, const Plan& fresh, Text& loss);

}  // namespace swb
