// Checks a hose routing, and counts traffic on it in a Verifier. Like that, it calls nothing of the planners'.
// It solves no transportation problem either: it is given dual prices, and any prices prove a bound.
#pragma once

#include "rsvp-te/model/hose.h"
#include "rsvp-te/verify/verifier.h"

namespace swb {

class HoseVerifier {
 public:
  struct Use {
    std::uint32_t load;  // as in HoseLoads
    double share;
  };

  HoseVerifier(Memory& memory, const Topology& topology, const Options& options, bool unprotected, Verifier& verifier);

  /// Checks every path, and that each hop has the detours that the topology allows. The other calls need it to pass.
  bool read(const HoseRouting& routing, Text& violation);
  /// Empty for a pair that has no route.
  [[nodiscard]] std::span<const Use> usesOf(NodeId from, NodeId to) const;
  /// The failures that drop some of a pair's traffic, other than those of its own two routers.
  [[nodiscard]] std::span<const Failure> exposureOf(NodeId from, NodeId to) const;
  [[nodiscard]] std::size_t loadCount() const { return topology_.graph().arcCount() + detours_.size(); }

  /// Checks that no traffic within these sites' hoses puts more on a load than is stated. It allocates nothing.
  bool checkLoads(std::span<const Site> sites, const HoseLoads& loads, Text& violation);
  /// Adds the loads to the verifier's, or with -1 takes them out again.
  void count(const HoseLoads& loads, int sign);

 private:
  struct Pair {
    Vec<Use> uses;
    Vec<Failure> exposedTo;
  };
  struct Move {
    ArcId arc;
    std::uint32_t outage;
    double share;
  };
  struct Detour {
    const DetourRouting* routing;
    std::uint32_t load;
    Vec<Move> moves;
  };
  /// A hop, and the router after the next if traffic may skip to it.
  using StepKey = std::tuple<ArcId, ArcId, NodeId>;
  struct Step {
    Step(const Detour* taken, Memory& memory) : detour(taken), drops(memory) {}

    const Detour* detour;
    Vec<Failure> drops;
  };

  bool checkShares(const Shares& shares, NodeId from, NodeId to, std::uint32_t maxHops, Text& violation);
  bool readDetour(const DetourRouting& routing, Text& violation);
  bool readPath(const Share& share, Pair& pair, Text& violation);
  const Step* stepOf(const StepKey& key, Text& violation);
  bool couldBeSaved(const StepKey& key, std::span<const Failure> threats, Failure failure);
  template <class Visit>
  void forEachThreat(ArcId first, ArcId last, const Visit& visit) const;
  [[nodiscard]] const Pair* find(NodeId from, NodeId to) const;

  Memory& memory_;
  const Topology& topology_;
  Options options_;
  bool unprotected_;
  Verifier& verifier_;
  Reach reach_;
  IdVec<NodeId, std::uint32_t> places_;  // among the routers that pairs start or end at
  std::size_t placeCount_ = 0;
  Vec<Pair> pairs_;
  Vec<Detour> detours_;
  Map<StepKey, std::size_t> detourByKey_;
  Map<StepKey, Step> steps_;
  Vec<double> scratch_;
};

}  // namespace swb
