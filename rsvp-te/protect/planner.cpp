#include "rsvp-te/protect/planner.h"

#include <algorithm>
#include <cmath>

#include "rsvp-te/protect/bound.h"

namespace swb {
namespace {

constexpr std::size_t kLspsPerReport = 256;

struct Turn {
  Candidate* candidate;
  Vec<ArcId> found;  // the nominal path, where the demand states none
  double merit = 0;

  [[nodiscard]] Path path() const { return found.empty() ? Path(candidate->demand.path) : Path(found); }
};

/// Rejects the candidates that no plan could carry, and gives the others a turn.
Vec<Turn> screen(Memory& memory, Protector& protector, std::span<Candidate> candidates) {
  Vec<Turn> turns(memory);
  turns.reserve(candidates.size());
  for (Candidate& candidate : candidates) {
    const Path path = protector.nominalPath(candidate.demand);
    const bool pinned = !candidate.demand.path.empty();
    const Rejection rejection = protector.screen(candidate.demand, path);
    const bool hopeless = rejection.certain() && (pinned || path.empty());
    candidate.outcome->rejection = hopeless ? rejection : Rejection{Rejection::Cause::cancelled};
    if (hopeless) continue;
    turns.push_back({&candidate, Vec<ArcId>(memory)});
    if (!pinned) turns.back().found.assign(path.begin(), path.end());
  }
  return turns;
}

void forecast(Protector& protector, std::span<const Turn> turns) {
  IdVec<ArcId, Forecast>& arcs = protector.forecast();
  // The offered load gathers in `scarcity`: a sum of demands may not fit an integer.
  for (const Turn& turn : turns) {
    for (const ArcId arc : turn.path()) arcs[arc].scarcity += turn.candidate->demand.bandwidth.real();
  }
  for (const ArcId arc : arcs.ids()) {
    const double offered = arcs[arc].scarcity;
    const double capacity = protector.topology().capacity(arc).real();
    // A full link keeps about half of its capacity for backups.
    arcs[arc].working = Bandwidth(static_cast<std::int64_t>(std::min(offered, capacity / 2)));
    const double pressure = std::min(offered / (capacity + 1), 16.0);
    arcs[arc].scarcity = pressure * std::sqrt(pressure) + 0.01;
  }
}

/// Best first: most revenue for the scarce capacity that the primary takes.
void rank(Protector& protector, Vec<Turn>& turns) {
  for (Turn& turn : turns) {
    const Demand& demand = turn.candidate->demand;
    double taken = 0;
    for (const ArcId arc : turn.path()) taken += protector.forecast()[arc].scarcity;
    turn.merit = demand.bandwidth == Bandwidth() ? kInfinity : demand.revenue / demand.bandwidth.real() / taken;
  }
  std::sort(turns.begin(), turns.end(), [](const Turn& x, const Turn& y) {
    return x.merit != y.merit ? x.merit > y.merit : x.candidate < y.candidate;
  });
}

bool carried(const Candidate& candidate) { return !candidate.outcome->rejection; }

void placeCarried(Protector& protector, std::span<const Turn> turns) {
  // All that can stay is in the ledger before anything that must move can take its room.
  for (const Turn& turn : turns) {
    Candidate& lsp = *turn.candidate;
    if (lsp.previous != nullptr) protector.keep(lsp.demand, *lsp.previous, *lsp.outcome);
  }
  for (const Turn& turn : turns) {
    Candidate& lsp = *turn.candidate;
    if (lsp.previous != nullptr && !carried(lsp)) protector.admit(lsp.demand, lsp.previous, *lsp.outcome);
  }
}

/// Returns false if told to stop.
bool placeRest(Protector& protector, std::span<const Turn> turns, Progress& progress, double from, double to) {
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const double done = from + (to - from) * static_cast<double>(i) / static_cast<double>(turns.size());
    if (i % kLspsPerReport == 0 && !progress.report(done)) return false;
    Candidate& lsp = *turns[i].candidate;
    if (!carried(lsp)) protector.admit(lsp.demand, nullptr, *lsp.outcome);
  }
  return true;
}

}  // namespace

double planAll(Memory& memory, Protector& protector, std::span<Candidate> candidates, bool fromScratch,
               Progress& progress) {
  Vec<Turn> turns = screen(memory, protector, candidates);
  forecast(protector, turns);
  Vec<const Demand*> demands(memory);
  demands.reserve(turns.size());
  for (const Turn& turn : turns) demands.push_back(&turn.candidate->demand);
  const double bound = revenueBound(memory, protector.topology(), demands);

  rank(protector, turns);
  if (!fromScratch) placeCarried(protector, turns);
  if (placeRest(protector, turns, progress, 0, 0.8)) {
    // A second round restates each shortfall against the full ledger.
    placeRest(protector, turns, progress, 0.8, 1);
  } else if (fromScratch) {
    for (const Turn& turn : turns) {
      if (carried(*turn.candidate)) protector.release(turn.candidate->outcome->route);
      turn.candidate->outcome->rejection = {Rejection::Cause::cancelled};
    }
    placeCarried(protector, turns);
  }
  return bound;
}

}  // namespace swb
