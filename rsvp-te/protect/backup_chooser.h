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
    PathFinder& finder;
  };

  BackupChooser(Memory& memory, const Context& context);

  /// Adds a backup to `route` for every duty that is possible. Those of `previous`, a route with the same primary, stay
  /// where they still serve. The ledger has the last word: where failures overlap, the loads here are estimates.
  Rejection protect(Route& route, std::span<const Duty> duties, const Affinity& affinity, const Route* previous);

 private:
  struct Threat {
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

  void aimAt(const Route& route, const Duty& duty);
  Use& useOf(ArcId arc);
  [[nodiscard]] Quote quote(ArcId arc, bool newBypass) const;
  [[nodiscard]] Quote quote(Path path) const;
  /// Sets `path` to the best backup, which may lack room.
  Quote choose(Path kept, Path& path);

  Context in_;
  IdVec<ArcId, Use> uses_;
  Vec<Threat> threats_;
  std::uint64_t route_ = 0;
  Duty duty_;
  ArcId hop_ = ArcId::none;
  NodeId merge_ = NodeId::none;
  Bandwidth bandwidth_;
  Affinity affinity_;
};

}  // namespace swb
