// Two-label VPN packets over a hose routing, judged by what the kernels' tables do with them.
#pragma once

#include "tools/lab/fabric.h"
#include "tools/lab/report.h"

namespace swb::tools {

struct HoseSite {
  Router* router;
  double ingress;  ///< Theta times its hose.
  double egress;
};

struct SitePair {
  [[nodiscard]] std::string name() const { return head->name() + " to " + tail->name(); }

  Router* head;
  Router* tail;
  shim::Label bindingLabel;
  std::vector<std::string> exposedTo;
};

/// Gives a site's router the route for the lab's VPN label, which no plan uses.
void attachVpn(Router& router);

/// Sends a pair's packets in every way that they could go.
Flood floodPair(const Fabric& fabric, const SitePair& pair);

/// Adds to `report`. In each failure, the worst matrix within the sites' rates must fit every link.
void drillHose(Fabric& fabric, const std::vector<HoseSite>& sites, const std::vector<SitePair>& pairs,
               const std::vector<Failure>& failures, LabReport& report);

}  // namespace swb::tools
