// Writes a snapshot, up to its plan.
#include "plugin/snapshot_out.h"

#include "plugin/network_out.h"

namespace swb {
namespace {

void measureStored(const Topology& topology, Size& size) {
  size.addStructs<stored::Topology>(1);
  size.addStructs<stored::Topology::Node>(topology.nodes().size());
  for (const NodeSpec& node : topology.nodes()) size.addText(node.name);
  size.addStructs<stored::Topology::Link>(topology.links().size());
  for (const LinkSpec& link : topology.links()) {
    size.addText(link.name);
    size.addWords(link.srlgs.size());
    for (const std::string_view group : link.srlgs) size.addText(group);
  }
}

void store(const Topology& topology, stored::Topology::Builder whole) {
  storeEach(topology.nodes(), whole.initNodes(count(topology.nodes().size())), [](const NodeSpec& node, auto out) {
    writeNode(node, out);
    out.setAddress(raw(node.address));
  });
  storeEach(topology.links(), whole.initLinks(count(topology.links().size())), [&](const LinkSpec& link, auto out) {
    writeLinkTerms(link, out);
    out.setA(raw(topology.findNode(link.a)));
    out.setB(raw(topology.findNode(link.b)));
    out.setOneSided(link.oneSided);
    out.setAAddress(raw(link.aAddress));
    out.setBAddress(raw(link.bAddress));
  });
}

void measureStored(const DownHops& down, Size& size) {
  size.addStructs<stored::Hop>(down.all().size());
  for (const auto& [link, neighbor] : down.all()) {
    size.addText(link);
    size.addText(neighbor);
  }
}

template <class Builder>
void storeDown(const DownHops& down, Builder whole) {
  storeEach(down.all(), whole.initDown(count(down.all().size())), [](const DownHops::Hop& hop, auto out) {
    out.setLink(textOf(hop.first));
    out.setNeighbor(textOf(hop.second));
  });
}

void measureStored(const Backlog& backlog, Size& size) {
  measureStored(*backlog.topology(), size);
  measureStored(backlog.down(), size);
  size.addStructs<stored::Site>(backlog.hoses().size());
  for (const auto& [node, rates] : backlog.hoses()) size.addText(node);
  measureStored(*backlog.brief(), size);
  size.addStructs<stored::Request>(0);
  for (const auto& [name, request] : backlog.lsps().byName) {
    if (request) {
      measureStored(name, *request, size);
    } else {
      size.addWords(1);
      size.addText(name);
    }
  }
}

void store(const Backlog& backlog, stored::Snapshot::Builder out) {
  store(*backlog.topology(), out.initTopology());
  storeDown(backlog.down(), out);
  writeHoses(backlog.hoses(), out);
  store(*backlog.brief(), out.initBrief());

  const auto& changes = backlog.lsps().byName;
  out.setReplacesLsps(backlog.lsps().replace);
  auto set = out.initSetLsps(count(std::ranges::count_if(changes, [](const auto& x) { return x.second.has_value(); })));
  auto removed = out.initRemovedLsps(count(changes.size()) - set.size());
  unsigned nextSet = 0;
  unsigned nextRemoved = 0;
  for (const auto& [name, request] : changes) {
    request ? store(name, *request, set[nextSet++]) : removed.set(nextRemoved++, textOf(name));
  }
}

void storeOrigin(const SnapshotSource& source, stored::Plan::Builder out) {
  if (source.plannedFrom != source.backlog.topology()) store(*source.plannedFrom, out.initTopology());
  storeDown(source.plannedDown, out);
  out.setNextHopsChanged(source.nextHopsChanged);
  const auto& links = source.plan->topology().links();
  const auto storeSkipped = [&](bool LinkSpec::*cause, const auto& init) {
    auto list = init(count(std::ranges::count(links, true, cause)));
    unsigned next = 0;
    for (const LinkId link : links.ids()) {
      if (links[link].*cause) list.set(next++, raw(link));
    }
  };
  storeSkipped(&LinkSpec::down, [&](unsigned size) { return out.initDownLinks(size); });
  storeSkipped(&LinkSpec::noNextHop, [&](unsigned size) { return out.initLinksWithoutNextHop(size); });
}

constexpr std::uint32_t flagIf(bool set, std::uint32_t flag) { return set ? flag : 0; }

}  // namespace

void measureStored(const PlanOptions& /*options*/, Size& size) {
  size.addStructs<stored::Options>(1);
  size.addStructs<stored::Options::Hose>(1);
  size.addStructs<stored::Options::Design>(1);
}

void store(const PlanOptions& options, stored::Options::Builder out) {
  const Options& own = options.options;
  out.setFlags(flagIf(own.nodeFailures, SWB_PLAN_NODE_FAILURES) | flagIf(own.strict, SWB_PLAN_STRICT) |
               flagIf(own.oneWayFailures, SWB_PLAN_ONE_WAY_FAILURES) | flagIf(own.split, SWB_PLAN_SPLIT) |
               flagIf(own.routePrimaries, SWB_PLAN_ROUTE_PRIMARIES) |
               flagIf(options.strategy.fromScratch, SWB_PLAN_FROM_SCRATCH) |
               flagIf(options.strategy.unprotectedBound, SWB_PLAN_UNPROTECTED_BOUND) |
               flagIf(options.keepsCarried, SWB_PLAN_KEEP_CARRIED));
  out.setScheme(codeOf(kStoredSchemes, own.scheme));
  out.setK(own.maxBypasses);
  out.setMaxHops(own.maxHops);
  out.setMethod(codeOf(kStoredMethods, options.strategy.method));
  out.setEffort(options.strategy.effort);
  if (const auto& settings = options.hose) {
    auto hose = out.initHose();
    hose.setFlags(flagIf(settings->options.unprotected, SWB_HOSE_UNPROTECTED));
    hose.setMethod(codeOf(kStoredHoseMethods, settings->options.method));
    hose.setPolicy(codeOf(kStoredPolicies, settings->policy));
    hose.setMaxPaths(settings->options.maxPaths);
    hose.setGap(settings->options.gap);
    hose.setTimeLimit(options.timeLimit);
  }
  if (const auto& settings = options.design) {
    auto design = out.initDesign();
    design.setFlags(flagIf(settings->exact, SWB_DESIGN_EXACT) |
                    flagIf(!settings->aggregates, SWB_DESIGN_NO_AGGREGATION) |
                    flagIf(settings->fullMesh, SWB_DESIGN_FULL_MESH) | flagIf(settings->protects, SWB_DESIGN_PROTECT) |
                    flagIf(settings->extraHops.has_value(), SWB_DESIGN_HAS_EXTRA_HOPS));
    design.setMethod(codeOf(kStoredDesignMethods, settings->method));
    design.setMaxPathHops(settings->maxHops);
    design.setExtraHops(settings->extraHops.value_or(0));
    design.setCandidates(settings->candidates);
    design.setTimeLimit(settings->timeLimit);
  }
}

void measureStored(const Brief& brief, Size& size) {
  size.addStructs<stored::Brief>(1);
  size.addStructs<stored::Brief::Class>(brief.classes.size());
  for (const auto& [name, traffic] : brief.classes) size.addText(name);
  size.addStructs<stored::Brief::Demand>(brief.demands.size());
  for (const VpnDemand& demand : brief.demands) measureNames(demand, size);
}

void store(const Brief& brief, stored::Brief::Builder whole) {
  storeEach(brief.classes, whole.initClasses(count(brief.classes.size())), [](const auto& named, auto out) {
    const TrafficClass& traffic = named.second;
    writeClassTerms(named.first, traffic, out);
    out.setKind(codeOf<stored::Brief::Kind>(kStoredKinds, traffic.kind));
  });
  storeEach(brief.demands, whole.initDemands(count(brief.demands.size())), [](const VpnDemand& demand, auto out) {
    out.setVpn(textOf(demand.vpn));
    writeClassAndPeriod(demand, out);
    out.setFrom(textOf(demand.from));
    out.setTo(textOf(demand.to));
    out.setConnection(codeOf<stored::Brief::Connection>(kStoredConnections, demand.connection));
    out.setInErlangs(demand.inErlangs);
    out.setAmount(demand.amount);
  });
}

void measureStored(std::string_view name, const Request& request, Size& size) {
  size.addStructs<stored::Request>(1);
  measureRequest(name, request, size);
}

void store(std::string_view name, const Request& request, stored::Request::Builder out) {
  writeRequest(name, request, out);
}

void store(const SiteSpec& site, stored::Site::Builder out) {
  out.setNode(textOf(site.node));
  out.setIngress(site.ingress);
  out.setEgress(site.egress);
}

Owned<swb_message> writeSnapshot(Memory& memory, const SnapshotSource& source) {
  Size size;
  size.addWords(kSnapshotHeaderWords);
  size.addStructs<stored::Snapshot>(1);
  measureStored(source.backlog, size);
  measureStored(source.options, size);
  std::optional<StoredPlanWriter> plan;
  if (source.plan != nullptr) {
    if (source.plannedFrom != source.backlog.topology()) measureStored(*source.plannedFrom, size);
    measureStored(source.plannedDown, size);
    size.addWords(source.plan->topology().links().size() + 1);
    plan.emplace(memory, *source.plan, source.backlog.brief()).measure(size);
  }

  MessageOut message(memory, size);
  auto out = message.root<stored::Snapshot>();
  store(source.backlog, out);
  store(source.options, out.initOptions());
  if (plan) {
    storeOrigin(source, out.initPlan());
    plan->write(out.getPlan());
  }
  Owned<swb_message> snapshot = message.finish();
  addSnapshotHeader(*snapshot);
  return snapshot;
}

}  // namespace swb
