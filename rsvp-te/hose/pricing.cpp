#include "rsvp-te/hose/pricing.h"

#include "rsvp-te/hose/slots.h"

namespace swb {
namespace {

constexpr std::size_t kSearchBatch = 256;
constexpr std::size_t kItemsPerTask = 8;
/// A path must be cheaper by this fraction to be worth adding.
constexpr double kPriceGain = 1e-7;
/// What the tie-breaks of all paths may add up to, where prices add up to 1.
constexpr double kLoadLean = 1e-7;

}  // namespace

HosePricing::Worker::Worker(Memory& memory, const HoseProblem& problem)
    : paths(memory, problem),
      arcs(memory, problem.topology().graph(), problem.options().maxHops),
      own(problem.loadCount(), 0, memory) {}

HosePricing::HosePricing(Memory& memory, const HoseProblem& problem, Crew& crew)
    : problem_(problem),
      crew_(crew),
      workers_(memory),
      batch_(memory),
      loadPrices_(problem.loadCount(), 0, memory),
      slots_(2 * problem.sites().size() * problem.loadCount(), Slot{}, memory),
      cheapest_(problem.guards().size(), Vec<ArcId>(memory), memory) {
  workers_.reserve(Crew::kMostWorkers);
  while (workers_.size() < Crew::kMostWorkers) workers_.emplace_back(memory, problem);
  while (batch_.size() < std::min(kSearchBatch, std::max(problem.pairs().size(), problem.guards().size()))) {
    batch_.emplace_back(Found{0, 0, false, Vec<ArcId>(memory)}).path.reserve(problem.topology().nodes().size());
  }
}

template <class Search, class Take>
void HosePricing::searchAll(std::size_t items, const Search& search, const Take& take) {
  for (std::size_t first = 0; first < items; first += kSearchBatch) {
    const std::size_t count = std::min(kSearchBatch, items - first);
    crew_.run((count + kItemsPerTask - 1) / kItemsPerTask, [&](std::size_t task, std::size_t worker) {
      for (std::size_t i = task * kItemsPerTask; i < std::min((task + 1) * kItemsPerTask, count); ++i) {
        batch_[i].path.clear();
        search(workers_[worker], first + i, batch_[i]);
      }
    });
    for (std::size_t i = 0; i < count; ++i) {
      if (!batch_[i].path.empty()) take(first + i, batch_[i]);
    }
  }
}

template <class Cost>
void HosePricing::findPath(Worker& worker, const HoseProblem::Pair& pair, const Cost& cost, Found& found) const {
  const HosePathSearch::Result result = worker.paths.run(pair, cost, found.path);
  found.price = result.price;
  found.bound = result.bound;
}

template <class Cost>
void HosePricing::findDetour(Worker& worker, const Guard& guard, const Cost& cost, Found& found) const {
  const PathQuery query{problem_.topology().graph().tail(guard.key.first), guard.key.merge, problem_.options().maxHops};
  found.price =
      worker.arcs.find(query, [&](ArcId arc) { return problem_.mayDetour(guard, arc) ? cost(arc) : kInfinity; });
  found.path.assign(worker.arcs.path().begin(), worker.arcs.path().end());
}

void HosePricing::complete(Flows& flows) {
  std::ranges::for_each(flows.pairs, normalize);
  std::ranges::for_each(flows.detours, normalize);
  // Wide links first, and few of them.
  const auto cost = [&](auto id) {
    return raw(id) < problem_.arcCount() ? 1 / problem_.capacities()[idAt<ArcId>(raw(id))] : 0;
  };
  const auto give = [](Shares& shares, const Found& found) {
    shares.push_back({Vec<ArcId>(found.path, shares.get_allocator()), 1});
  };
  searchAll(
      flows.pairs.size(),
      [&](Worker& worker, std::size_t i, Found& found) {
        const HoseProblem::Pair& pair = problem_.pairs()[i];
        if (flows.pairs[i].empty() && standsForItself(problem_, pair)) findPath(worker, pair, cost, found);
      },
      [&](std::size_t i, const Found& found) {
        if (problem_.allows(problem_.pairs()[i], found.path)) give(flows.pairs[i], found);
      });
  searchAll(
      flows.detours.size(),
      [&](Worker& worker, std::size_t i, Found& found) {
        const auto id = idAt<GuardId>(i);
        const Guard& guard = problem_.guards()[id];
        if (flows.detours[id].empty() && guard.possible && guard.usable && standIn(problem_, id) == id)
          findDetour(worker, guard, cost, found);
      },
      [&](std::size_t i, const Found& found) { give(flows.detours[idAt<GuardId>(i)], found); });
}

void HosePricing::pack(const HoseMaster& master, std::size_t index, std::size_t most, Shares& shares) {
  const HoseProblem::Pair& pair = problem_.pairs()[index];
  Worker& worker = workers_[0];
  Found& found = batch_[0];
  const auto room = [&](LoadId load) { return master.room(pair, load) - worker.own[load]; };
  // So steep that the narrowest load decides.
  const auto cost = [&](LoadId load) {
    const double width = std::max(room(load), 1e-4);
    return 1 / (width * width * width * width);
  };
  shares.clear();
  for (double left = 1; shares.size() < most && left > 1e-3;) {
    found.path.clear();
    findPath(worker, pair, cost, found);
    if (found.path.empty() || !problem_.allows(pair, found.path)) break;
    double width = left;
    problem_.forEachLoad(found.path, [&](LoadId load) { width = std::min(width, room(load)); });
    if (width <= 1e-3) break;
    problem_.forEachLoad(found.path, [&](LoadId load) { worker.own[load] += width; });
    shares.push_back({Vec<ArcId>(found.path, shares.get_allocator()), width});
    left -= width;
  }
  for (const Share& share : shares) problem_.forEachLoad(share.path, [&](LoadId load) { worker.own[load] = 0; });
}

std::size_t HosePricing::priceDetours(HoseMaster& master) {
  std::size_t added = 0;
  searchAll(
      problem_.guards().size(),
      [&](Worker& worker, std::size_t i, Found& found) {
        const auto id = idAt<GuardId>(i);
        const Guard& guard = problem_.guards()[id];
        if (!guard.possible || standIn(problem_, id) != id) return;
        const auto cost = [&](ArcId arc) {
          double price = lean_;
          for (const Threat& threat : guard.threats) price += master.price(threat.id, standIn(problem_, arc));
          return price;
        };
        findDetour(worker, guard, cost, found);
        found.better = std::ranges::none_of(master.guard(id).options, [&](const HoseMaster::Option& option) {
          double price = 0;
          for (const ArcId arc : option.path) price += cost(arc);
          return price * (1 - kPriceGain) <= found.price;
        });
      },
      [&](std::size_t i, const Found& found) {
        const auto id = idAt<GuardId>(i);
        const double leaned = lean_ * static_cast<double>(problem_.topology().nodes().size());
        loadPrices_[problem_.guards()[id].load] += std::max(found.price - leaned, 0.0);
        cheapest_[id] = found.path;
        if (found.better) added += master.addDetour(id, found.path) ? 1 : 0;
      });
  return added;
}

std::size_t HosePricing::addDetours(HoseMaster& master) {
  lean_ = 1e-9;
  return priceDetours(master);
}

// Each site's pairs are scaled to what its hose allows, and what is then left is spread over all pairs.
void HosePricing::sharePrices(const HoseMaster& master) {
  const std::size_t sites = problem_.sites().size();
  const auto forEachPrice = [&](const auto& visit) {
    for (std::size_t i = 0; i < problem_.pairs().size(); ++i) {
      for (const HoseMaster::Use& use : master.pair(i).uses) {
        const double price = master.lp().price(use.row);
        if (price == 0) continue;
        const LoadCell cell = cellOf(problem_, problem_.pairs()[i], use.load);
        visit(slot(cell.from, cell.load), slot(sites + cell.to, cell.load), price);
      }
    }
  };
  std::ranges::fill(slots_, Slot{});
  forEachPrice([](Slot& from, Slot& to, double price) {
    from.scale += price;
    to.scale += price;
  });
  for (std::size_t site = 0; site < 2 * sites; ++site) {
    const double hose = site < sites ? master.ingress(site) : master.egress(site - sites);
    for (const LoadId load : loadPrices_.ids()) {
      Slot& each = slot(site, load);
      each.left = hose * loadPrices_[load];
      if (each.scale > 0) each.scale = std::min(each.left / each.scale, 1.0);
    }
  }
  forEachPrice([](Slot& from, Slot& to, double price) {
    from.left -= price * std::min(from.scale, to.scale);
    to.left -= price * std::min(from.scale, to.scale);
  });
  for (const LoadId load : loadPrices_.ids()) {
    if (loadPrices_[load] == 0) continue;
    std::array<double, 2> sums{};
    for (std::size_t site = 0; site < 2 * sites; ++site) {
      sums[site / sites] += slot(site, load).left = std::max(slot(site, load).left, 0.0);
    }
    for (std::size_t site = 0; site < sites; ++site) slot(site, load).left /= std::max({sums[0], sums[1], 1e-300});
  }
}

void HosePricing::pricePair(const HoseMaster& master, Worker& worker, std::size_t index, Found& found) {
  const HoseProblem::Pair& pair = problem_.pairs()[index];
  const HoseMaster::Commodity& commodity = master.pair(index);
  if (commodity.options.empty()) return;
  const auto slotsOf = [&](LoadId load) {
    const LoadCell cell = cellOf(problem_, pair, load);
    return std::pair(slot(cell.from, cell.load), slot(problem_.sites().size() + cell.to, cell.load));
  };
  for (const HoseMaster::Use& use : commodity.uses) {
    const auto [from, to] = slotsOf(use.load);
    worker.own[use.load] = master.lp().price(use.row) * std::min(from.scale, to.scale);
  }
  const auto cost = [&](LoadId load) {
    const auto [from, to] = slotsOf(load);
    return worker.own[load] + from.left * to.left + lean_;
  };
  findPath(worker, pair, cost, found);
  found.better = std::ranges::none_of(commodity.options, [&](const HoseMaster::Option& option) {
    double price = 0;
    problem_.forEachLoad(option.path, [&](LoadId load) { price += cost(load); });
    return price * (1 - kPriceGain) <= found.price;
  });
  for (const HoseMaster::Use& use : commodity.uses) worker.own[use.load] = 0;
}

HosePricing::Result HosePricing::run(HoseMaster& master) {
  const double capacity = master.sumPrices(loadPrices_);
  const auto mostLoads = static_cast<double>(2 * problem_.steps().nodeCount());
  lean_ = kLoadLean / mostLoads / static_cast<double>(problem_.arcCount());
  std::size_t added = priceDetours(master);
  sharePrices(master);

  lean_ = kLoadLean / mostLoads / static_cast<double>(problem_.pairs().size());
  double paid = 0;
  searchAll(
      problem_.pairs().size(),
      [&](Worker& worker, std::size_t i, Found& found) { pricePair(master, worker, i, found); },
      [&](std::size_t i, const Found& found) {
        paid += std::max(found.bound - 1.5 * lean_ * mostLoads, 0.0);
        if (found.better && problem_.allows(problem_.pairs()[i], found.path))
          added += master.addPath(i, found.path) ? 1 : 0;
      });
  for (const GuardId id : cheapest_.ids()) {
    if (master.needs(id) && master.guard(id).options.empty()) master.addDetour(id, cheapest_[id]);
  }
  return {paid > 0 ? capacity / paid * master.thetaUnit() : kInfinity, added};
}

}  // namespace swb
