// What a router says of itself.
#pragma once

#include "plugin/message.h"
#include "plugin/signaller.h"

namespace swb {

/// `signaller` is null with RSVP off.
Owned<swb_message> writeStatus(Memory& memory, const Installer& installer, const Signaller* signaller);
Owned<swb_message> writeSessions(Memory& memory, const Signaller& signaller, const Repairer& repairer);

}  // namespace swb
