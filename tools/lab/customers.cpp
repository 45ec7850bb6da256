#include "tools/lab/customers.h"

#include "tools/formats/message.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

void addSite(Customer& customer, const Router& router, double ingress, double egress) {
  customer.sites.try_emplace(&router, Customer::Site{static_cast<uint32_t>(customer.sites.size()), ingress, egress});
}

std::array<double, 2> hoseOf(const std::string& router, const NetworkModel& model, const Fabric& fabric) {
  if (!model.hoses.empty()) return model.hoses.at(router);
  double sum = 0;
  for (Arc arc = 0; arc < 2 * fabric.cables().size(); ++arc) {
    const Cable& cable = fabric.cables()[arc / 2];
    if (!cable.retired && cable.link.ends[arc % 2] == router) sum += cable.link.capacity[arc % 2];
  }
  return {sum, sum};
}

Customer onHoses(schema::HoseRouting::Reader routing, const NetworkModel& model, const Fabric& fabric) {
  Customer customer;
  for (const auto pair : routing.getPairs()) {
    if (pair.getRoutes().size() == 0) continue;
    const SitePair& added = customer.pairs.emplace_back(SitePair{
        &fabric.router(pair.getFrom()), &fabric.router(pair.getTo()), {pair.getTo()}, strings(pair.getExposedTo())});
    for (const Router* end : {added.head, added.tail}) {
      if (customer.sites.contains(end)) continue;
      const auto [ingress, egress] = hoseOf(end->name(), model, fabric);
      addSite(customer, *end, routing.getTheta() * ingress, routing.getTheta() * egress);
    }
  }
  return customer;
}

Customer onTree(schema::PlannedVpn::Reader vpn, const Fabric& fabric) {
  Customer customer;
  for (const auto from : vpn.getSites()) {
    Router& head = fabric.router(from.getNode());
    addSite(customer, head, from.getIngress(), from.getEgress());
    for (const auto to : vpn.getSites()) {
      Router& tail = fabric.router(to.getNode());
      if (&head != &tail)
        customer.pairs.push_back({&head, &tail, {tail.name(), vpn.getName()}, strings(vpn.getExposedTo())});
    }
  }
  return customer;
}

void addDesign(schema::Design::Reader design, const NetworkModel& model, const Fabric& fabric,
               std::vector<Customer>& customers) {
  std::set<std::pair<Binding, std::string>> unplaced;
  for (const auto each : design.getUnplaced()) {
    for (const auto demand : each.getDemands())
      unplaced.emplace(Binding{demand.getTo(), each.getVpn(), true, demand.getClass(), demand.getPeriod()},
                       demand.getFrom());
  }
  for (const auto tree : design.getTrees()) {
    const NetworkModel::Vpn& vpn = model.vpns.at(tree.getVpn());
    if (vpn.connection > schema::DesignVpn::Connection::MERGE) continue;
    const Binding binding{tree.getRoot(), tree.getVpn(), true, tree.getClass(), tree.getPeriod()};
    Customer& customer = customers.emplace_back();
    customer.model =
        vpn.connection == schema::DesignVpn::Connection::MERGE ? Customer::Model::Merge : Customer::Model::Unicast;
    customer.period = binding.period;
    for (const auto& [from, rate] : vpn.sources.at({binding.site, binding.trafficClass, binding.period})) {
      if (unplaced.contains({binding, from}) || (tree.hasLeaf() && view(tree.getLeaf()) != from)) continue;
      customer.pairs.push_back({&fabric.router(from), &fabric.router(binding.site), binding,
                                tree.hasBypasses() ? std::optional(strings(tree.getExposedTo())) : std::nullopt, rate});
    }
  }
}

}  // namespace

std::vector<Customer> customersOf(schema::Plan::Reader plan, const NetworkModel& model, const Fabric& fabric) {
  std::vector<Customer> customers;
  if (plan.hasHose()) customers.push_back(onHoses(plan.getHose(), model, fabric));
  for (const auto vpn : plan.getVpns()) {
    if (vpn.hasTree()) customers.push_back(onTree(vpn, fabric));
  }
  addDesign(plan.getDesign(), model, fabric, customers);
  return customers;
}

}  // namespace swb::tools
