// The side of a Replan that concerns admitted VPNs: the hose routing, or their trees.
#pragma once

#include "rsvp-te/plan/plan.h"
#include "solver-lite/crew.h"

namespace swb {

struct HoseSettings {
  HoseOptions options{};
  VpnPolicy policy = VpnPolicy::links;
};

class VpnReplan {
 public:
  /// Takes its snapshot of `hoses` and `old`. Without `settings` the plan gets no routing, and every VPN is dropped.
  VpnReplan(Memory& scratch, Plan& plan, const std::optional<HoseSettings>& settings, const Hoses* hoses,
            const Plan* old, const Strategy& strategy);

  [[nodiscard]] bool plansRouting() const { return settings_ && !usesTrees(settings_->policy); }
  /// On an empty ledger: plans the routing, and places the VPNs that were admitted.
  void begin(Crew& crew, Progress& progress);
  /// After the LSPs, and before their labels: tries the other VPNs, and names those that are worse off than before.
  void finish(Vec<String>& weakened, Progress& progress);

 private:
  enum class Standing : std::uint8_t { rejected, exposed, guaranteed };

  static Standing standingOf(const Vpn& vpn) {
    return vpn.rejection ? Standing::rejected : vpn.exposed ? Standing::exposed : Standing::guaranteed;
  }
  void copyRouting(const Plan& old);
  void copyTrees(const Plan& old);
  void place(bool onlyIfAdmitted, Progress& progress);

  Memory& scratch_;
  Plan& plan_;
  std::optional<HoseSettings> settings_;
  bool pricesLinks_;
  Vec<Site> sites_;
  std::optional<HoseRouting> previous_;
  bool unchanged_ = false;  // the previous routing is the answer
  HoseLabels::Assigned labels_;
  Vec<Standing> before_;         // in name order
  Vec<Owned<PlacedTree>> past_;  // likewise, and null for a VPN that had no tree
};

}  // namespace swb
