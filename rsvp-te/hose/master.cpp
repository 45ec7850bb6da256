#include "rsvp-te/hose/master.h"

namespace swb {
namespace {

/// A smaller share is left out of a plan.
constexpr double kLeastShare = 1e-7;

bool has(const HoseMaster::Commodity& commodity, Path path) {
  return std::ranges::any_of(commodity.options,
                             [&](const auto& option) { return std::ranges::equal(option.path, path); });
}

/// No site can send more than the others receive. The traffic matrices stay the same, and the LP is better scaled.
Vec<Site> tightened(Memory& memory, std::span<const Site> sites) {
  Vec<Site> tight(memory);
  for (const Site& site : sites) {
    Site others{site.node, 0, 0};
    for (const Site& other : sites) {
      if (other.node == site.node) continue;
      others.ingress += other.ingress;
      others.egress += other.egress;
    }
    tight.push_back({site.node, std::min(site.ingress, others.egress), std::min(site.egress, others.ingress)});
  }
  return tight;
}

}  // namespace

HoseMaster::HoseMaster(Memory& memory, const HoseProblem& problem, GrowingLp& lp, const Setting& setting)
    : memory_(memory),
      problem_(problem),
      lp_(lp),
      hoses_(tightened(memory, problem.sites())),
      thetaUnit_(setting.theta),
      capacities_(problem.capacities(), memory),
      loads_(problem.loadCount(), Load{}, memory),
      potentials_(memory),
      pairPrices_(memory),
      pairs_(problem.pairs().size(), Commodity(memory), memory),
      guards_(problem.guards().size(), Commodity(memory), memory),
      capacityRows_(memory, problem.arcCount(), problem.guards().empty() ? 0 : problem.failures().size(), kNoRow),
      rowUses_(memory),
      entries_(memory) {
  for (const double capacity : capacities_) unit_ = std::max(unit_, capacity);
  double total = 0;
  for (const ArcId arc : capacities_.ids()) {
    capacities_[arc] /= unit_;
    if (standIn(problem, arc) == arc) total += capacities_[arc];
  }
  arcPrice_ = 1 / total;
  double traffic = 0;
  for (const HoseProblem::Pair& pair : problem.pairs()) {
    pairPrices_.push_back(standsForItself(problem, pair) ? ingress(pair.from) * egress(pair.to) : 0);
    traffic += pairPrices_.back();
  }
  for (double& price : pairPrices_) price /= traffic;

  theta_ = lp_.addColumn(setting.sumsReservations ? 0 : -1, {}, 1);
  for (const ArcId arc : capacities_.ids()) {
    if (standIn(problem, arc) != arc) continue;
    loads_[idAt<LoadId>(raw(arc))].column =
        lp_.addColumn(setting.sumsReservations ? -1 : 0, {}, 0.5 * capacities_[arc] + 1e-9);
    addCapacityRow(arc, arcPrice_ * (guards_.empty() ? 1 : 0.2));
  }
  for (const GuardId id : guards_.ids()) {
    if (setting.sumsReservations && problem.guards()[id].usable) need(standIn(problem, id));
  }
}

RowId HoseMaster::addCapacityRow(ArcId arc, double usual) {
  const RowId row = lp_.addRow(capacities_[arc], std::array{RowEntry{loads_[idAt<LoadId>(raw(arc))].column, 1}}, usual);
  rowUses_.resize(std::max<std::size_t>(rowUses_.size(), raw(row) + 1));
  rowUses_[row] = {arc};
  return row;
}

HoseMaster::Load& HoseMaster::loadOf(LoadId id) {
  Load& load = loads_[id];
  if (load.column == kNoColumn)
    load.column = lp_.addColumn(0, {}, 1 / arcPrice_ / static_cast<double>(capacities_.size()) / 4);
  return load;
}

ColumnId HoseMaster::potential(LoadId id, std::size_t slot) {
  const std::size_t sites = problem_.sites().size();
  Load& load = loadOf(id);
  if (load.row == kNoRow) {
    load.row = lp_.addRow(0, std::array{RowEntry{load.column, -1}}, arcPrice_ * 3);
    load.potentials = potentials_.size();
    potentials_.resize(potentials_.size() + 2 * sites, kNoColumn);
  }
  ColumnId& column = potentials_[load.potentials + slot];
  if (column == kNoColumn) {
    column =
        lp_.addColumn(0, std::array{ColumnEntry{load.row, slot < sites ? ingress(slot) : egress(slot - sites)}}, 0.3);
  }
  return column;
}

void HoseMaster::need(GuardId id) {
  const Guard& guard = problem_.guards()[id];
  if (!guard.possible || needs(id)) return;
  guards_[id].row = lp_.addRow(0, std::array{RowEntry{loadOf(guard.load).column, 1}}, arcPrice_ * 0.5);
}

bool HoseMaster::addPath(std::size_t pair, Path path, double share) {
  Commodity& commodity = pairs_[pair];
  if (has(commodity, path)) return false;
  if (commodity.row == kNoRow) commodity.row = lp_.addRow(0, std::array{RowEntry{theta_, 1}}, pairPrices_[pair]);
  entries_.assign(1, {commodity.row, -1});
  problem_.forEachLoad(path, [&](LoadId load) {
    auto use = std::ranges::find(commodity.uses, load, &Use::load);
    if (use == commodity.uses.end()) {
      const LoadCell at = cellOf(problem_, problem_.pairs()[pair], load);
      const std::array prices{RowEntry{potential(at.load, at.from), -1},
                              RowEntry{potential(at.load, problem_.sites().size() + at.to), -1}};
      use = commodity.uses.insert(use, {load, lp_.addRow(0, prices, pairPrices_[pair]), 0});
    }
    ++use->paths;
    entries_.push_back({use->row, 1});
  });
  problem_.forEachGuard(path, [&](GuardId guard) { need(standIn(problem_, guard)); });
  commodity.options.push_back({Vec<ArcId>(path.begin(), path.end(), memory_), lp_.addColumn(0, entries_, 0.5)});
  lp_.suggest(commodity.options.back().column, share);
  return true;
}

template <class Visit>
void HoseMaster::forEachCell(GuardId guard, Path path, const Visit& visit) {
  for (const Threat& threat : problem_.guards()[guard].threats) {
    for (const ArcId arc : path) {
      const ArcId own = standIn(problem_, arc);
      if (!problem_.failures().kills(threat.id, arc)) visit(own, capacityRows_.at(raw(own), raw(threat.id)));
    }
  }
}

bool HoseMaster::addDetour(GuardId guard, Path path, double share) {
  Commodity& commodity = guards_[guard];
  if (!needs(guard) || has(commodity, path)) return false;
  entries_.assign(1, {commodity.row, -1});
  double narrowest = capacities_[problem_.guards()[guard].key.first];
  forEachCell(guard, path, [&](ArcId arc, RowId& row) {
    if (row == kNoRow) row = addCapacityRow(arc, arcPrice_ * 0.2);
    ++rowUses_[row].paths;
    entries_.push_back({row, 1});
    narrowest = std::min(narrowest, capacities_[arc]);
  });
  commodity.options.push_back(
      {Vec<ArcId>(path.begin(), path.end(), memory_), lp_.addColumn(0, entries_, narrowest * 0.2 + 1e-9)});
  lp_.suggest(commodity.options.back().column, share * lp_.value(loads_[problem_.guards()[guard].load].column));
  return true;
}

void HoseMaster::addAll(const Flows& flows, const IdVec<LoadId, double>& reserved) {
  lp_.suggest(theta_, 1);
  for (std::size_t pair = 0; pair < pairs_.size(); ++pair) {
    for (const Share& share : flows.pairs[pair]) addPath(pair, share.path, share.share);
  }
  for (const LoadId id : loads_.ids()) {
    if (loads_[id].column != kNoColumn) lp_.suggest(loads_[id].column, reserved[id] * thetaUnit_ / unit_);
  }
  for (const GuardId guard : guards_.ids()) {
    for (const Share& share : flows.detours[guard]) addDetour(guard, share.path, share.share);
  }
}

/// `unwanted(commodity)` moves the paths to drop to the end, and returns how many stay.
template <class Unwanted>
void HoseMaster::dropPaths(const Unwanted& unwanted) {
  for (Commodity& commodity : pairs_) {
    for (const std::size_t kept = unwanted(commodity); commodity.options.size() > kept; commodity.options.pop_back()) {
      lp_.drop(commodity.options.back().column);
      problem_.forEachLoad(commodity.options.back().path, [&](LoadId load) {
        const auto use = std::ranges::find(commodity.uses, load, &Use::load);
        if (--use->paths != 0) return;
        lp_.drop(use->row);
        commodity.uses.erase(use);
      });
    }
  }
  for (const GuardId guard : guards_.ids()) {
    Commodity& commodity = guards_[guard];
    for (const std::size_t kept = unwanted(commodity); commodity.options.size() > kept; commodity.options.pop_back()) {
      lp_.drop(commodity.options.back().column);
      forEachCell(guard, commodity.options.back().path, [&](ArcId, RowId& row) {
        if (--rowUses_[row].paths != 0) return;
        rowUses_[row] = {};
        lp_.drop(std::exchange(row, kNoRow));
      });
    }
  }
}

void HoseMaster::dropIdle(unsigned rounds) {
  dropPaths([&](Commodity& commodity) {
    Vec<Option>& options = commodity.options;
    std::size_t kept = options.size();
    for (std::size_t i = kept; i-- > 0;) {
      options[i].idle = lp_.value(options[i].column) > 0 ? 0 : options[i].idle + 1;
      if (options[i].idle >= rounds && kept > 1 && i != --kept) std::swap(options[i], options[kept]);
    }
    return kept;
  });
}

void HoseMaster::keepWidest(std::size_t most, double share) {
  dropPaths([&](Commodity& commodity) {
    const auto rank = [&](const Option& option) { return std::pair(-lp_.value(option.column), option.column); };
    std::ranges::sort(commodity.options, {}, rank);
    const Vec<Option>& options = commodity.options;
    double total = 0;
    for (const Option& option : options) total += lp_.value(option.column);
    std::size_t kept = std::min(most, options.size());
    while (kept < options.size() && lp_.value(options[kept].column) > share * total) ++kept;
    return kept;
  });
}

void HoseMaster::freeze(std::size_t pair, const Shares& shares) {
  Commodity& commodity = pairs_[pair];
  if (commodity.options.size() < 2) return;
  entries_.assign(1, {commodity.row, -1});
  for (const Use& use : commodity.uses) entries_.push_back({use.row, 0});
  for (Option& option : commodity.options) {
    const auto share = std::ranges::find(shares, option.path, &Share::path);
    option.weight = share == shares.end() ? 0 : share->share;
    lp_.drop(option.column);
    problem_.forEachLoad(option.path, [&](LoadId load) {
      entries_[1 + (std::ranges::find(commodity.uses, load, &Use::load) - commodity.uses.begin())].value +=
          option.weight;
    });
  }
  const ColumnId column = lp_.addColumn(0, entries_, 0.5);
  lp_.suggest(column, lp_.value(theta_));
  for (Option& option : commodity.options) option.column = column;
}

double HoseMaster::room(const HoseProblem::Pair& pair, LoadId load) const {
  const LoadCell at = cellOf(problem_, pair, load);
  if (loads_[at.load].row == kNoRow) return 0;
  double sum = 0;
  for (const std::size_t slot : {std::size_t{at.from}, problem_.sites().size() + at.to}) {
    const ColumnId column = potentials_[loads_[at.load].potentials + slot];
    if (column != kNoColumn) sum += lp_.value(column);
  }
  return sum / (lp_.value(theta_) + 1e-30);
}

void HoseMaster::suggest(std::size_t pair, const Shares& shares) {
  for (const Share& share : shares) addPath(pair, share.path);
  for (const Option& option : pairs_[pair].options) {
    const auto share = std::ranges::find(shares, option.path, &Share::path);
    lp_.suggest(option.column, share == shares.end() ? 0 : share->share * lp_.value(theta_));
  }
}

void HoseMaster::read(const Commodity& commodity, Shares& shares) const {
  double most = 0;
  for (const Option& option : commodity.options) most = std::max(most, lp_.value(option.column));
  double total = 0;
  std::size_t count = 0;
  for (const Option& option : commodity.options) {
    const double flow = option.weight * (most > 0 ? lp_.value(option.column) / most : 1);
    if (flow < kLeastShare || (most == 0 && count != 0)) continue;
    if (count == shares.size()) shares.push_back({Vec<ArcId>(shares.get_allocator()), 0});
    shares[count].path = option.path;
    total += shares[count++].share = flow;
  }
  shares.erase(shares.begin() + static_cast<std::ptrdiff_t>(count), shares.end());
  for (Share& share : shares) share.share /= total;
}

void HoseMaster::read(Flows& flows) const {
  for (std::size_t pair = 0; pair < pairs_.size(); ++pair) read(pairs_[pair], flows.pairs[pair]);
  for (const GuardId guard : guards_.ids()) read(guards_[guard], flows.detours[guard]);
}

double HoseMaster::sumPrices(std::span<double> prices) const {
  std::ranges::fill(prices, 0);
  double total = 0;
  for (const RowId row : rowUses_.ids()) {
    const ArcId arc = rowUses_[row].arc;
    if (arc == ArcId::none) continue;
    prices[raw(arc)] += lp_.price(row);
    total += lp_.price(row) * capacities_[arc];
  }
  return total;
}

}  // namespace swb
