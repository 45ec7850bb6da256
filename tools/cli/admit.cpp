#include <capnp/message.h>
#include <switchback/switchback.capnp.h>

#include <algorithm>
#include <stdexcept>

#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/requests_file.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

void copyTree(switchback::Bytes message, schema::Admissions::Decision::Builder out) {
  const MessageView<schema::PlannedVpn> vpn(message);
  out.setTree(vpn.root().getTree());
  out.setRepairs(vpn.root().getRepairs());
  if (vpn.root().hasExposedTo()) out.setExposedTo(vpn.root().getExposedTo());
}

void decide(switchback::Engine& engine, const RequestsFile& requests, bool trees,
            capnp::List<schema::Admissions::Decision>::Builder out) {
  unsigned next = 0;
  for (const RequestsFile::Event& event : requests.events()) {
    const std::optional<swb_vpn_status> status = requests.apply(event, engine);
    if (!status) continue;
    auto decision = out[next++];
    decision.setName(event.name);
    decision.setAccepted(status->state != SWB_VPN_REJECTED);
    if (status->state != SWB_VPN_PROTECTED) decision.setReason(status->reason);
    if (!decision.getAccepted()) decision.setFraction(status->fraction);
    if (decision.getAccepted() && trees) copyTree(engine.exportVpn(event.name).bytes(), decision);
  }
}

void printSummary(schema::Admissions::Reader result, Output& out) {
  std::array<std::vector<schema::Admissions::Decision::Reader>, 2> flawed;  // rejected, and exposed
  for (const auto decision : result.getDecisions()) {
    if (decision.hasReason()) flawed[decision.getAccepted() ? 1 : 0].push_back(decision);
  }
  const std::size_t accepted = result.getDecisions().size() - flawed[0].size();
  out.line("Accepted {} of {}: {} protected, {} exposed.{}", accepted, counted(result.getDecisions().size(), "request"),
           accepted - flawed[1].size(), flawed[1].size(),
           result.hasRouting() ? fmt::format(" Theta {:.6g}.", result.getRouting().getTheta()) : "");
  const auto reason = [](auto decision) { return view(decision.getReason()); };
  printFirst(out, "Rejected", flawed[0], reason);
  printFirst(out, "Exposed", flawed[1], reason);
}

}  // namespace

ExitStatus runAdmit(const PlanArguments& arguments, Output& out) {
  checkOneInput(arguments, {arguments.requests});
  switchback::Engine engine = engineFor(readNetwork(arguments), true);
  const RequestsFile requests(readInput(arguments.requests), warn);
  planWithProgress(engine, arguments.withHose());

  capnp::MallocMessageBuilder message;
  auto result = message.initRoot<schema::Admissions>();
  const auto adds = std::ranges::count(requests.events(), false, &RequestsFile::Event::removes);
  const bool trees = arguments.hose.policy >= SWB_POLICY_TREE;
  if (!trees) result.setRouting(MessageView<schema::Plan>(engine.exportPlan().bytes()).root().getHose());
  decide(engine, requests, trees, result.initDecisions(static_cast<unsigned>(adds)));
  arguments.json ? writeJson(result.asReader(), out) : printSummary(result.asReader(), out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
