#include "rsvp-te/plan/losses.h"

#include "rsvp-te/labels/spread.h"

namespace swb {
namespace {

/// The connected parts of a topology.
class Islands {
 public:
  Islands(Memory& memory, const Topology& topology)
      : topology_(topology), firsts_(topology.nodes().size(), NodeId::none, memory) {
    const Graph& graph = topology.graph();
    Vec<NodeId> queue(memory);
    for (const NodeId first : graph.nodes()) {
      if (firsts_[first] != NodeId::none) continue;
      firsts_[first] = first;
      queue.assign(1, first);
      for (std::size_t i = 0; i < queue.size(); ++i) {
        for (const ArcId arc : graph.out(queue[i])) {
          if (std::exchange(firsts_[graph.head(arc)], first) == NodeId::none) queue.push_back(graph.head(arc));
        }
      }
    }
  }

  [[nodiscard]] bool joins(std::string_view from, std::string_view to) const {
    const NodeId a = topology_.findNode(from);
    const NodeId b = topology_.findNode(to);
    return a != NodeId::none && b != NodeId::none && firsts_[a] == firsts_[b];
  }

  [[nodiscard]] bool joinsSome(const SiteList& sites) const {
    for (std::size_t i = 0; i < sites.size(); ++i) {
      for (std::size_t j = 0; j < sites.size() && sites[i].ingress > 0; ++j) {
        if (i != j && sites[j].egress > 0 && joins(sites[i].node, sites[j].node)) return true;
      }
    }
    return false;
  }

 private:
  const Topology& topology_;
  IdVec<NodeId, NodeId> firsts_;
};

bool findLspLoss(const Islands& islands, const Plan& old, const Plan& fresh, Text& loss) {
  for (const auto& [name, before] : old.lsps()) {
    const Lsp* now = before.carried() ? fresh.find(name) : nullptr;
    if (now == nullptr) continue;
    const Bandwidth due = std::min(Spread(before.outcome.routes).rate(), Bandwidth::atLeast(now->request.mbps()));
    if (now->carried() && Spread(now->outcome.routes).rate() >= due) continue;
    if (!islands.joins(now->request.from(), now->request.to())) continue;
    loss.set("LSP ", Quoted{name}, ": ");
    if (now->carried()) {
      loss.add("it could send ", Spread(now->outcome.routes).rate(), " in place of ", due);
    } else {
      fresh.describe(*now, loss);
    }
    return true;
  }
  return false;
}

bool findVpnLoss(const Islands& islands, const Plan& old, const Plan& fresh, Text& loss) {
  for (const auto& [name, now] : fresh.vpns()) {
    const Vpn* before = now.rejection ? old.findVpn(name) : nullptr;
    if (before == nullptr || before->rejection || !islands.joinsSome(now.sites)) continue;
    now.rejection.describe(fresh.topology(), now.sites, loss.set("VPN ", Quoted{name}, ": "));
    return true;
  }
  return false;
}

bool findDesignLoss(Memory& memory, const Islands& islands, const PlannedDesign& old, const PlannedDesign* fresh,
                    Text& loss) {
  Map<VpnDemand::Key, std::string_view> reasons(memory);
  if (fresh != nullptr) {
    for (const Unplaced& unplaced : fresh->design.unplaced) {
      for (const std::uint32_t index : unplaced.demands) reasons[fresh->brief->demands[index].key()] = unplaced.reason;
    }
  }
  for (const DesignedTree& tree : old.design.trees) {
    for (const std::uint32_t index : tree.demands) {
      const VpnDemand& demand = old.brief->demands[index];
      const auto reason = reasons.find(demand.key());
      if ((fresh != nullptr && reason == reasons.end()) || !islands.joins(demand.from, demand.to)) continue;
      loss.set("VPN ", Quoted{demand.vpn}, ", the demand from ", Quoted{demand.from}, " to ", Quoted{demand.to}, ": ",
               fresh != nullptr ? reason->second : "the plan has no design");
      return true;
    }
  }
  return false;
}

}  // namespace

bool findLoss(Memory& memory, const Plan& old, const Plan& fresh, Text& loss) {
  const Islands islands(memory, fresh.topology());
  return findLspLoss(islands, old, fresh, loss) || findVpnLoss(islands, old, fresh, loss) ||
         (old.design() != nullptr && findDesignLoss(memory, islands, *old.design(), fresh.design(), loss));
}

}  // namespace swb
