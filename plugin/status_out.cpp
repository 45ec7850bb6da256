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

struct EntryFault {
  shim::Key key;
  std::string_view tunnel;  // empty for an entry of the table
  String cause;
};

Vec<EntryFault> findFaults(Memory& memory, const Installer& installer, const Signaller* signaller) {
  Vec<EntryFault> faults(memory);
  Text cause;
  if (installer.mayHaveFaults()) {
    std::size_t cursor = 0;
    while (const std::optional<shim::Key> key = installer.fib().nextKey(cursor)) {
      if (installer.describeFault(*key, cause)) faults.push_back({*key, {}, String(cause.view(), memory)});
    }
  }
  if (signaller == nullptr) return faults;
  for (const rsvp::Tunnel& tunnel : signaller->tunnels()) {
    if (signaller->describeDoubt(tunnel, cause.set()))
      faults.push_back({swb::keyOf(tunnel.bindingLabel), tunnel.name, String(cause.view(), memory)});
  }
  return faults;
}

// Traffic that RSVP puts where the plan does not have it takes the bandwidth of others.
void describeStrays(Memory& scratch, const Signaller& signaller, std::span<const EntryFault> faults, Text& doubt) {
  if (const Address address = signaller.ambiguousAddress(scratch); address != Address::none) {
    doubt.set("two next hops have the address ", Dotted{address}, ", so RSVP cannot tell their links apart");
    return;
  }
  const auto stray = std::ranges::find_if(faults, [&](const EntryFault& fault) {
    return !fault.tunnel.empty() && signaller.speaker().mayStray(fault.tunnel);
  });
  if (stray != faults.end())
    doubt.set("LSP ", Quoted{stray->tunnel}, " may take the bandwidth of others: ", stray->cause);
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
  forEachListedHop(repairer, [&](shim::NextHopId, const Repairer::NextHop& hop) {
    size.addText(hop.link);
    size.addText(hop.neighbor);
    ++hopCount;
  });
  Pool scratch(memory);
  const Vec<EntryFault> faults = findFaults(scratch, installer, signaller);
  for (const EntryFault& fault : faults) {
    if (!fault.key.isLabel()) size.addText(prefix.set(KeyName{fault.key}).view());
    if (!fault.tunnel.empty()) size.addText(fault.tunnel);
    size.addText(fault.cause);
  }
  Text doubt;
  doubt.set(installer.doubt());
  if (doubt.empty() && signaller != nullptr) describeStrays(scratch, *signaller, faults, doubt);
  size.addText(doubt.view());
  size.addStructs<RouterStatus>(1);
  size.addStructs<RouterStatus::NextHop>(hopCount);
  size.addStructs<RouterStatus::Failure>(faults.size());

  MessageOut message(memory, size);
  auto status = message.root<RouterStatus>();
  if (!doubt.empty()) status.setDoubt(textOf(doubt.view()));
  auto hops = status.initHops(std::exchange(hopCount, 0));
  forEachListedHop(repairer, [&](shim::NextHopId id, const Repairer::NextHop& hop) {
    auto out = hops[hopCount++];
    out.setLink(textOf(hop.link));
    out.setNeighbor(textOf(hop.neighbor));
    out.setState(stateOf(hop.state));
    out.setReported(hop.state.reported);
    out.setUnresolved(repairer.isUnresolved(id));
  });
  storeEach(faults, status.initFailures(count(faults.size())), [&](const EntryFault& fault, auto out) {
    if (fault.key.isLabel()) {
      out.setInLabel(raw(fault.key.label()));
    } else {
      out.setPrefix(textOf(prefix.set(KeyName{fault.key}).view()));
    }
    if (!fault.tunnel.empty()) out.setLsp(textOf(fault.tunnel));
    out.setCause(textOf(fault.cause));
  });
  return message.finish();
}

}  // namespace swb
