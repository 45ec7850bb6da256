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
           100 * (1 - routing.getTheta() / routing.getUpperBound()));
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
  arguments.json ? printResult(routing, arguments, interrupted, out) : printSummary(routing, out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
