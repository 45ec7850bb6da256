// Writes PlannedVpn messages.
#include "plugin/messages_out.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

Text reasonOf(const Topology& topology, const Vpn& vpn) {
  Text text;
  vpn.rejection.describe(topology, vpn.sites, text);
  return text;
}

void measure(const Topology& topology, std::string_view name, const Vpn& vpn, Size& size) {
  size.addText(name);
  size.addText(reasonOf(topology, vpn).view());
  size.addStructs<schema::Site>(vpn.sites.size());
  for (std::size_t i = 0; i < vpn.sites.size(); ++i) size.addText(vpn.sites[i].node);
  if (!vpn.tree) return;
  const VpnTree& paths = vpn.tree->paths;
  measureLinks(topology, paths.trees[0], size);
  size.addStructs<schema::Repair>(paths.repairs.size());
  for (const auto [link, tree] : paths.repairs) {
    size.addText(topology.links()[link].name);
    measureLinks(topology, paths.trees[tree], size);
  }
  measureFailures(topology, vpn.tree->exposedTo, size);
}

void write(const Topology& topology, std::string_view name, const Vpn& vpn, schema::PlannedVpn::Builder out) {
  out.setName(textOf(name));
  if (vpn.rejection) out.setReason(textOf(reasonOf(topology, vpn).view()));
  auto sites = out.initSites(count(vpn.sites.size()));
  for (unsigned i = 0; i < sites.size(); ++i) {
    sites[i].setNode(textOf(vpn.sites[i].node));
    sites[i].setIngress(vpn.sites[i].ingress);
    sites[i].setEgress(vpn.sites[i].egress);
  }
  if (!vpn.tree) return;
  const VpnTree& paths = vpn.tree->paths;
  writeLinks(topology, paths.trees[0], out.initTree(count(paths.trees[0].size())));
  auto repairs = out.initRepairs(count(paths.repairs.size()));
  for (unsigned i = 0; i < repairs.size(); ++i) {
    const Links& tree = paths.trees[paths.repairs[i].tree];
    repairs[i].setLink(textOf(topology.links()[paths.repairs[i].link].name));
    writeLinks(topology, tree, repairs[i].initTree(count(tree.size())));
  }
  if (vpn.exposed) writeFailures(topology, vpn.tree->exposedTo, out.initExposedTo(count(vpn.tree->exposedTo.size())));
}

}  // namespace

void measureVpns(const Plan& plan, Size& size) {
  size.addStructs<schema::PlannedVpn>(plan.vpns().size());
  for (const auto& [name, vpn] : plan.vpns()) measure(plan.topology(), name, vpn, size);
}

void writeVpns(const Plan& plan, schema::Plan::Builder out) {
  if (plan.vpns().empty()) return;
  auto vpns = out.initVpns(count(plan.vpns().size()));
  unsigned next = 0;
  for (const auto& [name, vpn] : plan.vpns()) write(plan.topology(), name, vpn, vpns[next++]);
}

Owned<swb_message> writeVpn(Memory& memory, const Topology& topology, std::string_view name, const Vpn& vpn) {
  Size size;
  size.addStructs<schema::PlannedVpn>(1);
  measure(topology, name, vpn, size);
  MessageOut message(memory, size);
  write(topology, name, vpn, message.root<schema::PlannedVpn>());
  return message.finish();
}

}  // namespace swb
