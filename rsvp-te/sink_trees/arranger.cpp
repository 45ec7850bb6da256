#include "rsvp-te/sink_trees/arranger.h"

namespace swb {

Arranger::Arranger(const DesignProblem& problem, TreeSource& source)
    : problem_(problem),
      source_(source),
      order_(problem.memory()),
      tolls_(problem.memory(), problem.topology().graph()),
      tree_(problem.memory()),
      moved_(problem.memory()) {
  Vec<double> sizes(problem.memory());
  for (const Group& group : problem.groups()) {
    order_.push_back(sizes.size());
    sizes.push_back(0);
    for (const Group::Terminal& terminal : group.terminals) sizes.back() += terminal.alone.real();
  }
  std::ranges::sort(order_, {}, [&](std::size_t group) { return std::pair(-sizes[group], group); });
  for (const LinkSpec& link : problem.topology().links()) dearest_ = std::max(dearest_, link.cost);
}

bool Arranger::build(const Layout& layout, std::size_t group, double overflowRate, Tree& tree) {
  layout.setTolls(group, tolls_);
  tolls_.overflowRate = overflowRate;
  return source_.build(group, tolls_, tree);
}

bool Arranger::place(Layout& layout, std::size_t group) {
  return build(layout, group, kInfinity, tree_) && layout.add(group, tree_);
}

void Arranger::placeRest(Layout& layout, Progress& progress) {
  for (const std::size_t group : order_) {
    if (!layout.tree(group).empty()) continue;
    progress.report(0);  // only so that an overtaken job ends
    place(layout, group);
  }
}

void Arranger::takeOut(Layout& layout, std::size_t group) {
  moved_.emplace_back(group, layout.tree(group));
  layout.remove(group);
}

bool Arranger::settle(Layout& layout, std::pair<std::size_t, double> before) {
  const bool better = layout.beats(before);
  if (!better) {
    for (const auto& [group, tree] : moved_) layout.remove(group);
    for (const auto& [group, tree] : moved_) layout.add(group, tree);
  }
  moved_.clear();
  return better;
}

bool Arranger::reroute(Layout& layout, std::size_t group) {
  const auto before = layout.score();
  takeOut(layout, group);
  place(layout, group);
  return settle(layout, before);
}

bool Arranger::makeRoomOn(Layout& layout, std::size_t group, ArcId arc, Bandwidth load) {
  const std::uint32_t period = problem_.groups()[group].period;
  const std::size_t first = random_.below(order_.size());
  for (std::size_t i = 0; i < order_.size() && layout.room(group, arc) < load; ++i) {
    const std::size_t other = (first + i) % order_.size();
    const std::uint32_t theirs = problem_.groups()[other].period;
    if (theirs != period && theirs != Group::kEveryPeriod && period != Group::kEveryPeriod) continue;
    bool crosses = false;
    forEachLoad(layout.tree(other), [&](ArcId used, Bandwidth) { crosses = crosses || used == arc; });
    if (crosses) takeOut(layout, other);
  }
  return layout.room(group, arc) >= load;
}

bool Arranger::displace(Layout& layout, std::size_t group) {
  const auto before = layout.score();
  takeOut(layout, group);
  // A guess at what it costs the others to move, different each time.
  const double guess = dearest_ * random_.fraction() * (moved_[0].second.empty() ? 4 : 1);
  bool possible = build(layout, group, guess, tree_) && tree_ != moved_[0].second;
  forEachLoad(tree_, [&](ArcId arc, Bandwidth load) { possible = possible && makeRoomOn(layout, group, arc, load); });
  if (possible && layout.add(group, tree_)) {
    for (std::size_t i = 1; i < moved_.size(); ++i) place(layout, moved_[i].first);
  }
  return settle(layout, before);
}

void Arranger::improve(Layout& layout, std::uint64_t work, Progress& progress) {
  constexpr int kIdlePasses = 4;
  const std::uint64_t start = source_.work();
  for (int pass = 0, idle = 0; idle < kIdlePasses; ++pass, ++idle) {
    for (const std::size_t group : order_) {
      const double done = static_cast<double>(source_.work() - start) / static_cast<double>(work + 1);
      if (done >= 1 || !progress.report(done)) return;
      if (pass % 2 == 0 && !layout.tree(group).empty() ? reroute(layout, group) : displace(layout, group)) idle = 0;
    }
  }
}

}  // namespace swb
