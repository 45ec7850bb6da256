#include "rsvp-te/protect/optimum/master.h"

#include <tuple>

namespace swb {
namespace {

constexpr double kViolation = 1e-9;

Master::Option optionOf(Memory& memory, const Duty& duty, const Detour& detour) {
  return {static_cast<std::uint16_t>(duty.hop - detour.leave), static_cast<std::uint16_t>(detour.rejoin - duty.hop),
          Vec<ArcId>(detour.path.begin(), detour.path.end(), memory)};
}

}  // namespace

Master::Master(Roster& roster)
    : roster_(roster),
      memory_(roster.memory()),
      topology_(roster.protector().topology()),
      failures_(roster.protector().failures()),
      lp_(memory_),
      working_(memory_),
      primaries_(memory_),
      groups_(memory_),
      groupByKey_(memory_),
      lsps_(roster.turns().size(), LspRow{Vec<PrimaryId>(memory_)}, memory_),
      entriesOf_(failures_.size(), Vec<Entry>(memory_), memory_),
      capacityRows_(memory_),
      rowOf_(memory_, topology_.graph().arcCount(), failures_.size(), kNoRow),
      shifts_(memory_),
      entries_(memory_) {
  double rate = 0;
  double revenue = 0;
  for (const Turn& turn : roster.turns()) {
    if (turn.demand().bandwidth == Bandwidth()) continue;
    // A demand beyond its path's capacity says nothing about the scale of a solution.
    Bandwidth most = turn.demand().bandwidth;
    for (const ArcId arc : turn.path()) most = std::min(most, topology_.capacity(arc));
    rate += most.real();
    revenue += turn.demand().revenue * most.real() / turn.demand().bandwidth.real();
  }
  if (rate > 0) unit_ = rate / static_cast<double>(roster.turns().size());
  if (revenue > 0) density_ = revenue / rate;
  for (const ArcId arc : topology_.graph().arcs()) {
    const ColumnEntry entry{lp_.addRow(-kInfinity, 0), -1};
    working_.push_back(lp_.addColumn(0, 0, capacityOf(arc), {&entry, 1}));
  }
}

Master::GroupId Master::groupOf(PrimaryId id, std::uint32_t legIndex, const Route* hint, Prices& prices) {
  const Primary& primary = primaries_[id];
  const Leg& leg = primary.legs.legs[legIndex];
  const Duty& duty = leg.duty;
  const Affinity& affinity = roster_.turns()[primary.turn].demand().affinity;
  const std::size_t first = duty.flexible ? 0 : duty.hop;
  Vec<std::uint32_t> key(memory_);
  for (std::size_t i = first; i < (duty.flexible ? primary.path.size() : duty.rejoin); ++i)
    key.push_back(raw(primary.path[i]));
  key.insert(key.end(), {UINT32_MAX, static_cast<std::uint32_t>(duty.hop - first), affinity.includeAny,
                         affinity.includeAll, affinity.excludeAny});
  for (const Leg::Trigger& trigger : leg.triggers) {
    key.push_back((trigger.avoided ? 1 : 0) + (trigger.loads ? 2 : 0) + (trigger.vacates ? 4 : 0) +
                  (trigger.exact ? 8 : 0));
  }
  const auto [found, fresh] = groupByKey_.try_emplace(std::move(key), idAt<GroupId>(groups_.size()));
  if (fresh) {
    const Backup* backup = hint != nullptr ? hint->backupOf(duty.hop) : nullptr;
    const Detour detour = backup != nullptr ? Detour{backup->leave, backup->rejoin, hint->path(*backup)}
                                            : prices.cheapest(primary.path, leg, affinity, Prices::View::model);
    groups_.push_back(
        {id, legIndex, Vec<PrimaryId>(memory_), Vec<Option>(1, optionOf(memory_, duty, detour), memory_)});
  }
  groups_[found->second].members.push_back(id);
  return found->second;
}

Master::PrimaryId Master::addPrimary(std::size_t turn, Path path, Legs legs, const Route* hint, Prices& prices) {
  const auto id = idAt<PrimaryId>(primaries_.size());
  Primary& primary = primaries_.emplace_back(
      Primary{turn, Vec<ArcId>(path.begin(), path.end(), memory_), std::move(legs), Vec<GroupId>(memory_)});
  for (const ArcId arc : primary.path) entries_.push_back({idAt<RowId>(raw(arc)), 1});
  for (const Legs::Cutoff& cutoff : primary.legs.cutoffs)
    shift(cutoff.failure, Path(primary.path).subspan(cutoff.from), -1);
  for (std::uint32_t leg = 0; leg < primary.legs.legs.size(); ++leg) {
    primary.groups.push_back(groupOf(id, leg, hint, prices));
    const Group& group = groups_[primary.groups.back()];
    shift(group, group.options[0], 1);
    if (group.row != kNoRow) entries_.push_back({group.row, -1});
  }

  const Turn& lsp = roster_.turns()[turn];
  LspRow& shared = lsps_[turn];
  if (shared.primaries.size() == 1) {
    const RowEntry first{primaries_[shared.primaries[0]].column, 1};
    shared.row = lp_.addRow(-kInfinity, rateOf(lsp), {&first, 1});
  }
  if (shared.row != kNoRow) entries_.push_back({shared.row, 1});
  shared.primaries.push_back(id);
  primary.column = addColumn(-gainOf(lsp), rateOf(lsp));
  return id;
}

void Master::addGroupRow(Group& group) {
  if (group.row != kNoRow) return;
  Vec<RowEntry> members(memory_);
  for (const PrimaryId member : group.members) members.push_back({primaries_[member].column, -1});
  group.row = lp_.addRow(-kInfinity, 0, members);
}

bool Master::addOption(GroupId id, const Detour& detour) {
  Group& group = groups_[id];
  for (const Option& known : group.options) {
    if (std::ranges::equal(known.path, detour.path)) return false;
  }
  Option option = optionOf(memory_, legOf(group).duty, detour);
  addGroupRow(group);
  entries_.push_back({group.row, 1});
  shift(group, option, 1);
  shift(group, group.options[0], -1);
  option.column = addColumn(0, kInfinity);
  group.options.push_back(std::move(option));
  return true;
}

void Master::setClosed(GroupId id, std::size_t option, bool closed) {
  Group& group = groups_[id];
  if (std::exchange(group.options[option].closed, closed) == closed) return;
  if (option != 0) return lp_.setBounds(group.options[option].column, 0, closed ? 0 : kInfinity);
  addGroupRow(group);
  lp_.setBounds(group.row, closed ? 0 : -kInfinity, 0);
}

void Master::shift(FailureId failure, Path arcs, int amount) {
  for (const ArcId arc : arcs) {
    if (!failures_.kills(failure, arc)) shifts_.push_back({failure, arc, amount});
  }
}

void Master::shift(const Group& group, const Option& option, int sign) {
  const Leg& leg = legOf(group);
  const Detour detour = option.at(leg.duty);
  const Path skipped = Path(primaries_[group.sample].path).subspan(detour.leave, detour.rejoin - detour.leave);
  for (const Leg::Trigger& trigger : leg.triggers) {
    if (trigger.loads) shift(trigger.failure, detour.path, sign);
    if (trigger.vacates) shift(trigger.failure, skipped, -sign);
  }
}

ColumnId Master::addColumn(double cost, double upper) {
  const auto place = [](const Shift& each) { return std::pair(each.failure, each.arc); };
  std::ranges::sort(shifts_, {}, place);
  for (std::size_t i = 1; i < shifts_.size(); ++i) {
    if (place(shifts_[i]) == place(shifts_[i - 1])) shifts_[i].amount += std::exchange(shifts_[i - 1].amount, 0);
  }
  std::erase_if(shifts_, [](const Shift& each) { return each.amount == 0; });
  for (const Shift& each : shifts_) {
    const RowId row = rowOf(each.failure, each.arc);
    if (row != kNoRow) entries_.push_back({row, static_cast<double>(each.amount)});
  }
  const ColumnId column = lp_.addColumn(cost, 0, upper, entries_);
  for (const Shift& each : shifts_) entriesOf_[each.failure].push_back({each.arc, column, each.amount});
  work_ += 20 * shifts_.size();
  shifts_.clear();
  entries_.clear();
  return column;
}

void Master::addCapacityRow(FailureId failure, ArcId arc) {
  Vec<RowEntry> entries(1, {working_[arc], 1}, memory_);
  for (const Entry& entry : entriesOf_[failure]) {
    if (entry.arc == arc) entries.push_back({entry.column, static_cast<double>(entry.amount)});
  }
  work_ += entriesOf_[failure].size() / 2;
  rowOf_.at(raw(arc), raw(failure)) = lp_.addRow(-kInfinity, capacityOf(arc), entries);
  capacityRows_.push_back({failure, arc, rowOf(failure, arc)});
}

std::size_t Master::addViolatedRows(Prices& prices) {
  IdVec<ArcId, double> base(working_.size(), 0, memory_);
  for (const ArcId arc : base.ids()) base[arc] = lp_.value(idAt<RowId>(raw(arc))) + lp_.value(working_[arc]);
  IdVec<ArcId, double> loads(memory_);
  std::size_t added = 0;
  for (const FailureId failure : entriesOf_.ids()) {
    loads = base;
    for (const Entry& entry : entriesOf_[failure]) loads[entry.arc] += entry.amount * lp_.value(entry.column);
    work_ += 2 * (entriesOf_[failure].size() + loads.size());
    for (const ArcId arc : loads.ids()) {
      if (loads[arc] <= std::max(capacityOf(arc), base[arc]) + kViolation || rowOf(failure, arc) != kNoRow) continue;
      addCapacityRow(failure, arc);
      ++added;
    }
  }
  for (const ArcId arc : base.ids()) {
    const double full = std::min(base[arc] / (capacityOf(arc) + kViolation), 1.0);
    prices.setCrowding(arc, full * full);
  }
  return added;
}

double Master::readPrices(Prices& prices) const {
  prices.clear();
  double total = 0;
  const auto charge = [&](FailureId failure, ArcId arc, double price) {
    if (price <= 0) return;
    prices.set(failure, arc, price);
    total += price * capacityOf(arc);
  };
  for (const CapacityRow& row : capacityRows_) charge(row.failure, row.arc, -lp_.dual(row.row));
  for (const ArcId arc : working_.ids()) charge(FailureId::none, arc, -lp_.reducedCost(working_[arc]));
  return total;
}

void Master::flows(GroupId id, Vec<double>& flows) const {
  const Group& group = groups_[id];
  flows.assign(1, 0);
  for (const PrimaryId member : group.members) flows[0] += flow(member);
  for (const Option& option : std::span(group.options).subspan(1)) {
    flows.push_back(std::max(lp_.value(option.column), 0.0));
    flows[0] -= flows.back();
  }
  flows[0] = group.options[0].closed ? 0 : std::max(flows[0], 0.0);
}

}  // namespace swb
