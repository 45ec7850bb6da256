#pragma once

#include "rsvp-te/ledger/ledger.h"
#include "rsvp-te/protect/coverage.h"
#include "rsvp-te/sink_trees/layout.h"

namespace swb {

/// Facility bypasses for the sink trees of a layout: one from each interface to each merge point.
class BypassPlanner {
 public:
  /// A hop whose bypass found no room.
  struct Lack {
    ArcId hop;
    ArcId full;  // `none` if the hop cannot be protected at any load
    Bandwidth missing;
  };

  BypassPlanner(const DesignProblem& problem, const FailureModel& failures, const Options& options, Ledger& ledger);

  /// The ledger holds the layout's working load. Reserves the bypasses that fit, adds them to `all`, and lists the
  /// rest.
  Vec<Lack> reserve(const Layout& layout, Footprint& all);
  /// After a reserve that lacked nothing.
  void describe(const Tree& tree, Vec<Vec<ArcId>>& bypasses);

 private:
  struct Bypass {
    Bypass(Memory& memory, Path user, std::size_t periods)
        : primary(user.begin(), user.end(), memory), loads(periods, Bandwidth(), memory), path(memory) {}

    Vec<ArcId> primary;    // of one of its users
    Vec<Bandwidth> loads;  // by period
    Vec<ArcId> path;
  };
  using Key = std::tuple<ArcId, ArcId, NodeId>;

  /// Calls `visit(branch, primary, duty, key)` for each router's hop.
  template <class Visit>
  void forEachHop(const Tree& tree, const Visit& visit);
  std::optional<Shortfall> route(Bypass& bypass, Bandwidth load, Footprint& all);

  const DesignProblem& problem_;
  const Topology& topology_;
  const FailureModel& failures_;
  Options options_;
  Ledger& ledger_;
  PathFinder finder_;
  DetourFinder detours_;
  Coverage coverage_;
  Map<Key, Bypass> bypasses_;
};

}  // namespace swb
