@0xab612ad4d3bd6cae;
# The control interface of switchbackd: Cap'n Proto's two-party RPC on its Unix socket, with Daemon as the bootstrap.
# A call that fails has changed nothing, unless its comment says otherwise.

using Cxx = import "/capnp/c++.capnp";
using Core = import "switchback.capnp";
$Cxx.namespace("switchback::schema");

interface Daemon {
  # ---- On a planner. A change is answered once it is on disk, and the routers have it or one of them has failed to
  # take it. The planner then keeps trying, and what is not installed is unconfirmed. ----
  update @0 (update :Core.Update) -> PlanSummary;
  replan @1 (fromScratch :Bool) -> PlanSummary;  # Leaves out the hops that are down, even if that drops LSPs.
  admit @2 (lsp :Core.Lsp) -> LspStatus;
  removeLsp @3 (name :Text);
  admitVpn @4 (name :Text, sites :List(Core.Site), whatIf :Bool) -> VpnStatus;
  removeVpn @5 (name :Text);

  # ---- On a router ----
  notify @6 (hop :Hop, down :Bool);
  # One of its next hops is lost, or back. Traffic moves first, and even if the notice cannot be stored.

  # ---- On both ----
  events @7 (after :UInt64, wait :Bool) -> Events;
  # Those with a higher sequence number. With `wait`, and if there are none, it waits some seconds for one.
  show @8 (topic :Topic, router :Text) -> Report;  # `router` asks a planner for that router's labels.
  reload @9 ();  # If the planner's part fails, the router's may have taken effect.

  # ---- From a planner to its routers. These are not for clients, and hold only between daemons of one version. ----
  install @10 (stage :UInt32, digest :UInt64, table :Core.RouterTable) -> RouterState;
  # Brings the kernel to a stage of swb_install. The table comes with the first, and `digest` names it.
  watch @11 (version :UInt64) -> RouterState;  # Answers once the state has another version, or after a second.
  relay @12 (down :List(Hop));                 # The hops that are down anywhere, for the entries that watch them.
}

struct Hop {
  link @0 :Text;
  neighbor @1 :Text;  # Absent: all on the link.
}

struct PlanSummary {
  carried @0 :UInt64;
  rejected @1 :UInt64;
  exposed @2 :UInt64;
  moved @3 :UInt64;
  revenue @4 :Float64;
  stalled @5 :Text;  # Why the routers do not have the plan yet. Absent if they do.
}

enum Protection {
  unconfirmed @0;  # No promise now.
  protected @1;    # It survives every single failure, and every router has confirmed its part.
  exposed @2;
  partial @3;
  rejected @4;
}

struct LspStatus {
  name @0 :Text;
  state @1 :Protection;
  reason @2 :Text;        # Absent if it is protected.
  from @3 :Text;
  to @4 :Text;
  bandwidth @5 :Float64;  # What it may send.
  bindingLabel @6 :UInt32;
  prefix @7 :Text;
  routes @8 :List(Core.Route);  # Only from `show`.
}

struct VpnStatus {
  name @0 :Text;
  state @1 :Protection;
  reason @2 :Text;
  sites @3 :List(Core.Site);
  fraction @4 :Float64 = nan;  # If it is rejected: the most of it that would fit.
}

struct BypassStatus {
  from @0 :Text;  # Where it leaves the primary.
  link @1 :Text;  # The hop that it stands in for.
  merge @2 :Text;
  path @3 :List(Text);
  lsps @4 :UInt32;        # 0 for one of a hose routing.
  bandwidth @5 :Float64;  # Of those LSPs.
  active @6 :Bool;        # The link is down.
}

struct Counters {
  memoryInUse @0 :UInt64;  # As in swb_counters.
  memoryPeak @1 :UInt64;
  plansAdopted @2 :UInt64;
  admissions @3 :UInt64;
  rejections @4 :UInt64;
  repairs @5 :UInt64;
  reverts @6 :UInt64;
  reconciliations @7 :UInt64;
  entriesInstalled @8 :UInt64;
  entriesPending @9 :UInt64;
  entriesFailed @10 :UInt64;
}

struct RouterState {
  name @0 :Text;
  status @1 :Core.RouterStatus;
  faults @2 :List(Text);  # What is wrong with its settings. On a planner, also why it cannot be reached.
  version @3 :UInt64;
  digest @4 :UInt64;      # Of the table that it is installing,
  stage @5 :UInt32;       # and the last stage that it has finished. 0 for none.
  nextHops @6 :List(NextHop);  # As it is configured.

  struct NextHop {
    link @0 :Text;
    neighbor @1 :Text;
    address @2 :Text;  # The neighbour's.
  }
}

enum Topic {
  lsps @0;
  vpns @1;
  bypasses @2;
  labels @3;
  hops @4;
  counters @5;
  sessions @6;
}

struct Report {
  # Only the topic's fields are present.
  lsps @0 :List(LspStatus);
  vpns @1 :List(VpnStatus);
  bypasses @2 :List(BypassStatus);
  labels @3 :Core.RouterTable;
  routers @4 :List(RouterState);  # For hops, and with the labels that router alone.
  counters @5 :Counters;
  sessions @6 :Core.Sessions;
}

struct Events {
  events @0 :List(Event);
  missed @1 :Bool;  # The daemon no longer has some that came after `after`, or has restarted.

  struct Event {
    sequence @0 :UInt64;
    time @1 :Float64;  # Seconds since 1970.
    type @2 :Type;
    name @3 :Text;     # The LSP or VPN, the entry's label or prefix, or the hop's link.
    text @4 :Text;     # The whole of it, for people.
    neighbor @5 :Text;
  }
  enum Type {
    note @0;
    warning @1;
    hopDown @2;
    hopUp @3;
    entryFailed @4;
    plan @5;
    installed @6;  # Every router has the latest tables.
    lspDropped @7;
    vpnDropped @8;
    vpnExposed @9;
    tunnelUp @10;
    tunnelDown @11;
    tunnelRepaired @12;
    lspPreempted @13;
  }
}
