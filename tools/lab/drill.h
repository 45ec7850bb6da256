#pragma once

#include <vector>

#include "tools/lab/fabric.h"
#include "tools/lab/probe.h"
#include "tools/lab/report.h"

namespace swb::tools {

/// What else happens in each failure of a drill.
class Outage {
 public:
  virtual ~Outage() = default;
  /// Once the repair has been probed.
  virtual void endure(const Failure& failure) = 0;
  /// Once the element is mended, and before the primaries are probed.
  virtual void recover(const Failure& failure) = 0;
};

/// Probes every LSP, and then breaks and mends each element in turn and probes the LSPs that cross it or
/// whose entries change.
LabReport drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps, const std::vector<Failure>& failures);
/// The same, adding to `report`. `outage` may be null.
void drill(Fabric& fabric, const std::vector<CarriedLsp>& lsps, const std::vector<Failure>& failures, Outage* outage,
           LabReport& report);

}  // namespace swb::tools
