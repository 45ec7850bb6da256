// Writes a Sessions message.
#include "plugin/messages_out.h"
#include "plugin/status_out.h"

namespace swb {
namespace {

using Sessions = switchback::schema::Sessions;

void writeSession(const rsvp::SessionView& session, const Repairer& repairer, Sessions::Session::Builder out) {
  std::array<char, 256> name;
  out.setName(textOf(cleanedName(session.name, name)));
  out.setRole(static_cast<Sessions::Role>(session.role));
  out.setKind(static_cast<Sessions::Kind>(session.kind));
  out.setEndpoint(textOf(Text().add(Dotted{session.endpoint}).view()));
  out.setTunnelId(session.tunnelId);
  out.setSender(textOf(Text().add(Dotted{session.sender}).view()));
  out.setLspId(session.lspId);
  out.setBandwidth(session.bandwidth.mbps());
  out.setUp(session.up);
  out.setPlanned(session.planned);
  out.setInLabel(static_cast<std::int32_t>(raw(session.in)));
  out.setOutLabel(static_cast<std::int32_t>(raw(session.out)));
  out.setProtection(session.protection);
  if (session.hop == rsvp::HopId::none) return;
  const Repairer::NextHop& hop = repairer.nextHops()[nextHopOf(session.hop)];
  out.setLink(textOf(hop.link));
  out.setNeighbor(textOf(hop.neighbor));
}

}  // namespace

Owned<swb_message> writeSessions(Memory& memory, const Signaller& signaller, const Repairer& repairer) {
  struct Tally {
    const Repairer& repairer;
    Size size{};
    unsigned sessions = 0;
    capnp::List<Sessions::Session>::Builder list{};
  } tally{repairer};
  // One capture keeps std::function off the heap.
  signaller.speaker().forEachSession([&tally](const rsvp::SessionView& session) {
    ++tally.sessions;
    tally.size.addText(session.name);
    tally.size.addWords(2 * kAddressWords);
    if (session.hop == rsvp::HopId::none) return;
    const Repairer::NextHop& hop = tally.repairer.nextHops()[nextHopOf(session.hop)];
    tally.size.addText(hop.link);
    tally.size.addText(hop.neighbor);
  });
  tally.size.addStructs<Sessions>(1);
  tally.size.addStructs<Sessions::Session>(tally.sessions);

  MessageOut message(memory, tally.size);
  auto out = message.root<Sessions>();
  tally.list = out.initSessions(std::exchange(tally.sessions, 0));
  signaller.speaker().forEachSession([&tally](const rsvp::SessionView& session) {
    writeSession(session, tally.repairer, tally.list[tally.sessions++]);
  });
  const rsvp::Counters counters = signaller.speaker().counters();
  out.setReceived(counters.received);
  out.setSent(counters.sent);
  out.setMalformed(counters.malformed);
  out.setUnauthentic(counters.unauthentic);
  out.setOverLimit(counters.overLimit);
  out.setTimeouts(counters.timeouts);
  out.setPreemptions(counters.preemptions);
  out.setLabels(counters.labels);
  out.setReserved(counters.reserved.mbps());
  out.setMemory(signaller.speakerBytes());
  return message.finish();
}

}  // namespace swb
