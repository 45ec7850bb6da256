#pragma once

#include <switchback/switchback.capnp.h>

#include "tools/daemon/frozen.h"

namespace swb::daemon {

/// What an edit of the network file changed, so that what came by RPC stays. Empty if it changed nothing.
Frozen<switchback::schema::Update> differenceOf(switchback::schema::Network::Reader before,
                                                switchback::schema::Network::Reader after);

}  // namespace swb::daemon
