#include "tools/cli/grammar.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <sstream>

#include "tools/cli/common.h"
#include "tools/cli/help.h"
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
  return command.add_option_function<std::string>(name, set, help)->check(CLI::IsMember(names))->type_name("");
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

void addManner(CLI::App& command, Manner& manner, bool lasts = true) {
  command.add_flag("--json", manner.json, "Print one JSON value in place of the summary");
  if (lasts) command.add_flag("--progress", manner.progress, "Show progress even if standard error is no terminal");
}

/// With the failure model, which all of these commands have.
CLI::App& addPlanCommand(CLI::App& app, const char* name, const char* help, PlanArguments& arguments) {
  CLI::App& command = *app.add_subcommand(name, help);
  swb_plan_options& options = arguments.options;
  addNetworkOptions(command, arguments);
  addManner(command, arguments, std::string_view(name) != "verify");
  command.add_option("--max-hops", options.max_hops, "The most links in a backup (default no limit)")
      ->check(CLI::Range(1, 1'000'000));
  addPlanFlag(command, "--node", SWB_PLAN_NODE_FAILURES, options, "Routers fail too");
  addPlanFlag(command, "--strict", SWB_PLAN_STRICT, options, "Carry nothing that some failure would drop");
  addPlanFlag(command, "--one-way-failures", SWB_PLAN_ONE_WAY_FAILURES, options,
              "Each direction of a link fails alone");
  return command;
}

void addLspOptions(CLI::App& command, swb_plan_options& options) {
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
          ->type_name("FILE")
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
        lab.add_option("--pcap", rsvp.capture, "Write each RSVP packet on each hop to this file")->type_name("FILE")}) {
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
    choice.add_flag("--json", arguments_.json, "Print JSON");
    return choice;
  }

 private:
  void addSocket(CLI::App& command) const {
    command.add_option("--socket", arguments_.socket, "The daemon's socket (default /run/switchback/control)")
        ->type_name("FILE");
  }

  CLI::App& command_;
  ControlArguments& arguments_;
};

void addShow(CLI::App& app, ControlArguments& arguments) {
  ControlCommand show(app, "show", "Print what a running switchbackd holds", arguments);
  show.add("lsps", "Each LSP, and whether it is protected now");
  show.add("vpns", "Each admitted VPN");
  show.add("bypasses", "Each bypass and detour, and what it stands in for");
  show.add("labels", "The router's forwarding entries").add_option("ROUTER", arguments.router, "On a planner: whose");
  show.add("hops", "Each next hop, and the settings to change");
  show.add("sessions", "The router's RSVP state");
  show.add("counters", "Repairs, admissions, entries and memory");
  show.add("events", "The latest events").add_flag("-f,--follow", arguments.follow, "Keep printing them as they come");
}

void addTell(CLI::App& app, ControlArguments& arguments) {
  ControlCommand tell(app, "tell", "Give a running switchbackd a notice or an order", arguments);
  for (CLI::App* notice : {&tell.add("down", "A next hop is lost: repair"), &tell.add("up", "It is back")}) {
    notice->add_option("LINK", arguments.link, "The link, as the configuration names it")->required();
    notice->add_option("NEIGHBOR", arguments.router, "The router at its far end (default all)");
  }
  tell.add("reload", "Read the configuration and the network file again");
  tell.add("replan", "Plan without the hops that are down, even if that drops LSPs")
      .add_flag("--from-scratch", arguments.fromScratch, "Move or drop carried LSPs freely, to carry more");
}

/// CLI11 2.1 would print each option's type and checks, which say less than its help does.
void tidy(CLI::App& command, const std::string& name) {
  for (CLI::Option* option : command.get_options()) {
    const std::string type = option->get_type_name();
    if (option->get_expected_min() == 0) continue;
    const std::size_t choices = type.find('{');
    std::string shown = type.substr(0, type.find(':'));
    if (shown == "UINT") shown = "N";
    if (shown == "FLOAT") shown = "NUMBER";
    if (shown == "TEXT") shown = "NAME";
    if (choices != std::string::npos) shown = type.substr(choices);
    option->option_text(option->get_positional() ? " " : shown);
  }
  command.footer(footerOf(name));
  for (CLI::App* inner : command.get_subcommands({}))
    tidy(*inner, name.empty() ? inner->get_name() : name + " " + inner->get_name());
}

Usage usageOf(const CLI::App& command, const std::string& name) {
  Usage usage{name, command.get_description()};
  for (const CLI::Option* option : command.get_options()) {
    Usage::Option out{{}, option->get_option_text(), option->get_description(), option->get_required()};
    for (const std::string& letter : option->get_snames()) out.names.push_back("-" + letter);
    for (const std::string& word : option->get_lnames()) out.names.push_back("--" + word);
    if (option->get_positional()) out.value = option->get_name();
    usage.options.push_back(std::move(out));
  }
  for (const CLI::App* inner : command.get_subcommands({})) {
    if (!inner->get_group().empty())
      usage.commands.push_back(usageOf(*inner, name.empty() ? inner->get_name() : name + " " + inner->get_name()));
  }
  return usage;
}

class Grammar {
 public:
  explicit Grammar(Invocation& call) : call_(call) {
    app_.set_version_flag("--version", "switchback " SWITCHBACK_VERSION);
    // Requiring a command here would hide the name of a misspelt one.
    app_.require_subcommand(0, 1);
    addPlanCommands();
    addOtherCommands();
    tidy(app_, "");
  }

  bool parse(int argc, char** argv, Output& out) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      std::ostringstream text;
      app_.exit(request, text);
      out.write(text.str());
      return false;
    } catch (const CLI::ExtrasError& error) {
      throw std::invalid_argument(explainExtras(error.what()) + " (see --help)");
    } catch (const CLI::ParseError& error) {
      throw std::invalid_argument(std::string(error.what()) + " (see --help)");
    }
    call_.usage = usageOf(app_, "");
    if (app_.get_subcommands().empty()) {
      std::fputs(app_.help().c_str(), stderr);
    } else {
      complete(*app_.get_subcommands()[0]);
    }
    return true;
  }

 private:
  [[nodiscard]] std::string explainExtras(const std::string& cause) const {
    const std::vector<std::string> extras = app_.remaining(true);
    if (extras.empty() || extras[0].starts_with('-')) return cause;
    if (app_.get_subcommands().empty()) return fmt::format(R"(there is no command "{}")", extras[0]);
    const bool takesMore = app_.get_subcommands()[0]->get_option_no_throw("--with") != nullptr;
    return takesMore ? cause + "; each further file of the network needs --with" : cause;
  }

  void addPlanCommands() {
    PlanArguments& plan = call_.plan;
    const auto add = [&](const char* name, const char* help) { return &addPlanCommand(app_, name, help, plan); };
    CLI::App* protect = add("protect", "Choose which LSPs to carry, and their backups");
    CLI::App* hose = add("hose", "Find routes and detours for all traffic within the hoses");
    CLI::App* admit = add("admit", "Decide a stream of VPN requests");
    CLI::App* design = add("design", "Find the cheapest trees for VPNs with known demands");
    CLI::App* compare = add("compare", "Set the schemes, or the VPN policies, side by side");
    CLI::App* report = add("report", "Show a result as one HTML page, with a map");
    CLI::App* verify = add("verify", "Replay a result in every failure");
    CLI::App* lab = add("lab", "Install a plan in mock kernels, break each element, send packets");
    for (CLI::App* command : {protect, admit, report, verify, lab}) {
      addChoice(*command, "--scheme", plan.options.scheme, kSchemes,
                "How backups are shared and where they leave and rejoin (default ekflr)");
    }
    for (CLI::App* command : {protect, admit, compare, report, verify, lab}) addLspOptions(*command, plan.options);
    for (CLI::App* command : {hose, admit, compare, report, verify, lab}) addHoseOptions(*command, plan.hose);
    for (CLI::App* command : {design, report, verify}) addDesignOptions(*command, plan.design);
    for (CLI::App* command : {hose, admit, report, verify})
      addPlanFlag(*command, "--unprotected", SWB_HOSE_UNPROTECTED, plan.hose, "Plan no detours");
    for (CLI::App* command : {protect, admit, design, compare, report, verify, lab}) {
      command
          ->add_option("--effort", plan.options.effort,
                       "1 for the first valid plan, up to 9 for a better one (default 3)")
          ->check(CLI::Range(1, 9));
    }
    for (CLI::App* command : {hose, admit, design, compare, report, verify, lab}) {
      command
          ->add_option("--time-limit", plan.hose.time_limit,
                       "Stop the search for theta, or the exact design, after so many seconds")
          ->check(CLI::Range(1e-3, 1e9));
    }
    design->get_option("--time-limit")->needs(design->get_option("--exact"));
    const char* const methodHelp = "Switchback's own, or a published one (default best)";
    addChoice(*design, "--method", plan.design.method, kDesignMethods, methodHelp);
    for (CLI::App* command : {protect, lab})
      addChoice(*command, "--method", plan.options.method, kLspMethods, methodHelp);
    for (CLI::App* command : {hose, admit}) addChoice(*command, "--method", plan.hose.method, kHoseMethods, methodHelp);
    for (CLI::App* command : {admit, compare, report, verify}) {
      command->add_option("--requests", plan.requests, "The VPN requests, or - for standard input")
          ->type_name("FILE")
          ->required(command == admit);
    }
    for (CLI::App* command : {admit, report, verify}) {
      addChoice(*command, "--policy", plan.hose.policy, kPolicies,
                "Reserve on a hose routing, at every link or at the edge, or give each VPN a tree (default links)");
    }
    for (CLI::App* command : {report, verify}) {
      command->add_option("RESULT", call_.operand, "What another command printed with --json, or - for standard input")
          ->required();
      command->add_option("--method", "Accepted, so that the other command's options can be repeated")
          ->expected(1)
          ->type_name("NAME");
    }
    report->add_option("-o,--output", call_.page, "The page to write, or - for standard output")
        ->type_name("FILE")
        ->required();
    compare->add_option("--only", call_.choices, "These schemes or policies, between commas (default all)")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->type_name("NAMES");
    addLabOptions(*lab, plan, call_.trace, labChoice_);
    addSignallingOptions(*lab, call_.rsvp);
  }

  void addOtherCommands() {
    CLI::App& convert = *app_.add_subcommand("convert", "Print a network of any supported format as a network file");
    addNetworkOptions(convert, call_.plan);
    convert.add_flag("--json", call_.plan.json, "It prints JSON in any case");

    CLI::App& lp = *app_.add_subcommand("lp", "Solve a linear program");
    lp.add_option("FILE", call_.operand, "Fixed or free MPS, which may be gzipped, or - for standard input")
        ->required();
    addManner(lp, call_.plan);

    CLI::App& decode = *app_.add_subcommand("rsvp", "Work with RSVP messages")
                            ->require_subcommand(1)
                            ->add_subcommand("decode", "List the RSVP messages in a capture");
    decode.add_option("CAPTURE", call_.operand, "pcap or pcapng, which may be gzipped, or - for standard input")
        ->required();
    addManner(decode, call_.plan, false);

    addShow(app_, call_.control);
    addTell(app_, call_.control);

    app_.add_subcommand("completion", "Print the script that completes these commands in a shell")
        ->add_option("SHELL", call_.operand, "bash or zsh")
        ->check(CLI::IsMember({"bash", "zsh"}))
        ->required();
    // For the build, and no part of the commands that users rely on.
    app_.add_subcommand("write-man-pages")->group("")->add_option("FOLDER", call_.operand)->required();
  }

  void complete(const CLI::App& command) {
    PlanArguments& plan = call_.plan;
    const std::string& name = call_.command = command.get_name();
    plan.design.time_limit = plan.hose.time_limit;
    if (name == "admit" && plan.hose.policy >= SWB_POLICY_TREE)
      warnOfIdle(command, {"--gap", "--max-paths", "--method", "--time-limit"}, "on trees");
    if (name == "design" && command.count("--protect") == 0)
      warnOfIdle(command, {"--node", "--max-hops", "--one-way-failures"}, "without --protect");
    if (name == "compare" && plan.requests.empty())
      warnOfIdle(command, {"--gap", "--max-paths", "--time-limit"}, "without --requests");
    if (name != "lab") return;
    if (!labChoice_.hose && command.count("--exact") == 0)
      warnOfIdle(command, {"--time-limit"}, "without --hose or --exact");
    applyLabChoice(labChoice_, plan);
  }

  Invocation& call_;
  CLI::App app_{"Bandwidth-guaranteed MPLS fast reroute.", "switchback"};
  LabChoice labChoice_;
};

}  // namespace

bool parseCommandLine(int argc, char** argv, Invocation& call, Output& out) {
  return Grammar(call).parse(argc, argv, out);
}

}  // namespace swb::tools
