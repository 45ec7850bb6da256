#include <switchback/switchback.capnp.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/cli/recipe.h"
#include "tools/formats/message.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

std::string describeExposure(schema::PlannedLsp::Reader lsp) {
  const auto failures = lsp.getExposedTo();
  std::string text = "dropped by ";
  for (unsigned i = 0; i < std::min<std::size_t>(failures.size(), kShown); ++i) {
    text += fmt::format("{}{}", i == 0 ? "" : ", ", view(failures[i]));
  }
  if (failures.size() > kShown) text += fmt::format(" and {} more", failures.size() - kShown);
  return text;
}

void printSummary(schema::Plan::Reader plan, uint64_t partial, Output& out) {
  std::vector<schema::PlannedLsp::Reader> rejected;
  std::vector<schema::PlannedLsp::Reader> exposed;
  double bandwidth = 0;
  for (const auto lsp : plan.getLsps()) {
    if (lsp.getRoutes().size() == 0) {
      rejected.push_back(lsp);
    } else if (lsp.getExposedTo().size() != 0) {
      exposed.push_back(lsp);
    }
    for (const auto route : lsp.getRoutes()) bandwidth += route.getBandwidth();
  }
  const std::size_t carried = plan.getLsps().size() - rejected.size();
  out.line("Carried {} of {} ({:.9g} Mbit/s): {} protected, {} exposed. Rejected {}.", carried,
           counted(plan.getLsps().size(), "LSP"), bandwidth, carried - exposed.size(), exposed.size(), rejected.size());
  out.line("Revenue {:.9g}; upper bound {:.9g}.", plan.getRevenue(), plan.getUpperBound());
  if (!std::isnan(plan.getUnprotectedBound())) {
    out.line("Split and unprotected, the LSPs could earn {:.9g}.", plan.getUnprotectedBound());
  }
  if (partial != 0) out.line("{} of those carried may send less than they ask for.", partial);

  const auto reason = [](auto item) { return view(item.getReason()); };
  printFirst(out, "Rejected", rejected, reason);
  printFirst(out, "Exposed, because the topology has no backup", exposed, describeExposure);
}

}  // namespace

ExitStatus runProtect(const PlanArguments& arguments, Output& out) {
  switchback::Engine engine = engineFor(readNetwork(arguments), true);
  const Planned planned = makePlan(engine, arguments.options, arguments);
  const switchback::Message message = engine.exportPlan();
  const MessageView<schema::Plan> plan(message.bytes());
  if (plan.root().getLsps().size() == 0) warn(fmt::format("the network has no LSPs; {}", kHowToAddLsps));
  if (arguments.json) {
    printResult(plan.root(), arguments, planned.interrupted, out);
  } else {
    printSummary(plan.root(), planned.event.partial, out);
  }
  return ExitStatus::Done;
}

}  // namespace swb::tools
