#include "plugin/engine.h"

#include "plugin/errors.h"
#include "plugin/messages_in.h"
#include "plugin/messages_out.h"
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
      dropped_(memory),
      weakenedVpns_(memory),
      path_(kUsualPathLimit, memory),
      sites_(kMaxSites, SiteSpec{}, memory),
      jobs_(notifier_, (config.flags & SWB_CONFIG_NO_WORKER) == 0) {}

Plan& Engine::installed() {
  if (!plan_) throw StatusError(SWB_ERR_STATE, "there is no plan yet: call swb_plan and await its event");
  return *plan_;
}

Installer& Engine::installer() {
  if (!installer_) throw StatusError(SWB_ERR_STATE, "this engine only plans: its configuration names no router");
  return *installer_;
}

LabelBlock Engine::grantedLabels() const {
  return config_.label_count == 0 ? LabelBlock::all() : LabelBlock{config_.first_label, config_.label_count};
}

bool Engine::topologyChanged() const { return nextHopsChanged_ || plannedFrom_ != backlog_.topology(); }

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
}

void Engine::update(Update& update) {
  if (backlog_.apply(update)) overtakeJob();
}

Owned<swb_message> Engine::exportPlan() { return writePlan(memory_, installed()); }

Owned<swb_message> Engine::exportTable(std::string_view router) {
  const Topology& topology = installed().topology();
  const NodeId node = topology.findNode(router);
  if (node == NodeId::none || topology.isLan(node)) {
    throw StatusError(SWB_ERR_NOT_FOUND, "the plan has no router ", Quoted{router});
  }
  return writeTable(memory_, *plan_, node);
}

void Engine::verify(const PlanOptions& options, MessageIn& plan, swb_verdict& verdict) {
  const bool unprotected = options.hose && options.hose->options.unprotected;
  review(memory_,
         {*usableTopology(), options.options, unprotected, options.design.value_or(DesignOptions()), plan_.get(),
          backlog_},
         plan.getRoot<switchback::schema::Plan>(), verdict, text_);
  verdict.violation = text_.empty() ? nullptr : text_.cString();
}

void Engine::setNextHop(const swb_next_hop& nextHop) {
  const Place place{"swb_next_hop", Place::kAlone, ""};
  const std::string_view link = nameOf(nextHop.link);
  const std::string_view neighbor = nameOf(nextHop.neighbor);
  checkName(place, "link", link);
  checkName(place, "neighbor", neighbor);
  const auto address = shim::Ipv4::of(nextHop.address[0], nextHop.address[1], nextHop.address[2], nextHop.address[3]);
  if (nextHop.ifindex != 0 && address.value == 0) throw InputError(place, "address is 0.0.0.0");
  if (nextHop.ifindex > INT32_MAX) throw InputError(place, "ifindex is out of range");

  const bool wasBound = installer().isBound(link, neighbor);
  installer_->bind(link, neighbor, {nextHop.ifindex, nextHop.ifindex == 0 ? shim::Ipv4{} : address});
  announceFailures();
  if (wasBound != (nextHop.ifindex != 0) && backlog_.topology()->findLink(link) != LinkId::none) {
    nextHopsChanged_ = true;
    overtakeJob();
  }
}

void Engine::loadTable(MessageIn& table) {
  installer().want(
      readTable(memory_, table.getRoot<switchback::schema::RouterTable>(), router_, grantedLabels(), installer()));
  sync();
}

void Engine::sync() {
  if (!installer_ || (config_.flags & SWB_CONFIG_STAGED_INSTALL) != 0) return;
  if (const int error = installer_->advance(SWB_STAGE_BREAK)) {
    logTo(config_, SWB_LOG_ERROR, Text().add("nothing is installed: cannot read the kernel's routes: ", Errno{error}));
  }
  announceFailures();
}

void Engine::announceFailures() {
  if (installer_->fib().counts().failed != 0) notifier_.raise();
}

void Engine::install(std::uint32_t stage) {
  if (stage < SWB_STAGE_MAKE || stage > SWB_STAGE_BREAK) throw InputError("unknown stage ", stage);
  installer().fib().retryFailed();
  if (const int error = installer_->advance(stage)) {
    throw StatusError(SWB_ERR_SYSTEM, "cannot read the kernel's routes: ", Errno{error});
  }
  announceFailures();
  if (const std::size_t failed = installer_->fib().counts().failed) {
    throw StatusError(SWB_ERR_SYSTEM, "entries failed: ", failed, "; the events name them");
  }
}

void Engine::setDown(std::string_view link, std::string_view neighbor, bool down) {
  const std::size_t failed = installer().setDown(link, neighbor, down);
  ++(down ? counters_.repairs : counters_.reverts);
  if (failed == 0) return;
  announceFailures();
  throw StatusError(SWB_ERR_SYSTEM, "entries failed: ", failed, "; the events name them");
}

}  // namespace swb
