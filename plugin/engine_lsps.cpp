// The engine's calls on single LSPs.
#include "plugin/engine.h"
#include "plugin/errors.h"

namespace swb {
namespace {

void blank(swb_lsp_status& status) { status.reason = status.link = status.from = status.failure = ""; }

void describeCarried(const Lsp& lsp, swb_lsp_status& status) {
  status.binding_label = raw(lsp.labels[0]);
  status.bandwidth = lsp.request.mbps() * lsp.usablePart();
}

}  // namespace

void Engine::prepare(const Lsp* before, const Lsp* after) {
  index_.reset();
  if (self_ != NodeId::none) installer_->prepare(*plan_, self_, before, after);
}

void Engine::follow() noexcept {
  if (self_ != NodeId::none) installer_->follow(*plan_, self_);
}

void Engine::admit(const swb_lsp& lsp, swb_lsp_status& status) {
  blank(status);
  checkPlansAllowed();
  Plan& plan = installed();
  if (topologyChanged() || backlog_.hasLspChanges()) {
    throw StatusError(SWB_ERR_NEEDS_PLAN, "changes await a plan: call swb_plan and await its event");
  }
  const LspSpec spec = readLsp(lsp, path_);
  if (const Rejection rejection = plan.admit(spec, *this)) {
    ++counters_.rejections;
    rejection.describe(plan.topology(), text_.set());
    return describe(rejection, status);
  }
  ++counters_.admissions;
  overtakeJob();
  sync();
  describe(*plan.find(spec.name), status);
}

void Engine::removeLsp(std::string_view name) {
  checkPlansAllowed();
  const bool planned = plan_ && plan_->remove(name, *this);
  if (!backlog_.withdraw(name) && !planned) throw StatusError(SWB_ERR_NOT_FOUND, "there is no LSP ", Quoted{name});
  overtakeJob();
  sync();
}

void Engine::getLsp(std::string_view name, swb_lsp_status& status) {
  blank(status);
  const Lsp* lsp = plan_ ? plan_->find(name) : nullptr;
  const auto change = backlog_.lsps().byName.find(name);
  const bool listed = change != backlog_.lsps().byName.end();
  if (lsp == nullptr && !(listed && change->second)) {
    throw StatusError(SWB_ERR_NOT_FOUND, "there is no LSP ", Quoted{name});
  }
  if (lsp != nullptr && !listed && !backlog_.lsps().replace) return describe(*lsp, status);
  status.state = SWB_UNCONFIRMED;
  status.reason = "a change to it awaits a plan";
  if (lsp != nullptr && lsp->carried()) describeCarried(*lsp, status);
}

void Engine::describe(const Lsp& lsp, swb_lsp_status& status) {
  status.reason = text_.set().cString();
  if (!lsp.carried()) {
    plan_->describe(lsp, text_);
    return describe(lsp.outcome.rejection, status);
  }
  describeCarried(lsp, status);
  status.state = SWB_UNCONFIRMED;
  if (doubtsPlan(text_) || (installer_ && !installer_->confirms(*plan_, self_, lsp, text_))) return;
  status.state = lsp.outcome.exposedTo.empty() ? SWB_PROTECTED : SWB_EXPOSED;
  for (const Failure failure : lsp.outcome.exposedTo) {
    text_.add(text_.empty() ? "exposed to " : ", ", FailureName{plan_->topology(), failure});
  }
  if (status.state == SWB_PROTECTED && status.bandwidth < lsp.request.mbps()) {
    status.state = SWB_PARTIAL;
    text_.set("it may send ", status.bandwidth, " of its ", lsp.request.mbps(), " Mbit/s");
  }
}

void Engine::describe(const Rejection& rejection, swb_lsp_status& status) {
  status.state = SWB_REJECTED;
  status.reason = text_.cString();
  if (rejection.cause != Rejection::Cause::capacity) return;
  const Topology& topology = plan_->topology();
  status.link = topology.link(rejection.arc).name.data();
  status.from = topology.node(topology.graph().tail(rejection.arc)).name.data();
  status.failure = name_.set(FailureName{topology, rejection.failure}).cString();
  status.missing = rejection.missing.mbps();
}

}  // namespace swb
