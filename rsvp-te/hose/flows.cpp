#include "rsvp-te/hose/flows.h"

#include "rsvp-te/hose/slots.h"

namespace swb {
namespace {

constexpr std::size_t kLoadsPerTask = 8;

void copyShares(const Shares& from, bool mirrored, Shares& to) {
  for (const Share& share : from) {
    Vec<ArcId> path(share.path, to.get_allocator());
    if (mirrored) {
      std::ranges::reverse(path);
      for (ArcId& arc : path) arc = reverseOf(arc);
    }
    to.push_back({std::move(path), share.share});
  }
  sortWidestFirst(to);
}

std::size_t indexOf(const HoseProblem& problem, std::uint32_t from, std::uint32_t to) {
  const auto ends = [](const HoseProblem::Pair& pair) { return std::pair(pair.from, pair.to); };
  return std::ranges::lower_bound(problem.pairs(), std::pair(from, to), {}, ends) - problem.pairs().begin();
}

}  // namespace

Appraiser::Appraiser(Memory& memory, const HoseProblem& problem, Crew& crew)
    : problem_(problem),
      crew_(crew),
      ingress_(memory),
      egress_(memory),
      workers_(memory),
      gains_(problem.loadCount(), Vec<Transportation::Gain>(memory), memory),
      reserved_(problem.loadCount(), 0, memory),
      started_(problem.failures().size(), Vec<GuardId>(memory), memory),
      moved_(problem.arcCount(), 0, memory) {
  for (const Site& site : problem.sites()) {
    ingress_.push_back(site.ingress);
    egress_.push_back(site.egress);
  }
  while (workers_.size() < Crew::kMostWorkers) {
    workers_.push_back({Transportation(memory, ingress_.size()), Vec<double>(ingress_.size(), 0, memory)});
  }
  for (const GuardId guard : problem.guards().ids()) {
    for (const Threat& threat : problem.guards()[guard].threats) started_[threat.id].push_back(guard);
  }
}

const IdVec<LoadId, double>& Appraiser::reserve(const Flows& flows) {
  for (auto& gains : gains_) gains.clear();
  for (std::size_t i = 0; i < flows.pairs.size(); ++i) {
    for (const Share& share : flows.pairs[i]) {
      problem_.forEachLoad(share.path, [&](LoadId load) {
        const LoadCell cell = cellOf(problem_, problem_.pairs()[i], load);
        Vec<Transportation::Gain>& gains = gains_[cell.load];
        if (gains.empty() || gains.back().row != cell.from || gains.back().column != cell.to)
          gains.push_back({cell.from, cell.to, 0});
        gains.back().value += share.share;
      });
    }
  }
  crew_.run((gains_.size() + kLoadsPerTask - 1) / kLoadsPerTask, [&](std::size_t task, std::size_t index) {
    Worker& worker = workers_[index];
    for (std::size_t i = task * kLoadsPerTask; i < std::min((task + 1) * kLoadsPerTask, gains_.size()); ++i) {
      const auto load = idAt<LoadId>(i);
      reserved_[load] =
          gains_[load].empty() ? 0 : worker.transportation.solve(gains_[load], ingress_, egress_, worker.prices);
    }
  });
  for (const LoadId load : reserved_.ids()) reserved_[load] = reserved_[standIn(problem_, load)];
  return reserved_;
}

double Appraiser::theta(const Flows& flows) {
  reserve(flows);
  double theta = kInfinity;
  const auto fit = [&](ArcId arc) {
    const double load = reserved_[idAt<LoadId>(raw(arc))] + std::exchange(moved_[arc], 0);
    if (load > 0) theta = std::min(theta, problem_.capacities()[arc] / load);
  };
  for (const ArcId arc : moved_.ids()) fit(arc);
  for (const FailureId failure : started_.ids()) {
    const auto forEachMove = [&](const auto& visit) {
      for (const GuardId guard : started_[failure]) {
        for (const Share& share : flows.detours[guard]) {
          for (const ArcId arc : share.path) {
            if (!problem_.failures().kills(failure, arc))
              visit(standIn(problem_, arc), share.share * reserved_[problem_.guards()[guard].load]);
          }
        }
      }
    };
    forEachMove([&](ArcId arc, double amount) { moved_[arc] += amount; });
    forEachMove([&](ArcId arc, double) { fit(arc); });
  }
  return theta == kInfinity ? 0 : theta;
}

HoseRouting routingOf(Memory& memory, const HoseProblem& problem, const Flows& flows) {
  HoseRouting routing(memory);
  IdVec<GuardId, std::uint8_t> used(problem.guards().size(), 0, memory);
  for (const HoseProblem::Pair& pair : problem.pairs()) {
    const bool own = standsForItself(problem, pair);
    Shares& routes =
        routing.pairs
            .emplace_back(PairRouting{problem.sites()[pair.from].node, problem.sites()[pair.to].node, Shares(memory)})
            .routes;
    copyShares(flows.pairs[own ? indexOf(problem, pair.from, pair.to) : indexOf(problem, pair.to, pair.from)], !own,
               routes);
    for (const Share& share : routes) problem.forEachGuard(share.path, [&](GuardId guard) { used[guard] = 1; });
  }
  for (const GuardId id : used.ids()) {
    if (used[id] == 0 || !problem.guards()[id].possible) continue;
    routing.detours.push_back({problem.guards()[id].key, Shares(memory)});
    copyShares(flows.detours[standIn(problem, id)], standIn(problem, id) != id, routing.detours.back().routes);
  }
  return routing;
}

Flows flowsOf(Memory& memory, const HoseProblem& problem, const HoseRouting& routing) {
  Flows flows(memory, problem);
  const auto ends = [](const PairRouting& pair) { return std::pair(pair.from, pair.to); };
  Map<std::pair<NodeId, NodeId>, const Shares*> old(memory);
  for (const PairRouting& pair : routing.pairs) old.emplace(ends(pair), &pair.routes);
  for (std::size_t i = 0; i < flows.pairs.size(); ++i) {
    const HoseProblem::Pair& pair = problem.pairs()[i];
    const auto found = old.find(std::pair(problem.sites()[pair.from].node, problem.sites()[pair.to].node));
    if (found == old.end() || !standsForItself(problem, pair)) continue;
    copyShares(*found->second, false, flows.pairs[i]);
    std::erase_if(flows.pairs[i], [&](const Share& share) { return !problem.allows(pair, share.path); });
  }
  for (const DetourRouting& detour : routing.detours) {
    const GuardId id = detour.key.first == ArcId::none ? GuardId::none : problem.findGuard(detour.key);
    if (id == GuardId::none || standIn(problem, id) != id) continue;
    copyShares(detour.routes, false, flows.detours[id]);
    std::erase_if(flows.detours[id],
                  [&](const Share& share) { return !problem.allows(problem.guards()[id], share.path); });
  }
  return flows;
}

}  // namespace swb
