#include <capnp/message.h>
#include <switchback/switchback.capnp.h>

#include <algorithm>

#include "tools/cli/admissions.h"
#include "tools/cli/common.h"
#include "tools/cli/recipe.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

void printSummary(schema::Admissions::Reader result, Output& out) {
  std::array<std::vector<schema::Admissions::Decision::Reader>, 2> flawed;  // rejected, and exposed
  for (const auto decision : result.getDecisions()) {
    if (decision.hasReason()) flawed[decision.getAccepted() ? 1 : 0].push_back(decision);
  }
  const std::size_t accepted = result.getDecisions().size() - flawed[0].size();
  out.line("Accepted {} of {}: {} protected, {} exposed.{}", accepted, counted(result.getDecisions().size(), "request"),
           accepted - flawed[1].size(), flawed[1].size(),
           result.hasRouting() ? fmt::format(" Theta {:.6g}.", result.getRouting().getTheta()) : "");
  const auto reason = [](auto decision) { return view(decision.getReason()); };
  printFirst(out, "Rejected", flawed[0], reason);
  printFirst(out, "Exposed", flawed[1], reason);
}

}  // namespace

ExitStatus runAdmit(const PlanArguments& arguments, Output& out) {
  checkOneInput(arguments, {arguments.requests});
  switchback::Engine engine = engineFor(readNetwork(arguments), true);
  const RequestsFile requests(readInput(arguments.requests), warn);
  const bool interrupted = makePlan(engine, arguments.withHose(), arguments).interrupted;
  capnp::MallocMessageBuilder message;
  const auto result = decideAll(engine, requests, arguments, message);
  arguments.json ? printResult(result, arguments, interrupted, out) : printSummary(result, out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
