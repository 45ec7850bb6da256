#include <CLI/CLI.hpp>
#include <cstdio>
#include <exception>
#include <map>
#include <new>
#include <sstream>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/schemes.h"

namespace swb::tools {
namespace {

void addPlanFlag(CLI::App& command, const char* name, uint32_t flag, swb_plan_options& options, const char* help) {
  command.add_flag_callback(
      name, [&options, flag] { options.flags |= flag; }, help);
}

CLI::App& addPlanCommand(CLI::App& app, const char* name, const char* help, PlanArguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, help);
  swb_plan_options& options = arguments.options;
  std::vector<std::string> schemes;
  schemes.reserve(kSchemes.size());
  for (const Scheme& scheme : kSchemes) schemes.emplace_back(scheme.name);
  const CLI::Range count(1, 1'000'000);

  command.add_option("NETWORK", arguments.network, "The network file, or - for standard input")->required();
  command
      .add_option_function<std::string>(
          "--scheme", [&options](const std::string& chosen) { options.scheme = schemeNamed(chosen); },
          "How backups are shared and where they leave and rejoin (default ekflr)")
      ->check(CLI::IsMember(schemes));
  command.add_option("-k", options.k, "With ekflr, the bypasses from one interface to one merge point (default 2)")
      ->check(count);
  command.add_option("--max-hops", options.max_hops, "The most links in a backup (default no limit)")->check(count);
  addPlanFlag(command, "--node", SWB_PLAN_NODE, options, "Routers fail too");
  addPlanFlag(command, "--strict", SWB_PLAN_STRICT, options, "Reject an LSP that some failure would drop");
  addPlanFlag(command, "--one-way-failures", SWB_PLAN_ONE_WAY_FAILURES, options,
              "Each direction of a link fails alone");
  addPlanFlag(command, "--split", SWB_PLAN_SPLIT, options, "Carry LSPs in part and over several paths");
  addPlanFlag(command, "--route-primaries", SWB_PLAN_ROUTE_PRIMARIES, options,
              "Choose the primaries too, whatever paths the LSPs state");
  const std::map<std::string, uint32_t> methods{
      {"best", SWB_METHOD_BEST}, {"rounding", SWB_METHOD_ROUNDING}, {"approximation", SWB_METHOD_APPROXIMATION}};
  command
      .add_option_function<std::string>(
          "--method", [&options, methods](const std::string& chosen) { options.method = methods.at(chosen); },
          "Switchback's own, or one of Cohen and Nakibly's (default best)")
      ->check(CLI::IsMember(methods));
  command.add_option("--effort", options.effort, "1 for the first valid plan, more for a better one (default 3)")
      ->check(CLI::Range(1, 9));
  addPlanFlag(command, "--unprotected-bound", SWB_PLAN_UNPROTECTED_BOUND, options,
              "Also work out the most that the LSPs could earn with no protection");
  command.add_flag("--json", arguments.json, "Print one JSON value in place of the summary");
  return command;
}

ExitStatus run(int argc, char** argv, Output& out) {
  CLI::App app("Bandwidth-guaranteed MPLS fast reroute.", "switchback");
  app.footer("Exit status: 0 done, 1 a check found a violation, 2 bad input or usage.");
  app.set_version_flag("--version", "switchback " SWITCHBACK_VERSION);
  // Requiring a command here would hide the name of a misspelt one.
  app.require_subcommand(0, 1);

  PlanArguments plan;
  const CLI::App& protect = addPlanCommand(app, "protect", "Choose which LSPs to carry, and their backups", plan);

  std::string result;
  CLI::App& verify = addPlanCommand(app, "verify", "Replay a result in every failure", plan);
  verify.add_option("RESULT", result, "What protect --json printed, or - for standard input")->required();

  TraceArguments trace;
  CLI::App& lab = addPlanCommand(app, "lab", "Install a plan in mock kernels, break each element, send packets", plan);
  CLI::Option* traced = lab.add_option("--trace", trace.lsp, "Print one packet's labels at each hop of this LSP");
  lab.add_option("--fail", trace.failure, "The failure to trace in, such as link:AB")->needs(traced);

  std::string mps;
  CLI::App& lp = *app.add_subcommand("lp", "Solve a linear program");
  lp.add_option("FILE", mps, "Fixed or free MPS, which may be gzipped, or - for standard input")->required();
  lp.add_flag("--json", plan.json, "Print one JSON value in place of the summary");

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    out.write(text.str());
    return ExitStatus::Done;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(std::string(error.what()) + " (see --help)");
  }
  if (protect.parsed()) return runProtect(plan, out);
  if (verify.parsed()) return runVerify(plan, result, out);
  if (lab.parsed()) return runLab(plan, trace, out);
  if (lp.parsed()) return runLp(mps, plan.json, out);
  std::fputs(app.help().c_str(), stderr);
  return ExitStatus::BadInput;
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
    complain("error", error.what());
  }
  return static_cast<int>(ExitStatus::BadInput);
}
