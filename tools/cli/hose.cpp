#include <switchback/switchback.capnp.h>

#include <algorithm>
#include <set>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/cli/recipe.h"
#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

constexpr double kDefaultGap = 0.01;

double gapOf(schema::HoseRouting::Reader routing) { return 1 - routing.getTheta() / routing.getUpperBound(); }

void printSummary(schema::HoseRouting::Reader routing, Output& out) {
  std::size_t paths = 0;
  unsigned most = 0;
  std::size_t exposed = 0;
  std::set<std::string_view> failures;
  for (const auto pair : routing.getPairs()) {
    paths += pair.getRoutes().size();
    most = std::max(most, pair.getRoutes().size());
    exposed += pair.hasExposedTo() ? 1 : 0;
    for (const auto failure : pair.getExposedTo()) failures.insert(view(failure));
  }
  out.line("Theta {:.6g}; upper bound {:.6g}; gap {:.3g}%.", routing.getTheta(), routing.getUpperBound(),
           100 * gapOf(routing));
  out.line("{} of sites on {}, at most {} for one; {} of detours.", counted(routing.getPairs().size(), "pair"),
           counted(paths, "path"), most, counted(routing.getDetours().size(), "set"));
  if (exposed == 0) return;
  out.line("The topology has no detour for these, which drop traffic of {}:", counted(exposed, "pair"));
  std::size_t shown = 0;
  for (const std::string_view failure : failures) {
    if (shown++ < kShown) out.line("  {}", failure);
  }
  if (shown > kShown) out.line("  and {} more; --json lists them all", shown - kShown);
}

/// Whether only the gap, or a stall, can have ended the search.
bool seeksTheGap(const swb_hose_options& hose) {
  const bool searches = hose.method == SWB_HOSE_METHOD_BEST || hose.method == SWB_HOSE_METHOD_EXACT;
  return searches && hose.max_paths == 0 && hose.time_limit == 0;
}

}  // namespace

ExitStatus runHose(const PlanArguments& arguments, Output& out) {
  switchback::Engine engine = engineFor(readNetwork(arguments), true);
  const swb_plan_options options = arguments.withHoseAlone();
  const bool interrupted = makePlan(engine, options, arguments).interrupted;
  const switchback::Message message = engine.exportPlan();
  const MessageView<schema::Plan> plan(message.bytes());
  const auto routing = plan.root().getHose();
  if (routing.getPairs().size() == 0) throw InputError(arguments.network, "no site can send to another");
  for (const auto pair : routing.getPairs()) {
    if (pair.getRoutes().size() != 0) continue;
    throw InputError(arguments.network, fmt::format(R"(no path with capacity{} leads from site "{}" to site "{}")",
                                                    (options.flags & SWB_PLAN_STRICT) != 0 ? " and detours" : "",
                                                    view(pair.getFrom()), view(pair.getTo())));
  }
  const double asked = arguments.hose.gap != 0 ? arguments.hose.gap : kDefaultGap;
  if (!interrupted && seeksTheGap(arguments.hose) && gapOf(routing) > asked + 1e-6) {
    warn(fmt::format("the search has stalled at a gap of {:.3g}%; the routing is valid", 100 * gapOf(routing)));
  }
  arguments.json ? printResult(routing, arguments, interrupted, out) : printSummary(routing, out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
