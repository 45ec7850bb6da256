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
  replace @4 :Bool;            # Removes everything that is not in `set`.
}

struct Plan {
  revenue @0 :Float64 = nan;
  upperBound @1 :Float64 = nan;  # No plan for these LSPs and options earns more.
  lsps @2 :List(PlannedLsp);     # In name order.
  skippedLinks @3 :List(SkippedLink);
  unprotectedBound @4 :Float64 = nan;  # On request: the most that the LSPs could earn split and unprotected.
  hose @5 :HoseRouting;
  vpns @6 :List(PlannedVpn);  # In name order.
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
  routing @1 :HoseRouting;

  struct Decision {
    name @0 :Text;
    accepted @1 :Bool;
    reason @2 :Text;              # Why it is rejected, or else what can drop its traffic.
    fraction @3 :Float64 = nan;  # If it is rejected: the most of it that would fit.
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
}

struct Entry {
  inLabel @0 :UInt32;  # 0 for an IP route.
  prefix @1 :Text;     # Absent for a label route.
  lsp @2 :Text;        # Absent for a facility bypass, which LSPs share, and for the hose routing.
  ingress @3 :Bool;    # Traffic enters the LSP here, by its prefix or its binding label.
  primary @4 :Action;
  backup @5 :Action;   # Used while the primary's next hop is down. Absent if there is none.
  watches @6 :List(Watch);    # While that next hop works, the first of these that is down decides.
  branches @7 :List(Branch);  # In place of all the actions, where flows divide among paths.
  site @8 :Text;              # If present, this label leads to that site over the hose routing.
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
