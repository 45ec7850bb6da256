#include "rsvp-te/plan/router_index.h"

namespace swb {

RouterIndex::RouterIndex(Memory& memory, const Plan& plan, NodeId only)
    : lsps_(plan.topology().nodes().size(), List(memory), memory) {
  for (const auto& named : plan.lsps()) {
    if (!named.second.carried()) continue;
    const auto add = [&](NodeId router) {
      List& list = lsps_[router];
      if ((only == NodeId::none || router == only) && (list.empty() || list.back() != &named)) list.push_back(&named);
    };
    add(named.second.head);
    for (const Route& route : named.second.outcome.routes) {
      for (const ArcId arc : route.arcs) add(plan.topology().graph().head(arc));
    }
  }
}

}  // namespace swb
