#include "tools/bench/baseline.h"

#include <capnp/serialize.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <queue>
#include <string>
#include <utility>

#include "tools/formats/message.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

double orElse(double value, double fallback) { return std::isnan(value) ? fallback : value; }

}  // namespace

template <class Usable>
Baseline::Path Baseline::shortestPath(uint32_t from, uint32_t to, Usable usable) const {
  using Entry = std::pair<double, uint32_t>;
  std::vector<double> distance(arcsOut_.size(), std::numeric_limits<double>::infinity());
  std::vector<uint32_t> arrival(arcsOut_.size());
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  queue.emplace(distance[from] = 0, from);
  while (!queue.empty() && queue.top().second != to) {
    const auto [reached, node] = queue.top();
    queue.pop();
    if (reached > distance[node]) continue;
    for (const uint32_t index : arcsOut_[node]) {
      const Arc& arc = arcs_[index];
      if (reached + arc.metric >= distance[arc.to] || !usable(index)) continue;
      arrival[arc.to] = index;
      queue.emplace(distance[arc.to] = reached + arc.metric, arc.to);
    }
  }
  Path path;
  if (queue.empty()) return path;
  for (uint32_t node = to; node != from; node = arcs_[path.back()].from) path.push_back(arrival[node]);
  std::reverse(path.begin(), path.end());
  return path;
}

Baseline::Baseline(schema::Network::Reader network, const Names* only) : network_(network) {
  readTopology();
  primaries_.reserve(network.getLsps().size());
  for (const auto lsp : network.getLsps()) {
    primaries_.push_back(only == nullptr || only->contains(view(lsp.getName())) ? admit(lsp) : Path());
  }
  for (uint32_t arc = 0; arc < arcs_.size(); ++arc) {
    bypasses_.push_back(shortestPath(arcs_[arc].from, arcs_[arc].to, [&](uint32_t other) { return other != arc; }));
  }
}

void Baseline::readTopology() {
  for (const auto node : network_.getNodes()) nodeIndex_.emplace(view(node.getName()), nodeIndex_.size());
  arcsOut_.resize(nodeIndex_.size());
  for (const auto link : network_.getLinks()) {
    linkIndex_.emplace(view(link.getName()), linkIndex_.size());
    const uint32_t a = nodeIndex_.at(view(link.getA()));
    const uint32_t b = nodeIndex_.at(view(link.getB()));
    arcs_.push_back({a, b, link.getMetric(), link.getCapacity()});
    arcs_.push_back({b, a, orElse(link.getReverseMetric(), link.getMetric()),
                     orElse(link.getReverseCapacity(), link.getCapacity())});
  }
  for (uint32_t arc = 0; arc < arcs_.size(); ++arc) arcsOut_[arcs_[arc].from].push_back(arc);
}

Baseline::Path Baseline::admit(schema::Lsp::Reader lsp) {
  const double bandwidth = lsp.getBandwidth();
  const auto fits = [&](uint32_t arc) { return arcs_[arc].room >= bandwidth; };
  uint32_t at = nodeIndex_.at(view(lsp.getFrom()));
  Path path;
  path.reserve(lsp.getPath().size());
  for (const auto name : lsp.getPath()) {
    const uint32_t forward = 2 * linkIndex_.at(view(name));
    path.push_back(arcs_[forward].from == at ? forward : forward + 1);
    if (!fits(path.back())) return {};
    at = arcs_[path.back()].to;
  }
  if (path.empty()) path = shortestPath(at, nodeIndex_.at(view(lsp.getTo())), fits);
  for (const uint32_t arc : path) arcs_[arc].room -= bandwidth;
  return path;
}

std::size_t Baseline::carried() const {
  return std::count_if(primaries_.begin(), primaries_.end(), [](const Path& path) { return !path.empty(); });
}

void Baseline::writeRoute(const Path& primary, schema::PlannedLsp::Builder planned, double bandwidth) const {
  const auto nameOf = [&](uint32_t arc) { return network_.getLinks()[arc / 2].getName(); };
  const auto length = [](const Path& path) { return static_cast<unsigned>(path.size()); };
  const auto fill = [&](capnp::List<capnp::Text>::Builder names, const Path& path) {
    for (unsigned i = 0; i < path.size(); ++i) names.set(i, nameOf(path[i]));
  };
  const auto bridges = static_cast<unsigned>(
      std::count_if(primary.begin(), primary.end(), [&](uint32_t arc) { return bypasses_[arc].empty(); }));

  auto route = planned.initRoutes(1)[0];
  route.setBandwidth(bandwidth);
  fill(route.initPath(length(primary)), primary);
  auto backups = route.initBackups(length(primary) - bridges);
  auto exposedTo = planned.initExposedTo(bridges);
  for (unsigned hop = 0, protectedHops = 0; hop < primary.size(); ++hop) {
    const Path& bypass = bypasses_[primary[hop]];
    if (bypass.empty()) {
      exposedTo.set(hop - protectedHops, std::string("link:") + nameOf(primary[hop]).cStr());
      continue;
    }
    auto backup = backups[protectedHops++];
    backup.setHop(hop);
    backup.setLeave(hop);
    backup.setRejoin(hop + 1);
    fill(backup.initPath(length(bypass)), bypass);
  }
}

kj::Array<capnp::word> Baseline::exportPlan() const {
  capnp::MallocMessageBuilder message;
  auto plan = message.initRoot<schema::Plan>();
  const auto lsps = network_.getLsps();
  auto planned = plan.initLsps(lsps.size());
  double earned = 0;
  double offered = 0;
  for (unsigned i = 0; i < lsps.size(); ++i) {
    const double revenue = orElse(lsps[i].getRevenue(), lsps[i].getBandwidth());
    offered += revenue;
    planned[i].setName(lsps[i].getName());
    if (primaries_[i].empty()) {
      planned[i].setReason("not admitted");
    } else {
      earned += revenue;
      writeRoute(primaries_[i], planned[i], lsps[i].getBandwidth());
    }
  }
  plan.setRevenue(earned);
  plan.setUpperBound(offered);
  return capnp::messageToFlatArray(message);
}

}  // namespace swb::tools
