// The schemes, or the admission policies, side by side on one network.
#include <algorithm>
#include <chrono>

#include "tools/cli/admissions.h"
#include "tools/cli/common.h"
#include "tools/formats/input_error.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/schemes.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

struct Figure {
  const char* key;
  const char* heading;
  double value;
};

struct Trial {
  std::string_view name;
  std::vector<Figure> figures;
  bool interrupted;
};

double secondsSince(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Of the router that has most.
double mostEntries(switchback::Engine& engine, schema::Network::Reader network) {
  unsigned most = 0;
  for (const auto node : network.getNodes()) {
    if (node.getPseudonode()) continue;
    const switchback::Message table = engine.exportTable(node.getName().cStr());
    most = std::max(most, MessageView<schema::RouterTable>(table.bytes()).root().getEntries().size());
  }
  return most;
}

/// What the links hold back for failures, in all.
double spareOf(schema::Loads::Reader loads) {
  double spare = 0;
  for (const auto direction : loads.getDirections()) {
    double worst = direction.getLoad();
    for (const auto change : direction.getChanges()) worst = std::max(worst, change.getLoad());
    spare += worst - direction.getLoad();
  }
  return spare;
}

Trial tryScheme(const NetworkFile& network, PlanArguments arguments, const Choice& scheme) {
  arguments.options.scheme = scheme.value;
  switchback::Engine engine = engineFor(network, true);
  const auto start = std::chrono::steady_clock::now();
  const auto [event, interrupted] =
      planWithMeter(engine, arguments.options, {fmt::format("Planning {}", scheme.name), arguments.progress});
  const double seconds = secondsSince(start);
  const switchback::Message message = engine.exportPlan();
  const MessageView<schema::Plan> plan(message.bytes());
  double bandwidth = 0;
  unsigned longest = 0;
  for (const auto lsp : plan.root().getLsps()) {
    for (const auto route : lsp.getRoutes()) {
      bandwidth += route.getBandwidth();
      for (const auto backup : route.getBackups()) longest = std::max(longest, backup.getPath().size());
    }
  }
  const switchback::Message loads = engine.exportLoads(arguments.options, message.bytes());
  const auto real = [](uint64_t count) { return static_cast<double>(count); };
  return {scheme.name,
          {{"protected", "Protected", real(event.carried - event.exposed)},
           {"exposed", "Exposed", real(event.exposed)},
           {"rejected", "Rejected", real(event.rejected)},
           {"revenue", "Revenue", event.revenue},
           {"upperBound", "Bound", event.upper_bound},
           {"bandwidth", "Mbit/s", bandwidth},
           {"spare", "Spare", spareOf(MessageView<schema::Loads>(loads.bytes()).root())},
           {"longestBackup", "Longest", real(longest)},
           {"entries", "Entries", mostEntries(engine, MessageView<schema::Update>(network.update()).root().getSet())},
           {"seconds", "Seconds", seconds}},
          interrupted};
}

Trial tryPolicy(const NetworkFile& network, const RequestsFile& requests, PlanArguments arguments,
                const Choice& policy) {
  arguments.hose.policy = policy.value;
  switchback::Engine engine = engineFor(network, true);
  const auto start = std::chrono::steady_clock::now();
  const bool interrupted =
      planWithMeter(engine, arguments.withHose(), {fmt::format("Planning {}", policy.name), arguments.progress})
          .interrupted;
  capnp::MallocMessageBuilder message;
  double guaranteed = 0;
  double exposed = 0;
  double rejected = 0;
  for (const auto decision : decideAll(engine, requests, arguments, message).getDecisions())
    ++(!decision.getAccepted() ? rejected : decision.hasReason() ? exposed : guaranteed);
  return {policy.name,
          {{"protected", "Protected", guaranteed},
           {"exposed", "Exposed", exposed},
           {"rejected", "Rejected", rejected},
           {"seconds", "Seconds", secondsSince(start)}},
          interrupted};
}

void printTrialsJson(const std::vector<Trial>& trials, bool policies, Output& out) {
  JsonWriter json(out);
  json.beginObject();
  json.key(policies ? "policies" : "schemes").beginList();
  for (const Trial& trial : trials) {
    json.breakLine();
    json.beginObject();
    json.key("name").text(trial.name);
    for (const Figure& figure : trial.figures) json.key(figure.key).number(figure.value);
    if (trial.interrupted) json.key("interrupted").boolean(true);
    json.endObject();
  }
  json.endList();
  json.endObject();
}

void printTrials(const std::vector<Trial>& trials, bool policies, Output& out) {
  Rows rows{{policies ? "Policy" : "Scheme"}};
  for (const Figure& figure : trials[0].figures) rows[0].emplace_back(figure.heading);
  for (const Trial& trial : trials) {
    auto& row = rows.emplace_back(1, fmt::format("{}{}", trial.name, trial.interrupted ? " (interrupted)" : ""));
    for (const Figure& figure : trial.figures) {
      const bool timed = &figure == &trial.figures.back();
      row.push_back(timed                 ? fmt::format("{:.2f}", figure.value)
                    : figure.value >= 1e5 ? fmt::format("{:.0f}", figure.value)
                                          : fmt::format("{:.6g}", figure.value));
    }
  }
  printColumns(rows, out);
  if (policies) return;
  out.line("");
  out.line(
      "Spare: Mbit/s held for failures, over all links. Longest: links in a backup. Entries: in the fullest router.");
}

}  // namespace

ExitStatus runCompare(const PlanArguments& arguments, const std::vector<std::string>& choices, Output& out) {
  checkOneInput(arguments, {arguments.requests});
  const bool policies = !arguments.requests.empty();
  const std::span<const Choice> known = policies ? kPolicies : kSchemes;
  std::vector<Choice> chosen;
  chosen.reserve(choices.size());
  for (const std::string& name : choices)
    chosen.push_back({name, choiceNamed(known, policies ? "policy" : "scheme", name)});
  if (chosen.empty()) chosen.assign(known.begin(), known.end());
  const NetworkFile network = readNetwork(arguments);
  std::optional<RequestsFile> requests;
  if (policies) requests.emplace(readInput(arguments.requests), warn);
  if (!policies && MessageView<schema::Update>(network.update()).root().getSet().getLsps().size() == 0)
    throw InputError(arguments.network, fmt::format("it has no LSPs; {}", kHowToAddLsps));

  std::vector<Trial> trials;
  for (const Choice& choice : chosen) {
    trials.push_back(requests ? tryPolicy(network, *requests, arguments, choice)
                              : tryScheme(network, arguments, choice));
    if (!trials.back().interrupted) continue;
    warn(fmt::format("interrupted: {} has its best plan so far, and any others were not tried", choice.name));
    break;
  }
  (arguments.json ? printTrialsJson : printTrials)(trials, policies, out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
