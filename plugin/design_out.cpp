// Writes the design of a Plan message.
#include "plugin/messages_out.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

std::size_t loadedArcs(const Design& design) {
  return design.loads.size() - std::ranges::count(design.loads, Bandwidth());
}

void writeTree(const Topology& topology, const PlannedDesign& planned, const DesignedTree& tree,
               schema::Design::Tree::Builder out) {
  const VpnDemand& demand = planned.brief->demands[tree.demands[0]];
  out.setVpn(textOf(demand.vpn));
  writeClassAndPeriod(demand, out);
  out.setRoot(textOf(topology.node(tree.root).name));
  if (planned.options.fullMesh) out.setLeaf(textOf(demand.key()[4]));
  writeLinks(topology, tree.links, out.initLinks(count(tree.links.size())));
  if (!tree.covered) return;
  out.setProtected(tree.exposedTo.empty());
  auto bypasses = out.initBypasses(count(tree.bypasses.size()));
  for (unsigned i = 0; i < bypasses.size(); ++i) {
    const Path path = tree.bypasses[i];
    bypasses[i].setFrom(textOf(topology.node(topology.graph().tail(path[0])).name));
    writePath(topology, path, bypasses[i].initPath(count(path.size())));
  }
  if (!tree.exposedTo.empty()) writeFailures(topology, tree.exposedTo, out.initExposedTo(count(tree.exposedTo.size())));
}

void writeUnplaced(const Topology& topology, const Brief& brief, const Unplaced& unplaced,
                   schema::Design::Unplaced::Builder out) {
  out.setVpn(textOf(brief.demands[unplaced.demands[0]].vpn));
  auto demands = out.initDemands(count(unplaced.demands.size()));
  for (unsigned i = 0; i < demands.size(); ++i) writeDemand(brief.demands[unplaced.demands[i]], demands[i]);
  out.setReason(textOf(unplaced.reason));
  writeLinks(topology, unplaced.links, out.initLinks(count(unplaced.links.size())));
}

void writeTotals(const PlannedDesign& planned, schema::Design::Builder out) {
  using Status = schema::Design::Status;
  const Design& design = planned.design;
  out.setCost(design.cost);
  if (design.unplaced.empty()) {
    const double bound = std::min(design.lowerBound, design.cost);
    out.setLowerBound(bound);
    out.setGap(design.cost == 0 ? 0 : 1 - bound / design.cost);
  }
  out.setStatus(
      std::array{Status::OPTIMAL, Status::FEASIBLE, Status::INFEASIBLE, Status::INCOMPLETE}[raw(design.status)]);
  out.setOver(design.overCandidates ? schema::Design::Scope::CANDIDATES : schema::Design::Scope::ALL_TREES);
  if (planned.options.protects) out.setBackupCost(design.backupCost);
}

}  // namespace

void measureNames(const VpnDemand& demand, Size& size) {
  for (const std::string_view name : demand.key()) size.addText(name);
}

void writeDemand(const VpnDemand& demand, schema::Demand::Builder out) {
  out.setFrom(textOf(demand.from));
  out.setTo(textOf(demand.to));
  const double amount = Bandwidth(demand.amount).mbps();
  demand.inErlangs ? out.setErlangs(amount) : out.setBandwidth(amount);
  writeClassAndPeriod(demand, out);
}

void measureDesign(const Plan& plan, Size& size) {
  if (plan.design() == nullptr) return;
  const Topology& topology = plan.topology();
  const Brief& brief = *plan.design()->brief;
  const Design& design = plan.design()->design;
  size.addStructs<schema::Design>(1);
  size.addStructs<schema::Design::Tree>(design.trees.size());
  for (const DesignedTree& tree : design.trees) {
    measureNames(brief.demands[tree.demands[0]], size);
    size.addText(topology.node(tree.root).name);
    measureLinks(topology, tree.links, size);
    size.addStructs<schema::Design::Bypass>(tree.bypasses.size());
    for (const Path path : tree.bypasses) {
      size.addText(topology.node(topology.graph().tail(path[0])).name);
      measurePath(topology, path, size);
    }
    measureFailures(topology, tree.exposedTo, size);
  }
  size.addStructs<schema::Design::Unplaced>(design.unplaced.size());
  for (const Unplaced& unplaced : design.unplaced) {
    size.addStructs<schema::Demand>(unplaced.demands.size());
    for (const std::uint32_t demand : unplaced.demands) measureNames(brief.demands[demand], size);
    size.addText(unplaced.reason);
    measureLinks(topology, unplaced.links, size);
  }
  size.addStructs<schema::Design::Load>(loadedArcs(design));
  for (const ArcId arc : design.loads.ids()) {
    size.addText(topology.link(arc).name);
    size.addText(topology.node(topology.graph().tail(arc)).name);
  }
}

void writeDesign(const Plan& plan, schema::Plan::Builder whole) {
  if (plan.design() == nullptr) return;
  const Topology& topology = plan.topology();
  const PlannedDesign& planned = *plan.design();
  const Design& design = planned.design;
  auto out = whole.initDesign();
  writeTotals(planned, out);
  auto trees = out.initTrees(count(design.trees.size()));
  for (unsigned i = 0; i < trees.size(); ++i) writeTree(topology, planned, design.trees[i], trees[i]);
  auto unplaced = out.initUnplaced(count(design.unplaced.size()));
  for (unsigned i = 0; i < unplaced.size(); ++i)
    writeUnplaced(topology, *planned.brief, design.unplaced[i], unplaced[i]);
  auto loads = out.initLoads(count(loadedArcs(design)));
  unsigned next = 0;
  for (const ArcId arc : design.loads.ids()) {
    if (design.loads[arc] == Bandwidth()) continue;
    loads[next].setLink(textOf(topology.link(arc).name));
    loads[next].setFrom(textOf(topology.node(topology.graph().tail(arc)).name));
    loads[next++].setBandwidth(design.loads[arc].mbps());
  }
}

}  // namespace swb
