#include "tools/daemon/plan_options.h"

#include "tools/formats/message.h"
#include "tools/formats/schemes.h"

namespace swb::daemon {

PlanOptions::PlanOptions(files::Options::Reader options) {
  const auto flag = [](bool set, uint32_t value) { return set ? value : 0; };
  options_.flags = flag(options.getNode(), SWB_PLAN_NODE_FAILURES) | flag(options.getStrict(), SWB_PLAN_STRICT) |
                   flag(options.getOneWayFailures(), SWB_PLAN_ONE_WAY_FAILURES) |
                   flag(options.getSplit(), SWB_PLAN_SPLIT) |
                   flag(options.getRoutePrimaries(), SWB_PLAN_ROUTE_PRIMARIES);
  options_.scheme = tools::schemeNamed(tools::view(options.getScheme()));
  options_.k = options.getK();
  options_.max_hops = options.getMaxHops();
  options_.effort = options.getEffort();
  if (options.hasVpns()) {
    const auto vpns = options.getVpns();
    hose_ = {.size = sizeof(swb_hose_options),
             .flags = 0,
             .method = SWB_HOSE_METHOD_BEST,
             .policy = tools::policyNamed(tools::view(vpns.getPolicy())),
             .max_paths = vpns.getMaxPaths(),
             .gap = vpns.getGap(),
             .time_limit = vpns.getTimeLimit()};
  }
  if (options.hasDesign()) {
    auto& design = design_.emplace(switchback::make<swb_design_options>());
    design.flags = flag(options.getDesign().getProtect(), SWB_DESIGN_PROTECT);
    design.max_path_hops = options.getDesign().getMaxPathHops();
  }
}

swb_plan_options PlanOptions::with(uint32_t flags) const {
  swb_plan_options all = options_;
  all.flags |= flags;
  all.hose = hose_ ? &*hose_ : nullptr;
  all.design = design_ ? &*design_ : nullptr;
  return all;
}

}  // namespace swb::daemon
