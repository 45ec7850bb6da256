// Checks a design demand by demand, with its own queueing arithmetic. It calls nothing of the designer's.
#pragma once

#include "rsvp-te/model/design.h"
#include "rsvp-te/verify/tree_verifier.h"

namespace swb {

class DesignVerifier {
 public:
  DesignVerifier(Memory& memory, const Topology& topology, const Options& options, const Brief& brief,
                 const DesignOptions& design);

  /// Checks that the tree serves its demands within their hop limits, and its bypasses if it is covered.
  /// Counts its load, and sets its `exposedTo`.
  bool check(DesignedTree& tree, Text& violation);
  /// After all trees: checks that each demand is on one or is unplaced, and the links' utilization.
  /// Adds each link's peak load to `verifier`.
  bool finish(std::span<const Unplaced> unplaced, Verifier& verifier, Text& violation);
  /// Both of those for a whole design, and its cost.
  bool checkAll(Design& design, Verifier& verifier, Text& violation);
  /// After finish. The allowance is for rates that were rounded up to whole bits.
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] bool costs(double stated) const {
    return std::abs(stated - cost_) <= Verifier::kTolerance * cost_ + rounding_ + 1e-9;
  }

 private:
  static constexpr std::uint32_t kNoOutage = UINT32_MAX;

  bool trace(const VpnDemand& demand, NodeId root, Text& violation);
  bool checkPath(const VpnDemand& demand, Text& violation);
  bool checkOverloaded(Text& violation) const;
  bool checkBypasses(DesignedTree& tree, Text& violation);
  [[nodiscard]] bool drops(Failure failure) const;
  void count(const VpnDemand& sample, ArcId arc, std::uint32_t outage, std::int64_t bits);
  void countBypasses(const DesignedTree& tree, const Map<ArcId, std::int64_t>& loads);

  Memory& memory_;
  const Topology& topology_;
  const Graph& graph_;
  Options options_;
  const Brief& brief_;
  DesignOptions design_;
  TreeShape shape_;
  Reach reach_;
  std::optional<Verifier> routes_;  // each demand's path with its bypasses is a route
  Vec<ArcId> path_;
  Route route_;
  Vec<std::uint32_t> listed_;                                // how often each demand is
  Map<std::pair<ArcId, std::uint32_t>, Vec<double>> loads_;  // by arc and outage, then period
  double cost_ = 0;
  double rounding_ = 0;
};

}  // namespace swb
