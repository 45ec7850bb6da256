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

void decide(switchback::Engine& engine, const RequestsFile& requests,
            capnp::List<schema::Admissions::Decision>::Builder out) {
  unsigned next = 0;
  for (const RequestsFile::Event& event : requests.events()) {
    try {
      if (event.removes) {
        engine.removeVpn(event.name);
        continue;
      }
      const swb_vpn_status status = engine.admit(event.vpn());
      auto decision = out[next++];
      decision.setName(event.name);
      decision.setAccepted(status.state != SWB_VPN_REJECTED);
      if (status.state != SWB_VPN_PROTECTED) decision.setReason(status.reason);
      if (status.state == SWB_VPN_REJECTED) decision.setFraction(status.fraction);
    } catch (const switchback::Error& error) {
      if (error.status() == SWB_ERR_INVALID) requests.fail(event, error.what());
      // Removing a VPN that was rejected does nothing.
      if (error.status() != SWB_ERR_NOT_FOUND) throw;
    }
  }
}

void printSummary(schema::Admissions::Reader result, Output& out) {
  std::array<std::vector<schema::Admissions::Decision::Reader>, 2> flawed;  // rejected, and exposed
  for (const auto decision : result.getDecisions()) {
    if (decision.hasReason()) flawed[decision.getAccepted() ? 1 : 0].push_back(decision);
  }
  const std::size_t accepted = result.getDecisions().size() - flawed[0].size();
  out.line("Accepted {} of {}: {} protected, {} exposed. Theta {:.6g}.", accepted,
           counted(result.getDecisions().size(), "request"), accepted - flawed[1].size(), flawed[1].size(),
           result.getRouting().getTheta());
  const auto reason = [](auto decision) { return view(decision.getReason()); };
  printFirst(out, "Rejected", flawed[0], reason);
  printFirst(out, "Exposed", flawed[1], reason);
}

}  // namespace

ExitStatus runAdmit(const PlanArguments& arguments, Output& out) {
  checkOneInput({arguments.network, arguments.requests});
  switchback::Engine engine = engineFor(arguments.network, true);
  const RequestsFile requests(readInput(arguments.requests), warn);
  planWithProgress(engine, arguments.withHose());

  capnp::MallocMessageBuilder message;
  auto result = message.initRoot<schema::Admissions>();
  const auto adds = std::ranges::count(requests.events(), false, &RequestsFile::Event::removes);
  result.setRouting(MessageView<schema::Plan>(engine.exportPlan().bytes()).root().getHose());
  decide(engine, requests, result.initDecisions(static_cast<unsigned>(adds)));
  arguments.json ? writeJson(result.asReader(), out) : printSummary(result.asReader(), out);
  return ExitStatus::Done;
}

}  // namespace swb::tools
