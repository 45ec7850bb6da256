#include <stdexcept>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/result_file.h"

namespace swb::tools {
namespace {

void printJson(const swb_verdict& verdict, Output& out) {
  JsonWriter json(out);
  json.beginObject();
  json.key("valid").boolean(verdict.violation == nullptr);
  if (verdict.violation != nullptr) json.key("violation").text(verdict.violation);
  json.key("revenue").number(verdict.revenue);
  json.key("exposed").count(verdict.exposed);
  json.key("failures").count(verdict.failures);
  json.key("overloads").count(verdict.overloading_failures);
  json.endObject();
}

void printSummary(const swb_verdict& verdict, Output& out) {
  if (verdict.violation == nullptr) {
    out.line("Valid in {}: revenue {:.9g}, {} exposed.", counted(verdict.failures, "failure"), verdict.revenue,
             counted(verdict.exposed, "LSP"));
    return;
  }
  out.line("Invalid: {}", verdict.violation);
  if (verdict.overloading_failures != 0) {
    out.line("A link is overloaded in {} of {}.", verdict.overloading_failures, counted(verdict.failures, "failure"));
  }
}

}  // namespace

ExitStatus runVerify(const PlanArguments& arguments, const std::string& result, Output& out) {
  if (arguments.network == "-" && result == "-") {
    throw std::invalid_argument("only one of NETWORK and RESULT can be standard input");
  }
  switchback::Engine engine = engineFor(arguments.network);
  FlatMessage plan = readPlan(readInput(result));
  const swb_verdict verdict = engine.verify(arguments.options, plan.bytes());
  if (arguments.json) {
    printJson(verdict, out);
  } else {
    printSummary(verdict, out);
  }
  return verdict.violation == nullptr ? ExitStatus::Done : ExitStatus::Violation;
}

}  // namespace swb::tools
