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
  rsvp @9 :Rsvp;

  struct NextHop {
    link @0 :Text;
    neighbor @1 :Text;
    device @2 :Text;
    address @3 :Text;
    localAddress @4 :Text;
    bandwidth @5 :Float64;
  }
  enum Repair {
    batch @0;
    twoStage @1;
    gate @2;
  }
}

struct Rsvp {
  routerId @0 :Text;
  network @1 :Text;
  firstLabel @2 :UInt32 = 200000;
  labelCount @3 :UInt32 = 100000;
  refreshMs @4 :UInt32 = 30000;
  helloMs @5 :UInt32 = 1000;
  refreshReduction @6 :Bool = true;
  maxLspsPerNeighbor @7 :UInt32 = 100000;
  maxMessagesPerSecond @8 :UInt32 = 100000;
  keys @9 :List(Key);

  struct Key {
    id @0 :UInt64;
    peer @1 :Text;
    hash @2 :Hash;
    secretFile @3 :Text;
    secret @4 :Data;  # Read from that file.
  }
  enum Hash {
    md5 @0;
    sha1 @1;
    sha256 @2;
  }
}

struct Planner {
  network @0 :Text;
  routers @1 :List(Peer);
  options @2 :Options;
  replanDelayMs @3 :UInt32 = 200;
  frr @4 :Frr;

  struct Peer {
    name @0 :Text;
    socket @1 :Text;
  }
}

struct Frr {
  protocol @0 :Protocol;
  socket @1 :Text;
  pollMs @2 :UInt32 = 1000;

  enum Protocol {
    ospf @0;
    isis @1;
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
  rsvp @11 :Bool;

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
  file @1 :Core.Network;  # The network file as last applied, with what FRR added.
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
