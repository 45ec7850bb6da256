#pragma once

#include "rsvp-te/protect/optimum/legs.h"
#include "solver-lite/sparse_table.h"

namespace swb {

/// A price on the capacity of each arc, with no failure and in each one: the duals of the capacity rows.
class Prices {
 public:
  struct Toll {
    FailureId failure;
    double price;
  };
  /// Bounds leave out the inexact failures, where the model may overstate a load.
  enum class View : std::uint8_t { model, bound };

  Prices(Memory& memory, Protector& protector);

  void clear();
  /// FailureId::none is the state with no failure.
  void set(FailureId failure, ArcId arc, double price);

  [[nodiscard]] double of(FailureId failure, ArcId arc) const { return table_.get(raw(arc), raw(failure)); }
  [[nodiscard]] bool any(FailureId failure) const { return priced_[failure] != 0; }
  /// The failures with a price on the arc.
  [[nodiscard]] std::span<const Toll> tolls(ArcId arc) const { return arcs_[arc].tolls; }
  [[nodiscard]] double normal(ArcId arc) const { return arcs_[arc].normal; }
  /// Of traffic that stays on the arc whatever fails.
  [[nodiscard]] double working(ArcId arc) const { return arcs_[arc].working; }

  /// A primary's price is that of its fixed part plus that of each leg.
  [[nodiscard]] double ofFixedPart(Path primary, const Legs& legs, View view) const;
  /// Net of what the backup frees.
  [[nodiscard]] double ofDetour(Path primary, const Leg& leg, const Detour& detour, View view) const;
  /// The detour's cost is as ofDetour gives it, and no more than `kSlack` for each node above the least.
  Detour cheapest(Path primary, const Leg& leg, const Affinity& affinity, View view);

  /// Each arc adds up to this in a search, so that ties go to short paths with room.
  static constexpr double kSlack = 1e-10;
  /// 0 to 1: how nearly full an arc is.
  void setCrowding(ArcId arc, double crowding) { arcs_[arc].slack = kSlack * (0.05 + 0.95 * crowding); }

 private:
  struct ArcPrices {
    Vec<Toll> tolls;
    double normal = 0;
    double working = 0;
    double slack = kSlack;
  };

  [[nodiscard]] double sum(FailureId failure, Path path) const;

  Protector& protector_;
  std::size_t arcCount_;
  SparseTable<double> table_;
  IdVec<FailureId, std::uint8_t> priced_;
  IdVec<ArcId, ArcPrices> arcs_;
};

}  // namespace swb
