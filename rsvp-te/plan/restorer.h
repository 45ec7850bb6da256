// Makes a plan from stored facts. It chooses nothing: every path and label is given, and goes before the verifier.
#pragma once

#include "rsvp-te/plan/plan.h"

namespace swb {

/// Call its functions in the order in which they stand. Whatever the plan is to keep must be in memory().
/// The caller sees that each id exists, and that lists by node, arc, site or demand are complete. For all other
/// faults these throw InputError, or InternalError where the plan's own checks find them.
class Restorer {
 public:
  struct Hose {
    explicit Hose(Memory& memory) : sites(memory), limits(memory), routing(memory), labels(memory) {}

    Vec<Site> sites;
    double reserved = 0;
    Vec<HosePlan::Limits> limits;  // by site
    HoseRouting routing;
    bool finished = false;
    HoseLabels::Assigned labels;
  };

  Restorer(Memory& memory, SharedTopology topology, const Options& options);

  [[nodiscard]] Memory& memory() const { return plan_->pool_; }

  void setLabels(IdVec<NodeId, LabelSpace> spaces, std::span<const LabelEntry> merged);
  void setEstimates(const Bounds& bounds, std::span<const Forecast> forecast);
  /// At most one of these two.
  void setHose(const HoseOptions& options, VpnPolicy policy, Hose hose);
  void useTrees(VpnPolicy policy);
  /// In order of name. A VPN has trees and bindings only under the tree policies, and unless it is rejected.
  void addVpn(const Place& place, std::span<const SiteSpec> sites, const VpnRejection& rejection, VpnTree paths,
              std::span<const Label> bindings);
  /// `bindings` takes the place of the design's own.
  void setDesign(PlannedDesign planned, std::span<const Label> bindings);
  /// In order of name.
  void addLsp(const Place& place, Lsp&& lsp);
  /// `router`, if the topology has it, gets the block `granted`. Returns null, and sets `stray`, if it uses a label
  /// outside that.
  Owned<Plan> finish(std::size_t spareLsps, NodeId router, LabelBlock granted, Label& stray);

 private:
  void checkRouting(const HoseProblem& problem, const HoseOptions& options, const HoseRouting& routing);
  void checkSinkTree(const Brief& brief, const DesignedTree& tree);
  void reserve(const Design& design);
  void labelLsps();

  Pool scratch_;
  Owned<Plan> plan_;
};

}  // namespace swb
