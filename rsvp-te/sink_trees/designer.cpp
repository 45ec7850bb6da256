#include "rsvp-te/sink_trees/designer.h"

#include <cmath>

#include "rsvp-te/sink_trees/master.h"
#include "rsvp-te/sink_trees/mcsta.h"
#include "rsvp-te/sink_trees/protection.h"
#include "rsvp-te/sink_trees/search.h"
#include "rsvp-te/topology/tree_walk.h"

namespace swb {
namespace {

// Work is roughly in nanoseconds.
constexpr double kUsualWork = 7e8;
/// The exact trees of one pass over the groups may take this part of it.
constexpr double kPassShare = 0.15;
constexpr double kMostWorkForTree = 5e7;
constexpr double kUsualGap = 1e-3;
constexpr std::size_t kUsualCandidates = 200;
constexpr std::size_t kMostLoads = std::size_t{1} << 22;

class Designer {
 public:
  Designer(Memory& memory, Memory& scratch, const DesignTask& task, Ledger& ledger, Progress& progress)
      : memory_(memory),
        task_(task),
        topology_(task.topology),
        ledger_(ledger),
        progress_(progress),
        design_(memory),
        problem_(scratch, task.topology, task.brief, task.design, task.options.strict, design_.unplaced),
        limits_(limitsOf(scratch)),
        layout_(problem_, limits_),
        source_(problem_),
        arranger_(problem_, source_),
        work_(kUsualWork * std::pow(4, static_cast<double>(task.effort) - Strategy::kUsualEffort)) {
    design_.limits.assign(limits_.begin(), limits_.end());
    source_.allow(std::min(kPassShare * work_ / static_cast<double>(problem_.groups().size() + 1), kMostWorkForTree));
  }

  Design run() {
    choose();
    const bool impossible = design_.lowerBound == kInfinity || !design_.unplaced.empty();
    if (task_.design.protects) {
      Steady steady(progress_, 1);
      design_.backupCost = protection_.emplace(problem_, task_.failures, task_.options, ledger_, layout_, limits_)
                               .run(arranger_, steady);
      for (const auto [failure, arc, amount] : protection_->shifts())
        design_.backupLoads.push_back({task_.failures[failure], arc, amount});
    } else {
      ledger_.restore(footprintOf(problem_, layout_));
    }
    for (std::size_t group = 0; group < problem_.groups().size(); ++group)
      layout_.tree(group).empty() ? explain(group) : report(group);
    for (const ArcId arc : limits_.ids()) design_.loads.push_back(layout_.peak(arc));
    design_.cost = layout_.cost();
    using Status = Design::Status;
    if (!design_.unplaced.empty()) {
      design_.status = impossible ? Status::infeasible : Status::incomplete;
    } else {
      design_.status = isSettled() ? Status::optimal : Status::feasible;
    }
    if (task_.prices != nullptr && design_.unplaced.empty()) priceLinks(*task_.prices);
    return std::move(design_);
  }

 private:
  IdVec<ArcId, Bandwidth> limitsOf(Memory& scratch) const {
    checkCount("link directions times periods", topology_.graph().arcCount() * problem_.periods(), kMostLoads);
    IdVec<ArcId, Bandwidth> limits(scratch);
    for (const ArcId arc : topology_.graph().arcs()) {
      const double part = topology_.link(arc).utilization;
      limits.push_back(std::min(ledger_.room(arc), Bandwidth(std::llround(part * topology_.capacity(arc).real()))));
    }
    return limits;
  }

  void keepEarlierTrees() {
    Map<std::uint32_t, const Links*> byDemand(problem_.memory());
    for (const DesignedTree& tree : task_.earlier->trees) {
      for (const std::uint32_t demand : tree.demands) byDemand[demand] = &tree.links;
    }
    TreeWalk walk(problem_.memory(), topology_.graph());
    Tree arcs(problem_.memory());
    for (std::size_t index = 0; index < problem_.groups().size(); ++index) {
      const Group& group = problem_.groups()[index];
      const auto known =
          std::ranges::find_if(group.demands, [&](std::uint32_t demand) { return byDemand.contains(demand); });
      if (known == group.demands.end() || std::ranges::count(*byDemand[*known], LinkId::none) != 0) continue;
      walk.set(*byDemand[*known]);
      arcs.clear();
      for (const NodeId node : walk.from(group.root).subspan(1)) arcs.push_back({walk.up(node), {}});
      if (source_.sketch().adopt(group, arcs) && source_.sketch().finish(arcs)) layout_.add(index, arcs);
    }
  }

  void choose() {
    const DesignOptions& options = task_.design;
    const bool same = task_.sameTask && task_.earlier->limits == limits_;
    if (same || (task_.earlier != nullptr && options.method == DesignMethod::best && options.candidates == 0))
      keepEarlierTrees();
    if (same) {
      design_.lowerBound = task_.earlier->lowerBound;
      design_.overCandidates = task_.earlier->overCandidates;
      return;
    }
    Stage first(progress_, 0, 0.2, 0.3);
    if (options.candidates != 0) restrict(first);
    options.method == DesignMethod::best ? arranger_.placeRest(layout_, first)
                                         : placeByMcsta(problem_, options.method, source_.sketch(), layout_, first);
    const bool improves = options.method == DesignMethod::best && task_.effort > Strategy::kFirstPlan;
    if (improves) arranger_.improve(layout_, static_cast<std::uint64_t>(0.4 * work_), first);
    Stage second(progress_, 0.2, options.exact ? 0.3 : 1, 1);
    search({improves ? static_cast<std::uint64_t>(0.6 * work_) : 0, kUsualGap}, second);
    if (!options.exact || isSettled()) return;
    Stage third(progress_, 0.3, 1, 1);
    source_.allow(kMostWorkForTree);
    if (options.candidates == 0) restrict(third);
    search({UINT64_MAX / 2, 0}, third);
  }

  [[nodiscard]] bool isSettled() const {
    return layout_.unplaced() == 0 ? design_.lowerBound >= layout_.cost() * (1 - 1e-6)
                                   : design_.lowerBound == kInfinity;
  }

  void search(const DesignSearchLimits& limits, Progress& progress) {
    design_.lowerBound =
        std::max(design_.lowerBound, searchDesigns(problem_, source_, arranger_, layout_, limits, progress));
  }

  /// To the candidates that were asked for, or else only the groups that are too large for exact trees.
  void restrict(Progress& progress) {
    const std::size_t asked = task_.design.candidates;
    for (std::size_t group = 0; group < problem_.groups().size() && progress.report(0) && progress.timeUsed() < 0.5;
         ++group) {
      if (asked == 0 && source_.isExact(group)) continue;
      if (source_.restrict(group, asked == 0 ? kUsualCandidates : asked, layout_.tree(group)))
        design_.overCandidates = true;
    }
  }

  /// Where demands are unplaced, the duals would only measure the LP's penalty for that.
  void priceLinks(PlanPrices& prices) {
    DesignMaster master(problem_, source_, layout_);
    Steady steady(progress_, 1);
    const auto limit = source_.work() + static_cast<std::uint64_t>(work_);
    std::optional<DesignMaster::Round> round = master.price(steady);
    for (bool more = round.has_value(); more;) {
      round = master.solve({static_cast<std::uint64_t>(work_), &steady}) ? master.price(steady) : std::nullopt;
      more = round && round->added && source_.work() + master.work() < limit;
    }
    prices.settled = prices.settled && round && !round->added;
    prices.saving.assign(topology_.links().size(), 0);
    for (const ArcId arc : limits_.ids())
      prices.saving[linkOf(arc)] += master.priceOf(arc) * topology_.link(arc).utilization;
  }

  void report(std::size_t index) {
    const Group& group = problem_.groups()[index];
    DesignedTree& tree = design_.trees.emplace_back(memory_);
    tree.root = group.root;
    tree.demands = group.demands;
    for (const Branch& branch : layout_.tree(index)) tree.links.push_back(linkOf(branch.arc));
    tree.covered = protection_ && isSink(group.connection);
    if (tree.covered) protection_->bypasses().describe(layout_.tree(index), tree.bypasses);
  }

  void explain(std::size_t group) {
    Unplaced& unplaced = design_.unplaced.emplace_back(memory_);
    unplaced.demands = problem_.groups()[group].demands;
    progress_.report(1);  // only so that an overtaken job ends
    Text reason;
    Tree tree(problem_.memory());
    if (!arranger_.nearestMiss(layout_, group, tree)) {
      unplaced.reason = "no tree was found within the hop limits that avoids overloaded routers";
      return;
    }
    forEachLoad(tree, [&](ArcId arc, Bandwidth load) {
      if (load <= layout_.room(group, arc)) return;
      reason.add(reason.empty() ? "" : "; ", ArcName{topology_, arc}, " lacks ", load - layout_.room(group, arc));
      if (std::ranges::count(unplaced.links, linkOf(arc)) == 0) unplaced.links.push_back(linkOf(arc));
    });
    const BypassPlanner::Lack* lack = protection_ ? protection_->lackOf(group) : nullptr;
    if (reason.empty() && lack != nullptr) {
      reason.add("the bypass of ", ArcName{topology_, lack->hop});
      lack->full == ArcId::none ? reason.add(" cannot cover every failure")
                                : reason.add(" lacks ", lack->missing, " on ", ArcName{topology_, lack->full});
      unplaced.links.push_back(linkOf(lack->full == ArcId::none ? lack->hop : lack->full));
    }
    if (reason.empty())
      reason.add(protection_ ? "no tree was found whose bypasses have room"
                             : "this method found no tree with room, though there is one");
    unplaced.reason = reason.view();
  }

  Memory& memory_;
  const DesignTask& task_;
  const Topology& topology_;
  Ledger& ledger_;
  Progress& progress_;
  Design design_;
  DesignProblem problem_;
  IdVec<ArcId, Bandwidth> limits_;
  Layout layout_;
  TreeSource source_;
  Arranger arranger_;
  std::optional<Protection> protection_;
  double work_;
};

}  // namespace

Design makeDesign(Memory& memory, Memory& scratch, const DesignTask& task, Ledger& ledger, Progress& progress) {
  return Designer(memory, scratch, task, ledger, progress).run();
}

}  // namespace swb
