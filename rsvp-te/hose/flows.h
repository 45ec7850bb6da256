// A plan in the making, and what it is worth.
#pragma once

#include <array>

#include "rsvp-te/hose/problem.h"
#include "solver-lite/crew.h"
#include "solver-lite/transportation.h"

namespace swb {

/// Paths with shares, for each pair and each guard of a problem. Where it is symmetric, only the pairs from a lower to
/// a higher site have any, and only the guards of forward arcs.
struct Flows {
  Flows(Memory& memory, const HoseProblem& problem)
      : pairs(problem.pairs().size(), Shares(memory), memory),
        detours(problem.guards().size(), Shares(memory), memory) {}

  Vec<Shares> pairs;
  IdVec<GuardId, Shares> detours;
};

/// Where a pair's traffic on a load counts, which in a symmetric problem may be its mirror's place.
struct LoadCell {
  LoadId load;
  std::uint32_t from;
  std::uint32_t to;
};

inline LoadCell cellOf(const HoseProblem& problem, const HoseProblem::Pair& pair, LoadId load) {
  if (problem.symmetric() && raw(load) % 2 != 0) return {idAt<LoadId>(raw(load) - 1), pair.to, pair.from};
  return {load, pair.from, pair.to};
}

/// The arc, load or guard that stands for this one.
template <Index Id>
Id standIn(const HoseProblem& problem, Id id) {
  return problem.symmetric() ? idAt<Id>(raw(id) & ~1U) : id;
}

inline bool standsForItself(const HoseProblem& problem, const HoseProblem::Pair& pair) {
  return !problem.symmetric() || pair.from < pair.to;
}

/// Works out theta from the paths alone.
class Appraiser {
 public:
  Appraiser(Memory& memory, const HoseProblem& problem, Crew& crew);

  /// The largest theta that these flows carry. Every guard that they use and that can have a detour must have one.
  double theta(const Flows& flows);
  /// Finds each load's worst case at theta 1.
  const IdVec<LoadId, double>& reserve(const Flows& flows);

 private:
  struct Worker {
    Transportation transportation;
    Vec<double> prices;
  };

  const HoseProblem& problem_;
  Crew& crew_;
  Vec<double> ingress_;
  Vec<double> egress_;
  Vec<Worker> workers_;
  IdVec<LoadId, Vec<Transportation::Gain>> gains_;
  IdVec<LoadId, double> reserved_;
  IdVec<FailureId, Vec<GuardId>> started_;  // the guards that each failure sends to their detours
  IdVec<ArcId, double> moved_;
};

/// The flows with their mirrors, less the detours that nothing uses.
HoseRouting routingOf(Memory& memory, const HoseProblem& problem, const Flows& flows);
/// What still serves of a routing, whose lost arcs are `none`. Shares may then add up to less than 1.
Flows flowsOf(Memory& memory, const HoseProblem& problem, const HoseRouting& routing);

}  // namespace swb
