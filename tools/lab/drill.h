#pragma once

#include <vector>

#include "tools/lab/fabric.h"
#include "tools/lab/probe.h"
#include "tools/lab/report.h"

namespace swb::tools {

/// Probes every LSP, and then breaks and mends each element in turn and probes the LSPs that cross it.
LabReport drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps, const std::vector<Failure>& failures);

}  // namespace swb::tools
