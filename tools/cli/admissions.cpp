#include "tools/cli/admissions.h"

#include <algorithm>

#include "tools/cli/meter.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

void copyTree(switchback::Bytes message, schema::Admissions::Decision::Builder out) {
  const MessageView<schema::PlannedVpn> vpn(message);
  out.setTree(vpn.root().getTree());
  out.setRepairs(vpn.root().getRepairs());
  if (vpn.root().hasExposedTo()) out.setExposedTo(vpn.root().getExposedTo());
}

/// As in a result of `hose`, every pair that it lists has routes.
void copyRouting(switchback::Bytes message, schema::HoseRouting::Builder out) {
  const MessageView<schema::Plan> plan(message);
  const auto routing = plan.root().getHose();
  out.setTheta(routing.getTheta());
  out.setUpperBound(routing.getUpperBound());
  out.setDetours(routing.getDetours());
  std::vector<schema::Pair::Reader> routed;
  for (const auto pair : routing.getPairs()) {
    if (pair.getRoutes().size() != 0) routed.push_back(pair);
  }
  auto pairs = out.initPairs(static_cast<unsigned>(routed.size()));
  for (unsigned i = 0; i < pairs.size(); ++i) pairs.setWithCaveats(i, routed[i]);
}

}  // namespace

Admissions::Reader decideAll(switchback::Engine& engine, const RequestsFile& requests, const PlanArguments& arguments,
                             capnp::MessageBuilder& message) {
  auto result = message.initRoot<Admissions>();
  const bool trees = arguments.hose.policy >= SWB_POLICY_TREE;
  if (!trees) copyRouting(engine.exportPlan().bytes(), result.initRouting());
  result.setEvents(requests.root().getEvents());
  const auto adds = std::ranges::count(requests.events(), false, &RequestsFile::Event::removes);
  auto decisions = result.initDecisions(static_cast<unsigned>(adds));
  Meter meter("Deciding", arguments.progress);
  unsigned next = 0;
  for (const RequestsFile::Event& event : requests.events()) {
    const std::optional<swb_vpn_status> status = requests.apply(event, engine);
    if (!status) continue;
    auto decision = decisions[next++];
    decision.setName(event.name);
    decision.setAccepted(status->state != SWB_REJECTED);
    if (status->state != SWB_PROTECTED) decision.setReason(status->reason);
    if (!decision.getAccepted()) decision.setFraction(status->fraction);
    if (decision.getAccepted() && trees) copyTree(engine.exportVpn(event.name).bytes(), decision);
    meter.show(next / static_cast<double>(adds));
  }
  return result.asReader();
}

swb_verdict AdmissionReplay::run(const RequestsFile& requests) {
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

swb_verdict AdmissionReplay::violated(swb_verdict verdict, std::string text) {
  violation_ = std::move(text);
  verdict.violation = violation_.c_str();
  return verdict;
}

kj::Array<capnp::word> AdmissionReplay::plan() const {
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
  return capnp::messageToFlatArray(message);
}

swb_verdict AdmissionReplay::verify(std::string_view after) {
  const swb_verdict verdict = engine_.verify(options_, bytesOf(plan()));
  if (verdict.violation == nullptr || after.empty()) return verdict;
  return violated(verdict, fmt::format(R"(after VPN "{}": {})", after, verdict.violation));
}

}  // namespace swb::tools
