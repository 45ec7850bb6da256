@0xf937de594f2553f6;
# The daemon's configuration, which docs/daemon.md describes, and the state that it stores.
# Stored state opens in every later version, so fields are only ever added.

using Cxx = import "/capnp/c++.capnp";
using Core = import "/switchback.capnp";
using Control = import "/switchbackd.capnp";
$Cxx.namespace("swb::daemon::files");

struct Config {
  socket @0 :Text;
  socketGroup @1 :Text;
  stateFolder @2 :Text;
  firstLabel @3 :UInt32 = 100000;
  labelCount @4 :UInt32 = 100000;
  router @5 :Router;
  planner @6 :Planner;
}

struct Router {
  name @0 :Text;
  nextHops @1 :List(NextHop);
  repair @2 :Repair;
  holdDownMs @3 :UInt32 = 5000;
  carrierPollMs @4 :UInt32 = 10;
  routeProtocol @5 :UInt32 = 200;
  payloadMtu @6 :UInt32 = 1500;
  firstPrivateLabel @7 :UInt32 = 99000;
  privateLabelCount @8 :UInt32 = 1000;

  struct NextHop {
    link @0 :Text;
    neighbor @1 :Text;
    device @2 :Text;
    address @3 :Text;
  }
  enum Repair {
    batch @0;
    twoStage @1;
    gate @2;
  }
}

struct Planner {
  network @0 :Text;
  routers @1 :List(Peer);
  options @2 :Options;
  replanDelayMs @3 :UInt32 = 200;

  struct Peer {
    name @0 :Text;
    socket @1 :Text;
  }
}

struct Options {
  scheme @0 :Text = "ekflr";
  k @1 :UInt32;
  node @2 :Bool;
  strict @3 :Bool;
  oneWayFailures @4 :Bool;
  split @5 :Bool;
  routePrimaries @6 :Bool;
  maxHops @7 :UInt32;
  effort @8 :UInt32;
  vpns @9 :Vpns;
  design @10 :Design;

  struct Vpns {
    policy @0 :Text = "links";
    maxPaths @1 :UInt32 = 8;
    gap @2 :Float64;
    timeLimit @3 :Float64;
  }
  struct Design {
    protect @0 :Bool;
    maxPathHops @1 :UInt32;
  }
}

struct StoredRouter {
  name @0 :Text;
  active @1 :Core.RouterTable;  # Traffic enters by this one.
  next @2 :Core.RouterTable;    # Only its new labels are in.
  reported @3 :List(Control.Hop);
  relayed @4 :List(Control.Hop);
}

struct StoredPlanner {
  snapshot @0 :Data;
  file @1 :Core.Network;  # The network file as last applied.
  options @2 :Options;
  firstLabel @3 :UInt32;
  labelCount @4 :UInt32;
  plannedDown @5 :List(DownHop);
  reportedDown @6 :List(DownHop);
  rerouted @7 :Bool;      # The plan ignores the paths that LSPs state, to get round a failure.

  struct DownHop {
    router @0 :Text;
    hop @1 :Control.Hop;
  }
}
