// What a tree's load costs on an arc, given the ledger and what the tree's other states already reserve there.
#pragma once

#include "rsvp-te/ledger/ledger.h"

namespace swb {

class TreePrices {
 public:
  TreePrices(Memory& memory, const Topology& topology, const Ledger& ledger)
      : ledger_(ledger), arcs_(topology.graph().arcCount(), Arc{}, memory), raised_(memory) {}

  /// Without `scarcity`, every bit costs the same everywhere.
  void reset(bool scarcity) {
    scarcity_ = scarcity;
    for (const ArcId id : arcs_.ids()) {
      const double capacity = ledger_.capacity(id).real() + 1;
      const double left = ledger_.room(id).real() + kCushion * capacity;
      arcs_[id] = {scarcity ? 1 / left : 1, scarcity ? 0.5 / left : 0, ledger_.spare(id)};
    }
    raised_.clear();
    forget();
  }
  /// Starts another tree.
  void forget() {
    threats_ = {};
    for (const ArcId id : raised_) arcs_[id].held = ledger_.spare(id);
    raised_.clear();
  }
  /// The loads that follow are those in these failures, or with none those of the primary.
  void during(std::span<const FailureId> threats) { threats_ = threats; }
  void hold(ArcId arc, Bandwidth load) {
    const Bandwidth need = others(arc) + load;
    if (need <= arcs_[arc].held) return;
    raised_.push_back(arc);
    arcs_[arc].held = need;
  }

  [[nodiscard]] double ofGrowth(ArcId arc, Bandwidth growth) const {
    return arcs_[arc].price * growth.real() * (1 + arcs_[arc].bend * growth.real());
  }
  [[nodiscard]] double ofLoad(ArcId arc, Bandwidth load) const {
    if (!scarcity_) return load.real() + 1;
    const Bandwidth need = others(arc) + load;
    const Bandwidth excess = ledger_.working(arc) + need - ledger_.capacity(arc);
    // A full link is dear rather than shut, so that a rejection can name it.
    return ofGrowth(arc, std::max(need - arcs_[arc].held, Bandwidth())) +
           kShared * arcs_[arc].price * (load.real() + 1) +
           (excess > Bandwidth() ? 1e6 * (1 + excess.real() / (load.real() + 1)) : 0);
  }

 private:
  /// A bit costs the inverse of the room that is left, plus this part of the capacity. Steeper prices admit no more.
  static constexpr double kCushion = 0.2;
  /// Room that is held for other failures is not quite free, since later VPNs could have shared it.
  static constexpr double kShared = 0.1;

  struct Arc {
    double price = 0;
    double bend = 0;
    Bandwidth held{};  // above the ledger's working load
  };

  [[nodiscard]] Bandwidth others(ArcId arc) const {
    Bandwidth most = threats_.empty() ? ledger_.spare(arc) : ledger_.shift(arc, threats_[0]);
    for (const FailureId failure : threats_) most = std::max(most, ledger_.shift(arc, failure));
    return most;
  }

  const Ledger& ledger_;
  IdVec<ArcId, Arc> arcs_;
  Vec<ArcId> raised_;  // those on which this tree holds more than the ledger's spare
  std::span<const FailureId> threats_;
  bool scarcity_ = false;
};

}  // namespace swb
