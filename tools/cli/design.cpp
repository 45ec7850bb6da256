#include <switchback/switchback.capnp.h>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/cli/recipe.h"
#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

using switchback::schema::Design;

void printUnplaced(Design::Reader design, Output& out) {
  const auto unplaced = design.getUnplaced();
  out.line("{} Unplaced:", design.getStatus() == Design::Status::INFEASIBLE
                               ? design.getOver() == Design::Scope::CANDIDATES
                                     ? "No choice of candidates places every demand."
                                     : "No design places every demand."
                               : "No design that places every demand was found.");
  for (unsigned i = 0; i < std::min<std::size_t>(unplaced.size(), kShown); ++i) {
    const auto demands = unplaced[i].getDemands();
    out.line("  {}, {} to {}{}: {}", view(unplaced[i].getVpn()), view(demands[0].getFrom()), view(demands[0].getTo()),
             demands.size() == 1 ? "" : fmt::format(" and {} more", demands.size() - 1), view(unplaced[i].getReason()));
  }
  if (unplaced.size() > kShown) out.line("  and {} more; --json lists them all", unplaced.size() - kShown);
}

void printSummary(Design::Reader design, Output& out) {
  std::size_t guaranteed = 0;
  for (const auto tree : design.getTrees()) guaranteed += tree.getProtected() ? 1 : 0;
  out.line("Cost {:.9g} for {}, {} protected{}.", design.getCost(), counted(design.getTrees().size(), "tree"),
           guaranteed,
           design.getBackupCost() > 0 ? fmt::format(" by bypasses that cost {:.9g} more", design.getBackupCost()) : "");
  if (design.getUnplaced().size() != 0) return printUnplaced(design, out);
  const char* scope = design.getOver() == Design::Scope::CANDIDATES ? "the candidate trees" : "all trees";
  if (design.getStatus() == Design::Status::OPTIMAL) return out.line("It is optimal over {}.", scope);
  out.line("Lower bound {:.9g} over {}; gap {:.3g}%.", design.getLowerBound(), scope, 100 * design.getGap());
}

}  // namespace

ExitStatus runDesign(const PlanArguments& arguments, Output& out) {
  switchback::Engine engine = engineFor(readNetwork(arguments), true);
  const bool interrupted = makePlan(engine, arguments.withDesign(), arguments).interrupted;
  const switchback::Message message = engine.exportPlan();
  const MessageView<switchback::schema::Plan> plan(message.bytes());
  const auto design = plan.root().getDesign();
  if (design.getTrees().size() + design.getUnplaced().size() == 0)
    throw InputError(arguments.network, R"(it has no "vpns" with demands)");
  arguments.json ? printResult(design, arguments, interrupted, out) : printSummary(design, out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
