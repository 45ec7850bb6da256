// What the lab asks of routers that signal their LSPs.
#pragma once

#include "tools/lab/control_plane.h"
#include "tools/lab/traffic.h"

namespace swb::tools {

/// Runs until every head confirms all its tunnels, and returns how long that took. Each that is still in doubt at the
/// limit is a fault.
Time awaitConfirmation(Fabric& fabric, ControlPlane& control, Traffic& traffic, const std::string& when,
                       LabReport& report);

/// As `drill`, but each failure lasts ten refresh periods, a router that fails starts again with nothing, and the next
/// failure comes as soon as the heads confirm their tunnels.
LabReport drillSignalled(Fabric& fabric, ControlPlane& control, const std::vector<CarriedLsp>& lsps,
                         const std::vector<Failure>& failures);

/// Runs until no router has a session, label, reservation or route, and returns how long that took. Each router that
/// has any at the limit is a fault.
Time awaitEmptiness(Fabric& fabric, ControlPlane& control, LabReport& report);

}  // namespace swb::tools
