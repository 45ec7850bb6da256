#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <exception>
#include <new>
#include <sstream>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/input_error.h"
#include "tools/formats/schemes.h"

namespace swb::tools {
namespace {

template <class Options>
CLI::Option* addPlanFlag(CLI::App& command, const char* name, uint32_t flag, Options& options, const char* help) {
  return command.add_flag_callback(
      name, [&options, flag] { options.flags |= flag; }, help);
}

using Choices = std::vector<Choice>;

CLI::Option* addChoice(CLI::App& command, const char* name, uint32_t& field, std::span<const Choice> choices,
                       const char* help) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const Choice& choice : choices) names.emplace_back(choice.name);
  const auto set = [&field, all = Choices(choices.begin(), choices.end())](const std::string& chosen) {
    field = choiceNamed(all, "choice", chosen);
  };
  return command.add_option_function<std::string>(name, set, help)->check(CLI::IsMember(names));
}

void addNetworkOptions(CLI::App& command, NetworkArguments& arguments) {
  command.add_option("NETWORK", arguments.network, "The network in any supported format, or - for standard input")
      ->required();
  command.add_option("--with", arguments.with, "Add the links, LSPs or sites of this file")
      ->allow_extra_args(false)
      ->type_name("FILE");
  command
      .add_option("--capacity", arguments.capacity, "For the links that have none, such as 10G; Mbit/s without a unit")
      ->type_name("RATE");
  CLI::Option* mesh =
      command.add_option("--mesh", arguments.mesh, "Add an LSP of this rate from every router to every other")
          ->type_name("RATE");
  command.add_option("--gravity", arguments.gravity, "Add LSPs of this rate in all, shared by their ends' capacities")
      ->type_name("RATE")
      ->excludes(mesh);
}

/// With the failure model, which all of these commands have.
CLI::App& addPlanCommand(CLI::App& app, const char* name, const char* help, PlanArguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, help);
  swb_plan_options& options = arguments.options;
  addNetworkOptions(command, arguments);
  command.add_flag("--json", arguments.json, "Print one JSON value in place of the summary");
  command.add_option("--max-hops", options.max_hops, "The most links in a backup (default no limit)")
      ->check(CLI::Range(1, 1'000'000));
  addPlanFlag(command, "--node", SWB_PLAN_NODE, options, "Routers fail too");
  addPlanFlag(command, "--strict", SWB_PLAN_STRICT, options, "Carry nothing that some failure would drop");
  addPlanFlag(command, "--one-way-failures", SWB_PLAN_ONE_WAY_FAILURES, options,
              "Each direction of a link fails alone");
  return command;
}

void addLspOptions(CLI::App& command, swb_plan_options& options) {
  addChoice(command, "--scheme", options.scheme, kSchemes,
            "How backups are shared and where they leave and rejoin (default ekflr)");
  command.add_option("-k", options.k, "With ekflr, the bypasses from one interface to one merge point (default 2)")
      ->check(CLI::Range(1, 1'000'000));
  addPlanFlag(command, "--split", SWB_PLAN_SPLIT, options, "Carry LSPs in part and over several paths");
  addPlanFlag(command, "--route-primaries", SWB_PLAN_ROUTE_PRIMARIES, options,
              "Choose the primaries too, whatever paths the LSPs state");
  addPlanFlag(command, "--unprotected-bound", SWB_PLAN_UNPROTECTED_BOUND, options,
              "Also work out the most that the LSPs could earn with no protection");
}

void addHoseOptions(CLI::App& command, swb_hose_options& options) {
  command.add_option("--gap", options.gap, "Stop once theta is within this part of its bound (default 0.01)")
      ->check(CLI::Range(1e-6, 0.999));
  command
      .add_option("--max-paths", options.max_paths,
                  "The most paths of a pair or a detour, in shares that Linux can install")
      ->check(CLI::Range(1, 16));
}

/// Returns them, for a command that takes them only with another option.
std::vector<CLI::Option*> addDesignOptions(CLI::App& command, swb_design_options& options) {
  const auto setExtraHops = [&options](uint32_t hops) {
    options.extra_hops = hops;
    options.flags |= SWB_DESIGN_HAS_EXTRA_HOPS;
  };
  return {addPlanFlag(command, "--exact", SWB_DESIGN_EXACT, options,
                      "Search until the optimum is proved, or for --time-limit (default 60)"),
          addPlanFlag(command, "--protect", SWB_DESIGN_PROTECT, options, "Give the sink trees bypasses"),
          addPlanFlag(command, "--no-aggregation", SWB_DESIGN_NO_AGGREGATION, options,
                      "Each demand keeps its own effective bandwidth"),
          addPlanFlag(command, "--full-mesh", SWB_DESIGN_FULL_MESH, options, "Each demand gets a path of its own"),
          command.add_option("--max-path-hops", options.max_path_hops, "The most links in a demand's path")
              ->check(CLI::Range(1, 1'000'000)),
          command
              .add_option_function<uint32_t>("--extra-hops", setExtraHops,
                                             "The most links that it may have over its shortest path")
              ->check(CLI::Range(0, 1'000'000)),
          command.add_option("--candidates", options.candidates, "Choose each tree from so many with fewest links")
              ->check(CLI::Range(1, 10'000))};
}

/// What the lab installs beside the LSPs.
struct LabChoice {
  bool hose = false;
  bool design = false;
};

void addLabOptions(CLI::App& lab, PlanArguments& plan, TraceArguments& trace, LabChoice& choice) {
  CLI::Option* traced = lab.add_option("--trace", trace.lsp, "Print one packet's labels at each hop of this LSP");
  lab.add_option("--fail", trace.failure, "The failure to trace in, such as link:AB")->needs(traced);
  CLI::Option* hose = lab.add_flag("--hose", choice.hose,
                                   "Also install a hose routing, and send VPN packets (--max-paths 8 by default)");
  for (const char* name : {"--gap", "--max-paths"}) lab.get_option(name)->needs(hose);
  CLI::Option* requests =
      lab.add_option("--requests", plan.requests, "Also admit these VPNs on trees, and install those that remain")
          ->excludes(hose);
  addChoice(lab, "--policy", plan.hose.policy, std::span(kPolicies).subspan(SWB_POLICY_TREE),
            "How their trees are chosen (default tree)")
      ->needs(requests);
  CLI::Option* design = lab.add_flag("--design", choice.design, "Also design and install sink trees")->excludes(hose);
  for (CLI::Option* option : addDesignOptions(lab, plan.design)) option->needs(design);
}

void addSignallingOptions(CLI::App& lab, SignallingArguments& rsvp) {
  CLI::Option* on = lab.add_flag("--rsvp", rsvp.on, "The routers signal the LSPs and their backups by RSVP-TE");
  for (CLI::Option* option :
       {lab.add_option("--loss", rsvp.loss, "The chance, from 0 to 1, that a hop loses an RSVP packet (default 0)"),
        lab.add_option("--delay", rsvp.delayMs, "The milliseconds that a hop takes (default 1)"),
        lab.add_option("--jitter", rsvp.jitterMs, "It takes up to so many more, which reorders packets (default 0)"),
        lab.add_option("--seed", rsvp.seed, "For the losses, delays and timers (default 1)"),
        lab.add_option("--pcap", rsvp.capture, "Write each RSVP packet on each hop to this file")}) {
    option->needs(on);
  }
}

void applyLabChoice(const LabChoice& choice, PlanArguments& plan) {
  if (choice.hose && plan.hose.max_paths == 0) plan.hose.max_paths = 8;
  if (!plan.requests.empty() && plan.hose.policy == SWB_POLICY_LINKS) plan.hose.policy = SWB_POLICY_TREE;
  if (choice.hose || !plan.requests.empty()) plan.options.hose = &plan.hose;
  if (choice.design) plan.options.design = &plan.design;
}

void warnOfIdle(const CLI::App& command, std::initializer_list<const char*> names, std::string_view when) {
  for (const char* name : names) {
    if (command.count(name) != 0) warn(fmt::format("{} has no effect {}", name, when));
  }
}

/// A command whose own commands each name a thing to show or to tell.
class ControlCommand {
 public:
  ControlCommand(CLI::App& app, const char* name, const char* help, ControlArguments& arguments)
      : command_(*app.add_subcommand(name, help)), arguments_(arguments) {
    command_.require_subcommand(1)->fallthrough(false);
    addSocket(command_);
  }

  CLI::App& add(const char* word, const char* help) {
    CLI::App& choice = *command_.add_subcommand(word, help);
    choice.callback([&arguments = arguments_, word] { arguments.word = word; });
    addSocket(choice);
    return choice;
  }
  [[nodiscard]] CLI::App& command() const { return command_; }

 private:
  void addSocket(CLI::App& command) const {
    command.add_option("--socket", arguments_.socket, "The daemon's socket (default /run/switchback/control)");
  }

  CLI::App& command_;
  ControlArguments& arguments_;
};

CLI::App& addShow(CLI::App& app, ControlArguments& arguments) {
  ControlCommand show(app, "show", "Print what a running switchbackd holds", arguments);
  show.add("lsps", "Each LSP, and whether it is protected now");
  show.add("vpns", "Each admitted VPN");
  show.add("bypasses", "Each bypass and detour, and what it stands in for");
  show.add("labels", "The router's forwarding entries").add_option("ROUTER", arguments.router, "On a planner: whose");
  show.add("hops", "Each next hop, and the settings to change");
  show.add("sessions", "The router's RSVP state");
  show.add("counters", "Repairs, admissions, entries and memory");
  show.add("events", "The latest events").add_flag("-f,--follow", arguments.follow, "Keep printing them as they come");
  for (CLI::App* topic : show.command().get_subcommands({})) topic->add_flag("--json", arguments.json, "Print JSON");
  return show.command();
}

CLI::App& addTell(CLI::App& app, ControlArguments& arguments) {
  ControlCommand tell(app, "tell", "Give a running switchbackd a notice or an order", arguments);
  for (CLI::App* notice : {&tell.add("down", "A next hop is lost: repair"), &tell.add("up", "It is back")}) {
    notice->add_option("LINK", arguments.link, "The link, as the configuration names it")->required();
    notice->add_option("NEIGHBOR", arguments.router, "The router at its far end (default all)");
  }
  tell.add("reload", "Read the configuration and the network file again");
  tell.add("replan", "Plan without the hops that are down, even if that drops LSPs")
      .add_flag("--from-scratch", arguments.fromScratch, "Move or drop carried LSPs freely, to carry more");
  return tell.command();
}

ExitStatus run(int argc, char** argv, Output& out) {
  CLI::App app("Bandwidth-guaranteed MPLS fast reroute.", "switchback");
  app.footer("Exit status: 0 done, 1 a check found a violation, 2 bad input or usage.");
  app.set_version_flag("--version", "switchback " SWITCHBACK_VERSION);
  // Requiring a command here would hide the name of a misspelt one.
  app.require_subcommand(0, 1);

  const Choices lspMethods{
      {"best", SWB_METHOD_BEST}, {"rounding", SWB_METHOD_ROUNDING}, {"approximation", SWB_METHOD_APPROXIMATION}};
  const Choices hoseMethods{{"best", SWB_HOSE_METHOD_BEST},
                            {"exact", SWB_HOSE_METHOD_EXACT},
                            {"decomposition", SWB_HOSE_METHOD_DECOMPOSITION},
                            {"ni1", SWB_HOSE_METHOD_NI1},
                            {"ni2", SWB_HOSE_METHOD_NI2},
                            {"shortest", SWB_HOSE_METHOD_SHORTEST}};
  const Choices designMethods{{"best", SWB_DESIGN_METHOD_BEST},
                              {"mcsta", SWB_DESIGN_METHOD_MCSTA},
                              {"apl", SWB_DESIGN_METHOD_APL},
                              {"spl", SWB_DESIGN_METHOD_SPL},
                              {"dpl", SWB_DESIGN_METHOD_DPL}};
  const char* const methodHelp = "Switchback's own, or a published one (default best)";

  PlanArguments plan;
  CLI::App& protect = addPlanCommand(app, "protect", "Choose which LSPs to carry, and their backups", plan);
  CLI::App& hose = addPlanCommand(app, "hose", "Find routes and detours for all traffic within the hoses", plan);
  CLI::App& admit = addPlanCommand(app, "admit", "Decide a stream of VPN requests", plan);
  CLI::App& design = addPlanCommand(app, "design", "Find the cheapest trees for VPNs with known demands", plan);
  CLI::App& verify = addPlanCommand(app, "verify", "Replay a result in every failure", plan);
  CLI::App& lab = addPlanCommand(app, "lab", "Install a plan in mock kernels, break each element, send packets", plan);
  for (CLI::App* command : {&protect, &admit, &verify, &lab}) addLspOptions(*command, plan.options);
  for (CLI::App* command : {&hose, &admit, &verify, &lab}) addHoseOptions(*command, plan.hose);
  for (CLI::App* command : {&design, &verify}) addDesignOptions(*command, plan.design);
  for (CLI::App* command : {&hose, &admit, &verify})
    addPlanFlag(*command, "--unprotected", SWB_HOSE_UNPROTECTED, plan.hose, "Plan no detours");
  for (CLI::App* command : {&protect, &admit, &design, &verify, &lab}) {
    command
        ->add_option("--effort", plan.options.effort, "1 for the first valid plan, more for a better one (default 3)")
        ->check(CLI::Range(1, 9));
  }
  for (CLI::App* command : {&hose, &admit, &design, &verify, &lab}) {
    command
        ->add_option("--time-limit", plan.hose.time_limit,
                     "Stop the search for theta, or the exact design, after so many seconds")
        ->check(CLI::Range(1e-3, 1e9));
  }
  design.get_option("--time-limit")->needs(design.get_option("--exact"));
  addChoice(design, "--method", plan.design.method, designMethods, methodHelp);
  for (CLI::App* command : {&protect, &lab})
    addChoice(*command, "--method", plan.options.method, lspMethods, methodHelp);
  for (CLI::App* command : {&hose, &admit}) addChoice(*command, "--method", plan.hose.method, hoseMethods, methodHelp);
  for (CLI::App* command : {&admit, &verify}) {
    command->add_option("--requests", plan.requests, "The VPN requests, or - for standard input")
        ->required(command == &admit);
    addChoice(*command, "--policy", plan.hose.policy, kPolicies,
              "Reserve on a hose routing, at every link or at the edge, or give each VPN a tree (default links)");
  }

  std::string result;
  verify.add_option("RESULT", result, "What another command printed with --json, or - for standard input")->required();
  verify.add_option("--method", "Has no bearing on the verdict")->expected(1);

  TraceArguments trace;
  LabChoice choice;
  addLabOptions(lab, plan, trace, choice);
  SignallingArguments rsvp;
  addSignallingOptions(lab, rsvp);

  CLI::App& convert = *app.add_subcommand("convert", "Print a network of any supported format as a network file");
  addNetworkOptions(convert, plan);
  convert.add_flag("--json", plan.json, "It prints JSON in any case");

  std::string mps;
  CLI::App& lp = *app.add_subcommand("lp", "Solve a linear program");
  lp.add_option("FILE", mps, "Fixed or free MPS, which may be gzipped, or - for standard input")->required();
  lp.add_flag("--json", plan.json, "Print one JSON value in place of the summary");

  std::string capture;
  CLI::App& decode = *app.add_subcommand("rsvp", "Work with RSVP messages")
                          ->require_subcommand(1)
                          ->add_subcommand("decode", "List the RSVP messages in a capture");
  decode.add_option("CAPTURE", capture, "pcap or pcapng, which may be gzipped, or - for standard input")->required();
  decode.add_flag("--json", plan.json, "Print one JSON value in place of the summary");

  ControlArguments control;
  const CLI::App& show = addShow(app, control);
  const CLI::App& tell = addTell(app, control);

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
  plan.design.time_limit = plan.hose.time_limit;
  if (plan.hose.policy >= SWB_POLICY_TREE)
    warnOfIdle(admit, {"--gap", "--max-paths", "--method", "--time-limit"}, "on trees");
  if (design.count("--protect") == 0)
    warnOfIdle(design, {"--node", "--max-hops", "--one-way-failures"}, "without --protect");
  if (!choice.hose && lab.count("--exact") == 0) warnOfIdle(lab, {"--time-limit"}, "without --hose or --exact");
  if (protect.parsed()) return runProtect(plan, out);
  if (verify.parsed()) return runVerify(plan, result, out);
  if (hose.parsed()) return runHose(plan, out);
  if (admit.parsed()) return runAdmit(plan, out);
  if (design.parsed()) return runDesign(plan, out);
  applyLabChoice(choice, plan);
  if (lab.parsed()) return runLab(plan, trace, rsvp, out);
  if (decode.parsed()) return runRsvpDecode(capture, plan.json, out);
  if (convert.parsed()) return runConvert(plan, out);
  if (lp.parsed()) return runLp(mps, plan.json, out);
  if (show.parsed()) return runShow(control, out);
  if (tell.parsed()) return runTell(control, out);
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
    complain("error", withoutStructName(error.what()));
  }
  return static_cast<int>(ExitStatus::BadInput);
}
