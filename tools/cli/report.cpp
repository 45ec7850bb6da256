// Gathers what a report shows. The loads are the verifier's. Labels and prices are in no result, so the network is
// planned again, and the labels are used only if that gives the same result.
#include <capnp/any.h>

#include <filesystem>

#include "tools/cli/admissions.h"
#include "tools/cli/common.h"
#include "tools/cli/recipe.h"
#include "tools/formats/input_error.h"
#include "tools/formats/result_file.h"
#include "tools/report/page.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;
using Kind = ResultFile::Kind;

bool alike(capnp::AnyStruct::Reader x, capnp::AnyStruct::Reader y) { return x == y; }

template <class List>
bool allAlike(List some, List others) {
  for (unsigned i = 0; i < some.size() && some.size() == others.size(); ++i) {
    if (!alike(some[i], others[i])) return false;
  }
  return some.size() == others.size();
}

void checkIsResult(const JsonDocument& document) {
  const auto has = [&](const char* key) { return document.find(document.root(), key) != nullptr; };
  if (document.root().kind == JsonKind::Object && !has("nodes") &&
      std::ranges::any_of(std::array{"lsps", "theta", "decisions", "trees"}, has))
    return;
  throw InputError(document.name(), "it holds no plan; give what protect, hose, admit or design prints with --json");
}

void checkNoInputIsLost(const PlanArguments& arguments, const std::string& result, const std::string& page) {
  std::vector<std::string> inputs = arguments.with;
  inputs.insert(inputs.end(), {arguments.network, arguments.requests, result});
  for (const std::string& input : inputs) {
    std::error_code absent;
    if (std::filesystem::is_regular_file(input, absent) && std::filesystem::equivalent(input, page, absent))
      throw InputError(page, "the report would overwrite this input");
  }
}

/// It refers to `arguments`.
swb_plan_options optionsFor(Kind kind, const PlanArguments& arguments) {
  if (kind == Kind::Hose) return arguments.withHoseAlone();
  if (kind == Kind::Admit) return arguments.withHose();
  return kind == Kind::Design ? arguments.withDesign() : arguments.options;
}

PlanArguments withLittleWork(PlanArguments arguments) {
  constexpr double kSeconds = 5;
  arguments.options.effort = 2;
  arguments.design.flags &= ~uint32_t{SWB_DESIGN_EXACT};
  arguments.hose.time_limit = kSeconds;
  return arguments;
}

class Reporter {
 public:
  Reporter(PlanArguments arguments, const JsonDocument& document)
      : arguments_(std::move(arguments)),
        network_(readNetwork(arguments_)),
        engine_(engineFor(network_, true)),
        result_(readResult(document)),
        bytes_(result_.message.bytes()) {
    const JsonValue* recipe = document.find(document.root(), "options");
    if (recipe != nullptr && !hasPlanOptions(arguments_)) interrupted_ = readRecipe(document, *recipe, arguments_);
    warnOfOptionsLeftOut(document, arguments_);
    if (result_.kind != Kind::Admit) return;
    if (!arguments_.requests.empty()) {
      requests_.emplace(readInput(arguments_.requests), warn);
    } else if (document.find(document.root(), "events") != nullptr) {
      requests_.emplace(document, Warn());
    } else {
      throw InputError(document.name(), "this result of admit does not list its requests, so it needs --requests");
    }
  }

  std::string makePage() {
    const MessageView<schema::Update> update(network_.update());
    const MessageView<schema::Plan> plan(result_.kind == Kind::Admit ? replayAdmissions() : bytes_);
    const switchback::Message loadsMessage = engine_.exportLoads(options(), planBytes());
    const MessageView<schema::Loads> loads(loadsMessage.bytes());
    if (violation_.empty()) violation_ = loads.root().getViolation();

    Page page{.title = std::filesystem::path(network_.places().files[0]).filename(),
              .network = update.root().getSet(),
              .loads = loads.root(),
              .violation = violation_,
              .writeOptions = [&](JsonWriter& json) { writeRecipe(arguments_, interrupted_, json); }};
    describeResult(plan.root(), page);
    const bool finished = planAgain();
    const switchback::Message againMessage = engine_.exportPlan();
    const MessageView<schema::Plan> again(againMessage.bytes());
    page.prices = again.root().getPrices();
    if (finished && repeats(plan.root(), again.root()))
      page.tableOf = [&](const char* router) { return engine_.exportTable(router); };
    return writePage(page);
  }

  [[nodiscard]] const std::string& violation() const { return violation_; }

 private:
  [[nodiscard]] swb_plan_options options() const { return optionsFor(result_.kind, arguments_); }
  [[nodiscard]] switchback::Bytes planBytes() const { return requests_ ? bytesOf(held_) : bytes_; }

  switchback::Bytes replayAdmissions() {
    AdmissionReplay replay(engine_, options(), admissions_.emplace(bytes_).root());
    if (const char* violation = replay.run(*requests_).violation) violation_ = violation;
    held_ = replay.plan();
    return planBytes();
  }

  void describeResult(schema::Plan::Reader plan, Page& page) const {
    if (requests_) {
      page.command = "admit";
      page.result = admissions_->root();
      page.requests = requests_->root();
    } else if (result_.kind == Kind::Hose) {
      page.command = "hose";
      page.result = plan.getHose();
    } else if (result_.kind == Kind::Design) {
      page.command = "design";
      page.result = plan.getDesign();
    } else {
      page.command = "protect";
      page.result = plan;
    }
  }

  /// Returns whether it planned as the result was made, to the end.
  bool planAgain() {
    // What was interrupted cannot be repeated, and might not end for hours.
    const bool faithful = !interrupted_ && violation_.empty();
    const PlanArguments arguments = faithful ? arguments_ : withLittleWork(arguments_);
    swb_plan_options all = optionsFor(result_.kind, arguments);
    all.flags |= SWB_PLAN_PRICES;
    const bool stopped = planWithMeter(engine_, all, {"Finding labels and prices", arguments.progress}).interrupted;
    if (stopped) warn("interrupted: the report has no labels, and rough prices");
    return faithful && !stopped;
  }

  bool repeats(schema::Plan::Reader plan, schema::Plan::Reader again) {
    if (result_.kind == Kind::Protect) return allAlike(plan.getLsps(), again.getLsps());
    if (result_.kind == Kind::Hose) return alike(plan.getHose(), again.getHose());
    if (result_.kind == Kind::Design) return allAlike(plan.getDesign().getTrees(), again.getDesign().getTrees());
    capnp::MallocMessageBuilder message;
    const Admissions::Reader decided = decideAll(engine_, *requests_, arguments_, message);
    return alike(decided.getRouting(), admissions_->root().getRouting()) &&
           allAlike(decided.getDecisions(), admissions_->root().getDecisions());
  }

  PlanArguments arguments_;
  NetworkFile network_;
  switchback::Engine engine_;
  ResultFile result_;
  switchback::Bytes bytes_;
  bool interrupted_ = false;
  std::optional<RequestsFile> requests_;  // these three are for a result of admit
  std::optional<MessageView<Admissions>> admissions_;
  kj::Array<capnp::word> held_;
  std::string violation_;
};

}  // namespace

ExitStatus runReport(const PlanArguments& arguments, const std::string& result, const std::string& page, Output& out) {
  checkOneInput(arguments, {result, arguments.requests});
  checkNoInputIsLost(arguments, result, page);
  if (page == "-" && arguments.json)
    throw std::invalid_argument("the page and --json cannot both go to standard output");
  const JsonDocument document(readInput(result));
  checkIsResult(document);
  Reporter reporter(arguments, document);
  const std::string html = reporter.makePage();
  page == "-" ? out.write(html) : writeFile(page, html);
  const bool valid = reporter.violation().empty();
  if (!valid) warn("the result is not valid for this network and these options: " + reporter.violation());
  if (arguments.json) {
    JsonWriter json(out);
    json.beginObject();
    json.key("file").text(page);
    json.key("valid").boolean(valid);
    json.endObject();
  } else if (page != "-") {
    out.line("Wrote {}.", page);
  }
  return valid ? ExitStatus::Done : ExitStatus::Violation;
}

}  // namespace swb::tools
