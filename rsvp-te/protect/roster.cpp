#include "rsvp-te/protect/roster.h"

#include <algorithm>
#include <cmath>

namespace swb {
namespace {

constexpr std::size_t kLspsPerReport = 256;
constexpr Rejection kNotTried{Rejection::Cause::cancelled};

}  // namespace

bool Turn::whole() const { return carried() && totalOf(outcome().routes) == demand().bandwidth; }

double Turn::revenue() const {
  if (!carried()) return 0;
  const Bandwidth rate = totalOf(outcome().routes);
  return rate == demand().bandwidth ? demand().revenue : demand().revenue * rate.real() / demand().bandwidth.real();
}

Roster::Roster(Memory& memory, Protector& protector, std::span<Candidate> candidates)
    : protector_(protector), turns_(memory) {
  turns_.reserve(candidates.size());
  for (Candidate& candidate : candidates) {
    const Path path = protector.nominalPath(candidate.demand);
    const Rejection rejection = protector.screen(candidate.demand, path);
    const bool hopeless = rejection.certain() && (protector.pinned(candidate.demand) || path.empty());
    candidate.outcome->rejection = hopeless ? rejection : kNotTried;
    if (hopeless) continue;
    turns_.push_back({&candidate, Vec<ArcId>(memory)});
    if (path.data() != candidate.demand.path.data()) turns_.back().found.assign(path.begin(), path.end());
  }
  forecast();
  rank();
}

void Roster::forecast() {
  IdVec<ArcId, Forecast>& arcs = protector_.forecast();
  // The offered load gathers in `scarcity`: a sum of demands may not fit an integer.
  for (const Turn& turn : turns_) {
    for (const ArcId arc : turn.path()) arcs[arc].scarcity += turn.demand().bandwidth.real();
  }
  for (const ArcId arc : arcs.ids()) {
    const double offered = arcs[arc].scarcity;
    const double capacity = protector_.topology().capacity(arc).real();
    // A full link keeps about half of its capacity for backups.
    arcs[arc].working = Bandwidth(static_cast<std::int64_t>(std::min(offered, capacity / 2)));
    const double pressure = std::min(offered / (capacity + 1), 16.0);
    arcs[arc].scarcity = pressure * std::sqrt(pressure) + 0.01;
  }
}

/// Merit is revenue for the scarce capacity that the primary takes.
void Roster::rank() {
  for (Turn& turn : turns_) {
    const Demand& demand = turn.demand();
    double taken = 0;
    for (const ArcId arc : turn.path()) taken += protector_.forecast()[arc].scarcity;
    turn.merit = demand.bandwidth == Bandwidth() ? kInfinity : demand.revenue / demand.bandwidth.real() / taken;
  }
  std::sort(turns_.begin(), turns_.end(), [](const Turn& x, const Turn& y) {
    return x.merit != y.merit ? x.merit > y.merit : x.candidate < y.candidate;
  });
}

double Roster::revenue() const {
  double sum = 0;
  for (const Turn& turn : turns_) sum += turn.revenue();
  return sum;
}

std::size_t Roster::size() const {
  std::size_t arcs = 0;
  for (const Turn& turn : turns_) arcs += turn.path().size();
  return arcs;
}

void Roster::placeCarried() {
  // All that can stay is in the ledger before anything that must move or has grown can take its room.
  enum class Round { stay, move, grow };
  for (const Round round : {Round::stay, Round::move, Round::grow}) {
    for (const Turn& turn : turns_) {
      const std::span<const Route> previous = turn.candidate->previous;
      if (previous.empty() || turn.carried()) continue;
      const bool whole = previous.size() == 1 && previous[0].bandwidth >= turn.demand().bandwidth;
      if (protector_.options().split && !whole) {
        if (round != Round::grow) placeParts(turn, round == Round::move);
      } else if (whole && round == Round::stay) {
        protector_.keep(turn.demand(), previous[0], turn.outcome());
      } else if (round == (whole ? Round::move : Round::grow)) {
        protector_.admit(turn.demand(), previous.data(), turn.outcome());
      }
    }
  }
  // With split, an LSP that is carried in part may now fit whole.
  for (const Turn& turn : turns_) {
    if (!turn.carried() || turn.whole()) continue;
    protector_.suspend(turn.outcome().routes);
    Outcome grown(turn.outcome().routes.get_allocator().memory());
    if (protector_.admit(turn.demand(), turn.outcome().routes.data(), grown)) {
      turn.outcome() = std::move(grown);
    } else {
      protector_.resume(turn.outcome().routes);
    }
  }
}

/// Each previous route is placed as an LSP of its own size. Unless they may move, it is all of them or none.
void Roster::placeParts(const Turn& turn, bool mayMove) {
  Outcome& outcome = turn.outcome();
  Demand part = turn.demand();
  Bandwidth left = part.bandwidth;
  for (const Route& previous : turn.candidate->previous) {
    part.bandwidth = std::min(previous.bandwidth, left);
    Outcome placed(memory());
    if (mayMove ? protector_.admit(part, &previous, placed) : protector_.keep(part, previous, placed)) {
      protector_.release(placed.routes);
      protector_.addPart(placed.routes[0], outcome);
      left -= part.bandwidth;
    } else if (!mayMove) {
      if (turn.carried()) protector_.release(outcome.routes);
      outcome.rejection = kNotTried;
      return;
    }
  }
}

bool Roster::placeRest(Progress& progress) {
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    if (i % kLspsPerReport == 0 && !progress.report(static_cast<double>(i) / static_cast<double>(turns_.size()))) {
      return false;
    }
    if (!turns_[i].carried()) protector_.admit(turns_[i].demand(), nullptr, turns_[i].outcome());
  }
  return true;
}

void Roster::clear() {
  for (const Turn& turn : turns_) {
    if (turn.carried()) protector_.release(turn.outcome().routes);
    turn.outcome().rejection = kNotTried;
  }
}

Vec<Outcome> Roster::takeOut() {
  Vec<Outcome> saved(memory());
  saved.reserve(turns_.size());
  for (const Turn& turn : turns_) {
    if (turn.carried()) protector_.release(turn.outcome().routes);
    saved.push_back(std::exchange(turn.outcome(), Outcome(turn.outcome().routes.get_allocator().memory())));
    turn.outcome().rejection = kNotTried;
  }
  return saved;
}

void Roster::putBack(Vec<Outcome>& saved) {
  clear();
  for (std::size_t i = 0; i < turns_.size(); ++i) {
    turns_[i].outcome() = std::move(saved[i]);
    if (turns_[i].carried()) protector_.resume(turns_[i].outcome().routes);
  }
}

}  // namespace swb
