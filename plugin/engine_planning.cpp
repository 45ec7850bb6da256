// The engine's side of planning: starting jobs, adopting their plans, and events.
#include <algorithm>

#include "plugin/engine.h"
#include "plugin/errors.h"
#include "rsvp-te/plan/losses.h"

namespace swb {

void Engine::setDownHops(std::span<const HopSpec> hops) {
  if (!backlog_.setDown(hops)) return;
  overtakeJob();
  const Topology& topology = *backlog_.topology();
  for (const HopSpec& hop : hops) {
    if (topology.findLink(hop.link) == LinkId::none || linkLostWith(topology, hop) != LinkId::none) continue;
    logTo(config_, SWB_LOG_WARNING,
          text_.set("link ", Quoted{hop.link}, " stays in use: it does not lead to ", Quoted{hop.neighbor}));
  }
}

SharedTopology Engine::usableTopology(const SharedTopology& described, const DownHops& down) {
  SharedTopology up = down.leaveOut(memory_, described);
  const Topology& topology = *up;
  const Graph& graph = topology.graph();
  const NodeId self = topology.findNode(router_);
  if (self == NodeId::none) return up;

  Vec<LinkSpec> skipped(memory_);
  const auto skip = [&](ArcId arc) { skipped.emplace_back(topology.link(arc)).noNextHop = true; };
  for (const ArcId arc : graph.out(self)) {
    const auto bound = [&](ArcId last) {
      return installer_->isBound(topology.link(arc).name, topology.node(graph.head(last)).name);
    };
    const std::span<const ArcId> across = graph.out(graph.head(arc));
    if (topology.isLan(graph.head(arc)) ? std::ranges::none_of(across, bound) : !bound(arc)) {
      skip(arc);
    } else if (topology.isLan(graph.head(arc))) {
      // The database may still list a neighbour whose adjacency has gone.
      for (const ArcId last : across) {
        if (last != reverseOf(arc) && !bound(last)) skip(last);
      }
    }
  }
  return skipped.empty() ? up : applyChanges(memory_, topology, {.links = skipped});
}

Owned<Job> Engine::makeJob(const PlanOptions& options) {
  const std::string_view granted = config_.label_count == 0 ? std::string_view() : router_;
  const Replan::Settings settings{{options.options, grantedLabels(), granted},
                                  options.strategy,
                                  config_.spare_lsps,
                                  options.hose,
                                  &backlog_.hoses(),
                                  options.design,
                                  backlog_.brief()};
  return makeOwned<Job>(memory_, memory_,
                        makeOwned<Replan>(memory_, memory_, usableTopology(), settings, plan_.get(), backlog_.lsps()),
                        options.timeLimit);
}

void Engine::plan(const std::optional<PlanOptions>& options) {
  checkPlansAllowed();
  // These are asked for each time, never repeated by default.
  PlanOptions asked = options.value_or(options_);
  if (!options) asked.strategy.fromScratch = asked.strategy.pricesLinks = asked.keepsCarried = false;
  if (installer_ && asked.hose && !usesTrees(asked.hose->policy) && asked.hose->options.maxPaths == 0) {
    throw InputError("swb_hose_options: an engine that installs needs max_paths");
  }
  checkLedgerSize(*backlog_.topology(), asked.options);
  fd();
  if (jobs_.current() != nullptr) {
    overtakeJob();
  } else {
    jobs_.submit(makeJob(asked));
  }
  options_ = asked;
  cancelled_ = false;
  planAwaited_ = true;
}

void Engine::cancel() {
  Job* job = jobs_.current();
  if (job == nullptr) return;
  cancelled_ = true;
  if (job->wish != Job::Wish::abandon) job->wish = Job::Wish::hurry;
}

void Engine::overtakeJob() {
  if (Job* job = jobs_.current()) job->wish = Job::Wish::abandon;
}

void Engine::adopt(Job& job) {
  if (!job.plan) throw StatusError(job.status, job.error.view());
  if (Text loss; options_.keepsCarried && plan_ && findLoss(memory_, *plan_, *job.plan, loss)) {
    throw StatusError(SWB_ERR_WOULD_DROP, "the plan would take bandwidth from ", loss);
  }
  DownHops down = backlog_.down();
  const NodeId self = job.plan->topology().findNode(router_);
  wantEntries(job.plan.get(), self);
  index_.reset();
  plan_ = std::move(job.plan);
  self_ = self;
  plannedFrom_ = backlog_.topology();
  plannedDown_ = std::move(down);
  nextHopsChanged_ = false;
  backlog_.clearLspChanges();
  dropped_ = std::move(job.summary.dropped);
  std::ranges::reverse(dropped_);
  weakenedVpns_ = std::move(job.summary.weakenedVpns);
  std::ranges::reverse(weakenedVpns_);
  ++counters_.plans_adopted;
  sync();

  const Topology& topology = plan_->topology();
  if (installer_ && self == NodeId::none) {
    logTo(config_, SWB_LOG_WARNING, text_.set("this router, ", Quoted{router_}, ", is not in the topology"));
  }
  for (const LinkId link : topology.links().ids()) {
    if (topology.skipReason(link).empty()) continue;
    logTo(config_, SWB_LOG_WARNING,
          text_.set("link ", Quoted{topology.links()[link].name}, " is skipped: ", topology.skipReason(link)));
  }
  logTo(config_, SWB_LOG_INFO,
        text_.set("adopted a plan: ", job.summary.carried, " LSPs carried, ", job.summary.rejected, " rejected"));
}

bool Engine::finishJob(Owned<Job> job, swb_event& event) {
  try {
    if (job->wish == Job::Wish::abandon) {
      ++counters_.plans_overtaken;
      job.reset();
      job = makeJob(options_);
      if (cancelled_) job->wish = Job::Wish::hurry;
      jobs_.submit(std::move(job));
      return false;
    }
    adopt(*job);
    event.revenue = job->summary.revenue;
    event.upper_bound = job->summary.upperBound;
    event.carried = job->summary.carried;
    event.rejected = job->summary.rejected;
    event.partial = job->summary.partial;
    event.exposed = job->summary.exposed;
    event.moved = job->summary.moved;
    if (const HosePlan* hose = plan_->hose()) {
      event.theta = hose->routing().theta;
      event.theta_bound = hose->routing().upperBound;
    }
    if (const PlannedDesign* planned = plan_->design()) {
      event.design_cost = planned->design.cost;
      for (const Unplaced& each : planned->design.unplaced) event.unplaced += each.demands.size();
    }
    text_.set();
  } catch (...) {
    event.status = translateException(text_);
    logTo(config_, SWB_LOG_ERROR, text_);
  }
  event.type = SWB_EVENT_PLAN;
  return true;
}

bool Engine::takeEvent(swb_event& event) {
  // These go first, so that a newer plan cannot displace them.
  if (!dropped_.empty()) {
    if (const Lsp* lsp = plan_->find(dropped_.back())) plan_->describe(*lsp, text_);
    event.type = SWB_EVENT_LSP_DROPPED;
    name_.set(dropped_.back());
    dropped_.pop_back();
    return true;
  }
  // The host may have changed a VPN since.
  for (; !weakenedVpns_.empty() && event.type == SWB_EVENT_NONE; weakenedVpns_.pop_back()) {
    const Vpn* vpn = plan_->findVpn(weakenedVpns_.back());
    if (vpn == nullptr || (!vpn->rejection && !plan_->describeExposure(*vpn, text_))) continue;
    vpn->rejection.describe(plan_->topology(), vpn->sites, text_);
    event.type = vpn->rejection ? SWB_EVENT_VPN_DROPPED : SWB_EVENT_VPN_EXPOSED;
    name_.set(weakenedVpns_.back());
  }
  if (event.type != SWB_EVENT_NONE) return true;
  if (Owned<Job> job = jobs_.takeFinished()) {
    if (planAwaited_ && finishJob(std::move(job), event)) return true;
  }
  if (installer_ && takeKernelEvent(event)) return true;
  if (const auto done = jobs_.takeProgress(); done && planAwaited_) {
    event.type = SWB_EVENT_PROGRESS;
    event.progress = *done;
    return true;
  }
  return false;
}

void Engine::nextEvent(swb_event& event) {
  event.name = name_.set().cString();
  event.text = text_.set().cString();
  event.neighbor = neighbor_.set().cString();
  // Cleared before the look, so that work which arrives meanwhile raises it again.
  notifier_.clear();
  Undo keepReadable([&] { notifier_.raise(); });
  if (!takeEvent(event)) keepReadable.dismiss();
}

}  // namespace swb
