#include "rsvp-te/hose/book.h"

#include <cmath>

namespace swb {
namespace {

/// Rounds up, but not for the last bits of a double.
Bandwidth bitsOf(double mbps) {
  const double bits = mbps * (1e6 - 1e-6);
  const auto whole = static_cast<std::int64_t>(bits);
  return Bandwidth(static_cast<double>(whole) < bits ? whole + 1 : whole);
}

}  // namespace

HoseBook::HoseBook(Memory& memory, const HoseProblem& problem, const HoseRouting& routing)
    : siteCount_(problem.sites().size()),
      arcCount_(problem.arcCount()),
      siteOf_(problem.topology().nodes().size(), kNoSite, memory),
      uses_(siteCount_ * siteCount_, Vec<Use>(memory), memory),
      moves_(problem.failures().size(), Vec<Move>(memory), memory),
      gains_(arcCount_ + routing.detours.size(), Vec<Transportation::Gain>(memory), memory),
      ingress_(siteCount_, 0, memory),
      egress_(siteCount_, 0, memory),
      transportation_(memory, siteCount_),
      footprint_(memory) {
  for (std::size_t i = 0; i < siteCount_; ++i) siteOf_[problem.sites()[i].node] = i;
  // The loads are numbered by the routing's detours here. Those that an arc's load stands for stay at zero.
  IdVec<LoadId, std::uint32_t> numbers(problem.loadCount(), UINT32_MAX, memory);
  for (std::uint32_t arc = 0; arc < arcCount_; ++arc) numbers[idAt<LoadId>(arc)] = arc;
  std::size_t shifts = 0;
  for (std::size_t i = 0; i < routing.detours.size(); ++i) {
    const Guard& guard = problem.guards()[problem.findGuard(routing.detours[i].key)];
    if (raw(guard.load) >= arcCount_) numbers[guard.load] = static_cast<std::uint32_t>(arcCount_ + i);
    Map<ArcId, double> shares(memory);
    for (const Share& share : routing.detours[i].routes) {
      for (const ArcId arc : share.path) shares[arc] += share.share;
    }
    for (const Threat& threat : guard.threats) {
      for (const auto& [arc, share] : shares) {
        if (!problem.failures().kills(threat.id, arc)) moves_[threat.id].push_back({arc, numbers[guard.load], share});
      }
      shifts += shares.size();
    }
  }
  for (Vec<Move>& moves : moves_)
    std::ranges::sort(moves, {}, [](const Move& move) { return std::pair(move.arc, move.load); });
  footprint_.working.reserve(arcCount_);
  footprint_.shifts.reserve(shifts);
  findUses(memory, problem, routing, numbers);
}

void HoseBook::findUses(Memory& memory, const HoseProblem& problem, const HoseRouting& routing,
                        const IdVec<LoadId, std::uint32_t>& numbers) {
  Vec<double> shares(gains_.size(), 0, memory);
  Vec<std::size_t> users(gains_.size(), 0, memory);
  for (const PairRouting& pair : routing.pairs) {
    Vec<Use>& uses = uses_[siteOf_[pair.from] * siteCount_ + siteOf_[pair.to]];
    for (const Share& share : pair.routes) {
      problem.forEachLoad(share.path, [&](LoadId load) {
        if (numbers[load] == UINT32_MAX) return;
        if (shares[numbers[load]] == 0) uses.push_back({numbers[load], 0});
        shares[numbers[load]] += share.share;
      });
    }
    for (Use& use : uses) {
      use.share = std::exchange(shares[use.load], 0);
      ++users[use.load];
    }
  }
  for (std::size_t load = 0; load < gains_.size(); ++load) gains_[load].reserve(users[load]);
}

void HoseBook::prepare(HoseLoads& loads) const {
  loads.amounts.reserve(gains_.size());
  loads.prices.reserve(gains_.size() * siteCount_);
}

void HoseBook::worstCase(std::span<const Site> sites, HoseLoads& loads) {
  for (std::uint32_t i = 0; i < sites.size(); ++i) {
    ingress_[i] = sites[i].ingress;
    egress_[i] = sites[i].egress;
    for (std::uint32_t j = 0; j < sites.size(); ++j) {
      if (sites[i].ingress == 0 || sites[j].egress == 0) continue;
      for (const Use& use : usesOf(sites[i].node, sites[j].node)) gains_[use.load].push_back({i, j, use.share});
    }
  }
  loads.amounts.assign(gains_.size(), 0);
  loads.prices.assign(gains_.size() * sites.size(), 0);
  for (std::size_t load = 0; load < gains_.size(); ++load) {
    if (gains_[load].empty()) continue;
    const std::span prices = std::span(loads.prices).subspan(load * sites.size(), sites.size());
    loads.amounts[load] = transportation_.solve(gains_[load], ingress_, egress_, prices);
    gains_[load].clear();
  }
}

template <class Visit>
void HoseBook::forEachShift(const HoseLoads& loads, const Visit& visit) const {
  for (const FailureId failure : moves_.ids()) {
    const Vec<Move>& moves = moves_[failure];
    double amount = 0;
    for (std::size_t i = 0; i < moves.size(); ++i) {
      amount += moves[i].share * loads.amounts[moves[i].load];
      if (amount > 0 && (i + 1 == moves.size() || moves[i + 1].arc != moves[i].arc)) {
        visit(failure, moves[i].arc, std::exchange(amount, 0));
      }
    }
  }
}

HoseBook::Fit HoseBook::fit(const Ledger& ledger, const HoseLoads& loads) {
  Fit tightest;
  const auto check = [&](FailureId failure, ArcId arc, Bandwidth room, double amount) {
    if (room.real() < tightest.fraction * amount * 1e6) tightest = {room.mbps() / amount, arc, failure};
  };
  for (const ArcId arc : IdRange<ArcId>(arcCount_)) {
    if (loads.amounts[raw(arc)] > 0) check(ledger.worstFailure(arc), arc, ledger.room(arc), loads.amounts[raw(arc)]);
  }
  forEachShift(loads, [&](FailureId failure, ArcId arc, double amount) {
    check(failure, arc, ledger.capacity(arc) - ledger.working(arc) - ledger.shift(arc, failure),
          loads.amounts[raw(arc)] + amount);
  });
  return tightest;
}

const Footprint& HoseBook::footprint(const HoseLoads& loads) {
  footprint_.working.clear();
  footprint_.shifts.clear();
  for (const ArcId arc : IdRange<ArcId>(arcCount_)) {
    if (loads.amounts[raw(arc)] > 0) footprint_.working.push_back({arc, bitsOf(loads.amounts[raw(arc)])});
  }
  forEachShift(loads, [&](FailureId failure, ArcId arc, double amount) {
    footprint_.shifts.push_back({failure, arc, bitsOf(amount)});
  });
  return footprint_;
}

}  // namespace swb
