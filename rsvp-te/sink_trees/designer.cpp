#include "rsvp-te/sink_trees/designer.h"

#include <cmath>

#include "rsvp-te/sink_trees/bypass_planner.h"
#include "rsvp-te/sink_trees/mcsta.h"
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
        problem_(scratch, task.topology, task.brief, task.design, design_.unplaced),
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
    std::optional<BypassPlanner> bypasses;
    if (task_.design.protects) {
      protect(bypasses.emplace(problem_, task_.failures, task_.options, ledger_));
    } else {
      ledger_.restore(working());
    }
    for (std::size_t group = 0; group < problem_.groups().size(); ++group)
      layout_.tree(group).empty() ? explain(group) : report(group, bypasses ? &*bypasses : nullptr);
    for (const ArcId arc : limits_.ids()) design_.loads.push_back(layout_.peak(arc));
    design_.cost = layout_.cost();
    using Status = Design::Status;
    if (!design_.unplaced.empty()) {
      design_.status = impossible ? Status::infeasible : Status::incomplete;
    } else {
      design_.status = design_.lowerBound >= design_.cost * (1 - 1e-6) ? Status::optimal : Status::feasible;
    }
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

  void placeRest() {
    Stage stage(progress_, 0, 0);
    if (task_.design.method == DesignMethod::best || design_.overCandidates) return arranger_.placeRest(layout_, stage);
    placeByMcsta(problem_, task_.design.method, source_.sketch(), layout_, stage);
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
    Stage first(progress_, 0, 0.2, 1);
    for (std::size_t group = 0; group < problem_.groups().size() && options.candidates != 0; ++group) {
      // Once it is told to stop, one is enough.
      source_.restrict(group, first.report(0) && first.timeUsed() < 0.5 ? options.candidates : 1, Tree(memory_));
      design_.overCandidates = true;
    }
    placeRest();
    const bool improves = options.method == DesignMethod::best && task_.effort > Strategy::kFirstPlan;
    if (improves) arranger_.improve(layout_, static_cast<std::uint64_t>(0.4 * work_), first);
    Stage second(progress_, 0.2, 1, 1);
    DesignSearchLimits limits{improves ? static_cast<std::uint64_t>(0.6 * work_) : 0, kUsualGap};
    if (options.exact) limits = prepareExactSearch(second);
    design_.lowerBound = std::max(searchDesigns(problem_, source_, arranger_, layout_, limits, second), 0.0);
  }

  DesignSearchLimits prepareExactSearch(Progress& progress) {
    source_.allow(kMostWorkForTree);
    for (std::size_t group = 0; group < problem_.groups().size() && progress.report(0); ++group) {
      if (source_.isExact(group)) continue;
      source_.restrict(group, kUsualCandidates, layout_.tree(group));
      design_.overCandidates = true;
    }
    return {UINT64_MAX / 2, 0};
  }

  Footprint working() {
    Footprint footprint(problem_.memory());
    for (const ArcId arc : limits_.ids()) footprint.working.push_back({arc, layout_.peak(arc)});
    return footprint;
  }

  [[nodiscard]] double spareCost() const {
    double sum = 0;
    for (const ArcId arc : limits_.ids()) sum += topology_.link(arc).cost * ledger_.spare(arc).mbps();
    return sum;
  }

  /// Takes the smallest trees off the arc until it is within this limit.
  void tighten(ArcId arc, Bandwidth limit) {
    limits_[arc] = std::max(std::min(limits_[arc], limit), Bandwidth());
    Vec<std::pair<Bandwidth, std::size_t>> users(problem_.memory());
    for (std::size_t group = 0; group < problem_.groups().size(); ++group) {
      forEachLoad(layout_.tree(group), [&](ArcId used, Bandwidth load) {
        if (used == arc) users.emplace_back(load, group);
      });
    }
    std::ranges::sort(users);
    for (const auto& [load, group] : users) {
      if (layout_.room(group, arc) < Bandwidth()) layout_.remove(group);
    }
  }

  /// Where a bypass lacks room, less may use its hop and the full link. The limits only fall, so this ends.
  void protect(BypassPlanner& bypasses) {
    const double before = spareCost();
    for (int round = 1;; ++round) {
      const Footprint load = working();
      ledger_.restore(load);
      const Vec<BypassPlanner::Lack> lacks = bypasses.reserve(layout_);
      if (lacks.empty()) break;
      ledger_.release(load);
      const double least = std::min(round / 500.0, 1.0);
      for (const auto [hop, full, missing] : lacks) {
        const Bandwidth relief =
            full == ArcId::none ? Bandwidth() : std::min(Bandwidth(missing.bits() / 8), load.working[raw(full)].amount);
        const Bandwidth peak = load.working[raw(hop)].amount;
        const Bandwidth cut(
            std::llround(std::max(least * peak.real(), missing.real() / (full == ArcId::none ? 1 : 8))) + 1);
        tighten(hop, peak - cut);
        if (relief > Bandwidth()) tighten(full, load.working[raw(full)].amount - relief);
      }
      placeRest();
    }
    design_.backupCost = spareCost() - before;
  }

  void report(std::size_t index, BypassPlanner* bypasses) {
    const Group& group = problem_.groups()[index];
    DesignedTree& tree = design_.trees.emplace_back(memory_);
    tree.root = group.root;
    tree.demands = group.demands;
    for (const Branch& branch : layout_.tree(index)) tree.links.push_back(linkOf(branch.arc));
    tree.covered = bypasses != nullptr && isSink(group.connection);
    if (tree.covered) bypasses->describe(layout_.tree(index), tree.bypasses);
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
      reason.add(reason.empty() ? "" : "; ", ArcName{topology_, arc}, " lacks ", load - layout_.room(group, arc),
                 limits_[arc] < design_.limits[arc] ? " that can be protected" : "");
      if (std::ranges::count(unplaced.links, linkOf(arc)) == 0) unplaced.links.push_back(linkOf(arc));
    });
    unplaced.reason = reason.empty() ? "this method found no tree with room, though there is one" : reason.view();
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
  double work_;
};

}  // namespace

Design makeDesign(Memory& memory, Memory& scratch, const DesignTask& task, Ledger& ledger, Progress& progress) {
  return Designer(memory, scratch, task, ledger, progress).run();
}

}  // namespace swb
