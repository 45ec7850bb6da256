#include "rsvp-te/plan/request.h"

#include <algorithm>

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

template <class... Parts>
bool fail(Text& why, const Parts&... parts) {
  why.add(parts...);
  return false;
}

/// Sorting would be quicker for long paths, but those are rare and this needs no memory.
bool revisits(const Graph& graph, Path path, NodeId node) {
  return std::ranges::any_of(path, [&](ArcId arc) { return graph.tail(arc) == node; });
}

std::string_view take(const char*& next) {
  const std::string_view name = next;
  next += name.size() + 1;
  return name;
}

}  // namespace

Request::Request(Memory& memory, const Place& place, const LspSpec& spec)
    : terms_{spec.bandwidth, spec.revenue.value_or(spec.bandwidth), spec.affinity, std::nullopt}, names_(memory) {
  checkName(place, "name", spec.name);
  checkName(place, "from", spec.from);
  checkName(place, "to", spec.to);
  if (spec.from == spec.to) throw InputError(place, "it starts and ends at the same node");
  checkNumber(place, "bandwidth", terms_.mbps, kMaxRate);
  checkNumber(place, "revenue", terms_.revenue, kMaxRevenue);
  if (!spec.prefix.empty()) terms_.prefix = Prefix::parse(place, spec.prefix);
  if (spec.path.size() >= kMaxNodes) throw InputError(place, "path has ", kMaxNodes, " links or more");

  std::size_t bytes = spec.from.size() + spec.to.size() + 2;
  for (const std::string_view link : spec.path) {
    checkName(place, "a link of path", link);
    bytes += link.size() + 1;
  }
  names_.resize(bytes);
  char* next = names_.data();
  for (const std::string_view end : {spec.from, spec.to}) next = std::ranges::copy(end, next).out + 1;
  for (const std::string_view link : spec.path) next = std::ranges::copy(link, next).out + 1;
}

Request::Request(Memory& memory, const Request& other) : terms_(other.terms_), names_(other.names_, memory) {}

double Request::part(Bandwidth rate) const {
  const Bandwidth asked = Bandwidth::atLeast(terms_.mbps);
  return rate == asked ? 1 : rate.real() / asked.real();
}

bool Request::resolve(const Topology& topology, bool freePath, Demand& demand, Text& why) const {
  const char* next = names_.data();
  for (const auto& [field, end] : {std::pair("from", &demand.from), std::pair("to", &demand.to)}) {
    const std::string_view name = take(next);
    *end = topology.findNode(name);
    if (*end == NodeId::none) return fail(why, field, " is the unknown node ", Quoted{name});
    if (topology.isLan(*end)) return fail(why, field, " is the pseudonode ", Quoted{name});
  }
  demand.bandwidth = Bandwidth::atLeast(terms_.mbps);
  demand.revenue = terms_.revenue;
  demand.affinity = terms_.affinity;
  if (!freePath) return resolvePath(topology, next, demand, why);
  if (Text ignored; !resolvePath(topology, next, demand, ignored)) demand.path.clear();
  return true;
}

bool Request::resolvePath(const Topology& topology, const char* next, Demand& demand, Text& why) const {
  demand.path.clear();
  demand.path.reserve(std::count(next, names_.data() + names_.size(), '\0'));

  NodeId at = demand.from;
  while (next != names_.data() + names_.size()) {
    const Quoted name{take(next)};
    const LinkId link = topology.findLink(name.name);
    if (link == LinkId::none) return fail(why, "path has the unknown link ", name);
    const ArcId arc = topology.arcFrom(link, at);
    if (arc == ArcId::none)
      return fail(why, "path breaks at link ", name, ", which does not touch ", Quoted{topology.node(at).name});
    demand.path.push_back(arc);
    at = topology.graph().head(arc);
    if (revisits(topology.graph(), demand.path, at)) return fail(why, "path loops at link ", name);
  }
  if (!demand.path.empty() && at != demand.to) {
    return fail(why, "path ends at ", Quoted{topology.node(at).name}, ", not at ",
                Quoted{topology.node(demand.to).name});
  }
  return true;
}

}  // namespace swb
