#include "plugin/network_out.h"

#include <algorithm>

namespace swb {
namespace {

using NetworkOut = switchback::schema::Network::Builder;

void measureTopology(const Topology& topology, Size& size) {
  size.addWords((topology.nodes().size() + 2 * topology.links().size()) * kAddressWords);
  size.addStructs<switchback::schema::Node>(topology.nodes().size());
  for (const NodeSpec& node : topology.nodes()) size.addText(node.name);
  size.addStructs<switchback::schema::Link>(topology.links().size());
  for (const LinkSpec& link : topology.links()) {
    for (const std::string_view text : {link.name, link.a, link.b}) size.addText(text);
    size.addWords(link.srlgs.size());
    for (const std::string_view group : link.srlgs) size.addText(group);
  }
}

void writeTopology(const Topology& topology, NetworkOut whole) {
  storeEach(topology.nodes(), whole.initNodes(count(topology.nodes().size())), [](const NodeSpec& node, auto out) {
    writeNode(node, out);
    if (node.address != Address::none) out.setAddress(textOf(Text().add(Dotted{node.address}).view()));
  });
  storeEach(topology.links(), whole.initLinks(count(topology.links().size())), [](const LinkSpec& link, auto out) {
    writeLinkTerms(link, out);
    out.setA(textOf(link.a));
    out.setB(textOf(link.b));
    if (link.aAddress != Address::none) out.setAAddress(textOf(Text().add(Dotted{link.aAddress}).view()));
    if (link.bAddress != Address::none) out.setBAddress(textOf(Text().add(Dotted{link.bAddress}).view()));
    if (link.oneSided) out.setAdvertisedBy(switchback::schema::Link::Ends::A);
  });
}

/// A brief's demands are in order of VPN.
template <class Visit>
void forEachDesignVpn(const Brief& brief, const Visit& visit) {
  for (std::span<const VpnDemand> rest = brief.demands; !rest.empty();) {
    const auto end = std::ranges::find_if(rest, [&](const VpnDemand& each) { return each.vpn != rest[0].vpn; });
    visit(std::span(rest.begin(), end));
    rest = {end, rest.end()};
  }
}

void writeBrief(const Brief& brief, unsigned vpnCount, NetworkOut whole) {
  storeEach(brief.classes, whole.initClasses(count(brief.classes.size())), [](const auto& named, auto out) {
    writeClassTerms(named.first, named.second, out);
    out.setKind(static_cast<switchback::schema::TrafficClass::Kind>(named.second.kind));
  });
  auto vpns = whole.initVpns(std::exchange(vpnCount, 0));
  forEachDesignVpn(brief, [&](std::span<const VpnDemand> demands) {
    auto out = vpns[vpnCount++];
    out.setName(textOf(demands[0].vpn));
    out.setConnection(static_cast<switchback::schema::DesignVpn::Connection>(demands[0].connection));
    storeEach(demands, out.initDemands(count(demands.size())), writeDemand);
  });
}

}  // namespace

Owned<swb_message> writeNetwork(Memory& memory, const Backlog& backlog, const Plan* plan) {
  namespace schema = switchback::schema;
  const Brief& brief = *backlog.brief();
  Size size;
  size.addStructs<schema::Network>(1);
  measureTopology(*backlog.topology(), size);
  unsigned lspCount = 0;
  forEachWanted(plan, backlog.lsps(), [&](std::string_view name, const Request& request) {
    ++lspCount;
    measureRequest(name, request, size);
  });
  size.addStructs<schema::Lsp>(lspCount);
  size.addStructs<schema::Site>(backlog.hoses().size());
  for (const auto& [node, rates] : backlog.hoses()) size.addText(node);
  size.addStructs<schema::TrafficClass>(brief.classes.size());
  for (const auto& [name, traffic] : brief.classes) size.addText(name);
  unsigned vpnCount = 0;
  forEachDesignVpn(brief, [&](std::span<const VpnDemand> demands) {
    ++vpnCount;
    size.addStructs<schema::Demand>(demands.size());
    for (const VpnDemand& demand : demands) measureNames(demand, size);
  });
  size.addStructs<schema::DesignVpn>(vpnCount);

  MessageOut message(memory, size);
  auto out = message.root<schema::Network>();
  writeTopology(*backlog.topology(), out);
  auto lsps = out.initLsps(std::exchange(lspCount, 0));
  forEachWanted(plan, backlog.lsps(),
                [&](std::string_view name, const Request& request) { writeRequest(name, request, lsps[lspCount++]); });
  writeHoses(backlog.hoses(), out);
  writeBrief(brief, vpnCount, out);
  return message.finish();
}

}  // namespace swb
