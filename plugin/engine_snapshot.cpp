// Saves and restores what the engine has planned.
#include "plugin/engine.h"
#include "plugin/errors.h"
#include "plugin/snapshot.h"

namespace swb {

Owned<swb_message> Engine::exportSnapshot() {
  return writeSnapshot(memory_, {backlog_, options_, plan_.get(), plannedFrom_, plannedDown_, nextHopsChanged_});
}

void Engine::restore(const void* snapshot, std::size_t bytes) {
  checkPlansAllowed();
  const std::string_view granted = config_.label_count == 0 ? std::string_view() : router_;
  Restored state = readSnapshot(memory_, snapshot, bytes, {config_.spare_lsps, granted, grantedLabels()});
  NodeId self = NodeId::none;
  if (state.plan) {
    const Plan& plan = *state.plan;
    self = plan.topology().findNode(router_);
    // The next hops are not in the snapshot, and may have changed since.
    if (*usableTopology(state.plannedFrom, state.plannedDown) != plan.topology()) state.nextHopsChanged = true;
    if (installer_ && plan.hose() != nullptr && plan.hoseLabels() == nullptr) {
      throw StatusError(SWB_ERR_STATE, "the snapshot's hose routing has no max_paths, so it cannot be installed");
    }
  }
  try {
    wantEntries(state.plan.get(), self);
  } catch (const InternalError& error) {
    throw StatusError(SWB_ERR_STATE, "cannot install the snapshot: ", error.what());
  }

  // Nothing can fail from here on.
  overtakeJob();
  planAwaited_ = false;
  backlog_.replace(std::move(state.backlog));
  options_ = state.options;
  index_.reset();
  plan_ = std::move(state.plan);
  self_ = self;
  plannedFrom_ = std::move(state.plannedFrom);
  plannedDown_ = std::move(state.plannedDown);
  nextHopsChanged_ = state.nextHopsChanged;
  dropped_.clear();
  weakenedVpns_.clear();
  sync();
}

}  // namespace swb
