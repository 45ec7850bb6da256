#pragma once

#include <string>

#include "tools/daemon/machine.h"
#include "tools/formats/output.h"

namespace swb::daemon {

/// Says what a start would do, and changes nothing. Returns false if something must be put right first.
/// Throws if a file is bad.
bool dryRun(const std::string& configFile, Machine& machine, tools::Output& out);

}  // namespace swb::daemon
