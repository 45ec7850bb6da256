#include "rsvp-te/sink_trees/search.h"

#include <cmath>
#include <numeric>

#include "rsvp-te/sink_trees/master.h"

namespace swb {
namespace {

constexpr double kShare = 1e-7;  // less of a column counts as none
constexpr double kCloseEnough = 1e-7;

/// Every design's cost is a multiple of this, if it is not 0.
double grainOf(const DesignProblem& problem) {
  std::int64_t loads = 0;
  for (const Group& group : problem.groups()) {
    if (!group.tariff->isLinear()) return 0;
    for (const Group::Terminal& terminal : group.terminals) loads = std::gcd(loads, terminal.amount);
    for (const Group::Stream& stream : group.streams) loads = std::gcd(loads, stream.amount);
  }
  std::int64_t costs = 0;
  for (const LinkSpec& link : problem.topology().links()) {
    if (link.cost != std::floor(link.cost)) return 0;
    costs = std::gcd(costs, static_cast<std::int64_t>(link.cost));
  }
  return Bandwidth(loads).mbps() * static_cast<double>(costs);
}

class Search {
 public:
  Search(const DesignProblem& problem, TreeSource& source, Arranger& arranger, Layout& layout,
         const DesignSearchLimits& limits, Progress& progress)
      : problem_(problem),
        graph_(problem.topology().graph()),
        source_(source),
        arranger_(arranger),
        best_(layout),
        trial_(layout),
        limits_(limits),
        progress_(progress),
        master_(problem, source, layout),
        grain_(grainOf(problem)),
        start_(source.work()),
        steps_(problem.memory()),
        open_(problem.memory()),
        bans_(problem.groups().size(), Vec<ArcId>(problem.memory()), problem.memory()) {}

  double run() {
    Steady steady(progress_, 0);
    const auto first = master_.price(steady);
    if (!first) return 0;
    std::optional<Node> node = Node{roundUp(first->bound), kNoStep};
    for (std::uint64_t count = 1; node && !settled(node->bound) && goesOn(); ++count) {
      const bool finished = relax(*node);
      if (!settled(node->bound) && (count == 1 || finished)) round(false);
      if (!finished) break;
      node = branch(*node);
      if (count % 64 == 0) master_.tidy();
      while ((!node || settled(node->bound)) && !open_.empty()) {
        if (node) floor_ = std::min(floor_, node->bound);
        std::pop_heap(open_.begin(), open_.end());
        node = open_.back();
        open_.pop_back();
      }
    }
    if (node) open_.push_back(*node);
    for (const Node& left : open_) floor_ = std::min(floor_, left.bound);
    if (best_.unplaced() == 0) return std::min(floor_, best_.cost());
    if (isBeyondAll(floor_)) return kInfinity;
    return floor_;
  }

 private:
  static constexpr std::size_t kNoStep = SIZE_MAX;
  struct Step {
    std::size_t previous;
    std::size_t group;
    ArcId arc;
    bool only;  // it is its node's only way out; otherwise it is banned
  };
  struct Node {
    double bound;
    std::size_t step;
    bool operator<(const Node& other) const { return std::pair(-bound, step) < std::pair(-other.bound, other.step); }
  };
  struct Fork {
    double weight = 0;
    std::size_t group = 0;
    ArcId arc = ArcId::none;
  };

  [[nodiscard]] std::uint64_t work() const { return source_.work() - start_ + master_.work(); }
  [[nodiscard]] double done() const {
    return std::min(static_cast<double>(work()) / (static_cast<double>(limits_.work) + 1), 1.0);
  }
  bool goesOn() { return work() < limits_.work && progress_.report(done()); }
  [[nodiscard]] double roundUp(double bound) const {
    return grain_ == 0 ? bound : std::max(bound, grain_ * std::ceil(bound * (1 - kCloseEnough) / grain_));
  }
  [[nodiscard]] bool isBeyondAll(double bound) const { return bound > master_.mostCost() * (1 + 1e-6) + 1e-6; }
  [[nodiscard]] bool settled(double bound) const {
    return best_.unplaced() == 0 ? bound >= best_.cost() * (1 - std::max(limits_.gap, kCloseEnough))
                                 : isBeyondAll(bound);
  }

  /// Raises the node's bound as far as it goes. Returns false if it was stopped.
  bool relax(Node& node) {
    for (Vec<ArcId>& bans : bans_) bans.clear();
    for (std::size_t at = node.step; at != kNoStep; at = steps_[at].previous) {
      const Step& step = steps_[at];
      for (const ArcId arc : graph_.out(graph_.tail(step.arc))) {
        if ((arc == step.arc) != step.only) bans_[step.group].push_back(arc);
      }
    }
    master_.setBans(bans_);
    while (goesOn()) {
      Steady steady(progress_, done());
      if (!master_.solve({limits_.work - work(), &steady})) return false;
      const auto round = master_.price(steady);
      if (!round) return false;
      node.bound = std::max(node.bound, roundUp(round->bound));
      if (!round->added || settled(node.bound) || node.bound >= master_.objective()) return true;
    }
    return false;
  }

  /// Takes the trees with the largest shares while they fit, and places the other groups afresh.
  void round(bool always) {
    if (!always && rounding_ > work() / 4) return;
    using Share = std::tuple<double, std::size_t, const Tree*>;
    Vec<Share> shares(problem_.memory());
    for (std::size_t group = 0; group < bans_.size(); ++group) {
      for (const DesignMaster::Column& column : master_.columnsOf(group)) {
        const double share = master_.shareOf(column);
        if (column.isTree && share > kShare) shares.emplace_back(-share, group, &column.arcs);
      }
    }
    const std::uint64_t before = work();
    std::ranges::sort(shares);
    trial_.clear();
    for (const auto& [share, group, tree] : shares) {
      if (trial_.tree(group).empty()) trial_.add(group, *tree);
    }
    Steady steady(progress_, done());
    arranger_.placeRest(trial_, steady);
    for (const auto& [share, group, tree] : shares) {
      if (-share < 1 - kShare) arranger_.reroute(trial_, group);
    }
    if (trial_.beats(best_.score())) best_ = trial_;
    rounding_ += work() - before;
  }

  /// The node at which most traffic takes another way than the usual one.
  void findFork(std::size_t group, Fork& fork) const {
    Map<std::pair<NodeId, ArcId>, double> weights(problem_.memory());
    for (const DesignMaster::Column& column : master_.columnsOf(group)) {
      const double share = master_.shareOf(column);
      if (share <= kShare) continue;
      for (const auto& [arc, loads] : column.arcs)
        weights[{graph_.tail(arc), arc}] += share * ((loads.up + loads.down).real() + 1);
    }
    for (auto way = weights.begin(); way != weights.end();) {
      auto usual = way;
      double sum = 0;
      for (; way != weights.end() && way->first.first == usual->first.first; ++way) {
        sum += way->second;
        if (way->second > usual->second) usual = way;
      }
      if (sum - usual->second > fork.weight) fork = {sum - usual->second, group, usual->first.second};
    }
  }

  /// Where the LP has one tree for each group, and yet they are no design: any way out that is still free.
  void findFreedom(std::size_t group, Fork& fork) const {
    for (const DesignMaster::Column& column : master_.columnsOf(group)) {
      if (master_.shareOf(column) <= kShare) continue;
      const double weight = column.isTree && master_.shareOf(column) > 1 - kShare ? 1 : 2;
      for (const Branch& branch : column.arcs) {
        const auto free = [&](ArcId arc) { return arc != branch.arc && std::ranges::count(bans_[group], arc) == 0; };
        if (weight > fork.weight && std::ranges::any_of(graph_.out(graph_.tail(branch.arc)), free))
          fork = {weight, group, branch.arc};
      }
    }
  }

  /// Queues one child and returns the other, if the node has any.
  std::optional<Node> branch(const Node& node) {
    Fork fork;
    for (std::size_t group = 0; group < bans_.size() && !settled(node.bound); ++group) findFork(group, fork);
    if (fork.arc == ArcId::none && !settled(node.bound)) round(true);
    // If the LP's own cost settles it, only an inexact price keeps it open, and no branch would mend that.
    const bool stuck = fork.arc == ArcId::none && !settled(node.bound) && (isFlawed() || !settled(master_.objective()));
    for (std::size_t group = 0; group < bans_.size() && stuck; ++group) findFreedom(group, fork);
    if (fork.arc == ArcId::none) {
      if (!stuck || !isDecided()) floor_ = std::min(floor_, node.bound);
      return std::nullopt;
    }
    steps_.push_back({node.step, fork.group, fork.arc, false});
    open_.push_back({node.bound, steps_.size() - 1});
    std::push_heap(open_.begin(), open_.end());
    steps_.push_back({node.step, fork.group, fork.arc, true});
    return Node{node.bound, steps_.size() - 1};
  }

  /// Whether each group has a column in use. With no freedom left, those are then the node's only trees.
  [[nodiscard]] bool isDecided() const {
    const auto used = [&](const DesignMaster::Column& column) { return master_.shareOf(column) > kShare; };
    for (std::size_t group = 0; group < bans_.size(); ++group) {
      if (std::ranges::none_of(master_.columnsOf(group), used)) return false;
    }
    return true;
  }

  /// Whether some group is not wholly on a true tree.
  [[nodiscard]] bool isFlawed() const {
    const auto whole = [&](const DesignMaster::Column& column) {
      return column.isTree && master_.shareOf(column) > 1 - kShare;
    };
    for (std::size_t group = 0; group < bans_.size(); ++group) {
      if (std::ranges::none_of(master_.columnsOf(group), whole)) return true;
    }
    return false;
  }

  const DesignProblem& problem_;
  const Graph& graph_;
  TreeSource& source_;
  Arranger& arranger_;
  Layout& best_;
  Layout trial_;
  DesignSearchLimits limits_;
  Progress& progress_;
  DesignMaster master_;
  double grain_;
  std::uint64_t start_;
  std::uint64_t rounding_ = 0;  // the work that it has taken
  double floor_ = kInfinity;    // the least bound of the nodes that are closed
  Vec<Step> steps_;
  Vec<Node> open_;
  Vec<Vec<ArcId>> bans_;
};

}  // namespace

double searchDesigns(const DesignProblem& problem, TreeSource& source, Arranger& arranger, Layout& layout,
                     const DesignSearchLimits& limits, Progress& progress) {
  return Search(problem, source, arranger, layout, limits, progress).run();
}

}  // namespace swb
