#pragma once

#include "rsvp-te/ledger/ledger.h"
#include "rsvp-te/protect/bypasses.h"
#include "rsvp-te/protect/coverage.h"
#include "rsvp-te/protect/rejection.h"

namespace swb {

/// What the planner expects of each arc once all LSPs have had their turn.
struct Forecast {
  double scarcity = 0;  // how much others want its capacity; about 1 where they would just fill it
  Bandwidth working{};
};

/// Picks each hop's backup for an LSP that is not yet in the ledger, priced by the reservation that it adds.
class BackupChooser {
 public:
  struct Context {
    const Topology& topology;
    const FailureModel& failures;
    const Options& options;
    const Ledger& ledger;
    const Bypasses& bypasses;
    const IdVec<ArcId, Forecast>& forecast;
    Coverage& coverage;
    DetourFinder& detours;
  };

  BackupChooser(Memory& memory, const Context& context);

  /// Adds a backup to `route` for every duty that is possible. Those of `previous`, a route with the same primary, stay
  /// where they still serve. The ledger has the last word: where failures overlap, the loads here are estimates.
  Rejection protect(Route& route, std::span<const Duty> duties, const Affinity& affinity, const Route* previous);
  /// Gives `route` the backups of `previous`. Returns false unless each does its duty. It does not ask for room.
  bool copy(Route& route, std::span<const Duty> duties, const Affinity& affinity, const Route& previous);

  /// Without prices, each backup is the shortest that has room.
  void setPriced(bool priced) { priced_ = priced; }

 private:
  struct Aim {
    FailureId id;
    bool avoided;
    bool arrives;  // the traffic gets as far as this hop
    bool again;    // having used an earlier hop's backup
  };
  /// The LSP's own use of an arc.
  struct Use {
    std::uint64_t route = 0;
    std::uint32_t position = UINT32_MAX;  // on the primary
    std::uint32_t backups = 0;
  };
  struct Quote {
    double price = 0;  // kInfinity if it may not be used
    Shortfall shortfall{};
  };

  void begin(const Route& route, const Affinity& affinity);
  /// How many bypasses from this hop to `merge` are in use, other than one on `except`.
  [[nodiscard]] std::size_t bypassesTo(NodeId merge, Path except) const;
  void aimAt(const Route& route, const Duty& duty);
  Use& useOf(ArcId arc);
  [[nodiscard]] Quote quote(ArcId arc, NodeId merge, bool newBypass) const;
  [[nodiscard]] Quote quote(Path path) const;
  /// Sets `detour` to the best backup, which may lack room.
  Quote choose(Path primary, const Detour& kept, Detour& detour);

  Context in_;
  IdVec<ArcId, Use> uses_;
  Vec<Aim> threats_;
  std::uint64_t route_ = 0;
  Duty duty_;
  ArcId hop_ = ArcId::none;
  Bandwidth bandwidth_;
  Affinity affinity_;
  bool priced_ = true;
};

}  // namespace swb
