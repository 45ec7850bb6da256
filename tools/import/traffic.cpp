#include "tools/import/traffic.h"

#include <boost/pending/disjoint_sets.hpp>
#include <cmath>

#include "tools/formats/message.h"

namespace swb::tools {
namespace {

using switchback::schema::Network;

constexpr std::size_t kMaxGeneratedLsps = 2'000'000;

/// `rateOf` takes the capacity that leaves the head and that enters the tail.
template <class RateOf>
std::vector<Sketch::Lsp> joinAll(Network::Reader network, Spot spot, RateOf rateOf) {
  const auto nodes = network.getNodes();
  std::map<std::string_view, unsigned> indexes;
  for (unsigned i = 0; i < nodes.size(); ++i) indexes.emplace(view(nodes[i].getName()), i);
  boost::disjoint_sets_with_storage<> parts(nodes.size());
  std::vector<double> leaving(nodes.size());
  std::vector<double> entering(nodes.size());
  for (const auto link : network.getLinks()) {
    const auto a = indexes.find(view(link.getA()));
    const auto b = indexes.find(view(link.getB()));
    if (a == indexes.end() || b == indexes.end() || a == b) continue;
    if (link.getAdvertisedBy() != switchback::schema::Link::Ends::BOTH) continue;
    parts.union_set(a->second, b->second);
    const double reverse = std::isnan(link.getReverseCapacity()) ? link.getCapacity() : link.getReverseCapacity();
    leaving[a->second] += link.getCapacity();
    entering[b->second] += link.getCapacity();
    leaving[b->second] += reverse;
    entering[a->second] += reverse;
  }
  std::map<std::size_t, std::vector<unsigned>> routers;
  for (unsigned i = 0; i < nodes.size(); ++i) {
    if (!nodes[i].getPseudonode()) routers[parts.find_set(i)].push_back(i);
  }
  std::size_t pairs = 0;
  for (const auto& [part, members] : routers) pairs += members.size() * (members.size() - 1);
  if (pairs > kMaxGeneratedLsps) {
    throw InputError(*spot.file, "that is " + std::to_string(pairs) + " LSPs, over the limit of " +
                                     std::to_string(kMaxGeneratedLsps));
  }
  std::vector<Sketch::Lsp> lsps;
  for (const auto& [part, members] : routers) {
    for (const unsigned from : members) {
      for (const unsigned to : members) {
        const double rate = rateOf(leaving[from], entering[to]);
        if (from != to && rate != 0) lsps.push_back({spot, "", nodes[from].getName(), nodes[to].getName(), rate});
      }
    }
  }
  return lsps;
}

}  // namespace

std::vector<Sketch::Lsp> fullMesh(Network::Reader network, double mbps, Spot spot) {
  return joinAll(network, spot, [&](double, double) { return mbps; });
}

std::vector<Sketch::Lsp> gravityDemands(Network::Reader network, double totalMbps, Spot spot) {
  std::vector<Sketch::Lsp> lsps = joinAll(network, spot, std::multiplies());
  double sum = 0;
  for (const Sketch::Lsp& lsp : lsps) sum += lsp.bandwidth;
  for (Sketch::Lsp& lsp : lsps) lsp.bandwidth *= totalMbps / sum;
  return lsps;
}

}  // namespace swb::tools
