// What the installer can promise of its entries.
#include <algorithm>

#include "plugin/errors.h"
#include "plugin/installer.h"

namespace swb {
namespace {

constexpr std::string_view kUnchecked = "the kernel's routes have yet to be checked";
constexpr std::string_view kStrays = "the kernel has not moved some traffic to where the plan has it";

/// Whether `link` leads to `neighbor`, directly or across a LAN.
bool isInUse(const Topology& topology, std::string_view link, std::string_view neighbor) {
  const LinkId id = topology.findLink(link);
  if (id == LinkId::none || !topology.skipReason(id).empty()) return false;
  const Graph& graph = topology.graph();
  const auto reaches = [&](ArcId arc) { return topology.node(graph.head(arc)).name == neighbor; };
  return std::ranges::any_of(std::array{forwardArc(id), reverseOf(forwardArc(id))}, [&](ArcId arc) {
    return topology.isLan(graph.head(arc)) ? std::ranges::any_of(graph.out(graph.head(arc)), reaches) : reaches(arc);
  });
}

void addCause(const shim::Status& status, Text& why) {
  why.add(Errno{status.error}, status.text.empty() ? "" : ": ", status.text);
}

}  // namespace

bool Installer::unchecked() const { return reconciliationDue() || fib_.dumpResult() != 0; }

// Such traffic takes bandwidth that the plan holds for others.
bool Installer::strays() const {
  return fib_.failedToMove() || (revertsSettled_ != repairer_.reverts() && fib_.counts().pending != 0);
}

std::string_view Installer::doubt() const {
  if (unchecked() || restoring_) return kUnchecked;
  if (strays()) return kStrays;
  return steering_.avoidsAWatchedHop() ? "traffic keeps off a hop that its entries watch" : "";
}

bool Installer::anyDoubt(const Topology& topology, Text& why) const {
  why.set(unchecked() ? kUnchecked : "");
  const auto check = [&](std::string_view link, std::string_view neighbor) {
    if (!isInUse(topology, link, neighbor)) return;
    why.set("the next hop on link ", Quoted{link}, " is down, and the plan covers no second failure");
  };
  for (const Repairer::NextHop& hop : repairer_.nextHops()) {
    if (hop.state.avoided) check(hop.link, hop.neighbor);
  }
  steering_.forEachDown(check);
  return !why.empty();
}

std::string_view Installer::troubleOf(shim::NextHopId nextHop) const {
  if (!repairer_.isBound(nextHop)) return "has no next hop";
  if (repairer_.nextHops()[nextHop].state.lost()) return "has a next hop that is down";
  return repairer_.isUnresolved(nextHop) ? "has a neighbour that is unresolved" : "";
}

std::string_view Installer::backupTroubleOf(shim::Key key) const {
  const shim::Route* route = steering_.find(key);
  std::string_view trouble = route != nullptr && route->backup ? troubleOf(route->backup->nextHop) : "";
  for (const Steering::Watch& watch : steering_.watchesOf(key)) {
    if (trouble.empty() && watch.backup) trouble = troubleOf(watch.backup->nextHop);
  }
  return trouble;
}

bool Installer::mayHaveFaults() const {
  for (const shim::NextHopId id : repairer_.nextHops().ids()) {
    if (!troubleOf(id).empty() && steering_.uses(id)) return true;
  }
  return fib_.counts().failed != 0;
}

bool Installer::describeFault(shim::Key key, Text& why) const {
  why.set();
  if (const shim::Status status = fib_.status(key); status.state == shim::State::Failed) {
    addCause(status, why.set(fib_.find(key) == nullptr ? "cannot remove it: " : "cannot install it: "));
  } else if (const std::string_view trouble = backupTroubleOf(key); !trouble.empty()) {
    why.set("its backup ", trouble);
  } else if (const shim::Route* route = steering_.find(key)) {
    // A next hop that is lost is the hop's news, and not each entry's.
    const shim::NextHopId hop = route->primary.nextHop;
    if (repairer_.isUnresolved(hop) && !repairer_.nextHops()[hop].state.lost()) why.set("it ", troubleOf(hop));
  }
  return !why.empty();
}

bool Installer::isSet(const Plan& plan, const TableRow& row) {
  const Topology& topology = plan.topology();
  const shim::Route* known = steering_.find(keyOf(row));
  const shim::Route wanted = routeOf(topology, row);
  bool same = known != nullptr && known->primary == wanted.primary && known->backup == wanted.backup &&
              known->fan == wanted.fan;
  std::span<const Steering::Watch> rest = steering_.watchesOf(keyOf(row));
  plan.entryMaker().forEachWatch(row.entry, [&](const LabelWatch& watch) {
    const Steering::Hop* hop = steering_.findHop(topology.link(watch.arc).name, topology.node(watch.neighbor).name);
    same = same && !rest.empty() && rest[0].hop == hop &&
           (watch.backup ? rest[0].backup == actionOf(topology, *watch.backup) : !rest[0].backup);
    if (same) rest = rest.subspan(1);
  });
  return same && rest.empty();
}

bool Installer::confirmsAll(const Topology& topology, Text& why) const {
  if (anyDoubt(topology, why)) return false;
  const shim::Counts counts = fib_.counts();
  if (counts.failed != 0) {
    why.set("some of this router's entries have failed");
  } else if (!changes_.empty() || counts.pending != 0) {
    why.set("some of this router's entries are not yet in the kernel");
  }
  for (const shim::NextHopId id : repairer_.nextHops().ids()) {
    if (why.empty() && repairer_.isUnresolved(id) && steering_.uses(id)) {
      why.set("the neighbour on link ", Quoted{repairer_.nextHops()[id].link}, " is unresolved");
    }
  }
  return why.empty();
}

bool Installer::confirms(const Plan& plan, NodeId router, const Lsp& lsp, Text& why) {
  if (anyDoubt(plan.topology(), why)) return false;
  forEachRow(plan, lsp, router, [&](const TableRow& row) {
    const KeyName name{keyOf(row)};
    const shim::Status status = kernel_.sharing.status(name.key);
    if (status.state == shim::State::Failed) return addCause(status, why.set("entry ", name, " failed: "));
    if (!why.empty()) return;
    if (status.state != shim::State::Installed || !isSet(plan, row)) {
      why.set("entry ", name, " is not yet in the kernel");
    } else if (const std::string_view spare = backupTroubleOf(name.key); !spare.empty()) {
      why.set("the backup of entry ", name, " ", spare);
    } else if (const std::string_view own = troubleOf(steering_.find(name.key)->primary.nextHop); !own.empty()) {
      why.set("entry ", name, " ", own);
    }
  });
  if (why.empty() && strays()) why.set(kStrays);
  return why.empty();
}

}  // namespace swb
