// A network as hose planning sees it.
//
// Traffic on an arc has one reservation, its worst case over all matrices within the hoses. So has the traffic of each
// guard: all that takes one set of detours when a hop is down. On a plain link the two are the same reservation.
#pragma once

#include "rsvp-te/model/hose.h"
#include "rsvp-te/protect/duty.h"
#include "rsvp-te/topology/hops.h"
#include "solver-lite/shortest_path.h"

namespace swb {

enum class GuardId : std::uint32_t { none = UINT32_MAX };
/// Those of the arcs come first, with the arcs' numbers.
enum class LoadId : std::uint32_t { none = UINT32_MAX };

struct Guard {
  DetourKey key;
  LoadId load;
  Vec<Threat> threats;
  bool possible = false;  // the topology has a detour
  bool usable = false;    // and it has capacity, or none is needed
};

class HoseProblem {
 public:
  struct Pair {
    std::uint32_t from;  // among the sites
    std::uint32_t to;
  };
  /// An arc of the graph in which a pair's paths are sought. With node failures, its nodes are hops.
  struct Step {
    ArcId first = ArcId::none;
    ArcId last = ArcId::none;
    GuardId guard = GuardId::none;
  };

  /// The sites are routers, in order of id.
  HoseProblem(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
              bool unprotected, std::span<const Site> sites);

  [[nodiscard]] const Topology& topology() const { return topology_; }
  [[nodiscard]] const FailureModel& failures() const { return failures_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] std::size_t arcCount() const { return topology_.graph().arcCount(); }
  /// In Mbit/s. They start as the links' own.
  [[nodiscard]] const IdVec<ArcId, double>& capacities() const { return capacities_; }
  /// The problem must stay as symmetric as it was, and no arc may lose all its capacity.
  void setCapacity(ArcId arc, double capacity) { capacities_[arc] = capacity; }
  [[nodiscard]] std::span<const Site> sites() const { return sites_; }
  /// Those that can have traffic, in order.
  [[nodiscard]] std::span<const Pair> pairs() const { return pairs_; }
  [[nodiscard]] const IdVec<GuardId, Guard>& guards() const { return guards_; }
  [[nodiscard]] std::size_t loadCount() const { return loadCount_; }
  /// Whether reversing every path maps plans to plans. Then some optimum is its own mirror, and half of it says all.
  /// Guards and loads then have their arcs' numbers.
  [[nodiscard]] bool symmetric() const { return symmetric_; }

  /// Calls `visit` with the guard of each hop of a pair's path.
  template <class Visit>
  void forEachGuard(Path path, const Visit& visit) const {
    for (std::size_t hop = 0; hop < path.size() && !guards_.empty(); hop = nextRouter(topology_, path, hop)) {
      visit(guardOf(path.subspan(hop)));
    }
  }
  /// Calls `visit` with each reservation that a pair's path adds to.
  template <class Visit>
  void forEachLoad(Path path, const Visit& visit) const {
    for (const ArcId arc : path) visit(idAt<LoadId>(raw(arc)));
    if (loadCount_ == arcCount()) return;
    forEachGuard(path, [&](GuardId guard) {
      if (raw(guards_[guard].load) >= arcCount()) visit(guards_[guard].load);
    });
  }
  [[nodiscard]] GuardId findGuard(const DetourKey& key) const;

  [[nodiscard]] const Graph& steps() const { return stepGraph_; }
  [[nodiscard]] const Step& step(ArcId id) const { return steps_[id]; }
  [[nodiscard]] PathQuery query(const Pair& pair) const;
  /// Whether a detour of the guard may use the arc.
  [[nodiscard]] bool mayDetour(const Guard& guard, ArcId arc) const;
  /// Whether a path that served in another topology does in this one.
  [[nodiscard]] bool allows(const Pair& pair, Path path) const;
  [[nodiscard]] bool allows(const Guard& guard, Path path) const;

 private:
  void addGuards(Memory& memory, std::span<const Step> hops);
  /// Gives the step the guard of the hop that it pays for, if any. Returns whether the step may be taken.
  bool guardStep(Step& step, const Step* guarded, Vec<ArcId>& path) const;
  Graph connect(Memory& memory, std::span<const Step> hops);
  /// Of the first hop of `rest`.
  [[nodiscard]] GuardId guardOf(Path rest) const;
  [[nodiscard]] bool isSymmetric() const;

  const Topology& topology_;
  const FailureModel& failures_;
  Options options_;
  IdVec<ArcId, double> capacities_;
  Vec<Site> sites_;
  Vec<Pair> pairs_;
  IdVec<GuardId, Guard> guards_;   // in order of key; none if there is no protection
  Vec<std::uint32_t> firstGuard_;  // of each arc, and the end
  std::size_t loadCount_;
  bool byTurns_;
  IdVec<ArcId, Step> steps_;
  Graph stepGraph_;
  bool symmetric_;
};

}  // namespace swb
