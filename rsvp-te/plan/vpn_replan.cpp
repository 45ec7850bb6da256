#include "rsvp-te/plan/vpn_replan.h"

#include "rsvp-te/hose/planner.h"
#include "rsvp-te/topology/changes.h"

namespace swb {

VpnReplan::VpnReplan(Memory& scratch, Plan& plan, const std::optional<HoseSettings>& settings, const Hoses* hoses,
                     const Plan* old, const Strategy& strategy)
    : scratch_(scratch),
      plan_(plan),
      settings_(settings),
      pricesLinks_(strategy.pricesLinks),
      sites_(scratch),
      labels_(scratch),
      before_(scratch),
      past_(scratch) {
  if (plansRouting()) sites_ = sitesOf(scratch, plan.topology(), hoses != nullptr ? *hoses : Hoses(scratch));
  if (old == nullptr) return;
  for (const auto& [name, vpn] : old->vpns()) {
    plan.vpns_.try_emplace(plan.vpns_.end(), String(name, plan.pool_),
                           Vpn{SiteList(plan.pool_, vpn.sites), {VpnRejection::Cause::noRouting}});
    before_.push_back(standingOf(vpn));
  }
  if (settings && !plansRouting()) copyTrees(*old);
  // The binding labels stay, but the trees are chosen afresh.
  for (const Owned<PlacedTree>& past : past_) {
    if (past && strategy.fromScratch) past->sites.clear();
  }
  if (!plansRouting() || old->hose() == nullptr) return;
  copyRouting(*old);
  const auto model = [](const Options& options) {
    return std::tuple(options.maxHops, options.nodeFailures, options.oneWayFailures, options.strict);
  };
  unchanged_ = !strategy.fromScratch && !pricesLinks_ && old->hoseFinished_ &&
               old->hose()->options() == settings->options && model(old->options()) == model(plan.options()) &&
               old->topology() == plan.topology() && std::ranges::equal(old->hose()->sites(), sites_);
  if (strategy.fromScratch) previous_.reset();
}

void VpnReplan::copyTrees(const Plan& old) {
  const auto arcs = mapArcs(scratch_, old.topology(), plan_.topology());
  const auto nodes = mapNodes(scratch_, old.topology(), plan_.topology());
  const auto translate = [&](LinkId& link) { link = mapLink(arcs, link); };
  for (const auto& [name, vpn] : old.vpns()) {
    past_.push_back(vpn.tree ? makeOwned<PlacedTree>(scratch_, scratch_) : nullptr);
    if (!vpn.tree) continue;
    PlacedTree& past = *past_.back();
    for (const Site& site : vpn.tree->sites) past.sites.push_back({nodes[site.node], site.ingress, site.egress});
    past.paths.assign(vpn.tree->paths);
    for (Links& tree : past.paths.trees) std::ranges::for_each(tree, translate);
    for (VpnTree::Repair& repair : past.paths.repairs) translate(repair.link);
    past.exposedTo = vpn.tree->exposedTo;  // only their number still means anything
    past.labels.recall(vpn.tree->labels, nodes);
  }
}

void VpnReplan::copyRouting(const Plan& old) {
  const Topology& topology = plan_.topology();
  const auto arcs = mapArcs(scratch_, old.topology(), topology);
  const auto nodes = mapNodes(scratch_, old.topology(), topology);
  // In the plan's memory, since it may become the plan's.
  Memory& memory = plan_.pool_;
  const auto copy = [&](const Shares& shares) {
    Shares now(memory);
    for (const Share& share : shares) {
      for (ArcId& arc : now.emplace_back(Share{Vec<ArcId>(share.path, memory), share.share}).path) arc = arcs[arc];
    }
    return now;
  };
  const HoseRouting& before = old.hose()->routing();
  HoseRouting& routing = previous_.emplace(memory);
  routing.theta = before.theta;
  routing.upperBound = before.upperBound;
  for (const PairRouting& pair : before.pairs)
    routing.pairs.push_back({nodes[pair.from], nodes[pair.to], copy(pair.routes)});
  for (const auto& [key, routes] : before.detours) {
    routing.detours.push_back({{arcs[key.first], arcs[key.last], nodes[key.merge]}, copy(routes)});
  }
  if (old.hoseLabels() != nullptr) old.hoseLabels()->translate(nodes, arcs, labels_);
}

void VpnReplan::begin(Crew& crew, Progress& progress) {
  if (!settings_) return;
  Plan::Books& books = *plan_.books_;
  Memory& pool = plan_.pool_;
  if (!plansRouting()) {
    const TreePlan::Context context{plan_.options(), books.failures, books.ledger, books.verifier, plan_.merged_};
    plan_.trees_ = makeOwned<TreePlan>(pool, pool, context, settings_->policy);
    return place(true, progress);
  }
  const HoseProblem problem(scratch_, plan_.topology(), books.failures, plan_.options(), settings_->options.unprotected,
                            sites_);
  HoseRouting routing = unchanged_
                            ? std::move(*previous_)
                            : planHose(pool, scratch_, problem, settings_->options, previous_ ? &*previous_ : nullptr,
                                       crew, progress, pricesLinks_ ? &plan_.prices_ : nullptr);
  previous_.reset();
  plan_.hoseFinished_ = unchanged_ || (progress.report(1) && progress.timeUsed() < 1);
  plan_.hose_ =
      makeOwned<HosePlan>(pool, pool, HosePlan::Context{problem, books.failures, books.ledger, books.verifier},
                          settings_->options, settings_->policy, std::move(routing));
  plan_.hose_->reserveHoses(kInfinity);
  place(true, progress);
  plan_.hose_->reserveHoses(0);
}

void VpnReplan::place(bool onlyIfAdmitted, Progress& progress) {
  FollowerOf<PlacedTree> nobody;
  // Trees that still serve go first, so that one that must move cannot take their room.
  for (const bool onlyIfKept : {true, false}) {
    std::size_t next = 0;
    for (auto& [name, vpn] : plan_.vpns_) {
      const std::size_t index = next++;
      if ((before_[index] == Standing::rejected && onlyIfAdmitted) || !vpn.rejection) continue;
      if (plan_.trees_) {
        progress.report(1);  // only so that an overtaken job ends
        plan_.trees_->admit({}, vpn, {.past = past_[index].get(), .onlyIfKept = onlyIfKept}, nobody);
      } else if (!onlyIfKept) {
        plan_.decide({}, vpn, nullptr, false, nobody);
      }
    }
  }
}

void VpnReplan::finish(Vec<String>& weakened, Progress& progress) {
  if (plansRouting()) plan_.hose_->reserveHoses(kInfinity);
  if (settings_) place(false, progress);
  if (plansRouting() && settings_->options.maxPaths != 0) {
    plan_.hoseLabels_ = makeOwned<HoseLabels>(plan_.pool_, plan_.pool_, plan_.topology(), plan_.hose_->routing(),
                                              plan_.labels_, labels_);
  }
  auto was = before_.begin();
  for (const auto& [name, vpn] : plan_.vpns_) {
    if (standingOf(vpn) < *was++) weakened.emplace_back(name, weakened.get_allocator());
  }
}

}  // namespace swb
