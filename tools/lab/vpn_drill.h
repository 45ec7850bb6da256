// Two-label VPN packets, judged by what the kernels' tables do with them.
#pragma once

#include "tools/lab/customers.h"
#include "tools/lab/report.h"

namespace swb::tools {

/// Gives a site's router the route for the lab's VPN label, which no plan uses.
void attachVpn(Router& router);

/// Sends a pair's packets in every way that they could go.
Flood floodPair(const Fabric& fabric, const SitePair& pair, std::vector<KernelEntry>* used = nullptr);

/// Adds to `report`. In each failure and period, the customers' worst cases together must fit every link.
void drillVpns(Fabric& fabric, const std::vector<Customer>& customers, const std::vector<Failure>& failures,
               LabReport& report);

}  // namespace swb::tools
