// LSPs for a topology that has none. They join every two routers that are connected, in both directions.
#pragma once

#include <switchback/switchback.capnp.h>

#include "tools/import/sketch.h"

namespace swb::tools {

std::vector<Sketch::Lsp> fullMesh(switchback::schema::Network::Reader network, double mbps, Spot spot);
/// Each has a part of the total in proportion to the capacity that leaves its head and that enters its tail.
std::vector<Sketch::Lsp> gravityDemands(switchback::schema::Network::Reader network, double totalMbps, Spot spot);

}  // namespace swb::tools
