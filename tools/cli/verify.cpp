#include <capnp/message.h>
#include <switchback/switchback.capnp.h>

#include <map>
#include <stdexcept>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/requests_file.h"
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

/// Follows the decisions, and verifies whenever the accepted VPNs are about to shrink, and at the end.
class AdmissionReplay {
 public:
  AdmissionReplay(switchback::Engine& engine, const swb_plan_options& options, schema::Admissions::Reader result)
      : engine_(engine), options_(options), result_(result) {}

  swb_verdict run(const RequestsFile& requests) {
    const auto decisions = result_.getDecisions();
    swb_verdict verdict = verify("");
    unsigned next = 0;
    for (const RequestsFile::Event& event : requests.events()) {
      if (verdict.violation != nullptr) return verdict;
      schema::Admissions::Decision::Reader decision;
      if (!event.removes) {
        if (next == decisions.size() || view(decisions[next].getName()) != event.name) {
          return violated(verdict, fmt::format(R"(decision {} is not for VPN "{}")", next, event.name));
        }
        decision = decisions[next++];
        if (!decision.getAccepted() && !decision.hasReason())
          return violated(verdict, fmt::format(R"(VPN "{}" is rejected without a reason)", event.name));
        if (!decision.getAccepted()) continue;
      }
      if (active_.contains(event.name) && latest_ != nullptr) verdict = verify(std::exchange(latest_, nullptr));
      active_.erase(event.name);
      if (!event.removes) active_[latest_ = event.name] = {&event, decision};
    }
    if (verdict.violation != nullptr) return verdict;
    if (next != decisions.size()) return violated(verdict, "there are more decisions than requests");
    return latest_ != nullptr ? verify(latest_) : verdict;
  }

 private:
  swb_verdict violated(swb_verdict verdict, std::string text) {
    violation_ = std::move(text);
    verdict.violation = violation_.c_str();
    return verdict;
  }

  swb_verdict verify(std::string_view after) {
    capnp::MallocMessageBuilder message;
    auto plan = message.initRoot<schema::Plan>();
    if (result_.hasRouting()) plan.setHose(result_.getRouting());
    auto vpns = plan.initVpns(static_cast<unsigned>(active_.size()));
    unsigned next = 0;
    for (const auto& [name, accepted] : active_) {
      const auto& [event, decision] = accepted;
      auto vpn = vpns[next++];
      vpn.setName(event->name);
      if (decision.hasTree()) vpn.setTree(decision.getTree());
      vpn.setRepairs(decision.getRepairs());
      vpn.setExposedTo(decision.getExposedTo());
      auto sites = vpn.initSites(static_cast<unsigned>(event->sites.size()));
      for (unsigned i = 0; i < sites.size(); ++i) {
        sites[i].setNode(event->sites[i].node);
        sites[i].setIngress(event->sites[i].ingress);
        sites[i].setEgress(event->sites[i].egress);
      }
    }
    const swb_verdict verdict = engine_.verify(options_, bytesOf(capnp::messageToFlatArray(message)));
    if (verdict.violation == nullptr || after.empty()) return verdict;
    return violated(verdict, fmt::format(R"(after VPN "{}": {})", after, verdict.violation));
  }

  switchback::Engine& engine_;
  swb_plan_options options_;
  schema::Admissions::Reader result_;
  std::map<std::string_view, std::pair<const RequestsFile::Event*, schema::Admissions::Decision::Reader>> active_;
  const char* latest_ = nullptr;  // accepted since the last check
  std::string violation_;
};

}  // namespace

ExitStatus runVerify(const PlanArguments& arguments, const std::string& path, Output& out) {
  checkOneInput(arguments, {path, arguments.requests});
  switchback::Engine engine = engineFor(readNetwork(arguments));
  ResultFile result = readResult(readInput(path));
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
