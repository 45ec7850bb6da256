// Writes the hose routing of a Plan message.
#include "plugin/messages_out.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

void measureShares(const Topology& topology, const Shares& shares, Size& size) {
  size.addStructs<schema::Share>(shares.size());
  for (const Share& share : shares) measurePath(topology, share.path, size);
}

void writeShares(const Topology& topology, const Shares& shares, capnp::List<schema::Share>::Builder out) {
  for (unsigned i = 0; i < out.size(); ++i) {
    writePath(topology, shares[i].path, out[i].initPath(count(shares[i].path.size())));
    out[i].setShare(shares[i].share);
  }
}

void measureRouting(const Topology& topology, const HosePlan& hose, Size& size) {
  const Graph& graph = topology.graph();
  size.addStructs<schema::HoseRouting>(1);
  size.addStructs<schema::Pair>(hose.routing().pairs.size());
  for (const PairRouting& pair : hose.routing().pairs) {
    for (const NodeId end : {pair.from, pair.to}) size.addText(topology.node(end).name);
    measureShares(topology, pair.routes, size);
    measureFailures(topology, hose.exposureOf(pair.from, pair.to), size);
  }
  size.addStructs<schema::Detour>(hose.routing().detours.size());
  for (const auto& [key, routes] : hose.routing().detours) {
    size.addText(topology.link(key.first).name);
    for (const NodeId node : {graph.tail(key.first), graph.head(key.last), key.merge})
      size.addText(topology.node(node).name);
    measureShares(topology, routes, size);
  }
}

void writeRouting(const Topology& topology, const HosePlan& hose, schema::HoseRouting::Builder out) {
  const Graph& graph = topology.graph();
  const HoseRouting& routing = hose.routing();
  const auto nameOf = [&](NodeId node) { return textOf(topology.node(node).name); };
  out.setTheta(routing.theta);
  out.setUpperBound(routing.upperBound);
  auto pairs = out.initPairs(count(routing.pairs.size()));
  for (unsigned i = 0; i < pairs.size(); ++i) {
    const PairRouting& pair = routing.pairs[i];
    pairs[i].setFrom(nameOf(pair.from));
    pairs[i].setTo(nameOf(pair.to));
    writeShares(topology, pair.routes, pairs[i].initRoutes(count(pair.routes.size())));
    const std::span<const Failure> failures = hose.exposureOf(pair.from, pair.to);
    if (!failures.empty()) writeFailures(topology, failures, pairs[i].initExposedTo(count(failures.size())));
  }
  auto detours = out.initDetours(count(routing.detours.size()));
  for (unsigned i = 0; i < detours.size(); ++i) {
    const auto& [key, routes] = routing.detours[i];
    detours[i].setLink(textOf(topology.link(key.first).name));
    detours[i].setFrom(nameOf(graph.tail(key.first)));
    if (key.last != key.first) detours[i].setNeighbor(nameOf(graph.head(key.last)));
    if (key.merge != graph.head(key.last)) detours[i].setMerge(nameOf(key.merge));
    writeShares(topology, routes, detours[i].initRoutes(count(routes.size())));
  }
}

}  // namespace

void measureHose(const Plan& plan, Size& size) {
  if (plan.hose() != nullptr) measureRouting(plan.topology(), *plan.hose(), size);
}

void writeHose(const Plan& plan, schema::Plan::Builder out) {
  if (plan.hose() != nullptr) writeRouting(plan.topology(), *plan.hose(), out.initHose());
}

}  // namespace swb
