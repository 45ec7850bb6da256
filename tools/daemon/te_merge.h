// Lays FRRouting's TE database over the network file. FRR knows links by their addresses, and the routers by name.
#pragma once

#include "tools/daemon/frr_poller.h"
#include "tools/daemon/hops.h"

namespace swb::daemon {

struct TeSources {
  switchback::schema::Network::Reader file;
  /// The latest merge. It stands in for what FRR does not show now, after a restart too.
  switchback::schema::Network::Reader applied;
  /// What the engine has. Links that are only here came by RPC, and are left alone.
  switchback::schema::Network::Reader held;
  const TeView& frr;
  const NextHops& nextHops;
  /// Drops the links that are neither in the file nor in FRR now.
  bool forget = false;
};

struct TeMerge {
  Frozen<switchback::schema::Network> network;
  /// A link that FRR lacks stays in the network and is down, so that it is planned round like any failure.
  DownHops down;
  std::set<std::string> warnings;
  /// If it is not empty, FRR's word was not taken, and `down` is not known.
  std::string doubt;
};

TeMerge mergeTe(const TeSources& sources);

}  // namespace swb::daemon
