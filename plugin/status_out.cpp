// Writes a RouterStatus message.
#include "plugin/status_out.h"

#include "plugin/messages_out.h"

namespace swb {
namespace {

using RouterStatus = switchback::schema::RouterStatus;

template <class Visit>
void forEachListedHop(const Repairer& repairer, const Visit& visit) {
  for (const shim::NextHopId id : repairer.nextHops().ids()) {
    if (id != Repairer::kToSelf && repairer.isBound(id)) visit(id, repairer.nextHops()[id]);
  }
}

template <class Visit>
void forEachFault(const Installer& installer, const Visit& visit) {
  if (!installer.mayHaveFaults()) return;
  Text cause;
  std::size_t cursor = 0;
  while (const std::optional<shim::Key> key = installer.fib().nextKey(cursor)) {
    if (installer.describeFault(*key, cause)) visit(*key, cause.view());
  }
}

template <class Visit>
void forEachDoubt(const Signaller* signaller, const Visit& visit) {
  if (signaller == nullptr) return;
  Text cause;
  for (const rsvp::Tunnel& tunnel : signaller->tunnels()) {
    if (signaller->describeDoubt(tunnel, cause.set())) visit(tunnel, cause.view());
  }
}

RouterStatus::State stateOf(const HopState& state) {
  if (state.holding()) return RouterStatus::State::HOLDING;
  return state.avoided ? RouterStatus::State::DOWN : RouterStatus::State::UP;
}

}  // namespace

Owned<swb_message> writeStatus(Memory& memory, const Installer& installer, const Signaller* signaller) {
  const Repairer& repairer = installer.repairer();
  Text prefix;
  Size size;
  unsigned hopCount = 0;
  unsigned faultCount = 0;
  forEachListedHop(repairer, [&](shim::NextHopId, const Repairer::NextHop& hop) {
    size.addText(hop.link);
    size.addText(hop.neighbor);
    ++hopCount;
  });
  forEachFault(installer, [&](shim::Key key, std::string_view cause) {
    if (!key.isLabel()) size.addText(prefix.set(KeyName{key}).view());
    size.addText(cause);
    ++faultCount;
  });
  forEachDoubt(signaller, [&](const rsvp::Tunnel& tunnel, std::string_view cause) {
    size.addText(tunnel.name);
    size.addText(cause);
    ++faultCount;
  });
  const std::string_view doubt = installer.doubt();
  size.addText(doubt);
  size.addStructs<RouterStatus>(1);
  size.addStructs<RouterStatus::NextHop>(hopCount);
  size.addStructs<RouterStatus::Failure>(faultCount);

  MessageOut message(memory, size);
  auto status = message.root<RouterStatus>();
  if (!doubt.empty()) status.setDoubt(textOf(doubt));
  auto hops = status.initHops(std::exchange(hopCount, 0));
  forEachListedHop(repairer, [&](shim::NextHopId id, const Repairer::NextHop& hop) {
    auto out = hops[hopCount++];
    out.setLink(textOf(hop.link));
    out.setNeighbor(textOf(hop.neighbor));
    out.setState(stateOf(hop.state));
    out.setReported(hop.state.reported);
    out.setUnresolved(repairer.isUnresolved(id));
  });
  auto failures = status.initFailures(std::exchange(faultCount, 0));
  forEachFault(installer, [&](shim::Key key, std::string_view cause) {
    auto out = failures[faultCount++];
    if (key.isLabel()) {
      out.setInLabel(raw(key.label()));
    } else {
      out.setPrefix(textOf(prefix.set(KeyName{key}).view()));
    }
    out.setCause(textOf(cause));
  });
  forEachDoubt(signaller, [&](const rsvp::Tunnel& tunnel, std::string_view cause) {
    auto out = failures[faultCount++];
    out.setInLabel(raw(tunnel.bindingLabel));
    out.setLsp(textOf(tunnel.name));
    out.setCause(textOf(cause));
  });
  return message.finish();
}

}  // namespace swb
