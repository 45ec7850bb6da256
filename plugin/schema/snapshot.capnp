@0xd3ee8c84ca63b580;
# The body of a snapshot. It is private to the library, but it is a stored format: see docs/snapshots.md before any
# change. Fields with the names of those in switchback.capnp mean the same.
#
# Nodes and links are numbered by their places in the plan's topology, and SRLGs in the order of their names. Link i
# has arc 2i from a to b, and arc 2i+1 back. 0xffffffff stands for no node, arc or label. Names are in order of their
# bytes. A Float64 rate is Mbit/s, and an Int64 rate is bit/s.

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("swb::stored");

struct Snapshot {
  topology @0 :Topology;        # As described.
  down @1 :List(Hop);
  hoses @2 :List(Site);
  brief @3 :Brief;
  replacesLsps @4 :Bool;        # These three await a plan.
  setLsps @5 :List(Request);
  removedLsps @6 :List(Text);
  options @7 :Options;          # The last that were asked for.
  plan @8 :Plan;                # Absent before the first.
}

struct Topology {
  nodes @0 :List(Node);  # Both in order of name.
  links @1 :List(Link);

  struct Node {
    name @0 :Text;
    pseudonode @1 :Bool;
    overload @2 :Bool;
    explicitNull @3 :Bool;
    firstLabel @4 :UInt32;
    labelCount @5 :UInt32;
    address @6 :UInt32;  # 0 for none.
  }
  struct Link {
    name @0 :Text;
    a @1 :UInt32;  # Not above b.
    b @2 :UInt32;
    capacity @3 :Float64;
    reverseCapacity @4 :Float64;
    metric @5 :Float64;
    reverseMetric @6 :Float64;
    srlgs @7 :List(Text);
    adminGroups @8 :UInt32;
    oneSided @9 :Bool;
    cost @10 :Float64;
    utilization @11 :Float64;
    aAddress @12 :UInt32;
    bAddress @13 :UInt32;
  }
}

struct Hop {
  link @0 :Text;
  neighbor @1 :Text;  # Empty for all on the link.
}

struct Site {
  node @0 :Text;
  ingress @1 :Float64;
  egress @2 :Float64;
}

struct Brief {
  classes @0 :List(Class);
  demands @1 :List(Demand);  # In order of VPN, class, period, root and leaf.

  struct Class {
    name @0 :Text;
    kind @1 :Kind;
    maxHops @2 :UInt32;
    peakRate @3 :Float64;  # From here on, NaN where the kind has no use for it.
    blocking @4 :Float64;
    retry @5 :Float64;
    activity @6 :Float64;
    burst @7 :Float64;
    buffer @8 :Float64;
    loss @9 :Float64;
  }
  struct Demand {
    vpn @0 :Text;
    class @1 :Text;
    period @2 :Text;
    from @3 :Text;
    to @4 :Text;
    connection @5 :Connection;
    inErlangs @6 :Bool;
    amount @7 :Int64;  # A rate, or millionths of an erlang.
  }
  enum Kind { plain @0; premium @1; assured @2; }
  enum Connection { unicast @0; merge @1; broadcast @2; sharedBroadcast @3; }
}

struct Request {
  name @0 :Text;
  from @1 :Text;
  to @2 :Text;
  bandwidth @3 :Float64;
  revenue @4 :Float64;
  path @5 :List(Text);
  includeAny @6 :UInt32;
  includeAll @7 :UInt32;
  excludeAny @8 :UInt32;
  prefix @9 :Text;
}

struct Options {
  # As in swb_plan_options, with the values of switchback.h. No default is left to the reader.
  flags @0 :UInt32;
  scheme @1 :UInt32;
  k @2 :UInt32;
  maxHops @3 :UInt32;
  method @4 :UInt32;
  effort @5 :UInt32;
  hose @6 :Hose;
  design @7 :Design;

  struct Hose {
    flags @0 :UInt32;
    method @1 :UInt32;
    policy @2 :UInt32;
    maxPaths @3 :UInt32;
    gap @4 :Float64;
    timeLimit @5 :Float64;
  }
  struct Design {
    flags @0 :UInt32;
    method @1 :UInt32;
    maxPathHops @2 :UInt32;
    extraHops @3 :UInt32;
    candidates @4 :UInt32;
    timeLimit @5 :Float64;
  }
}

struct Plan {
  topology @0 :Topology;  # As it was described then. Absent unless the description has changed since.
  down @1 :List(Hop);     # Those that were down then.
  downLinks @2 :List(UInt32);  # The links that it skips for them,
  linksWithoutNextHop @3 :List(UInt32);  # and for want of a next hop.
  nextHopsChanged @4 :Bool;
  options @5 :Options;
  upperBound @6 :Float64;
  unprotectedBound @7 :Float64;  # NaN if there is none.
  forecast @8 :List(Forecast);   # By arc.
  labels @9 :List(LabelSpace);   # By node.
  bypasses @10 :List(List(Step));  # With the facility schemes.
  lsps @11 :List(Lsp);           # In order of name.
  hose @12 :HoseRouting;
  vpns @13 :List(Vpn);           # In order of name.
  design @14 :Design;
  treeLabels @15 :List(TreeLabel);  # Of both VPNs and the design.
}

struct Forecast {
  # It sways which backups later admissions choose.
  scarcity @0 :Float64;
  working @1 :Int64;
}

struct LabelSpace {
  # The labels in use are those that the rest of the plan has.
  firstLabel @0 :UInt32;
  labelCount @1 :UInt32;
  window @2 :UInt32;         # How many labels the cursor circles.
  cursor @3 :UInt32;         # Counted from the first label.
  resting @4 :List(UInt64);  # Bit i of word w is for firstLabel + 64w + i. The last word is not 0.
}

struct Step {
  arc @0 :UInt32;
  label @1 :UInt32;  # What the router that sends on the arc receives.
}

struct Failure {
  kind @0 :Kind;
  element @1 :UInt32;

  enum Kind { none @0; link @1; arc @2; srlg @3; lan @4; node @5; }
}

struct Lsp {
  request @0 :Request;
  rejection @1 :Rejection;  # Absent if it is carried. Otherwise the rest is.
  bindingLabel @2 :UInt32;
  routes @3 :List(Route);
  exposedTo @4 :List(Failure);

  struct Route {
    bandwidth @0 :Int64;
    primary @1 :List(Step);
    backups @2 :List(Backup);
    detours @3 :List(List(Step));  # With the other schemes.
  }
  struct Backup {
    hop @0 :UInt16;
    leave @1 :UInt16;
    rejoin @2 :UInt16;
    path @3 :UInt32;  # Its place among the plan's bypasses, or the route's detours.
  }
  struct Rejection {
    cause @0 :Cause;
    arc @1 :UInt32;
    hop @2 :UInt32;  # An arc.
    node @3 :UInt32;
    failure @4 :Failure;
    missing @5 :Int64;
  }
  enum Cause {
    capacity @0; exposed @1; bypassLimit @2; noPath @3; affinity @4; overload @5; skippedLink @6; brokenPath @7;
    prefixTaken @8; noLabel @9; notChosen @10; cancelled @11;
  }
}

struct HoseRouting {
  # Without maxPaths it has no labels.
  sites @0 :List(Edge);  # In order of node.
  theta @1 :Float64;
  upperBound @2 :Float64;
  finished @3 :Bool;     # Its search was not cut short.
  reserved @4 :Float64;  # With the edge policy: the multiple of the hoses that is held.
  pairs @5 :List(Pair);  # In order of their ends.
  detours @6 :List(Detour);  # In order of first, last and merge.

  struct Edge {
    node @0 :UInt32;
    ingress @1 :Float64;
    egress @2 :Float64;
    ingressLimit @3 :Int64;  # With the edge policy: the most that its VPNs may have.
    egressLimit @4 :Int64;
  }
  struct Pair {
    from @0 :UInt32;
    to @1 :UInt32;
    bindingLabel @2 :UInt32;
    routes @3 :List(Share);
  }
  struct Detour {
    first @0 :UInt32;  # The arcs of its hop, which differ only across a LAN.
    last @1 :UInt32;
    merge @2 :UInt32;
    bindingLabel @3 :UInt32;
    routes @4 :List(Share);
  }
  struct Share {
    share @0 :Float64;
    path @1 :List(Step);
  }
}

struct Vpn {
  name @0 :Text;
  sites @1 :List(Site);
  rejection @2 :Rejection;         # Present if it has lost its reservation.
  trees @3 :List(List(UInt32));    # The rest is for the tree policies. The first is in use with no failure.
  repairs @4 :List(Repair);
  bindingLabels @5 :List(UInt32);  # From each site to each, both in order of node.

  struct Repair {
    link @0 :UInt32;
    tree @1 :UInt32;
  }
  struct Rejection {
    cause @0 :Cause;
    site @1 :UInt32;  # Places among its sites.
    other @2 :UInt32;
    arc @3 :UInt32;
    node @4 :UInt32;
    failure @5 :Failure;
    fraction @6 :Float64;
  }
  enum Cause {
    capacity @0; ingress @1; egress @2; unknownNode @3; notSite @4; noRoute @5; noTree @6; tooLarge @7; exposed @8;
    noLabel @9; noRouting @10;
  }
}

struct Design {
  brief @0 :Brief;  # Absent unless the snapshot's has changed since. Demands are numbered by their places in it.
  finished @1 :Bool;
  status @2 :Status;
  overCandidates @3 :Bool;
  cost @4 :Float64;
  lowerBound @5 :Float64;
  backupCost @6 :Float64;
  trees @7 :List(Tree);
  unplaced @8 :List(Unplaced);
  loads @9 :List(Load);  # By arc.
  backupLoads @10 :List(BackupLoad);
  bindingLabels @11 :List(UInt32);  # By demand.

  enum Status { optimal @0; feasible @1; infeasible @2; incomplete @3; }
  struct Tree {
    root @0 :UInt32;
    demands @1 :List(UInt32);
    links @2 :List(UInt32);
    bypasses @3 :List(List(UInt32));  # Arcs.
  }
  struct Unplaced {
    demands @0 :List(UInt32);
    links @1 :List(UInt32);
    reason @2 :Text;
  }
  struct Load {
    load @0 :Int64;
    limit @1 :Int64;  # What it had to fit in.
  }
  struct BackupLoad {
    failure @0 :Failure;
    arc @1 :UInt32;
    amount @2 :Int64;
  }
}

struct TreeLabel {
  # It belongs to the router that sends on the primary's arc.
  label @0 :UInt32;
  primary @1 :Action;
  backup @2 :Action;

  struct Action {
    arc @0 :UInt32;
    neighbor @1 :UInt32;
    outer @2 :UInt32;  # The labels that replace it.
    inner @3 :UInt32;
  }
}
