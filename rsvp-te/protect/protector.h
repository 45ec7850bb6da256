// Admits LSPs one at a time: a primary, a backup for each hop, and their reservation in the ledger.
#pragma once

#include "rsvp-te/protect/backup_chooser.h"
#include "rsvp-te/protect/replay.h"

namespace swb {

/// A carried LSP has a route, and any other a rejection.
struct Outcome {
  explicit Outcome(Memory& memory) : route(memory), exposedTo(memory) {}

  Route route;
  Vec<Failure> exposedTo;
  Rejection rejection;
};

class Protector {
 public:
  Protector(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
            Ledger& ledger);
  Protector(const Protector&) = delete;
  Protector& operator=(const Protector&) = delete;

  /// Reserves the demand or says why not. As much of `previous` stays as still serves; its lost arcs are `none`.
  /// Running out of memory changes no reservation.
  bool admit(const Demand& demand, const Route* previous, Outcome& outcome);
  /// Like admit, but only if all of `previous` can stay.
  bool keep(const Demand& demand, const Route& previous, Outcome& outcome);

  /// Takes an admitted route out of the ledger. Either resume or forget follows; none of the three allocates.
  void suspend(const Route& route);
  void resume(const Route& route);
  void forget(const Route& route) { bypasses_.sweep(route); }
  void release(const Route& route) {
    suspend(route);
    forget(route);
  }

  /// The demand's own path, or else the shortest that policy allows, whatever its load. It lasts until the next call.
  Path nominalPath(const Demand& demand);
  /// Why the demand could not be carried on `primary` in an empty network of unlimited capacity.
  Rejection screen(const Demand& demand, Path primary);

  IdVec<ArcId, Forecast>& forecast() { return forecast_; }
  [[nodiscard]] const Topology& topology() const { return topology_; }

 private:
  /// Each of these leaves its route in `draft_`.
  Rejection place(const Demand& demand, Path primary, const Route* previous);
  Rejection placeAnywhere(const Demand& demand, const Route* previous);
  Rejection commit(Outcome& outcome);

  [[nodiscard]] Rejection checkPolicy(const Demand& demand, Path primary) const;
  [[nodiscard]] Rejection checkRoom(const Demand& demand, Path primary) const;
  [[nodiscard]] Rejection lacks(const Shortfall& shortfall) const;
  [[nodiscard]] bool joinsEnds(const Demand& demand, Path primary) const;
  bool findPrimary(const Demand& demand, bool needsRoom, Vec<ArcId>& path);
  /// A hop at which `primary` is less protectable than the nominal path is, or `none`.
  ArcId needlessWeakness(const Demand& demand, Path primary);

  const Topology& topology_;
  const FailureModel& failures_;
  Options options_;
  Ledger& ledger_;
  PathFinder finder_;
  Coverage coverage_;
  Bypasses bypasses_;
  IdVec<ArcId, Forecast> forecast_;
  BackupChooser chooser_;
  Replay replay_;
  Route draft_;
  Vec<ArcId> nominal_;
  Vec<ArcId> candidate_;
  Vec<ArcId> shunned_;
  double leastMetric_ = kInfinity;
  double hopMetric_ = kInfinity;
};

}  // namespace swb
