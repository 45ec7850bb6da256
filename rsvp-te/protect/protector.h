// Admits LSPs one at a time: a primary, a backup for each hop, and their reservation in the ledger.
#pragma once

#include "rsvp-te/protect/backup_chooser.h"
#include "rsvp-te/protect/primary_finder.h"
#include "rsvp-te/protect/replay.h"

namespace swb {

/// A carried LSP has routes, and any other a rejection. Only Options::split allows several, or less than was asked.
struct Outcome {
  explicit Outcome(Memory& memory) : routes(memory), exposedTo(memory) {}

  Vec<Route> routes;
  Vec<Failure> exposedTo;  // of any route
  Rejection rejection;
};

class Protector {
 public:
  Protector(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
            Ledger& ledger);
  Protector(const Protector&) = delete;
  Protector& operator=(const Protector&) = delete;

  /// Reserves the demand whole on one route, or says why not. As much of `previous` stays as still serves; its lost
  /// arcs are `none`. Running out of memory changes no reservation.
  bool admit(const Demand& demand, const Route* previous, Outcome& outcome);
  /// Like admit, but only if all of `previous` can stay.
  bool keep(const Demand& demand, const Route& previous, Outcome& outcome);
  /// With Options::split: adds one more route to the outcome, with as much of its bandwidth as fits.
  /// Its paths must be right for the demand.
  void addPart(const Route& part, Outcome& outcome);

  /// Takes admitted routes out of the ledger. Either resume or forget follows; none of the three allocates.
  void suspend(std::span<const Route> routes);
  void resume(std::span<const Route> routes);
  void forget(std::span<const Route> routes);
  void release(std::span<const Route> routes) {
    suspend(routes);
    forget(routes);
  }

  /// For routes that are to stay. Later admissions then depend on what is carried, and not on how it came to be.
  void settle(std::span<const Route> routes) {
    for (const Route& route : routes) bypasses_.sort(route);
  }

  /// Whether the primary must be the demand's own path.
  [[nodiscard]] bool pinned(const Demand& demand) const { return !demand.path.empty() && !options_.routePrimaries; }
  /// The demand's own path if it is pinned or usable, or else the shortest that policy allows, whatever its load. It
  /// lasts until the next call.
  Path nominalPath(const Demand& demand);
  /// Why the demand could not be carried on `primary` in an empty network of unlimited capacity.
  Rejection screen(const Demand& demand, Path primary);
  /// A hop at which `primary` is less protectable than the nominal path is, or `none`.
  ArcId needlessWeakness(const Demand& demand, Path primary);

  void setPriced(bool priced) { chooser_.setPriced(priced); }
  /// Counted steps, of about the cost of looking at one arc in a search.
  [[nodiscard]] std::uint64_t work() const { return finder_.work() + work_; }
  void countWork(std::uint64_t steps) { work_ += steps; }
  /// A step in the units of Lp::work.
  static constexpr std::uint64_t kWorkPerStep = 10;
  [[nodiscard]] const FailureModel& failures() const { return failures_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const Ledger& ledger() const { return ledger_; }
  [[nodiscard]] const Bypasses& bypasses() const { return bypasses_; }
  Coverage& coverage() { return coverage_; }
  DetourFinder& detours() { return detours_; }
  PathFinder& finder() { return finder_; }
  IdVec<ArcId, Forecast>& forecast() { return forecast_; }
  [[nodiscard]] const IdVec<ArcId, Forecast>& forecast() const { return forecast_; }
  [[nodiscard]] const Topology& topology() const { return topology_; }

 private:
  /// Each of these leaves its route in `draft_`.
  Rejection place(const Demand& demand, Path primary, const Route* previous);
  Rejection placeAnywhere(const Demand& demand, const Route* previous);
  Rejection commit(Outcome& outcome);

  [[nodiscard]] Rejection checkPolicy(const Demand& demand, Path primary) const;
  Rejection checkExposure(Path primary, std::span<const Duty> duties);
  [[nodiscard]] Rejection checkRoom(const Demand& demand, Path primary) const;
  [[nodiscard]] Rejection lacks(const Shortfall& shortfall) const;
  [[nodiscard]] bool joinsEnds(const Demand& demand, Path primary) const;

  const Topology& topology_;
  const FailureModel& failures_;
  Options options_;
  Ledger& ledger_;
  PathFinder finder_;
  PrimaryFinder primaries_;
  DetourFinder detours_;
  Coverage coverage_;
  Bypasses bypasses_;
  IdVec<ArcId, Forecast> forecast_;
  BackupChooser chooser_;
  Replay replay_;
  Route draft_;
  Vec<ArcId> nominal_;
  Vec<ArcId> candidate_;
  Vec<ArcId> shunned_;
  std::uint64_t work_ = 0;
};

}  // namespace swb
