#include "tools/lab/network_model.h"

#include <cmath>

#include "tools/lab/address_book.h"

namespace swb::tools {

void NetworkModel::apply(switchback::schema::Update::Reader update) {
  if (update.getReplace()) *this = {};
  for (const std::string name : update.getRemoveNodes()) {
    nodes.erase(name);
    std::erase_if(links, [&](const auto& link) { return link.second.ends[0] == name || link.second.ends[1] == name; });
  }
  for (const auto name : update.getRemoveLinks()) links.erase(name);
  for (const auto name : update.getRemoveLsps()) lsps.erase(name);
  for (const auto name : update.getRemoveVpns()) vpns.erase(name);
  for (const auto name : update.getRemoveHoses()) hoses.erase(name);

  const auto set = update.getSet();
  for (const auto node : set.getNodes()) {
    nodes[node.getName()] = {node.getPseudonode(), parseDotted(node.getAddress()), node.getExplicitNull(),
                             node.getFirstLabel(), node.getLabelCount()};
  }
  for (const auto link : set.getLinks()) {
    const double reverse = std::isnan(link.getReverseCapacity()) ? link.getCapacity() : link.getReverseCapacity();
    Link& entry = links[link.getName()];
    entry = {{link.getA(), link.getB()}, {link.getCapacity(), reverse}, {}};
    entry.addresses = {parseDotted(link.getAAddress()), parseDotted(link.getBAddress())};
    for (const auto group : link.getSrlgs()) entry.srlgs.emplace_back(group.cStr());
  }
  for (const auto lsp : set.getLsps()) lsps[lsp.getName()] = {lsp.getFrom(), lsp.getTo()};
  for (const auto hose : update.getSet().getHoses()) hoses[hose.getNode()] = {hose.getIngress(), hose.getEgress()};
  for (const auto vpn : set.getVpns()) {
    Vpn& entry = vpns[vpn.getName()] = {vpn.getConnection(), {}};
    for (const auto demand : vpn.getDemands()) {
      entry.sources[{demand.getTo(), demand.getClass(), demand.getPeriod()}][demand.getFrom()] =
          std::isnan(demand.getBandwidth()) ? 0 : demand.getBandwidth();
    }
  }
}

}  // namespace swb::tools
