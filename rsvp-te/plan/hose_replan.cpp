#include "rsvp-te/plan/hose_replan.h"

#include "rsvp-te/hose/planner.h"
#include "rsvp-te/topology/changes.h"

namespace swb {

HoseReplan::HoseReplan(Memory& scratch, Plan& plan, const std::optional<HoseSettings>& settings, const Hoses* hoses,
                       const Plan* old, bool fromScratch)
    : scratch_(scratch), plan_(plan), settings_(settings), sites_(scratch), labels_(scratch), before_(scratch) {
  if (settings) sites_ = sitesOf(scratch, plan.topology(), hoses != nullptr ? *hoses : Hoses(scratch));
  if (old == nullptr) return;
  for (const auto& [name, vpn] : old->vpns()) {
    plan.vpns_.try_emplace(plan.vpns_.end(), String(name, plan.pool_),
                           Vpn{SiteList(plan.pool_, vpn.sites), {VpnRejection::Cause::noRouting}});
    before_.push_back(standingOf(vpn));
  }
  if (!settings || old->hose() == nullptr) return;
  copyRouting(*old);
  const auto model = [](const Options& options) {
    return std::tuple(options.maxHops, options.nodeFailures, options.oneWayFailures, options.strict);
  };
  unchanged_ = !fromScratch && old->hoseFinished_ && old->hose()->options() == settings->options &&
               model(old->options()) == model(plan.options()) && old->topology() == plan.topology() &&
               std::ranges::equal(old->hose()->sites(), sites_);
  if (fromScratch) previous_.reset();
}

void HoseReplan::copyRouting(const Plan& old) {
  const Topology& topology = plan_.topology();
  const auto arcs = mapArcs(scratch_, old.topology(), topology);
  IdVec<NodeId, NodeId> nodes(scratch_);
  for (const NodeSpec& node : old.topology().nodes()) nodes.push_back(topology.findNode(node.name));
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

void HoseReplan::begin(Crew& crew, Progress& progress) {
  if (!settings_) return;
  Plan::Books& books = *plan_.books_;
  Memory& pool = plan_.pool_;
  const HoseProblem problem(scratch_, plan_.topology(), books.failures, plan_.options(), settings_->options.unprotected,
                            sites_);
  HoseRouting routing = unchanged_ ? std::move(*previous_)
                                   : planHose(pool, scratch_, problem, settings_->options,
                                              previous_ ? &*previous_ : nullptr, crew, progress);
  previous_.reset();
  plan_.hoseFinished_ = unchanged_ || (progress.report(1) && progress.timeUsed() < 1);
  plan_.hose_ =
      makeOwned<HosePlan>(pool, pool, HosePlan::Context{problem, books.failures, books.ledger, books.verifier},
                          settings_->options, settings_->policy, std::move(routing));
  plan_.hose_->reserveHoses(kInfinity);
  place(true);
  plan_.hose_->reserveHoses(0);
}

void HoseReplan::place(bool onlyIfAdmitted) {
  auto was = before_.begin();
  for (auto& [name, vpn] : plan_.vpns_) {
    if ((*was++ == Standing::rejected && onlyIfAdmitted) || !vpn.rejection) continue;
    vpn.rejection = plan_.hose_->admit({}, vpn.sites, nullptr, false);
    if (Text why; !vpn.rejection) vpn.exposed = plan_.hose_->describeExposure(vpn.sites, why);
  }
}

void HoseReplan::finish(Vec<String>& weakened) {
  if (settings_) {
    plan_.hose_->reserveHoses(kInfinity);
    place(false);
    if (settings_->options.maxPaths != 0) {
      plan_.hoseLabels_ = makeOwned<HoseLabels>(plan_.pool_, plan_.pool_, plan_.topology(), plan_.hose_->routing(),
                                                plan_.labels_, labels_);
    }
  }
  auto was = before_.begin();
  for (const auto& [name, vpn] : plan_.vpns_) {
    if (standingOf(vpn) < *was++) weakened.emplace_back(name, weakened.get_allocator());
  }
}

}  // namespace swb
