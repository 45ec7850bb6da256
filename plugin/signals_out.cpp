// Writes the tunnels, grants and rooms of a RouterTable message.
#include "plugin/messages_out.h"

namespace swb {
namespace {

using StepList = capnp::List<switchback::schema::Step>::Builder;

void writeSteps(std::span<const rsvp::Step> steps, StepList list) {
  storeEach(steps, list, [](const rsvp::Step& step, auto out) {
    out.setEntry(raw(step.entry));
    out.setRouter(raw(step.router));
  });
}

void writeRouters(std::span<const Address> routers, capnp::List<std::uint32_t>::Builder out) {
  for (unsigned i = 0; i < out.size(); ++i) out.set(i, raw(routers[i]));
}

void writeTunnel(const rsvp::Tunnel& tunnel, switchback::schema::Tunnel::Builder out) {
  out.setName(textOf(tunnel.name));
  writeSteps(tunnel.route, out.initRoute(count(tunnel.route.size())));
  writeRouters(tunnel.protectors, out.initProtectors(count(tunnel.protectors.size())));
  writeRouters(tunnel.nodeProtectors, out.initNodeProtectors(count(tunnel.nodeProtectors.size())));
  out.setBandwidth(tunnel.bandwidth.mbps());
  out.setOneToOne(tunnel.method == rsvp::Method::detour);
  out.setIncludeAny(tunnel.affinity.includeAny);
  out.setIncludeAll(tunnel.affinity.includeAll);
  out.setExcludeAny(tunnel.affinity.excludeAny);
  out.setBindingLabel(raw(tunnel.bindingLabel));
  if (tunnel.prefix) out.setPrefix(textOf(Text().add(*tunnel.prefix).view()));
  out.setImportance(tunnel.importance);
}

void writeGrant(const rsvp::Grant& grant, switchback::schema::Grant::Builder out) {
  out.setHead(raw(grant.head));
  out.setName(textOf(grant.name));
  out.setNext(raw(grant.next));
  out.setBandwidth(grant.bandwidth.mbps());
  if (!grant.route.empty()) writeSteps(grant.route, out.initRoute(count(grant.route.size())));
  if (!grant.backup.empty()) writeSteps(grant.backup, out.initBackup(count(grant.backup.size())));
  out.setOneToOne(grant.method == rsvp::Method::detour);
  out.setImportance(grant.importance);
}

}  // namespace

void measureSignals(const SignalTable& signals, Size& size) {
  namespace schema = switchback::schema;
  size.addStructs<schema::Tunnel>(signals.tunnels.size());
  for (const rsvp::Tunnel& tunnel : signals.tunnels) {
    size.addText(tunnel.name);
    size.addStructs<schema::Step>(tunnel.route.size());
    size.addWords(tunnel.protectors.size() + tunnel.nodeProtectors.size() + kAddressWords + 2);
  }
  size.addStructs<schema::Grant>(signals.grants.size());
  for (const rsvp::Grant& grant : signals.grants) {
    size.addText(grant.name);
    size.addStructs<schema::Step>(grant.route.size());
    size.addStructs<schema::Step>(grant.backup.size());
  }
  size.addStructs<schema::Room>(signals.rooms.size());
  for (const SignalTable::LinkRoom& room : signals.rooms) size.addText(room.link);
}

void writeSignals(const SignalTable& signals, switchback::schema::RouterTable::Builder out) {
  storeEach(signals.tunnels, out.initTunnels(count(signals.tunnels.size())), writeTunnel);
  storeEach(signals.grants, out.initGrants(count(signals.grants.size())), writeGrant);
  storeEach(signals.rooms, out.initRooms(count(signals.rooms.size())),
            [](const SignalTable::LinkRoom& room, auto each) {
              each.setLink(textOf(room.link));
              each.setBandwidth(room.bandwidth.mbps());
              each.setSkipped(room.skipped);
            });
}

}  // namespace swb
