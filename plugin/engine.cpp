#include "plugin/engine.h"

#include "plugin/errors.h"
#include "plugin/messages_out.h"
#include "plugin/network_out.h"
#include "plugin/review.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {
constexpr std::size_t kUsualPathLimit = 256;
}

Engine::Engine(HostMemory& memory, const swb_config& config)
    : memory_(memory),
      config_(config),
      router_(nameOf(config.router), memory),
      backlog_(memory),
      installer_(router_.empty() ? nullptr : makeOwned<Installer>(memory, memory, config)),
      signaller_(config.rsvp == nullptr ? nullptr
                                        : makeOwned<Signaller>(memory, memory, config, *installer_, backlog_)),
      dropped_(memory),
      weakenedVpns_(memory),
      path_(kUsualPathLimit, memory),
      sites_(kMaxSites, SiteSpec{}, memory),
      jobs_(notifier_, (config.flags & SWB_CONFIG_NO_WORKER) == 0) {}

Plan& Engine::installed() {
  if (!plan_) throw StatusError(SWB_ERR_NEEDS_PLAN, "there is no plan yet: call swb_plan and await its event");
  return *plan_;
}

Installer& Engine::installer() {
  if (!installer_) throw StatusError(SWB_ERR_STATE, "this engine only plans: its configuration names no router");
  return *installer_;
}

Signaller& Engine::signaller() {
  if (!signaller_) throw StatusError(SWB_ERR_STATE, "this engine has RSVP off: its configuration has no rsvp");
  return *signaller_;
}

void Engine::checkPlansAllowed() const {
  if (signaller_) throw StatusError(SWB_ERR_STATE, "an engine with RSVP takes its tables from another, which plans");
  if (loadsTables_) throw StatusError(SWB_ERR_STATE, "this engine has loaded a table from another, which plans");
}

LabelBlock Engine::grantedLabels() const {
  return config_.label_count == 0 ? LabelBlock::all() : LabelBlock{config_.first_label, config_.label_count};
}

bool Engine::topologyChanged() const {
  return nextHopsChanged_ || plannedFrom_ != backlog_.topology() || plannedDown_ != backlog_.down();
}

bool Engine::doubtsPlan(Text& why) const {
  if (loadsTables_) {
    why.set("a table from another engine has replaced the plan");
  } else if (topologyChanged()) {
    why.set("a change to the topology awaits a plan");
  } else if (installer_ && self_ == NodeId::none) {
    why.set("this router, ", Quoted{router_}, ", is not in the topology");
  } else {
    return false;
  }
  return true;
}

void Engine::getCounters(swb_counters& counters) {
  counters_.size = counters.size;
  counters = counters_;
  counters.memory_in_use = memory_.inUse();
  counters.memory_peak = memory_.peak();
  if (!installer_) return;
  const shim::Counts entries = installer_->fib().counts();
  counters.entries_installed = entries.installed;
  counters.entries_pending = entries.pending;
  counters.entries_failed = entries.failed;
  counters.repairs = installer_->repairer().repairs();
  counters.reverts = installer_->repairer().reverts();
  counters.reconciliations = installer_->fib().adoptions();
}

void Engine::update(Update& update) {
  if (backlog_.apply(update, plan_.get())) overtakeJob();
}

Owned<swb_message> Engine::exportNetwork() { return writeNetwork(memory_, backlog_, plan_.get()); }

Owned<swb_message> Engine::exportPlan() { return writePlan(memory_, installed()); }

Owned<swb_message> Engine::exportTable(std::string_view router, bool signalled) {
  const Topology& topology = installed().topology();
  const NodeId node = topology.findNode(router);
  if (node == NodeId::none || topology.isLan(node)) {
    throw StatusError(SWB_ERR_NOT_FOUND, "the plan has no router ", Quoted{router});
  }
  if (!index_) index_ = makeOwned<RouterIndex>(memory_, memory_, *plan_);
  if (!signalled) return writeTable(memory_, *plan_, node, index_->at(node), nullptr);
  SignalTable signals(memory_);
  try {
    signals.fill(*plan_, node, index_->at(node));
  } catch (const InputError& error) {
    throw StatusError(SWB_ERR_STATE, "the plan cannot be signalled: ", error.what());
  }
  return writeTable(memory_, *plan_, node, {}, &signals);
}

ReviewTerms Engine::termsOf(const Topology& topology, const PlanOptions& options) const {
  const bool unprotected = options.hose && options.hose->options.unprotected;
  return {topology, options.options, unprotected, options.design.value_or(DesignOptions()), plan_.get(), backlog_};
}

void Engine::verify(const PlanOptions& options, MessageIn& plan, swb_verdict& verdict) {
  review(memory_, termsOf(*usableTopology(), options), plan.getRoot<switchback::schema::Plan>(), verdict, text_);
  verdict.violation = text_.empty() ? nullptr : text_.cString();
}

Owned<swb_message> Engine::exportLoads(const PlanOptions& options, MessageIn& plan) {
  const SharedTopology topology = usableTopology();
  swb_verdict verdict{};
  ReviewTerms terms = termsOf(*topology, options);
  terms.pairsListExposure = !terms.unprotectedHose;
  const Verifier verifier = review(memory_, terms, plan.getRoot<switchback::schema::Plan>(), verdict, text_);
  return writeLoads(memory_, *topology, verifier, text_.view());
}

}  // namespace swb
