#include "rsvp-te/hose/cuts.h"

namespace swb {
namespace {

/// It grows no more cuts than have about this many nodes squared in all.
constexpr std::size_t kMostWork = 20'000'000;

class Cut {
 public:
  Cut(Memory& memory, const HoseProblem& problem)
      : graph_(problem.topology().graph()),
        nodes_(graph_.nodeCount(), Node{}, memory),
        arcs_(graph_.arcCount(), Arc{}, memory) {
    for (const Site& site : problem.sites()) {
      nodes_[site.node] = {site.ingress, site.egress};
      outside_ += site.egress;
    }
    for (const ArcId arc : graph_.arcs()) {
      const GuardId guard = problem.findGuard({arc, arc, graph_.head(arc)});
      arcs_[arc].capacity = problem.capacities()[arc];
      if (guard != GuardId::none && problem.guards()[guard].possible) arcs_[arc].loss = arcs_[arc].capacity;
      if (graph_.present(arc)) nodes_[graph_.tail(arc)].change += arcs_[arc].capacity;
    }
  }

  void flip(NodeId id) {
    Node& node = nodes_[id];
    const double sign = node.inside ? -1 : 1;
    capacity_ += sign * node.change;
    inside_ += sign * node.ingress;
    outside_ -= sign * node.egress;
    node.inside = !node.inside;
    for (const ArcId arc : graph_.out(id)) {
      nodes_[graph_.head(arc)].change -= sign * (arcs_[arc].capacity + arcs_[reverseOf(arc)].capacity);
    }
  }

  /// A quick guess at the bound after a flip, which leaves failures out.
  [[nodiscard]] double guess(NodeId id) const {
    const Node& node = nodes_[id];
    const double sign = node.inside ? -1 : 1;
    const double traffic = std::min(inside_ + sign * node.ingress, outside_ - sign * node.egress);
    return traffic > 0 ? (capacity_ + sign * node.change) / traffic : kInfinity;
  }

  /// Counted afresh, so that no rounding error of the flips gets into it.
  [[nodiscard]] double bound() const {
    double capacity = 0;
    double loss = 0;
    forEachArc([&](ArcId arc) {
      capacity += arcs_[arc].capacity;
      loss = std::max(loss, arcs_[arc].loss);
    });
    const double crossing = traffic();
    return crossing > 0 ? (capacity - loss) / crossing : kInfinity;
  }

  /// The widest links share the loss.
  void price(LinkPrices& prices) const {
    double loss = 0;
    forEachArc([&](ArcId arc) { loss = std::max(loss, arcs_[arc].loss); });
    const auto widest = [&](ArcId arc) { return loss > 0 && arcs_[arc].loss == loss; };
    double sharing = 0;
    forEachArc([&](ArcId arc) { sharing += widest(arc) ? 1 : 0; });
    const double crossing = traffic();
    prices.assign(graph_.arcCount() / 2, 0);
    forEachArc([&](ArcId arc) { prices[linkOf(arc)] = (widest(arc) ? 1 - 1 / sharing : 1) / crossing; });
  }

  /// Takes in the most promising node until all are inside, and lowers `best` to the least bound on the way.
  void grow(NodeId start, double& best, LinkPrices* prices) {
    for (NodeId next = start; next != NodeId::none;) {
      flip(next);
      if (const double now = bound(); now < best) {
        best = now;
        if (prices != nullptr) price(*prices);
      }
      next = NodeId::none;
      double least = kInfinity;
      for (const NodeId id : nodes_.ids()) {
        const double ratio = nodes_[id].inside ? kInfinity : guess(id);
        if (ratio >= least) continue;
        least = ratio;
        next = id;
      }
    }
    for (const NodeId id : nodes_.ids()) {
      if (nodes_[id].inside) flip(id);
    }
  }

 private:
  template <class Visit>
  void forEachArc(const Visit& visit) const {
    for (const NodeId id : nodes_.ids()) {
      for (const ArcId arc : nodes_[id].inside ? graph_.out(id) : Path()) {
        if (!nodes_[graph_.head(arc)].inside) visit(arc);
      }
    }
  }

  [[nodiscard]] double traffic() const {
    double sent = 0;
    double received = 0;
    for (const Node& node : nodes_) (node.inside ? sent : received) += node.inside ? node.ingress : node.egress;
    return std::min(sent, received);
  }

  struct Node {
    double ingress = 0;
    double egress = 0;
    double change = 0;  // of the cut's capacity, from outside to inside
    bool inside = false;
  };
  struct Arc {
    double capacity = 0;
    double loss = 0;
  };

  const Graph& graph_;
  IdVec<NodeId, Node> nodes_;
  IdVec<ArcId, Arc> arcs_;
  double capacity_ = 0;
  double inside_ = 0;
  double outside_ = 0;
};

}  // namespace

double cutBound(Memory& memory, const HoseProblem& problem, LinkPrices* prices) {
  const std::size_t nodes = problem.topology().nodes().size();
  Cut cut(memory, problem);
  double bound = kInfinity;
  const std::size_t starts = std::min(problem.sites().size(), 1 + kMostWork / (nodes * nodes));
  for (const Site& site : problem.sites().first(starts)) cut.grow(site.node, bound, prices);
  return bound;
}

}  // namespace swb
