#include "rsvp-te/verify/hose_verifier.h"

#include <cmath>

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

constexpr std::uint32_t kNoPlace = UINT32_MAX;

/// Puts the place before a violation.
template <class... Parts>
bool failAt(Text& violation, const Parts&... place) {
  const Text cause = violation;
  return violate(violation, place..., ": ", cause);
}

}  // namespace

HoseVerifier::HoseVerifier(Memory& memory, const Topology& topology, const Options& options, bool unprotected,
                           Verifier& verifier)
    : memory_(memory),
      topology_(topology),
      options_(options),
      unprotected_(unprotected),
      verifier_(verifier),
      reach_(memory, topology.graph()),
      places_(topology.nodes().size(), kNoPlace, memory),
      pairs_(memory),
      detours_(memory),
      detourByKey_(memory),
      steps_(memory),
      scratch_(memory) {}

bool HoseVerifier::checkShares(const Shares& shares, NodeId from, NodeId to, std::uint32_t maxHops, Text& violation) {
  const Demand anything(memory_);
  double sum = 0;
  for (const Share& share : shares) {
    if (!verifier_.checkPath(anything, share.path, from, to, violation)) return false;
    if (maxHops != 0 && share.path.size() > maxHops) return violate(violation, "a path is over the hop limit");
    sum += share.share >= 0 ? share.share : 2;
  }
  return std::abs(sum - 1) <= Verifier::kTolerance || violate(violation, "the shares are not parts of 1");
}

template <class Visit>
void HoseVerifier::forEachThreat(ArcId first, ArcId last, const Visit& visit) const {
  const Failure plr{Failure::Kind::node, raw(topology_.graph().tail(first))};
  verifier_.outages().forEachOn(std::array{first, last}, [&](std::uint32_t outage) {
    if (verifier_.outages()[outage] != plr) visit(outage);
  });
}

bool HoseVerifier::readDetour(const DetourRouting& routing, Text& violation) {
  const auto [first, last, merge] = routing.key;
  const Graph& graph = topology_.graph();
  if (!detourByKey_.emplace(routing.key.tied(), detours_.size()).second)
    return violate(violation, "it is listed twice");
  if (!checkShares(routing.routes, graph.tail(first), merge, options_.maxHops, violation)) return false;
  // Without node failures, all of a plain link's traffic takes the same detours.
  const std::size_t load = first == last && !options_.nodeFailures ? raw(first) : loadCount();
  Detour& detour = detours_.emplace_back(Detour{&routing, static_cast<std::uint32_t>(load), Vec<Move>(memory_)});
  if (unprotected_ || (merge != graph.head(last) && !options_.nodeFailures)) return true;
  Map<ArcId, double> shares(memory_);
  for (const Share& share : routing.routes) {
    for (const ArcId arc : share.path) shares[arc] += share.share;
  }
  forEachThreat(first, last, [&](std::uint32_t outage) {
    for (const auto& [arc, share] : shares) {
      if (!verifier_.outages().takesDown(verifier_.outages()[outage], arc))
        detour.moves.push_back({arc, outage, share});
    }
  });
  return true;
}

bool HoseVerifier::couldBeSaved(const StepKey& key, std::span<const Failure> threats, Failure failure) {
  const auto wide = [](Failure each) { return each.kind == Failure::Kind::srlg || each.kind == Failure::Kind::node; };
  const Graph& graph = topology_.graph();
  const bool skips = wide(failure) && std::get<2>(key) != NodeId::none;
  const NodeId merge = skips ? std::get<2>(key) : graph.head(std::get<1>(key));
  return reach_.exists(graph.tail(std::get<0>(key)), merge, options_.maxHops, [&](ArcId arc) {
    const auto blocks = [&](Failure threat) {
      return (wide(failure) || !wide(threat)) && verifier_.outages().takesDown(threat, arc);
    };
    return (!topology_.node(graph.head(arc)).overload || graph.head(arc) == merge) &&
           std::ranges::none_of(threats, blocks);
  });
}

const HoseVerifier::Step* HoseVerifier::stepOf(const StepKey& key, Text& violation) {
  if (const auto known = steps_.find(key); known != steps_.end()) return &known->second;
  const auto [first, last, beyond] = key;
  const NodeId next = topology_.graph().head(last);
  auto found = detourByKey_.find(key);
  if (found == detourByKey_.end()) found = detourByKey_.find(StepKey(first, last, next));
  Step step(found == detourByKey_.end() ? nullptr : &detours_[found->second], memory_);

  Vec<Failure> threats(memory_);
  const bool ends = beyond == NodeId::none;
  forEachThreat(first, last, [&](std::uint32_t outage) {
    const Failure failure = verifier_.outages()[outage];
    if (!ends || failure != Failure{Failure::Kind::node, raw(next)}) threats.push_back(failure);
  });
  for (const Failure failure : threats) {
    const auto cut = [&](const Share& share) {
      return std::ranges::any_of(share.path, [&](ArcId arc) { return verifier_.outages().takesDown(failure, arc); });
    };
    if (step.detour != nullptr && std::ranges::none_of(step.detour->routing->routes, cut)) continue;
    if (options_.strict || couldBeSaved(key, threats, failure)) {
      violation.set(FailureName{topology_, failure}, ": ", ArcName{topology_, first}, " has no working detour",
                    options_.strict ? "" : ", though one exists");
      return nullptr;
    }
    step.drops.push_back(failure);
  }
  return &steps_.emplace(key, std::move(step)).first->second;
}

bool HoseVerifier::readPath(const Share& share, Pair& pair, Text& violation) {
  const auto add = [&](std::uint32_t load) {
    if (scratch_[load] == 0) pair.uses.push_back({load, 0});
    scratch_[load] += share.share;
  };
  const Path path = share.path;
  for (const ArcId arc : path) add(raw(arc));
  for (std::size_t hop = 0; hop < path.size() && !unprotected_;) {
    const std::size_t next = verifier_.routerAfter(path, hop);
    const bool skips = options_.nodeFailures && next < path.size();
    const NodeId beyond = skips ? topology_.graph().head(path[verifier_.routerAfter(path, next) - 1]) : NodeId::none;
    const Step* step = stepOf({path[hop], path[next - 1], beyond}, violation);
    if (step == nullptr) return false;
    if (step->detour != nullptr && step->detour->load >= topology_.graph().arcCount()) add(step->detour->load);
    for (const Failure failure : step->drops) {
      if (std::ranges::count(pair.exposedTo, failure) == 0) pair.exposedTo.push_back(failure);
    }
    hop = next;
  }
  return true;
}

bool HoseVerifier::read(const HoseRouting& routing, Text& violation) {
  detours_.reserve(routing.detours.size());
  for (const DetourRouting& detour : routing.detours) {
    if (!readDetour(detour, violation))
      return failAt(violation, "the detour of ", ArcName{topology_, detour.key.first});
  }
  for (const PairRouting& pair : routing.pairs) {
    for (const NodeId end : {pair.from, pair.to}) {
      if (places_[end] == kNoPlace) places_[end] = static_cast<std::uint32_t>(placeCount_++);
    }
  }
  checkCount("sites", placeCount_, kMaxSites);
  pairs_.assign(placeCount_ * placeCount_, {Vec<Use>(memory_), Vec<Failure>(memory_)});
  scratch_.assign(2 * loadCount(), 0);
  for (const PairRouting& routes : routing.pairs) {
    Pair& pair = pairs_[places_[routes.from] * placeCount_ + places_[routes.to]];
    const auto reads = [&](const Share& share) { return share.share == 0 || readPath(share, pair, violation); };
    const bool valid = pair.uses.empty() ? routes.routes.empty() ||
                                               (checkShares(routes.routes, routes.from, routes.to, 0, violation) &&
                                                std::ranges::all_of(routes.routes, reads))
                                         : violate(violation, "it is listed twice");
    if (!valid)
      return failAt(violation, Quoted{topology_.node(routes.from).name}, " to ",
                    Quoted{topology_.node(routes.to).name});
    for (Use& use : pair.uses) use.share = std::exchange(scratch_[use.load], 0);
  }
  steps_.clear();
  return true;
}

const HoseVerifier::Pair* HoseVerifier::find(NodeId from, NodeId to) const {
  if (places_[from] == kNoPlace || places_[to] == kNoPlace) return nullptr;
  return &pairs_[places_[from] * placeCount_ + places_[to]];
}

std::span<const HoseVerifier::Use> HoseVerifier::usesOf(NodeId from, NodeId to) const {
  const Pair* pair = find(from, to);
  return pair == nullptr ? std::span<const Use>() : pair->uses;
}

std::span<const Failure> HoseVerifier::exposureOf(NodeId from, NodeId to) const {
  const Pair* pair = find(from, to);
  return pair == nullptr ? std::span<const Failure>() : pair->exposedTo;
}

bool HoseVerifier::checkLoads(std::span<const Site> sites, const HoseLoads& loads, Text& violation) {
  const std::size_t size = loadCount();
  if (loads.amounts.size() != size || loads.prices.size() != size * sites.size())
    return violate(violation, "its loads are incomplete");
  const auto priceOf = [&](std::size_t load, std::size_t site) {
    return std::max(0.0, loads.prices[load * sites.size() + site]);
  };
  const std::span<double> bounds(scratch_.data(), size);
  std::ranges::fill(bounds, 0);
  for (std::size_t j = 0; j < sites.size(); ++j) {
    if (places_[sites[j].node] == kNoPlace) continue;
    // The price of this site's egress is whatever the ingress prices leave uncovered.
    const std::span<double> egress(scratch_.data() + size, size);
    std::ranges::fill(egress, 0);
    for (std::size_t i = 0; i < sites.size(); ++i) {
      for (const Use& use : sites[i].ingress > 0 ? usesOf(sites[i].node, sites[j].node) : std::span<const Use>()) {
        egress[use.load] = std::max(egress[use.load], use.share - priceOf(use.load, i));
      }
    }
    for (std::size_t load = 0; load < size; ++load)
      bounds[load] += sites[j].egress * egress[load] + sites[j].ingress * priceOf(load, j);
  }
  for (std::size_t load = 0; load < size; ++load) {
    if (!(bounds[load] <= loads.amounts[load] * (1 + 1e-9) + 1e-9)) return violate(violation, "a load is understated");
  }
  return true;
}

void HoseVerifier::count(const HoseLoads& loads, int sign) {
  // The least whole number of bit/s, and no more than makes an overload certain.
  const auto bits = [&](double mbps) {
    return sign * static_cast<std::int64_t>(std::min(mbps, 4 * kMaxRate) * (1e6 - 1e-5));
  };
  for (const ArcId arc : topology_.graph().arcs()) verifier_.addLoad(arc, bits(loads.amounts[raw(arc)]));
  for (const Detour& detour : detours_) {
    const double amount = loads.amounts[detour.load];
    for (const Move& move : amount > 0 ? detour.moves : std::span<const Move>()) {
      verifier_.addLoad(move.arc, move.outage, bits(amount * move.share));
    }
  }
}

}  // namespace swb
