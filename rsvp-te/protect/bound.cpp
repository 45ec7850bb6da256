#include "rsvp-te/protect/bound.h"

#include <algorithm>

namespace swb {
namespace {

constexpr int kRounds = 2;

struct Bid {
  double price;  // the most that a demand can pay for one bit/s here
  double rate;
};

/// The price at which the bids above it just fill `capacity`.
double clearingPrice(std::span<Bid> bids, double capacity) {
  double price = 0;
  while (!bids.empty()) {
    const std::size_t half = bids.size() / 2;
    std::nth_element(bids.begin(), bids.begin() + static_cast<std::ptrdiff_t>(half), bids.end(),
                     [](const Bid& x, const Bid& y) { return x.price > y.price; });
    double above = 0;
    for (const Bid& bid : bids.first(half + 1)) above += bid.rate;
    if (above > capacity) {
      price = bids[half].price;
      bids = bids.first(half);
    } else {
      capacity -= above;
      bids = bids.subspan(half + 1);
    }
  }
  return std::max(price, 0.0);
}

}  // namespace

double revenueBound(Roster& roster) {
  Memory& memory = roster.memory();
  const Topology& topology = roster.protector().topology();
  const std::span<const Turn> turns = roster.turns();
  const auto pathOf = [&](const Demand& demand) {
    return roster.protector().pinned(demand) ? Path(demand.path) : Path();
  };
  const Graph& graph = topology.graph();
  IdVec<ArcId, Vec<std::uint32_t>> users(graph.arcCount(), Vec<std::uint32_t>(memory), memory);
  IdVec<ArcId, double> excess(graph.arcCount(), 0, memory);
  for (std::uint32_t i = 0; i < turns.size(); ++i) {
    if (turns[i].demand().bandwidth == Bandwidth()) continue;
    for (const ArcId arc : pathOf(turns[i].demand())) {
      users[arc].push_back(i);
      excess[arc] += turns[i].demand().bandwidth.real();
    }
  }
  Vec<ArcId> crowded(memory);
  for (const ArcId arc : graph.arcs()) {
    excess[arc] -= topology.capacity(arc).real();
    if (excess[arc] > 0) crowded.push_back(arc);
  }
  std::sort(crowded.begin(), crowded.end(),
            [&](ArcId x, ArcId y) { return excess[x] != excess[y] ? excess[x] > excess[y] : x < y; });

  IdVec<ArcId, double> prices(graph.arcCount(), 0, memory);
  const auto pathPrice = [&](const Demand& demand) {
    double sum = 0;
    for (const ArcId arc : pathOf(demand)) sum += prices[arc];
    return sum;
  };
  Vec<Bid> bids(memory);
  for (int round = 0; round < kRounds; ++round) {
    for (const ArcId arc : crowded) {
      prices[arc] = 0;
      bids.clear();
      for (const std::uint32_t user : users[arc]) {
        const Demand& demand = turns[user].demand();
        bids.push_back({demand.revenue / demand.bandwidth.real() - pathPrice(demand), demand.bandwidth.real()});
      }
      prices[arc] = clearingPrice(bids, topology.capacity(arc).real());
    }
  }

  double bound = 0;
  for (const ArcId arc : crowded) bound += prices[arc] * topology.capacity(arc).real();
  for (const Turn& turn : turns) {
    const Demand& demand = turn.demand();
    bound += std::max(demand.revenue - demand.bandwidth.real() * pathPrice(demand), 0.0);
  }
  return bound;
}

}  // namespace swb
