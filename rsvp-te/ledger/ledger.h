// The load of every link direction in every failure. Whatever reserves bandwidth states it as a Footprint.
#pragma once

#include <optional>

#include "rsvp-te/topology/failures.h"
#include "solver-lite/sparse_table.h"

namespace swb {

/// A load with no failure, and how failures change it. Entries for the same place add up.
/// Changes on arcs that the failure itself takes down may be left out.
struct Footprint {
  struct Working {
    ArcId arc;
    Bandwidth amount;
  };
  struct Shift {
    FailureId failure;
    ArcId arc;
    Bandwidth amount;  // negative where the failure takes traffic off the arc
  };

  explicit Footprint(Memory& memory) : working(memory), shifts(memory) {}

  Vec<Working> working;
  Vec<Shift> shifts;
};

struct Shortfall {
  ArcId arc = ArcId::none;
  FailureId failure = FailureId::none;
  Bandwidth missing{};
};

/// After construction, nothing here allocates or throws.
class Ledger {
 public:
  Ledger(Memory& memory, const Topology& topology, std::size_t failures);

  /// Reserves all of the footprint, or nothing and returns the largest shortfall.
  [[nodiscard]] std::optional<Shortfall> reserve(const Footprint& footprint);
  void release(const Footprint& footprint) { apply(footprint, -1); }
  /// Undoes a release.
  void restore(const Footprint& footprint) { apply(footprint, 1); }

  [[nodiscard]] Bandwidth capacity(ArcId arc) const { return arcs_[arc].capacity; }
  [[nodiscard]] Bandwidth working(ArcId arc) const { return arcs_[arc].working; }
  [[nodiscard]] Bandwidth shift(ArcId arc, FailureId failure) const { return shifts_.get(raw(arc), raw(failure)); }
  /// What the arc holds back for backups: its largest shift, or zero.
  [[nodiscard]] Bandwidth spare(ArcId arc) const { return arcs_[arc].spare; }
  /// The first failure that needs all of the spare, whatever the order of reservation; `none` if there is no spare.
  [[nodiscard]] FailureId worstFailure(ArcId arc) const { return arcs_[arc].worst; }
  /// What is free in every failure.
  [[nodiscard]] Bandwidth room(ArcId arc) const { return capacity(arc) - working(arc) - spare(arc); }

 private:
  struct Totals {
    Bandwidth capacity;
    Bandwidth working{};
    Bandwidth spare{};
    FailureId worst = FailureId::none;
    bool stale = false;  // within apply: the worst failure's shift has fallen
  };

  void apply(const Footprint& footprint, int sign);
  void findWorst(ArcId arc);

  IdVec<ArcId, Totals> arcs_;
  SparseTable<Bandwidth> shifts_;  // arcs by failures
};

}  // namespace swb
