#include "rsvp-te/sink_trees/candidates.h"

namespace swb {
namespace {

/// It bounds the depth of the recursion.
constexpr std::size_t kMostLinks = 1024;

class Generator {
 public:
  Generator(DesignProblem& problem, Sketch& sketch, const Group& group, std::size_t most, std::uint64_t steps)
      : problem_(problem),
        graph_(problem.topology().graph()),
        sketch_(sketch),
        group_(group),
        hops_(problem.hopsTo(group.root)),
        most_(most),
        steps_(static_cast<std::int64_t>(steps)),
        depths_(graph_.nodeCount(), kOff, problem.memory()),
        arcs_(problem.memory()),
        found_(problem.memory()) {
    depths_[group.root] = 0;
    eliminate();
  }

  Candidates run() {
    for (links_ = group_.terminals.size(); cutShort_ && !done() && links_ <= kMostLinks; ++links_) {
      cutShort_ = false;
      joinFrom(0);
    }
    const bool complete = found_.size() == most_ || (!cutShort_ && steps_ > 0);
    return {std::move(found_), complete};
  }

 private:
  static constexpr std::uint32_t kOff = UINT32_MAX;
  static constexpr std::uint32_t kBarred = UINT32_MAX - 1;  // eliminated, or on the path being tried
  using Distances = IdVec<NodeId, std::uint32_t>;

  [[nodiscard]] bool done() const { return found_.size() == most_ || steps_ <= 0; }
  [[nodiscard]] bool onTree(NodeId node) const { return depths_[node] < kBarred; }

  /// Removes the dead ends that have no demand. A transit node of degree two needs nothing: it offers no choice.
  void eliminate() {
    const auto live = [&](ArcId arc) { return depths_[graph_.head(arc)] != kBarred; };
    for (NodeId node : graph_.nodes()) {
      while (depths_[node] == kOff && std::ranges::count_if(graph_.out(node), live) == 1 &&
             std::ranges::count(group_.terminals, node, &Group::Terminal::node) == 0) {
        depths_[node] = kBarred;
        node = graph_.head(*std::ranges::find_if(graph_.out(node), live));
      }
    }
  }

  Distances distancesToTree() {
    Distances distances(graph_.nodeCount(), DesignProblem::kFar, problem_.memory());
    Vec<NodeId> queue(1, group_.root, problem_.memory());
    for (const Branch& branch : arcs_) queue.push_back(graph_.tail(branch.arc));
    for (const NodeId node : queue) distances[node] = 0;
    for (std::size_t i = 0; i < queue.size(); ++i) {
      for (const ArcId arc : graph_.in(queue[i])) {
        if (distances[graph_.tail(arc)] == DesignProblem::kFar && problem_.allows(group_.root, arc))
          distances[queue.emplace_back(graph_.tail(arc))] = distances[graph_.head(arc)] + 1;
      }
    }
    steps_ -= static_cast<std::int64_t>(graph_.arcCount());
    return distances;
  }

  bool affords(std::size_t more) {
    cutShort_ = cutShort_ || arcs_.size() + more > links_;
    return arcs_.size() + more <= links_;
  }

  void joinFrom(std::size_t index) {
    std::size_t waiting = 0;
    for (const Group::Terminal& terminal : group_.terminals) {
      if (onTree(terminal.node) && terminal.maxHops != 0 && depths_[terminal.node] > terminal.maxHops) return;
      waiting += onTree(terminal.node) ? 0 : 1;
    }
    if (waiting == 0) {
      Tree tree(problem_.memory());
      if (arcs_.size() == links_ && sketch_.adopt(group_, arcs_) && sketch_.finish(tree))
        found_.push_back(std::move(tree));
      return;
    }
    const Distances distances = distancesToTree();
    for (const Group::Terminal& terminal : group_.terminals)
      waiting = std::max<std::size_t>(waiting, distances[terminal.node]);
    while (onTree(group_.terminals[index].node)) ++index;
    if (affords(waiting)) extend(index, group_.terminals[index].node, arcs_.size(), distances);
  }

  /// The terminal's path so far is the arcs from `first` on.
  void extend(std::size_t index, NodeId node, std::size_t first, const Distances& distances) {
    const std::uint32_t limit = group_.terminals[index].maxHops;
    depths_[node] = kBarred;
    for (const ArcId arc : graph_.out(node)) {
      const NodeId head = graph_.head(arc);
      --steps_;
      if (done() || depths_[head] == kBarred || !problem_.allows(group_.root, arc) ||
          hops_[head] == DesignProblem::kFar)
        continue;
      if ((limit != 0 && arcs_.size() - first + 1 + hops_[head] > limit) || !affords(1 + distances[head])) continue;
      arcs_.push_back({arc, {}});
      onTree(head) ? commit(index, first) : extend(index, head, first, distances);
      arcs_.pop_back();
    }
    depths_[node] = kOff;
  }

  void commit(std::size_t index, std::size_t first) {
    const std::size_t end = arcs_.size();
    for (std::size_t i = end; i-- > first;) depths_[graph_.tail(arcs_[i].arc)] = depths_[graph_.head(arcs_[i].arc)] + 1;
    joinFrom(index + 1);
    for (std::size_t i = first; i < end; ++i) depths_[graph_.tail(arcs_[i].arc)] = kBarred;
  }

  const DesignProblem& problem_;
  const Graph& graph_;
  Sketch& sketch_;
  const Group& group_;
  const Distances& hops_;
  std::size_t most_;
  std::int64_t steps_;
  std::size_t links_ = 0;  // of the trees that this pass finds
  bool cutShort_ = true;   // the last pass left out trees with more
  Distances depths_;
  Tree arcs_;
  Vec<Tree> found_;
};

}  // namespace

Candidates candidateTrees(DesignProblem& problem, Sketch& sketch, const Group& group, std::size_t most,
                          std::uint64_t steps) {
  return Generator(problem, sketch, group, most, steps).run();
}

}  // namespace swb
