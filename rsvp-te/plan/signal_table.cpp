#include "rsvp-te/plan/signal_table.h"

#include "rsvp-te/plan/plan.h"
#include "rsvp-te/signal/limits.h"
#include "rsvp-te/signal/local_paths.h"
#include "rsvp-te/topology/hops.h"

namespace swb {
namespace {

class SignalTableMaker {
 public:
  SignalTableMaker(const Plan& plan, NodeId router, SignalTable& table)
      : plan_(plan),
        topology_(plan.topology()),
        router_(router),
        method_(plan.options().scheme == Scheme::facility ? rsvp::Method::facility : rsvp::Method::detour),
        table_(table),
        steps_(table.grants.get_allocator()),
        protectors_(table.grants.get_allocator()) {}

  void add(std::string_view name, const Lsp& lsp) {
    const Route& route = lsp.outcome.routes.front();
    checkLength(name, route.primary());
    for (const Backup& backup : route.backups) checkLength(name, route.path(backup));
    if (lsp.head == router_) addTunnel(name, lsp, route);
    firstGrant_ = table_.grants.size();
    if (rsvp::Grant* grant = addGrant(name, lsp, route.primary())) {
      const std::size_t hop = placeIn(route.primary());
      grant->route = stepsOf(route.primary().subspan(hop), table_.ofGrants);
      if (const Backup* backup = route.backupOf(hop)) grant->backup = stepsOf(route.path(*backup), table_.ofGrants);
    }
    // A bypass asks for no bandwidth, so only detours need grants.
    if (method_ == rsvp::Method::facility) return;
    for (const Backup& backup : route.backups) addGrant(name, lsp, route.path(backup));
  }

 private:
  void checkLength(std::string_view name, Path path) const {
    if (path.size() <= rsvp::kMaxSteps) return;
    const auto entersRouter = [&](ArcId arc) { return !topology_.isLan(topology_.graph().head(arc)); };
    if (std::ranges::count_if(path, entersRouter) > std::ptrdiff_t{rsvp::kMaxSteps}) {
      throw InputError("a path of LSP ", Quoted{name}, " has over ", rsvp::kMaxSteps, " hops");
    }
  }

  /// The hop that leaves this router, or the path's length.
  [[nodiscard]] std::size_t placeIn(Path path) const {
    return std::ranges::find(path, router_, [&](ArcId arc) { return topology_.graph().tail(arc); }) - path.begin();
  }

  [[nodiscard]] Address idOf(NodeId router) const {
    const NodeSpec& node = topology_.node(router);
    if (node.address == Address::none) throw InputError("router ", Quoted{node.name}, " has no address");
    return node.address;
  }

  std::span<const rsvp::Step> stepsOf(Path path, SignalTable::Keeper& keeper) {
    findSteps(topology_, path, steps_);
    return keeper.keep(steps_);
  }

  std::span<const Address> protectorsOf(const Route& route, bool ofNodes) {
    protectors_.clear();
    for (const Backup& backup : route.backups) {
      const NodeId next = nodeAt(topology_, route.primary(), nextRouter(topology_, route.primary(), backup.leave));
      const auto entersNext = [&](ArcId arc) { return topology_.graph().head(arc) == next; };
      if (ofNodes && (!plan_.options().nodeFailures || std::ranges::any_of(route.path(backup), entersNext))) continue;
      protectors_.push_back(idOf(nodeAt(topology_, route.primary(), backup.leave)));
    }
    return table_.ofRest.keep(protectors_);
  }

  void addTunnel(std::string_view name, const Lsp& lsp, const Route& route) {
    table_.tunnels.push_back({.name = table_.ofRest.keep(name),
                              .route = stepsOf(route.primary(), table_.ofRest),
                              .protectors = protectorsOf(route, false),
                              .nodeProtectors = protectorsOf(route, true),
                              .bandwidth = route.bandwidth,
                              .method = method_,
                              .affinity = lsp.request.affinity(),
                              .bindingLabel = lsp.labels[0],
                              .prefix = lsp.request.prefix(),
                              .importance = static_cast<float>(lsp.request.revenue())});
  }

  /// Null if the path does not leave this router, or the LSP has a grant on that hop already.
  rsvp::Grant* addGrant(std::string_view name, const Lsp& lsp, Path path) {
    const std::size_t hop = placeIn(path);
    if (hop == path.size()) return nullptr;
    findSteps(topology_, path.subspan(hop, nextRouter(topology_, path, hop) - hop), steps_);
    const Address next = steps_[0].entry;
    if (std::ranges::count(std::span(table_.grants).subspan(firstGrant_), next, &rsvp::Grant::next) != 0)
      return nullptr;
    return &table_.grants.emplace_back(rsvp::Grant{.head = idOf(lsp.head),
                                                   .name = table_.ofGrants.keep(name),
                                                   .next = next,
                                                   .bandwidth = lsp.outcome.routes.front().bandwidth,
                                                   .method = method_,
                                                   .importance = static_cast<float>(lsp.request.revenue())});
  }

  const Plan& plan_;
  const Topology& topology_;
  NodeId router_;
  rsvp::Method method_;
  SignalTable& table_;
  Vec<rsvp::Step> steps_;
  Vec<Address> protectors_;
  std::size_t firstGrant_ = 0;  // of the LSP in hand
};

}  // namespace

void SignalTable::fill(const Plan& plan, NodeId router, NamedLsps lsps) {
  if (plan.options().split) throw InputError("it splits LSPs");
  if (switchesUpstream(plan.options().scheme)) throw InputError("RSVP has no backups that leave before the PLR");
  // The LSPs in the other direction would lose their Resv messages, and the plan holds nothing for their repair.
  if (plan.options().oneWayFailures) throw InputError("RSVP loses both directions of a link when one fails");
  SignalTableMaker maker(plan, router, *this);
  for (const auto* named : lsps) maker.add(named->first, named->second);
  const Topology& topology = plan.topology();
  for (const ArcId arc : topology.graph().out(router)) {
    Bandwidth room = plan.ledger().room(arc);
    // Each router on a LAN gets an equal part of what can leave it.
    if (const NodeId lan = topology.graph().head(arc); topology.isLan(lan)) {
      const auto members = topology.graph().out(lan);
      for (const ArcId last : members) {
        if (last == reverseOf(arc)) continue;
        room = std::min(room, Bandwidth(plan.ledger().room(last).bits() / (std::ssize(members) - 1)));
      }
    }
    rooms.push_back({ofRest.keep(topology.link(arc).name), room});
  }
  // A link with no room listed has no limit from the plan.
  for (const LinkId link : topology.links().ids()) {
    const ArcId arc = topology.arcFrom(link, router);
    if (arc != ArcId::none && !topology.graph().present(arc) && topology.isLan(topology.graph().head(arc)))
      rooms.push_back({ofRest.keep(topology.link(arc).name), Bandwidth(), true});
  }
}

}  // namespace swb
