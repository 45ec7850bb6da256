// What traffic within some hoses needs of the ledger, on a fixed routing. After construction nothing here allocates.
#pragma once

#include "rsvp-te/hose/problem.h"
#include "rsvp-te/ledger/ledger.h"
#include "solver-lite/transportation.h"

namespace swb {

class HoseBook {
 public:
  static constexpr std::size_t kNoSite = SIZE_MAX;

  /// The largest multiple of some loads that fits, and where it is tight.
  struct Fit {
    double fraction = kInfinity;
    ArcId arc = ArcId::none;
    FailureId failure = FailureId::none;
  };

  HoseBook(Memory& memory, const HoseProblem& problem, const HoseRouting& routing);

  /// A router's place among the routing's sites.
  [[nodiscard]] std::size_t siteOf(NodeId router) const { return siteOf_[router]; }
  [[nodiscard]] bool routed(NodeId from, NodeId to) const { return !usesOf(from, to).empty(); }
  /// Makes room in `loads` for any call of worstCase.
  void prepare(HoseLoads& loads) const;

  /// One transportation problem for each load. The sites are distinct sites of the routing.
  void worstCase(std::span<const Site> sites, HoseLoads& loads);
  [[nodiscard]] Fit fit(const Ledger& ledger, const HoseLoads& loads);
  /// For loads that are within the capacities. It lasts until the next call.
  const Footprint& footprint(const HoseLoads& loads);

 private:
  struct Use {
    std::uint32_t load;
    double share;
  };
  struct Move {
    ArcId arc;
    std::uint32_t load;
    double share;
  };

  [[nodiscard]] std::span<const Use> usesOf(NodeId from, NodeId to) const {
    return uses_[siteOf_[from] * siteCount_ + siteOf_[to]];
  }
  void findUses(Memory& memory, const HoseProblem& problem, const HoseRouting& routing,
                const IdVec<LoadId, std::uint32_t>& numbers);
  /// Calls `visit(failure, arc, amount)` once for each arc that a failure puts traffic on.
  template <class Visit>
  void forEachShift(const HoseLoads& loads, const Visit& visit) const;

  std::size_t siteCount_;
  std::size_t arcCount_;
  IdVec<NodeId, std::size_t> siteOf_;
  Vec<Vec<Use>> uses_;                    // of each pair
  IdVec<FailureId, Vec<Move>> moves_;     // in order of arc
  Vec<Vec<Transportation::Gain>> gains_;  // of each load
  Vec<double> ingress_;
  Vec<double> egress_;
  Transportation transportation_;
  Footprint footprint_;
};

}  // namespace swb
