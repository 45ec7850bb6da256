#pragma once

#include <cstdint>
#include <vector>

#include "tools/lab/fabric.h"
#include "tools/lab/network_model.h"

namespace swb::tools {

/// Every single failure under these SWB_PLAN_ flags.
std::vector<Failure> listFailures(const NetworkModel& model, const Fabric& fabric, uint32_t planFlags);

}  // namespace swb::tools
