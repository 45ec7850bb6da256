#include "rsvp-te/sink_trees/layout.h"

namespace swb {

Layout::Layout(const DesignProblem& problem, const IdVec<ArcId, Bandwidth>& limits)
    : problem_(&problem),
      limits_(&limits),
      trees_(problem.groups().size(), Tree(problem.memory()), problem.memory()),
      unplaced_(trees_.size()),
      loads_(limits.size() * problem.periods(), Bandwidth(), problem.memory()),
      peaks_(limits.size(), Bandwidth(), problem.memory()) {}

Bandwidth Layout::load(std::size_t group, ArcId arc) const {
  const std::uint32_t period = problem_->groups()[group].period;
  return period == Group::kEveryPeriod ? peaks_[arc] : loads_[raw(arc) * problem_->periods() + period];
}

double Layout::cost() const {
  double sum = 0;
  for (const ArcId arc : peaks_.ids()) sum += problem_->topology().link(arc).cost * peaks_[arc].mbps();
  return sum;
}

void Layout::count(std::size_t group, int sign) {
  const std::uint32_t period = problem_->groups()[group].period;
  forEachLoad(trees_[group], [&](ArcId arc, Bandwidth amount) {
    const std::span<Bandwidth> loads = std::span(loads_).subspan(raw(arc) * problem_->periods(), problem_->periods());
    for (Bandwidth& load : period == Group::kEveryPeriod ? loads : loads.subspan(period, 1)) load += amount * sign;
    peaks_[arc] = *std::max_element(loads.begin(), loads.end());
  });
}

bool Layout::add(std::size_t group, const Tree& tree) {
  bool fits = !tree.empty();
  forEachLoad(tree, [&](ArcId arc, Bandwidth amount) { fits = fits && amount <= room(group, arc); });
  if (!fits) return false;
  trees_[group] = tree;
  count(group, 1);
  --unplaced_;
  return true;
}

void Layout::remove(std::size_t group) {
  if (trees_[group].empty()) return;
  count(group, -1);
  trees_[group].clear();
  ++unplaced_;
}

void Layout::clear() {
  for (std::size_t group = 0; group < trees_.size(); ++group) remove(group);
}

void Layout::setTolls(std::size_t group, Tolls& tolls) const {
  for (const ArcId arc : peaks_.ids()) {
    const Bandwidth used = load(group, arc);
    tolls.arcs[arc] = {problem_->topology().link(arc).cost, peaks_[arc] - used, limit(arc) - used,
                       problem_->allows(problem_->groups()[group].root, arc)};
  }
  tolls.overflowRate = kInfinity;
}

}  // namespace swb
