#include <switchback/switchback.capnp.h>

#include <stdexcept>

#include "tools/cli/admissions.h"
#include "tools/cli/common.h"
#include "tools/cli/recipe.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/result_file.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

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

void printSummary(const swb_verdict& verdict, ResultFile::Kind kind, bool trees, Output& out) {
  if (verdict.violation == nullptr && kind != ResultFile::Kind::Protect) {
    return out.line("Valid in {}: {} exposed.", counted(verdict.failures, "failure"),
                    trees ? counted(verdict.exposed, "tree") : counted(verdict.exposed, "pair") + " of sites");
  }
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

// The result's own options are not taken: it must not choose the check that it has to pass.
ResultFile readResultFor(const PlanArguments& arguments, const std::string& path) {
  const JsonDocument document(readInput(path));
  warnOfOptionsLeftOut(document, arguments);
  return readResult(document);
}

}  // namespace

ExitStatus runVerify(const PlanArguments& arguments, const std::string& path, Output& out) {
  checkOneInput(arguments, {path, arguments.requests});
  switchback::Engine engine = engineFor(readNetwork(arguments));
  ResultFile result = readResultFor(arguments, path);
  const auto report = [&](const swb_verdict& verdict, bool trees) {
    arguments.json ? printJson(verdict, out) : printSummary(verdict, result.kind, trees, out);
    return verdict.violation == nullptr ? ExitStatus::Done : ExitStatus::Violation;
  };
  if (result.kind == ResultFile::Kind::Design)
    return report(engine.verify(arguments.withDesign(), result.message.bytes()), true);
  if (result.kind != ResultFile::Kind::Admit)
    return report(engine.verify(arguments.withHose(), result.message.bytes()), false);
  if (arguments.requests.empty()) throw std::invalid_argument("a result of admit needs --requests");
  const MessageView<schema::Admissions> admissions(result.message.bytes());
  return report(
      AdmissionReplay(engine, arguments.withHose(), admissions.root()).run({readInput(arguments.requests), warn}),
      !admissions.root().hasRouting());
}

}  // namespace swb::tools
