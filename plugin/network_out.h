// Writes the network as described. A snapshot has most of the same fields, so the parts take either kind of builder.
#pragma once

#include <cmath>

#include "plugin/backlog.h"
#include "plugin/messages_out.h"

namespace swb {

Owned<swb_message> writeNetwork(Memory& memory, const Backlog& backlog, const Plan* plan);

template <class Builder>
void writeNode(const NodeSpec& node, Builder out) {
  out.setName(textOf(node.name));
  out.setPseudonode(node.pseudonode);
  out.setOverload(node.overload);
  out.setExplicitNull(node.explicitNull);
  out.setFirstLabel(node.labels.first);
  out.setLabelCount(node.labels.count);
}

/// All but what concerns its ends.
template <class Builder>
void writeLinkTerms(const LinkSpec& link, Builder out) {
  out.setName(textOf(link.name));
  out.setCapacity(link.capacity);
  out.setReverseCapacity(link.reverseCapacity);
  out.setMetric(link.metric);
  out.setReverseMetric(link.reverseMetric);
  auto groups = out.initSrlgs(count(link.srlgs.size()));
  for (unsigned i = 0; i < groups.size(); ++i) groups.set(i, textOf(link.srlgs[i]));
  out.setAdminGroups(link.adminGroups);
  out.setCost(link.cost);
  out.setUtilization(link.utilization);
}

template <class Builder>
void writeHoses(const Hoses& hoses, Builder whole) {
  storeEach(hoses, whole.initHoses(count(hoses.size())), [](const auto& hose, auto out) {
    out.setNode(textOf(hose.first));
    out.setIngress(hose.second.first);
    out.setEgress(hose.second.second);
  });
}

/// All but its kind.
template <class Builder>
void writeClassTerms(std::string_view name, const TrafficClass& traffic, Builder out) {
  const auto ofCalls = [&](double value) { return traffic.kind != TrafficClass::Kind::plain ? value : NAN; };
  const auto ofBursts = [&](double value) { return traffic.kind == TrafficClass::Kind::assured ? value : NAN; };
  out.setName(textOf(name));
  out.setMaxHops(traffic.maxHops);
  out.setPeakRate(ofCalls(traffic.peakRate));
  out.setBlocking(ofCalls(traffic.blocking));
  out.setRetry(ofCalls(traffic.retry));
  out.setActivity(ofBursts(traffic.activity));
  out.setBurst(ofBursts(traffic.burst));
  out.setBuffer(ofBursts(traffic.buffer));
  out.setLoss(ofBursts(traffic.loss));
}

inline void measureRequest(std::string_view name, const Request& request, Size& size) {
  for (const std::string_view text : {name, request.from(), request.to()}) size.addText(text);
  request.forEachLink([&](std::string_view link) {
    size.addWords(1);
    size.addText(link);
  });
  if (request.prefix()) size.addText("255.255.255.255/32");
}

template <class Builder>
void writeRequest(std::string_view name, const Request& request, Builder out) {
  out.setName(textOf(name));
  out.setFrom(textOf(request.from()));
  out.setTo(textOf(request.to()));
  out.setBandwidth(request.mbps());
  out.setRevenue(request.revenue());
  unsigned links = 0;
  request.forEachLink([&](std::string_view) { ++links; });
  auto path = out.initPath(std::exchange(links, 0));
  request.forEachLink([&](std::string_view link) { path.set(links++, textOf(link)); });
  out.setIncludeAny(request.affinity().includeAny);
  out.setIncludeAll(request.affinity().includeAll);
  out.setExcludeAny(request.affinity().excludeAny);
  if (request.prefix()) out.setPrefix(textOf(Text().add(*request.prefix()).view()));
}

}  // namespace swb
