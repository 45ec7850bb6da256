#pragma once

#include <switchback/switchback.capnp.h>

#include <vector>

namespace swb::tools {

struct Point {
  double x = 0;
  double y = 0;
};

/// A place for each node, with y upwards, within a square from 0 to 1. If most nodes have coordinates it follows them,
/// and otherwise it makes distances like hop counts. Either way it moves apart nodes that would hide each other.
std::vector<Point> layOut(switchback::schema::Network::Reader network);

}  // namespace swb::tools
