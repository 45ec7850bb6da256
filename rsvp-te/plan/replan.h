#pragma once

#include "rsvp-te/plan/design_replan.h"
#include "rsvp-te/plan/vpn_replan.h"

namespace swb {

struct PlanSummary {
  explicit PlanSummary(Memory& memory) : dropped(memory), weakenedVpns(memory) {}

  double revenue = 0;
  double upperBound = 0;
  std::size_t carried = 0;
  std::size_t rejected = 0;
  std::size_t partial = 0;
  std::size_t exposed = 0;
  std::size_t moved = 0;
  Vec<String> dropped;       // still wanted and carried before, but rejected now
  Vec<String> weakenedVpns;  // newly dropped or exposed
};

/// The job of making a plan. The constructor takes a snapshot, after which run needs nothing of the caller's,
/// and may be called on another thread.
class Replan {
 public:
  struct Settings {
    PlanSettings plan{};
    Strategy strategy{};
    std::size_t spareLsps = 0;  // how many admissions the plan keeps memory for
    std::optional<HoseSettings> hose{};
    const Hoses* hoses = nullptr;
    std::optional<DesignOptions> design{};
    SharedBrief brief{};
  };

  Replan(Memory& memory, SharedTopology topology, const Settings& settings, const Plan* old, const LspChanges& changes);

  /// Call it once. Throws InternalError rather than return a plan that has not passed the verifier.
  Owned<Plan> run(Crew& crew, Progress& progress, PlanSummary& summary);
  /// Whether it has work for a crew.
  [[nodiscard]] bool sharesWork() const { return vpns_.plansRouting(); }

 private:
  /// An LSP's place in the old plan, in the new topology's ids.
  struct Past {
    [[nodiscard]] LabelledLsp labelled() const { return {head, routes, labels}; }

    NodeId head;
    Vec<Route> routes;
    Vec<Label> labels;
    bool samePrefix;  // from the same head
  };
  struct Item {
    std::string_view name;
    Lsp* lsp;
    Owned<Past> past;
  };

  /// Returns the revenue of the LSPs whose prefix is taken, which another plan could give to them.
  double resolve();
  void label();
  void verify();
  void summarize(PlanSummary& summary) const;

  Pool scratch_;
  Owned<Plan> plan_;
  VpnReplan vpns_;
  DesignReplan design_;
  Strategy strategy_;
  std::size_t spareLsps_;
  Vec<Item> items_;  // in name order
  Vec<Candidate> candidates_;
  Vec<const Item*> owners_;  // of each candidate
};

}  // namespace swb
