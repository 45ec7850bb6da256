#include "rsvp-te/protect/optimum/relaxation.h"

namespace swb {
namespace {

/// A column must gain this much for each unit of its rate.
constexpr double kGain = 1e-8;
constexpr double kGap = 1e-8;
constexpr double kProved = 1e-6;
constexpr std::size_t kItemsPerReport = 64;

}  // namespace

Relaxation::Relaxation(Roster& roster, Kind kind)
    : roster_(roster),
      kind_(kind),
      prices_(roster.memory(), roster.protector()),
      master_(roster),
      search_(roster.memory(), roster.protector(), prices_, kind != Kind::unprotected),
      groupPrices_(roster.memory()),
      frozen_(roster.memory()),
      margins_(roster.turns().size(), 1, roster.memory()),
      searchWorkBefore_(roster.protector().work()) {
  // The carried come first, so that groups start with backups that are known to fit together.
  for (const bool carried : {true, false}) {
    for (std::size_t i = 0; i < roster.turns().size(); ++i) {
      const Turn& turn = roster.turns()[i];
      if (turn.carried() != carried) continue;
      if (turn.demand().bandwidth == Bandwidth()) {
        weightless_ += turn.demand().revenue;
        continue;
      }
      const Route* route = carried ? turn.outcome().routes.data() : nullptr;
      if (carried) master_.addPrimary(i, route->primary(), legsOf(turn, route->primary()), route, prices_);
      if (carried && std::ranges::equal(route->primary(), turn.path())) continue;
      if (kind == Kind::unprotected || !roster.protector().screen(turn.demand(), turn.path())) {
        master_.addPrimary(i, turn.path(), legsOf(turn, turn.path()), nullptr, prices_);
      }
    }
  }
}

Legs Relaxation::legsOf(const Turn& turn, Path primary) {
  if (kind_ == Kind::unprotected) return Legs(roster_.memory());
  return {roster_.memory(), roster_.protector(), primary, turn.demand().affinity};
}

std::uint64_t Relaxation::work() const {
  return master_.work() + work_ + Protector::kWorkPerStep * (roster_.protector().work() - searchWorkBefore_);
}

void Relaxation::freeze(Master::GroupId group, bool frozen) {
  frozen_.resize(master_.groups().size(), 0);
  frozen_[group] = frozen ? 1 : 0;
  narrowed_ = true;
}

bool Relaxation::solve(std::uint64_t limit, Progress& progress) {
  for (;;) {
    converged_ = false;
    Steady steady(progress, std::min(static_cast<double>(work()) / static_cast<double>(limit), 1.0));
    if (!steady.report(0)) return false;
    const LpStatus status = master_.solve({limit - std::min(limit, work()), &steady});
    if (status == LpStatus::Cancelled) return false;
    const bool last = status != LpStatus::Optimal || work() >= limit;
    if (!last && kind_ != Kind::unprotected && master_.addViolatedRows(prices_) != 0) continue;
    // The last prices are worth some more work, since the margins and the bound come from them.
    const auto added = price(last ? limit + limit / 4 : limit, steady);
    if (!added || last) return steady.report(0);
    if (*added != 0 && revenue() < bound_ * (1 - kGap)) continue;
    converged_ = true;
    if (narrowed_ || revenue() >= bound_ * (1 - kProved) || !search_.deepen()) return true;
  }
}

void Relaxation::priceGroup(Master::GroupId id) {
  const Master::Group& group = master_.groups()[id];
  const Master::Primary& sample = master_.primaries()[group.sample];
  const Leg& leg = master_.legOf(group);
  GroupPrice& price = groupPrices_[id];
  price.known = kInfinity;
  price.found.path.clear();
  bool free = false;
  for (const Master::Option& option : group.options) {
    if (option.closed) continue;
    const Detour detour = option.at(leg.duty);
    price.known = std::min(price.known, prices_.ofDetour(sample.path, leg, detour, Prices::View::model));
    // No search can beat a backup that pays nothing and, where it has the choice, frees all that has a price.
    const Detour whole = leg.duty.flexible ? Detour{0, sample.path.size()} : Detour{detour.leave, detour.rejoin};
    free = free || price.known <= prices_.ofDetour(sample.path, leg, whole, Prices::View::model);
  }
  work_ += 30 * group.options.size() * leg.triggers.size();
  price.best = price.bound = price.known;
  if (frozen_[id] != 0) return;

  const Affinity& affinity = roster_.turns()[sample.turn].demand().affinity;
  const double slack = Prices::kSlack * static_cast<double>(roster_.protector().topology().nodes().size());
  if (!free) {
    const Detour detour = prices_.cheapest(sample.path, leg, affinity, Prices::View::model);
    price.best = std::min(price.known, detour.cost);
    price.bound = price.best - slack;
    price.found.before = static_cast<std::uint16_t>(leg.duty.hop - detour.leave);
    price.found.after = static_cast<std::uint16_t>(detour.rejoin - leg.duty.hop);
    price.found.path.assign(detour.path.begin(), detour.path.end());
  }
  const auto blurs = [&](const Leg::Trigger& trigger) { return !trigger.exact && prices_.any(trigger.failure); };
  if (std::ranges::any_of(leg.triggers, blurs)) {
    price.bound = prices_.cheapest(sample.path, leg, affinity, Prices::View::bound).cost - slack;
  }
}

double Relaxation::priceLsp(std::size_t index, Vec<std::uint8_t>& wanted, std::size_t& added) {
  const Turn& turn = roster_.turns()[index];
  const double gain = master_.gainOf(turn);
  double cheapest = kInfinity;
  double bound = kInfinity;
  for (const Master::PrimaryId id : master_.primariesOf(index)) {
    const Master::Primary& primary = master_.primaries()[id];
    double best = prices_.ofFixedPart(primary.path, primary.legs, Prices::View::model);
    double least = prices_.ofFixedPart(primary.path, primary.legs, Prices::View::bound);
    for (const Master::GroupId group : primary.groups) {
      best += groupPrices_[group].best;
      least += groupPrices_[group].bound;
    }
    work_ += 20 * primary.path.size();
    // Better backups matter only to a primary that would pay its way with them.
    if (best < gain - kGain) {
      for (const Master::GroupId group : primary.groups) wanted[raw(group)] = 1;
    }
    cheapest = std::min(cheapest, best);
    bound = std::min(bound, least);
  }

  Protector& protector = roster_.protector();
  if (!protector.pinned(turn.demand()) && (narrowed_ || kind_ == Kind::presentPrimaries)) {
    bound = 0;
  } else if (!protector.pinned(turn.demand())) {
    const PrimarySearch::Result found = search_.run(turn.demand(), std::min(cheapest, gain) - kGain);
    bound = std::min(bound, found.bound);
    if (!found.path.empty()) {
      cheapest = found.price;
      master_.addPrimary(index, found.path, legsOf(turn, found.path), nullptr, prices_);
      ++added;
    }
  }
  margins_[index] = gain > 0 ? std::max(1 - cheapest / gain, -1e9) : -1e9;
  return bound;
}

std::optional<std::size_t> Relaxation::price(std::uint64_t limit, Progress& progress) {
  const auto mustStop = [&](std::size_t item) {
    return item % kItemsPerReport == 0 && (work() >= limit || !progress.report(0));
  };
  double bound = master_.readPrices(prices_);
  search_.refresh();
  const std::size_t groups = master_.groups().size();
  groupPrices_.resize(groups, {0, 0, 0, {0, 0, Vec<ArcId>(roster_.memory())}});
  frozen_.resize(groups, 0);
  for (const Master::GroupId id : groupPrices_.ids()) {
    if (mustStop(raw(id))) return std::nullopt;
    priceGroup(id);
  }

  std::size_t added = 0;
  Vec<std::uint8_t> wanted(groups, 0, roster_.memory());
  for (std::size_t i = 0; i < roster_.turns().size(); ++i) {
    const Turn& turn = roster_.turns()[i];
    if (mustStop(i)) return std::nullopt;
    if (turn.demand().bandwidth == Bandwidth()) continue;
    bound += master_.rateOf(turn) * std::max(master_.gainOf(turn) - priceLsp(i, wanted, added), 0.0);
  }
  if (!narrowed_) bound_ = std::min(bound_, master_.toRevenue(bound) + weightless_);

  for (const Master::GroupId id : groupPrices_.ids()) {
    const GroupPrice& price = groupPrices_[id];
    if (wanted[raw(id)] == 0 || price.best >= price.known - kGain) continue;
    added += master_.addOption(id, price.found.at(master_.legOf(master_.groups()[id]).duty)) ? 1 : 0;
  }
  return added;
}

}  // namespace swb
