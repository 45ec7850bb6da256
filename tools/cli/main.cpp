#include <cstdio>
#include <exception>
#include <new>

#include "tools/cli/common.h"
#include "tools/cli/grammar.h"
#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

ExitStatus run(int argc, char** argv, Output& out) {
  Invocation call;
  if (!parseCommandLine(argc, argv, call, out)) return ExitStatus::Done;
  const std::string& command = call.command;
  if (command == "protect") return runProtect(call.plan, out);
  if (command == "hose") return runHose(call.plan, out);
  if (command == "admit") return runAdmit(call.plan, out);
  if (command == "design") return runDesign(call.plan, out);
  if (command == "compare") return runCompare(call.plan, call.choices, out);
  if (command == "report") return runReport(call.plan, call.operand, call.page, out);
  if (command == "verify") return runVerify(call.plan, call.operand, out);
  if (command == "lab") return runLab(call.plan, call.trace, call.rsvp, out);
  if (command == "convert") return runConvert(call.plan, out);
  if (command == "lp") return runLp(call.operand, call.plan, out);
  if (command == "rsvp") return runRsvpDecode(call.operand, call.plan.json, out);
  if (command == "show") return runShow(call.control, out);
  if (command == "tell") return runTell(call.control, out);
  if (command == "completion") out.write((call.operand == "bash" ? bashCompletion : zshCompletion)(call.usage));
  if (command == "write-man-pages") writeManPages(call.usage, call.operand);
  return command.empty() ? ExitStatus::BadInput : ExitStatus::Done;
}

}  // namespace
}  // namespace swb::tools

int main(int argc, char** argv) {
  using namespace swb::tools;
  try {
    Output out(stdout);
    const ExitStatus status = run(argc, argv, out);
    out.flush();
    return static_cast<int>(status);
  } catch (const std::bad_alloc&) {
    std::fputs("switchback: error: out of memory\n", stderr);
  } catch (const std::exception& error) {
    complain("error", withoutStructName(error.what()));
  }
  return static_cast<int>(ExitStatus::BadInput);
}
