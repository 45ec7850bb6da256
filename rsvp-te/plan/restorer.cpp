#include "rsvp-te/plan/restorer.h"

#include <cmath>
#include <numeric>

#include "rsvp-te/hose/slots.h"
#include "rsvp-te/labels/sink_labels.h"
#include "rsvp-te/model/limits.h"
#include "rsvp-te/verify/design_verifier.h"

namespace swb {
namespace {

template <class Items, class Key>
bool ascends(const Items& items, const Key& key) {
  return std::ranges::adjacent_find(items, std::ranges::greater_equal(), key) == items.end();
}

template <class Item>
void checkNextName(const Place& place, const Map<String, Item>& earlier, std::size_t most) {
  checkName(place, "name", place.name);
  if (!earlier.empty() && earlier.rbegin()->first >= place.name) throw InputError(place, "it is out of order");
  checkCount(place.list, earlier.size() + 1, most);
}

/// Whether it has all that its description names.
bool isComplete(const Rejection& rejection) {
  using Why = Rejection::Cause;
  switch (rejection.cause) {
    case Why::capacity:
    case Why::affinity:
    case Why::skippedLink:
      return rejection.arc != ArcId::none;
    case Why::exposed:
    case Why::bypassLimit:
      return rejection.hop != ArcId::none;
    case Why::overload:
    case Why::noLabel:
      return rejection.node != NodeId::none;
    default:
      return true;
  }
}

bool isComplete(const VpnRejection& rejection, std::size_t sites) {
  using Why = VpnRejection::Cause;
  return rejection.site < sites && rejection.other < sites && rejection.fraction >= 0 && rejection.fraction <= 1 &&
         (rejection.cause != Why::capacity || rejection.arc != ArcId::none) &&
         (rejection.cause != Why::noLabel || rejection.node != NodeId::none);
}

/// Otherwise the routers would divide traffic in other shares than the verifier has seen.
void checkSlots(const Shares& shares, std::size_t most) {
  if (shares.size() > most) throw InputError("the hose routing has more paths than max_paths");
  if (shares.empty()) return;
  const Slots slots = slotsOf(shares);
  const double total = std::accumulate(slots.begin(), slots.end(), 0.0);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (slots[i] == 0 || std::abs(slots[i] / total - shares[i].share) > 1e-9)
      throw InputError("a share of the hose routing is not a whole number of slots");
  }
}

}  // namespace

Restorer::Restorer(Memory& memory, SharedTopology topology, const Options& options)
    : scratch_(memory), plan_(makeOwned<Plan>(memory, memory, std::move(topology), PlanSettings{options}, nullptr)) {
  plan_->books_ = makeOwned<Plan::Books>(plan_->pool_, plan_->pool_, plan_->topology(), plan_->options());
}

void Restorer::setLabels(IdVec<NodeId, LabelSpace> spaces, std::span<const LabelEntry> merged) {
  plan_->labels_.restore(std::move(spaces));
  for (const LabelEntry& entry : merged) plan_->merged_.recall(entry);
}

void Restorer::setEstimates(const Bounds& bounds, std::span<const Forecast> forecast) {
  plan_->bounds_ = bounds;
  for (const ArcId arc : plan_->topology().graph().arcs()) {
    const Forecast& expected = forecast[raw(arc)];
    const Place place{"forecast", raw(arc), ""};
    checkNumber(place, "scarcity", expected.scarcity, 1e6);
    checkNumber(place, "working", expected.working.mbps(), kMaxRate);
    plan_->books_->protector.forecast()[arc] = expected;
  }
}

void Restorer::checkRouting(const HoseProblem& problem, const HoseOptions& options, const HoseRouting& routing) {
  if (!(routing.theta >= 0 && routing.theta < 1e30)) throw InputError("theta is out of range");
  const auto isPair = [&](const PairRouting& pair, const HoseProblem::Pair& wanted) {
    return pair.from == problem.sites()[wanted.from].node && pair.to == problem.sites()[wanted.to].node;
  };
  if (!std::ranges::equal(routing.pairs, problem.pairs(), isPair))
    throw InputError("the pairs of the hose routing are not those of its sites");
  if (!ascends(routing.detours, [](const DetourRouting& detour) { return detour.key.tied(); }))
    throw InputError("the detours of the hose routing are out of order");
  for (const DetourRouting& detour : routing.detours) {
    if (problem.findGuard(detour.key) == GuardId::none) throw InputError("a detour of the hose routing has no hop");
  }
  // HosePlan follows the paths before it verifies them.
  HoseVerifier checker(scratch_, plan_->topology(), problem.options(), options.unprotected, plan_->books_->verifier);
  if (Text violation; !checker.read(routing, violation)) throw InputError("the hose routing: ", violation);
  if (options.maxPaths == 0) return;
  for (const PairRouting& pair : routing.pairs) checkSlots(pair.routes, options.maxPaths);
  for (const DetourRouting& detour : routing.detours) checkSlots(detour.routes, options.maxPaths);
}

void Restorer::setHose(const HoseOptions& options, VpnPolicy policy, Hose hose) {
  const Topology& topology = plan_->topology();
  checkCount("sites", hose.sites.size(), kMaxSites);
  if (!ascends(hose.sites, &Site::node)) throw InputError("the sites of the hose routing are out of order");
  for (const Site& site : hose.sites) {
    const Place place{"site", Place::kAlone, topology.node(site.node).name};
    if (topology.isLan(site.node)) throw InputError(place, "it is a pseudonode");
    // A router without a hose has the capacity of all its links.
    for (const double rate : {site.ingress, site.egress}) checkNumber(place, "a rate", rate, kMaxRate * kMaxLinks);
  }
  Plan::Books& books = *plan_->books_;
  const HoseProblem problem(scratch_, topology, books.failures, plan_->options(), options.unprotected, hose.sites);
  checkRouting(problem, options, hose.routing);
  plan_->hose_ =
      makeOwned<HosePlan>(memory(), memory(), HosePlan::Context{problem, books.failures, books.ledger, books.verifier},
                          options, policy, std::move(hose.routing));
  plan_->hose_->restoreHoses(hose.reserved, hose.limits);
  plan_->hoseFinished_ = hose.finished;
  if (options.maxPaths == 0) return;
  plan_->hoseLabels_ =
      makeOwned<HoseLabels>(memory(), memory(), topology, plan_->hose_->routing(), plan_->labels_, hose.labels);
  if (plan_->hoseLabels_->all() != hose.labels) throw InputError("the hose routing has stray labels");
}

void Restorer::useTrees(VpnPolicy policy) {
  Plan::Books& books = *plan_->books_;
  const TreePlan::Context context{plan_->options(), books.failures, books.ledger, books.verifier, plan_->merged_};
  plan_->trees_ = makeOwned<TreePlan>(memory(), memory(), context, policy);
}

void Restorer::addVpn(const Place& place, std::span<const SiteSpec> sites, const VpnRejection& rejection, VpnTree paths,
                      std::span<const Label> bindings) {
  checkNextName(place, plan_->vpns_, kMaxVpns);
  checkSites(place, sites);
  if (sites.size() < 2) throw InputError(place, "it has fewer than two sites");
  Map<std::string_view, bool> routers(scratch_);
  for (const SiteSpec& site : sites) {
    if (!routers.try_emplace(site.node).second) throw InputError(place, "a router is listed twice");
  }
  if (!isComplete(rejection, sites.size())) throw InputError(place, "its rejection is incomplete");
  Vpn& vpn =
      plan_->vpns_
          .try_emplace(plan_->vpns_.end(), String(place.name, memory()), Vpn{SiteList(memory(), sites), rejection})
          ->second;
  if (rejection) return;
  if (plan_->trees_) return plan_->trees_->restore(place, vpn, std::move(paths), bindings);
  if (!plan_->hose_) throw InputError(place, "it has neither a tree nor a hose routing");
  // On a fixed routing there is nothing to choose.
  FollowerOf<PlacedTree> nobody;
  plan_->decide(place, vpn, nullptr, false, nobody);
  if (!vpn.rejection) return;
  Text why;
  vpn.rejection.describe(plan_->topology(), vpn.sites, why);
  throw InputError(place, why);
}

/// The verifier sees only what lies on the path of a demand, but all of a tree gets labels.
void Restorer::checkSinkTree(const Brief& brief, const DesignedTree& tree) {
  const Topology& topology = plan_->topology();
  const Place place{"vpn", Place::kAlone, brief.demands[tree.demands[0]].vpn};
  TreeShape shape(scratch_, topology);
  if (Text violation; !shape.read(tree.links, tree.root, violation)) throw InputError(place, violation);
  Vec<bool> used(topology.nodes().size(), false, scratch_);
  for (const std::uint32_t demand : tree.demands) used[raw(topology.findNode(brief.demands[demand].from))] = true;
  for (const auto [node, arc] : shape.branches()) {
    if (!used[raw(node)]) throw InputError(place, "a tree has a branch that no demand uses");
    used[raw(topology.graph().head(arc))] = true;
  }
  for (const Path bypass : tree.bypasses) {
    const NodeId plr = topology.graph().tail(bypass[0]);
    if (plr == tree.root || !shape.holds(plr)) throw InputError(place, "a bypass does not start on its tree");
  }
}

void Restorer::reserve(const Design& design) {
  Plan::Books& books = *plan_->books_;
  Map<Failure, FailureId> ids(scratch_);
  for (const FailureId id : IdRange<FailureId>(books.failures.size())) ids.emplace(books.failures[id], id);
  const auto checked = [&](ArcId arc, Bandwidth amount) {
    if (amount < Bandwidth() || amount > books.ledger.capacity(arc))
      throw InputError("the design's load on ", ArcName{plan_->topology(), arc}, " is out of range");
    return amount;
  };
  // One at a time, so that no sum can grow past its type.
  Footprint footprint(scratch_);
  const auto take = [&] {
    if (books.ledger.reserve(footprint)) throw InputError("the design has no room");
  };
  for (const ArcId arc : design.loads.ids()) footprint.working.push_back({arc, checked(arc, design.loads[arc])});
  take();
  footprint.working.clear();
  for (const auto [failure, arc, amount] : design.backupLoads) {
    if (!ids.contains(failure)) throw InputError("the design reserves for a failure that the plan does not have");
    footprint.shifts.assign(1, {ids[failure], arc, checked(arc, amount)});
    take();
  }
}

void Restorer::setDesign(PlannedDesign planned, std::span<const Label> bindings) {
  const Brief& brief = *planned.brief;
  Design& design = planned.design;
  const auto isEmpty = [](const auto& list) { return list.empty(); };
  if (std::ranges::any_of(design.unplaced, isEmpty, &Unplaced::demands) ||
      std::ranges::any_of(design.trees, isEmpty, &DesignedTree::demands)) {
    throw InputError("the design has an empty list of demands");
  }
  if (design.unplaced.empty() != (design.status <= Design::Status::feasible))
    throw InputError("the design's status does not agree with its unplaced demands");
  for (DesignedTree& tree : design.trees) {
    tree.covered = planned.options.protects && isSink(brief.demands[tree.demands[0]].connection);
    if (std::ranges::any_of(tree.bypasses, isEmpty) || (!tree.covered && !tree.bypasses.empty()))
      throw InputError("the design has a bypass that is empty or was not asked for");
  }
  DesignVerifier checker(scratch_, plan_->topology(), plan_->options(), brief, planned.options);
  if (Text violation; !checker.checkAll(design, plan_->books_->verifier, violation))
    throw InputError("the design: ", violation);
  for (const DesignedTree& tree : design.trees) {
    if (isSink(brief.demands[tree.demands[0]].connection)) checkSinkTree(brief, tree);
  }
  reserve(design);
  planned.bindings = labelDesign(memory(), plan_->merged_, brief, design, bindings);
  if (!std::ranges::equal(planned.bindings, bindings, {}, &LabelEntry::in))
    throw InputError("the design has stray binding labels");
  plan_->design_ = makeOwned<PlannedDesign>(memory(), std::move(planned));
}

void Restorer::addLsp(const Place& place, Lsp&& lsp) {
  checkNextName(place, plan_->lsps_, kMaxLsps);
  Lsp& added = plan_->lsps_.try_emplace(plan_->lsps_.end(), String(place.name, memory()), std::move(lsp))->second;
  if (!isComplete(added.outcome.rejection)) throw InputError(place, "its rejection is incomplete");
  if (!added.carried()) return;
  Demand& demand = plan_->demand_;
  if (Text why; !added.request.resolve(plan_->topology(), plan_->options().routePrimaries, demand, why))
    throw InputError(place, why);
  added.head = demand.from;
  plan_->verifyAlone(place.name, demand, added.outcome);
  for (const Route& route : added.outcome.routes) plan_->books_->verifier.add(route);
  const auto& prefix = added.request.prefix();
  if (prefix && !plan_->prefixes_.emplace(Plan::PrefixKey(added.head, *prefix), &added).second)
    throw InputError(place, "another LSP from its head has its prefix");
  plan_->labels_.recall(added.labelled());
}

void Restorer::labelLsps() {
  Vec<Label> labels(scratch_);
  for (const auto& [name, lsp] : plan_->lsps_) {
    if (!lsp.carried()) continue;
    const LabelledLsp stored = lsp.labelled();
    plan_->labels_.assign(stored.routes, &stored, labels);
    if (labels != lsp.labels) throw InputError("LSP ", Quoted{name}, " has stray labels");
  }
}

Owned<Plan> Restorer::finish(std::size_t spareLsps, NodeId router, LabelBlock granted, Label& stray) {
  Plan::Books& books = *plan_->books_;
  Text violation;
  books.verifier.checkAll(0, violation);
  if (!violation.empty()) throw InputError("the plan failed verification: ", violation);
  // Only now is it known that the ledger's sums stay in range.
  for (const auto& [name, lsp] : plan_->lsps_) {
    books.protector.resume(lsp.outcome.routes);
    books.protector.settle(lsp.outcome.routes);
  }
  for (const ArcId arc : plan_->topology().graph().arcs()) {
    if (books.ledger.room(arc) < Bandwidth()) throw InputError("it overbooks ", ArcName{plan_->topology(), arc});
  }
  labelLsps();
  if (!plan_->merged_.keptAll()) throw InputError("it has labels for trees that it does not have");
  plan_->labels_.finishRenewal();
  stray = router == NodeId::none ? Label::none : plan_->labels_.moveTo(router, granted);
  if (stray != Label::none) return nullptr;
  plan_->keepMemoryFor(spareLsps);
  return std::move(plan_);
}

}  // namespace swb
