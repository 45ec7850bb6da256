// The library logs only within the host's own calls, so each thread gathers the lines of its own engine.
#pragma once

#include "tools/daemon/journal.h"

namespace swb::daemon {

/// If it fails, the exception has the cause.
switchback::Engine createEngine(swb_config config);

void reportLibraryWarnings(Journal& journal);

}  // namespace swb::daemon
