// Changes to the VPNs of a design, as the caller states them.
#pragma once

#include "rsvp-te/model/design.h"
#include "rsvp-te/topology/topology.h"

namespace swb {

struct ClassSpec {
  std::string_view name;
  TrafficClass traffic;
};

struct DemandSpec {
  std::string_view from;
  std::string_view to;
  double bandwidth;  // one of these two is NaN
  double erlangs;
  std::string_view trafficClass{};
  std::string_view period{};
};

struct DesignVpnSpec {
  std::string_view name;
  Connection connection;
  std::span<const DemandSpec> demands;
};

struct BriefChanges {
  std::span<const ClassSpec> classes{};
  std::span<const DesignVpnSpec> vpns{};
  std::span<const std::string_view> removeVpns{};
};

SharedBrief emptyBrief(Memory& memory);

/// `old` after the removals, and with each class and VPN set by name; `old` itself if that changes nothing.
/// Throws InputError.
SharedBrief applyChanges(Memory& memory, const SharedBrief& old, const BriefChanges& changes, bool replace,
                         const Topology& topology);

/// A brief from a snapshot, whose routers may have left the topology. Throws InputError.
SharedBrief restoreBrief(Memory& memory, std::span<const ClassSpec> classes, Vec<VpnDemand> demands);

}  // namespace swb
