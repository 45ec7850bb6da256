@0xc578684c3066577e;
# The data that a host and Switchback exchange. The JSON files hold the same data under the same names.
# Rates are Mbit/s. A Float64 that is NaN is absent. A path is a list of link names.

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("switchback::schema");

struct Network {
  nodes @0 :List(Node);
  links @1 :List(Link);
  lsps @2 :List(Lsp);
  hoses @3 :List(Site);  # Where VPNs may attach. Only their proportions matter. With none, every router has the
                         # capacity of its links. Rates of 0 take a router's hose away.
  vpns @4 :List(DesignVpn);  # For a design. They are apart from the VPNs that are admitted one by one.
  classes @5 :List(TrafficClass);
}

struct DesignVpn {
  name @0 :Text;
  connection @1 :Connection;
  demands @2 :List(Demand);

  enum Connection {
    unicast @0;          # A tree to each egress. Demands add up on a link.
    merge @1;            # Likewise, but a link needs only the largest.
    broadcast @2;        # A tree from each source. A link needs the largest demand that crosses it.
    sharedBroadcast @3;  # One tree for all sources. Each loads it as above, and they add up.
  }
}

struct Demand {
  from @0 :Text;
  to @1 :Text;
  bandwidth @2 :Float64 = nan;  # Required, unless the class is premium or assured.
  erlangs @3 :Float64 = nan;    # Required if it is: the load of calls that is offered.
  class @4 :Text;
  period @5 :Text;              # Absent: in every period.
}

struct TrafficClass {
  name @0 :Text;
  kind @1 :Kind;
  maxHops @2 :UInt32;           # The most links in a demand's path; 0 for no limit.
  peakRate @3 :Float64 = nan;   # These three are for premium and assured. The rate of one call.
  blocking @4 :Float64 = nan;   # The part of the calls that may be refused.
  retry @5 :Float64 = nan;      # The part of the refused calls that try again. Absent: 0.
  activity @6 :Float64 = nan;   # The rest are for assured. A call's mean rate over its peak rate.
  burst @7 :Float64 = nan;      # The mean length of a burst, in seconds.
  buffer @8 :Float64 = nan;     # Mbit.
  loss @9 :Float64 = nan;       # The chance that the buffer overflows.

  enum Kind {
    plain @0;
    premium @1;  # Each call has its peak rate.
    assured @2;  # Each call has its effective bandwidth.
  }
}

struct Site {
  node @0 :Text;
  ingress @1 :Float64 = nan;  # Required. The most that it sends into the network.
  egress @2 :Float64 = nan;   # Required.
}

struct Node {
  name @0 :Text;
  pseudonode @1 :Bool;    # A LAN. Its links lead to routers, and leaving it costs no metric.
  overload @2 :Bool;      # May start and end LSPs, but carries no transit traffic.
  explicitNull @3 :Bool;  # As a tail, asks for label 0 in place of penultimate-hop popping.
  firstLabel @4 :UInt32;  # The router's label block. With labelCount 0 it is the planner's default block.
  labelCount @5 :UInt32;
  address @6 :Text;       # Its router id, such as "192.0.2.1". Only signalling needs addresses.
  x @7 :Float64 = nan;    # For maps, such as the longitude and latitude. An engine does not keep them.
  y @8 :Float64 = nan;
}

struct Link {
  name @0 :Text;
  a @1 :Text;
  b @2 :Text;
  capacity @3 :Float64 = nan;         # Required. From a to b.
  reverseCapacity @4 :Float64 = nan;  # Absent: the same as capacity.
  metric @5 :Float64 = 1;
  reverseMetric @6 :Float64 = nan;    # Absent: the same as metric.
  srlgs @7 :List(Text);
  adminGroups @8 :UInt32;             # A bit for each group.
  advertisedBy @9 :Ends;              # A link that only one end advertises is skipped.
  cost @10 :Float64 = 1;              # In a design: of each Mbit/s in either direction.
  utilization @11 :Float64 = 1;       # The part of the capacity that a design may fill with no failure.
  aAddress @12 :Text;                 # Of each end's interface. An end at a pseudonode has none.
  bAddress @13 :Text;

  enum Ends {
    both @0;
    a @1;
    b @2;
  }
}

struct Lsp {
  name @0 :Text;
  from @1 :Text;
  to @2 :Text;
  bandwidth @3 :Float64 = nan;  # Required.
  revenue @4 :Float64 = nan;    # Absent: the bandwidth.
  path @5 :List(Text);          # Empty: a constrained shortest path.
  includeAny @6 :UInt32;        # Admin groups, as in RFC 3209. They bind the backups too.
  includeAll @7 :UInt32;
  excludeAny @8 :UInt32;
  prefix @9 :Text;              # An IPv4 prefix, such as "192.0.2.0/24", that the head routes into the LSP.
}

struct Update {
  # Applied whole or not at all: first the removals, then what is set.
  set @0 :Network;  # Adds each item, or replaces the one with its name.
  removeNodes @1 :List(Text);  # With their links.
  removeLinks @2 :List(Text);
  removeLsps @3 :List(Text);
  replace @4 :Bool;            # Removes everything that is not in `set`, but for admitted VPNs.
  removeVpns @5 :List(Text);   # Those of the design.
  removeHoses @6 :List(Text);  # By router. Unlike one with rates of 0, such a hose is as if it had never been set.
}

struct Plan {
  revenue @0 :Float64 = nan;
  upperBound @1 :Float64 = nan;  # No plan for these LSPs and options earns more.
  lsps @2 :List(PlannedLsp);     # In name order.
  skippedLinks @3 :List(SkippedLink);
  unprotectedBound @4 :Float64 = nan;  # On request: the most that the LSPs could earn split and unprotected.
  hose @5 :HoseRouting;
  vpns @6 :List(PlannedVpn);  # In name order.
  design @7 :Design;
  prices @8 :Prices;  # On request.
}

struct Prices {
  # The duals of the linear programs, when the plan was made: the most that one more Mbit/s in both directions of a link
  # would gain. A list leaves out the links that would gain nothing, and is absent if the plan has no such problem.
  revenue @0 :List(Price);  # Of the LSPs, were they split.
  theta @1 :List(Price);    # Of the hose routing's upper bound.
  saving @2 :List(Price);   # On the design's cost, were its trees split. Absent if some demand is unplaced.
  settled @3 :Bool;         # Otherwise a search ended early, and the prices are only a guide.

  struct Price {
    link @0 :Text;
    price @1 :Float64;
  }
}

struct Loads {
  # What the verifier counts for a plan. A VPN counts as its worst case, and so does a hose routing, at its theta, if the
  # plan has nothing else.
  violation @0 :Text;  # If present, the plan is not valid, and the loads may leave out some of it.
  failures @1 :List(Text);
  directions @2 :List(Direction);  # Two for each link that is not skipped.

  struct Direction {
    link @0 :Text;
    from @1 :Text;
    capacity @2 :Float64;
    load @3 :Float64;          # With no failure.
    downIn @4 :List(UInt32);   # Places in `failures`.
    changes @5 :List(Change);  # Each other failure in which the load differs.
  }
  struct Change {
    failure @0 :UInt32;
    load @1 :Float64;
  }
}

struct Design {
  cost @0 :Float64 = nan;        # Each link direction's load in its busiest period, times its cost.
  lowerBound @1 :Float64 = nan;  # No design costs less. Absent, like the gap, if some demand is unplaced.
  gap @2 :Float64 = nan;         # The part of the cost that is above the bound.
  status @3 :Status;
  over @4 :Scope;                # What the status and the bound are about.
  backupCost @5 :Float64 = nan;  # If it is protected: the cost of what the bypasses hold back.
  trees @6 :List(Tree);
  unplaced @7 :List(Unplaced);
  loads @8 :List(Load);

  enum Status {
    feasible @0;
    optimal @1;
    incomplete @2;  # Some demands are unplaced, and a design that places all may exist.
    infeasible @3;  # None does.
  }
  enum Scope {
    allTrees @0;
    candidates @1;
  }
  struct Tree {
    vpn @0 :Text;
    class @1 :Text;
    period @2 :Text;
    root @3 :Text;  # The egress, or for broadcast the source. For sharedBroadcast, any of its routers.
    leaf @4 :Text;  # In a full mesh: the other end of its one demand.
    links @5 :List(Text);
    protected @6 :Bool;  # It survives every single failure.
    bypasses @7 :List(Bypass);
    exposedTo @8 :List(Text);  # If it has bypasses where it can: each failure that still drops some of its traffic.
  }
  struct Bypass {
    from @0 :Text;  # The PLR. The path ends at its next router, or the next but one.
    path @1 :List(Text);
  }
  struct Unplaced {
    vpn @0 :Text;
    demands @1 :List(Demand);
    reason @2 :Text;
    links @3 :List(Text);  # Those that lack room, on the tree that lacks least.
  }
  struct Load {
    link @0 :Text;
    from @1 :Text;
    bandwidth @2 :Float64;
  }
}

struct HoseRouting {
  theta @0 :Float64 = nan;       # It carries all traffic within this multiple of the hoses, were it alone.
  upperBound @1 :Float64 = nan;  # No routing has a larger theta.
  pairs @2 :List(Pair);
  detours @3 :List(Detour);
}

struct Pair {
  from @0 :Text;
  to @1 :Text;
  routes @2 :List(Share);    # Empty if no path joins them. Theta then leaves this pair out.
  exposedTo @3 :List(Text);  # Each failure that drops some of its traffic. Absent if there is none.
}

struct Detour {
  # While a hop is down, its traffic takes the detours to its next router but one if there are such, and
  # otherwise those to its next router.
  link @0 :Text;
  from @1 :Text;
  routes @2 :List(Share);
  neighbor @3 :Text;  # The next router, if the link leads to a LAN.
  merge @4 :Text;     # Where the routes end, if that is not the next router.
}

struct Share {
  path @0 :List(Text);
  share @1 :Float64 = nan;
}

struct PlannedVpn {
  name @0 :Text;
  sites @1 :List(Site);
  reason @2 :Text;  # Present if it has lost its reservation.
  tree @3 :List(Text);  # The rest is for the tree policies.
  repairs @4 :List(Repair);
  exposedTo @5 :List(Text);  # Each failure that drops some of its traffic. Absent if there is none.
}

struct Repair {
  # The tree in use while a link is down. If several are, the first repair in the list decides.
  link @0 :Text;
  tree @1 :List(Text);
}

struct Requests {
  events @0 :List(Event);

  struct Event {
    add @0 :Text;  # Or resize, if a VPN has this name.
    sites @1 :List(Site);
    remove @2 :Text;
  }
}

struct Admissions {
  decisions @0 :List(Decision);  # One for each `add`, in order.
  routing @1 :HoseRouting;      # Absent with the tree policies.
  events @2 :List(Requests.Event);  # What was asked.

  struct Decision {
    name @0 :Text;
    accepted @1 :Bool;
    reason @2 :Text;              # Why it is rejected, or else what can drop its traffic.
    fraction @3 :Float64 = nan;  # If it is rejected: the most of it that would fit.
    tree @4 :List(Text);          # The rest is as in PlannedVpn.
    repairs @5 :List(Repair);
    exposedTo @6 :List(Text);
  }
}

struct SkippedLink {
  name @0 :Text;
  reason @1 :Text;
}

struct PlannedLsp {
  name @0 :Text;
  exposedTo @1 :List(Text);  # Each failure that drops it: "link:AB", "srlg:duct7", "node:B" or "lan:L".
  routes @2 :List(Route);    # Empty if it is rejected.
  reason @3 :Text;           # Why it is rejected.
  shortfall @4 :Shortfall;   # Present if it is rejected for lack of capacity.
  usableBandwidth @5 :Float64 = nan;  # If it is split: what it may send, once its head has rounded the shares.
}

struct Shortfall {
  link @0 :Text;
  from @1 :Text;     # The end that sends.
  failure @2 :Text;  # Absent if the link lacks room with no failure.
  missing @3 :Float64;
}

struct Route {
  bandwidth @0 :Float64 = nan;
  path @1 :List(Text);
  backups @2 :List(Backup);
}

struct Backup {
  # Hop i joins nodes i and i+1 of the primary. While it is down, `share` of the traffic leaves the primary at
  # node `leave` and is back on it at node `rejoin`. The hop into a LAN stands for the hop out of it too.
  hop @0 :UInt32;
  leave @1 :UInt32;
  rejoin @2 :UInt32;
  path @3 :List(Text);
  share @4 :Float64 = 1;
}

struct RouterTable {
  # One router's part of a plan.
  router @0 :Text;
  entries @1 :List(Entry);
  tunnels @2 :List(Tunnel);  # The rest is only in a signalled table.
  grants @3 :List(Grant);
  rooms @4 :List(Room);
}

struct Step {
  # A strict hop. An address here is a number, whose highest byte is the address's first.
  entry @0 :UInt32;   # The next router's address on the link.
  router @1 :UInt32;  # Its router id.
}

struct Tunnel {
  # An LSP that this router signals as its head.
  name @0 :Text;
  route @1 :List(Step);
  protectors @2 :List(UInt32);  # The routers that should report a backup with guaranteed bandwidth.
  bandwidth @3 :Float64;
  oneToOne @4 :Bool;            # It asks for detours, not for facility backup.
  nodeProtectors @5 :List(UInt32);  # The protectors whose backup should avoid the next router.
  includeAny @6 :UInt32;
  includeAll @7 :UInt32;
  excludeAny @8 :UInt32;
  bindingLabel @9 :UInt32;
  prefix @10 :Text;
  importance @11 :Float32;
}

struct Grant {
  # The plan holds bandwidth for this LSP, or for a detour of it, on one of this router's hops.
  head @0 :UInt32;
  name @1 :Text;
  next @2 :UInt32;        # The neighbour's address on the hop.
  bandwidth @3 :Float64;
  route @4 :List(Step);   # The rest of the primary. Absent for a detour.
  backup @5 :List(Step);  # This router's, up to the merge point.
  oneToOne @6 :Bool;
  importance @7 :Float32;
}

struct Room {
  link @0 :Text;
  bandwidth @1 :Float64;  # What the plan leaves free from this router, in every failure.
  skipped @2 :Bool;       # The plan has nothing on this link, but it leads to a LAN whose other links the plan may fill.
}

struct Entry {
  inLabel @0 :UInt32;  # 0 for an IP route.
  prefix @1 :Text;     # Absent for a label route.
  lsp @2 :Text;        # Absent for a facility bypass, which LSPs share, and for the labels of VPNs.
  ingress @3 :Bool;    # Traffic enters the LSP here, by its prefix or its binding label.
  primary @4 :Action;
  backup @5 :Action;   # Used while the primary's next hop is down. Absent if there is none.
  watches @6 :List(Watch);    # While that next hop works, the first of these that is down decides.
  branches @7 :List(Branch);  # In place of all the actions, where flows divide among paths.
  site @8 :Text;              # If present, this label leads to that router over the hose routing,
  vpn @9 :Text;               # or with this, over that admitted VPN's tree,
  designed @10 :Designed;     # or with this, over a sink tree of the design.
  importance @11 :Float32;    # A repair moves the entries with more of it first. An LSP's is its revenue.
  bindingLabel @12 :UInt32;   # Of an IP route: the label that leads into the same LSP.

  struct Designed {
    vpn @0 :Text;
    class @1 :Text;
    period @2 :Text;
  }
}

struct Watch {
  # A hop further down the primary. The host reports it to this router too, with swb_repair and swb_revert.
  link @0 :Text;
  neighbor @1 :Text;  # The router at its far end.
  backup @2 :Action;  # Absent if the traffic stays on the primary here.
}

struct Branch {
  label @0 :UInt32;   # The incoming label of another entry of this router.
  weight @1 :UInt32;  # Its part of the flows.
}

struct Action {
  link @0 :Text;  # Absent with `neighbor` if this router looks the packet up again.
  neighbor @1 :Text;
  labels @2 :List(UInt32);  # They replace the incoming label, outermost first. None is a pop.
}

struct RouterStatus {
  hops @0 :List(NextHop);
  failures @1 :List(Failure);  # Each entry that has failed, or whose neighbour or backup could not be used; and tunnels.
  doubt @2 :Text;              # If present, why no entry is sure to be protected now, whatever the hops' states.

  struct NextHop {
    link @0 :Text;
    neighbor @1 :Text;
    state @2 :State;
    reported @3 :Bool;    # The host has called swb_repair for it, and not swb_revert since.
    unresolved @4 :Bool;  # The kernel is watched, and has no link-layer address for the neighbour.
  }
  enum State {
    up @0;
    down @1;
    holding @2;  # It is back, but traffic stays off it until the hold-down has passed.
  }
  struct Failure {
    inLabel @0 :UInt32;  # With `prefix`, as in Entry. It may be a private label, which is in no table.
    prefix @1 :Text;
    cause @2 :Text;
    lsp @3 :Text;        # Present for a tunnel that signalling has not confirmed. The label is its binding label.
  }
}

struct Sessions {
  sessions @0 :List(Session);
  received @1 :UInt64;     # Messages.
  sent @2 :UInt64;
  malformed @3 :UInt64;
  unauthentic @4 :UInt64;
  overLimit @5 :UInt64;    # Past a neighbour's rate or state, or from a device that has no RSVP.
  timeouts @6 :UInt64;
  preemptions @7 :UInt64;
  labels @8 :UInt64;       # These three describe the present.
  reserved @9 :Float64;
  memory @10 :UInt64;      # Bytes, for RSVP's state and grants but not for the forwarding entries.

  struct Session {
    name @0 :Text;
    role @1 :Role;
    kind @2 :Kind;         # As far as this router knows.
    endpoint @3 :Text;
    tunnelId @4 :UInt16;
    sender @5 :Text;
    lspId @6 :UInt16;
    bandwidth @7 :Float64;
    up @8 :Bool;
    planned @9 :Bool;      # A grant covers it.
    inLabel @10 :Int32 = -1;  # -1 for none.
    outLabel @11 :Int32 = -1;
    link @12 :Text;        # Downstream.
    neighbor @13 :Text;
    protection @14 :UInt8;  # This router's flags of RFC 4090: available 1, in use 2, bandwidth 4, node 8.
  }
  enum Role {
    head @0;
    transit @1;
    tail @2;
  }
  enum Kind {
    lsp @0;
    bypass @1;
    detour @2;
  }
}
