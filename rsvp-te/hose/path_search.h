// A pair's cheapest loop-free path, where each load has a price.
//
// With node failures a hop's price depends on the next, and the cheapest walk may go round a loop to dodge one. So may
// one that crosses a LAN twice. The search then branches on how the walk enters the node that it repeats.
#pragma once

#include "rsvp-te/hose/problem.h"

namespace swb {

class HosePathSearch {
 public:
  struct Result {
    double price;  // of the path
    double bound;  // no path costs less
  };

  HosePathSearch(Memory& memory, const HoseProblem& problem)
      : problem_(problem),
        graph_(problem.topology().graph()),
        finder_(memory, problem.steps(), 0),
        bans_(problem.arcCount(), 0, memory),
        entered_(graph_.nodeCount(), ArcId::none, memory),
        walk_(memory) {
    walk_.reserve(2 * problem.steps().nodeCount());
  }

  /// Leaves `path` empty if there is none. It allocates nothing if `path` has room for an arc to each node.
  template <class Cost>
  Result run(const HoseProblem::Pair& pair, const Cost& cost, Vec<ArcId>& path) {
    path.clear();
    result_ = {kInfinity, kInfinity};
    searches_ = kMostSearches;
    search(pair, cost, path);
    return result_;
  }

 private:
  /// It goes on past this until it has some path, up to kLastResort more.
  static constexpr int kMostSearches = 64;
  static constexpr int kLastResort = 1024;

  template <class Cost>
  double priceOf(const HoseProblem::Pair& pair, const HoseProblem::Step& step, const Cost& cost) const {
    double price = 0;
    if (step.first != ArcId::none) {
      const NodeId from = problem_.sites()[pair.from].node;
      const NodeId to = problem_.sites()[pair.to].node;
      if (bans_[step.first] + bans_[step.last] != 0 || graph_.head(step.last) == from ||
          graph_.tail(step.first) == to || !mayUse(problem_.topology(), step.last, {}, to)) {
        return kInfinity;
      }
      price = cost(idAt<LoadId>(raw(step.first)));
      if (step.last != step.first) price += cost(idAt<LoadId>(raw(step.last)));
    }
    if (problem_.loadCount() == problem_.arcCount() || step.guard == GuardId::none) return price;
    const LoadId guarded = problem_.guards()[step.guard].load;
    return raw(guarded) < problem_.arcCount() ? price : price + cost(guarded);
  }

  /// Sets `walk_`, and returns the first arc into a node that it enters twice, or `none`.
  ArcId trace() {
    walk_.clear();
    for (const ArcId id : finder_.path()) {
      const HoseProblem::Step& step = problem_.step(id);
      if (step.first != ArcId::none) walk_.push_back(step.first);
      if (step.last != step.first) walk_.push_back(step.last);
    }
    ArcId earlier = ArcId::none;
    for (std::size_t i = 0; i < walk_.size() && earlier == ArcId::none; ++i)
      earlier = std::exchange(entered_[graph_.head(walk_[i])], walk_[i]);
    for (const ArcId arc : walk_) entered_[graph_.head(arc)] = ArcId::none;
    return earlier;
  }

  template <class Cost>
  void search(const HoseProblem::Pair& pair, const Cost& cost, Vec<ArcId>& path) {
    --searches_;
    const double price =
        finder_.dijkstra(problem_.query(pair), [&](ArcId id) { return priceOf(pair, problem_.step(id), cost); });
    if (price >= result_.price) return;
    const ArcId entry = trace();
    if (entry == ArcId::none) {
      result_.price = price;
      path.assign(walk_.begin(), walk_.end());
    }
    if (entry == ArcId::none || searches_ <= (path.empty() ? -kLastResort : 0)) {
      result_.bound = std::min(result_.bound, price);
      return;
    }
    // A walk can take one arc of a LAN twice, which no ban separates. That side then gives only a bound.
    const bool repeats = std::ranges::count(walk_, entry) > 1;
    if (repeats) result_.bound = std::min(result_.bound, price);
    for (const bool taken : {true, false}) {
      if (taken && repeats) continue;
      const auto ban = [&](int change) {
        for (const ArcId arc : graph_.in(graph_.head(entry))) bans_[arc] += (arc == entry) != taken ? change : 0;
      };
      ban(1);
      search(pair, cost, path);
      ban(-1);
    }
  }

  const HoseProblem& problem_;
  const Graph& graph_;
  PathFinder finder_;
  IdVec<ArcId, int> bans_;
  IdVec<NodeId, ArcId> entered_;
  Vec<ArcId> walk_;
  Result result_{};
  int searches_ = 0;
};

}  // namespace swb
