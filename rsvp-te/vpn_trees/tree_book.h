// What a VPN's trees need of the ledger. In a failure that does not touch it, a VPN keeps its primary load.
#pragma once

#include "rsvp-te/vpn_trees/members.h"
#include "rsvp-te/vpn_trees/prices.h"

namespace swb {

class TreeBook {
 public:
  struct Appraisal {
    std::size_t exposure = 0;  // failures that drop some traffic
    double fraction = 1;       // the most of it that fits, and if that is not all, the bottleneck
    ArcId arc = ArcId::none;
    FailureId failure = FailureId::none;
    double cost = 0;  // of what the reservations grow by

    [[nodiscard]] bool beats(const Appraisal& other) const {
      return std::tuple(exposure, -fraction, cost) < std::tuple(other.exposure, -other.fraction, other.cost);
    }
  };

  /// Without `shares`, a VPN holds its worst load on each arc all the time.
  TreeBook(Memory& memory, Members& members, const FailureModel& failures, const Ledger& ledger, bool shares);

  /// The other calls are about these trees, over the present members. None allocates for trees that it has seen.
  void read(const VpnTree& vpn);
  Appraisal appraise(const TreePrices& prices);
  const Footprint& footprint();

 private:
  struct Switch {
    FailureId failure;
    std::uint32_t tree;
  };

  [[nodiscard]] std::span<const Footprint::Working> loadsOf(std::size_t tree) const {
    return std::span(loads_).subspan(starts_[tree], starts_[tree + 1] - starts_[tree]);
  }
  void flatten();
  /// The failure, of those that leave the VPN on its primary, that puts most on the arc.
  [[nodiscard]] FailureId worstOther(ArcId arc) const;

  Members& members_;
  const FailureModel& failures_;
  const Ledger& ledger_;
  bool shares_;
  Vec<Footprint::Working> loads_;
  Vec<std::size_t> starts_;
  Vec<Switch> switches_;
  IdVec<FailureId, std::uint32_t> treeIn_;  // for those in `switches_`, and otherwise kUntouched
  std::size_t exposure_ = 0;
  IdVec<ArcId, Bandwidth> most_;  // all 0 between calls
  Footprint footprint_;
};

}  // namespace swb
