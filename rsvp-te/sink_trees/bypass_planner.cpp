#include "rsvp-te/sink_trees/bypass_planner.h"

namespace swb {
namespace {

Options localScheme(Options options) {
  options.scheme = Scheme::facility;
  return options;
}

}  // namespace

BypassPlanner::BypassPlanner(const DesignProblem& problem, const FailureModel& failures, const Options& options,
                             Ledger& ledger)
    : problem_(problem),
      topology_(problem.topology()),
      failures_(failures),
      options_(localScheme(options)),
      ledger_(ledger),
      finder_(problem.memory(), topology_.graph(), options.maxHops),
      detours_(topology_, options.maxHops, finder_, problem.memory()),
      coverage_(problem.memory(), topology_, failures, options_, detours_),
      bypasses_(problem.memory()) {}

template <class Visit>
void BypassPlanner::forEachHop(const Tree& tree, const Visit& visit) {
  const Graph& graph = topology_.graph();
  Map<NodeId, ArcId> up(problem_.memory());
  for (const Branch& branch : tree) up[graph.tail(branch.arc)] = branch.arc;
  Vec<ArcId> primary(problem_.memory());
  for (const Branch& branch : tree) {
    if (topology_.isLan(graph.tail(branch.arc))) continue;
    primary.assign(1, branch.arc);
    while (up.contains(graph.head(primary.back()))) primary.push_back(up[graph.head(primary.back())]);
    const Duty duty = coverage_.dutyOf(primary, 0, {});
    visit(branch, primary, duty, Key(branch.arc, primary[duty.next - 1], nodeAt(topology_, primary, duty.rejoin)));
  }
}

std::optional<Shortfall> BypassPlanner::route(Bypass& bypass, Bandwidth load, Footprint& all) {
  const Duty duty = coverage_.dutyOf(bypass.primary, 0, {});
  const std::span<const Threat> threats = coverage_.threats(bypass.primary, duty);
  const Detour detour = detours_.find(bypass.primary, duty, 0, [&](ArcId arc, NodeId end) {
    Bandwidth need;
    for (const auto [id, avoided] : threats) {
      if (avoided && failures_.kills(id, arc)) return kInfinity;
      need = std::max(need, ledger_.shift(arc, id) + load);
    }
    if (!mayUse(topology_, arc, {}, end)) return kInfinity;
    const double excess = (ledger_.working(arc) + need - ledger_.capacity(arc)).real() / load.real();
    const double growth = std::max((need - ledger_.spare(arc)).real() / load.real(), 0.0);
    // A full link is dear rather than shut, so that the search names it.
    return (topology_.link(arc).cost + 1e-6) * (growth + 0.01) + (excess > 0 ? 1e18 * (1 + excess) : 0);
  });
  bypass.path.assign(detour.path.begin(), detour.path.end());
  Footprint footprint(problem_.memory());
  for (const Threat& threat : threats) {
    for (const ArcId arc : bypass.path) footprint.shifts.push_back({threat.id, arc, load});
  }
  const std::optional<Shortfall> shortfall = ledger_.reserve(footprint);
  if (!shortfall) all.shifts.insert(all.shifts.end(), footprint.shifts.begin(), footprint.shifts.end());
  return shortfall;
}

Vec<BypassPlanner::Lack> BypassPlanner::reserve(const Layout& layout, Footprint& all) {
  Memory& memory = problem_.memory();
  Vec<Lack> lacks(memory);
  bypasses_.clear();
  for (std::size_t index = 0; index < problem_.groups().size(); ++index) {
    const Group& group = problem_.groups()[index];
    if (!isSink(group.connection)) continue;
    forEachHop(layout.tree(index),
               [&](const Branch& branch, const Vec<ArcId>& primary, const Duty& duty, const Key& key) {
                 if (options_.strict && !duty.complete)
                   lacks.push_back({branch.arc, ArcId::none, layout.peak(branch.arc)});
                 if (!duty.possible) return;
                 const std::span<Bandwidth> loads =
                     bypasses_.try_emplace(key, memory, primary, problem_.periods()).first->second.loads;
                 for (Bandwidth& load : group.period == Group::kEveryPeriod ? loads : loads.subspan(group.period, 1))
                   load += branch.loads.up;
               });
  }
  if (!lacks.empty()) return lacks;
  Vec<std::pair<Bandwidth, Key>> order(memory);
  for (const auto& [key, bypass] : bypasses_) order.emplace_back(std::ranges::max(bypass.loads), key);
  std::ranges::sort(order, std::greater<>());
  for (const auto& [load, key] : order) {
    if (const auto shortfall = route(bypasses_.at(key), load, all))
      lacks.push_back({std::get<0>(key), shortfall->arc, shortfall->missing});
  }
  return lacks;
}

void BypassPlanner::describe(const Tree& tree, Vec<Vec<ArcId>>& bypasses) {
  forEachHop(tree, [&](const Branch&, const Vec<ArcId>&, const Duty& duty, const Key& key) {
    if (duty.possible) bypasses.emplace_back(bypasses_.at(key).path, bypasses.get_allocator());
  });
}

}  // namespace swb
