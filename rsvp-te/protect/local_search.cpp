#include "rsvp-te/protect/local_search.h"

#include "solver-lite/random.h"

namespace swb {
namespace {

constexpr std::size_t kMostRemoved = 6;
constexpr std::size_t kMostOffered = 12;
constexpr double kJitter = 0.4;
constexpr std::size_t kDraws = 64;
constexpr std::size_t kMovesPerReport = 64;

class LocalSearch {
 public:
  LocalSearch(Roster& roster, std::span<const double> ranks)
      : protector_(roster.protector()),
        turns_(roster.turns()),
        ranks_(ranks),
        memory_(turns_.front().outcome().routes.get_allocator().memory()),
        users_(protector_.topology().graph().arcCount(), Vec<std::uint32_t>(roster.memory()), roster.memory()),
        moves_(roster.memory()) {
    for (std::uint32_t i = 0; i < turns_.size(); ++i) {
      for (const ArcId arc : turns_[i].path()) users_[arc].push_back(i);
      if (!turns_[i].carried() || protector_.pinned(turns_[i].demand())) continue;
      for (const ArcId arc : turns_[i].outcome().routes[0].primary()) {
        if (users_[arc].empty() || users_[arc].back() != i) users_[arc].push_back(i);
      }
    }
  }

  /// Returns the revenue gained.
  double move() {
    protector_.countWork(kDraws);
    const auto seed = drawSeed();
    if (!seed) return 0;
    // The LSP's rejection says what is in its way: the traffic on an arc, or that which a failure sends there.
    const Turn& turn = turns_[*seed];
    if (protector_.admit(turn.demand(), nullptr, turn.outcome())) return turn.demand().revenue;
    const Rejection rejection = turn.outcome().rejection;
    moves_.clear();
    moves_.push_back({*seed, ranks_[*seed] + 2 * kJitter * random_.fraction(), Outcome(memory_)});
    const ArcId first = rejection.arc != ArcId::none ? rejection.arc : turn.path()[0];
    const ArcId second = failedArc(rejection, turn);
    const std::size_t removed = 1 + random_.below(kMostRemoved);
    const std::size_t fromFirst = random_.below(removed + 1);
    gather(first, true, fromFirst);
    gather(second, true, removed - fromFirst);
    gather(first, false, kMostOffered / 2);
    gather(second, false, kMostOffered / 2);
    return tryMoves();
  }

 private:
  struct Move {
    std::uint32_t turn;
    double rank;
    Outcome before;
  };

  /// The better of two rejected LSPs.
  std::optional<std::uint32_t> drawSeed() {
    std::optional<std::uint32_t> best;
    for (std::size_t draw = 0, found = 0; draw < kDraws && found < 2; ++draw) {
      const auto index = static_cast<std::uint32_t>(random_.below(turns_.size()));
      if (turns_[index].carried()) continue;
      ++found;
      if (!best || ranks_[index] > ranks_[*best]) best = index;
    }
    return best;
  }

  ArcId failedArc(const Rejection& rejection, const Turn& turn) {
    const Graph& graph = protector_.topology().graph();
    const std::uint32_t element = rejection.failure.element;
    if (rejection.hop != ArcId::none) return rejection.hop;
    if (rejection.failure.kind == Failure::Kind::arc) return idAt<ArcId>(element);
    if (rejection.failure.kind == Failure::Kind::link) return idAt<ArcId>(2 * std::size_t{element} + random_.below(2));
    const bool router = rejection.failure.kind == Failure::Kind::node;
    const Path choices = router ? graph.in(idAt<NodeId>(element)) : turn.path();
    return choices[random_.below(choices.size())];
  }

  void gather(ArcId arc, bool carried, std::size_t count) {
    const Vec<std::uint32_t>& users = users_[arc];
    for (std::size_t draw = 0; draw < std::min(kDraws, 2 * users.size()) && count > 0; ++draw) {
      const std::uint32_t index = users[random_.below(users.size())];
      if (turns_[index].carried() != carried || std::ranges::count(moves_, index, &Move::turn) != 0) continue;
      moves_.push_back({index, ranks_[index] + kJitter * random_.fraction(), Outcome(memory_)});
      --count;
    }
  }

  double tryMoves() {
    std::ranges::sort(moves_, {}, [](const Move& move) { return std::pair(-move.rank, move.turn); });
    double gain = 0;
    double open = 0;
    for (Move& move : moves_) {
      const Turn& turn = turns_[move.turn];
      gain -= turn.revenue();
      open += turn.demand().revenue;
      if (turn.carried()) protector_.suspend(turn.outcome().routes);
      std::swap(move.before, turn.outcome());
      turn.outcome().rejection = {Rejection::Cause::cancelled};
    }
    for (const Move& move : moves_) {
      if (gain + open < 0) break;
      const Turn& turn = turns_[move.turn];
      open -= turn.demand().revenue;
      if (protector_.admit(turn.demand(), nullptr, turn.outcome())) gain += turn.demand().revenue;
    }
    if (gain + open < 0 || gain < -1e-12) return undo();
    for (const Move& move : moves_) protector_.forget(move.before.routes);
    return gain;
  }

  double undo() {
    for (Move& move : moves_) {
      const Turn& turn = turns_[move.turn];
      if (turn.carried()) protector_.suspend(turn.outcome().routes);
      std::swap(move.before, turn.outcome());
      if (turn.carried()) protector_.resume(turn.outcome().routes);
    }
    for (const Move& move : moves_) protector_.forget(move.before.routes);
    return 0;
  }

  Protector& protector_;
  std::span<Turn> turns_;
  std::span<const double> ranks_;
  Memory& memory_;  // the outcomes'
  IdVec<ArcId, Vec<std::uint32_t>> users_;
  Vec<Move> moves_;
  Random random_;
};

}  // namespace

bool searchLocally(Roster& roster, std::span<const double> ranks, std::uint64_t work, double enough,
                   Progress& progress) {
  double revenue = roster.revenue();
  if (revenue >= enough) return true;
  LocalSearch search(roster, ranks);
  const std::uint64_t start = roster.protector().work();
  for (std::size_t moves = 0; revenue < enough; ++moves) {
    const std::uint64_t spent = roster.protector().work() - start;
    if (spent >= work) break;
    if (moves % kMovesPerReport == 0 && !progress.report(static_cast<double>(spent) / static_cast<double>(work)))
      return false;
    revenue += search.move();
  }
  return true;
}

}  // namespace swb
