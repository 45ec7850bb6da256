#include "rsvp-te/sink_trees/master.h"

namespace swb {
namespace {

/// Leaving a group out costs this many times the dearest design, so the LP is always feasible.
constexpr double kPenalty = 20;
constexpr std::uint64_t kIdleSolves = 300;

}  // namespace

DesignMaster::DesignMaster(const DesignProblem& problem, TreeSource& source, const Layout& layout)
    : problem_(problem),
      source_(source),
      layout_(layout),
      stride_(problem.periods() == 1 ? 1 : problem.periods() + 1),
      lp_(problem.memory()),
      groups_(problem.memory()),
      rates_(problem.topology().graph().arcCount() * stride_, 0, problem.memory()),
      tolls_(problem.memory(), problem.topology().graph()),
      arcs_(problem.memory()),
      entries_(problem.memory()) {
  Memory& memory = problem.memory();
  double total = 0;
  for (const Group& group : problem.groups()) {
    for (const Group::Terminal& terminal : group.terminals) total += terminal.alone.real();
    for (const Group::Stream& stream : group.streams) total += group.tariff->of(stream.amount).real();
  }
  for (const ArcId arc : problem.topology().graph().arcs()) {
    const double cost = problem.topology().link(arc).cost;
    mostCost_ += cost * std::min(layout.limit(arc).real(), total) / 1e6;
    entries_.assign(1, {lp_.addRow(-Lp::kInfinity, std::min(layout.limit(arc).real(), 2 * total) / 1e6), 1});
    while (entries_.size() < stride_) entries_.push_back({lp_.addRow(-Lp::kInfinity, 0), -1});
    if (stride_ > 1) lp_.addColumn(cost, 0, Lp::kInfinity, entries_);
  }
  for (std::size_t group = 0; group < problem.groups().size(); ++group) {
    groups_.push_back({lp_.addRow(1, 1), Vec<Column>(memory), Vec<ArcId>(memory)});
    lp_.addColumn(kPenalty * (mostCost_ + 1), 0, Lp::kInfinity, std::array{ColumnEntry{groups_.back().row, 1}});
    if (!layout.tree(group).empty()) add(group, layout.tree(group), true);
  }
}

bool DesignMaster::add(std::size_t group, const Tree& arcs, bool isTree) {
  Choice& choice = groups_[group];
  if (std::ranges::count(choice.columns, arcs, &Column::arcs) != 0) return false;
  const std::uint32_t period = problem_.groups()[group].period;
  double cost = 0;
  entries_.assign(1, {choice.row, 1});
  forEachLoad(arcs, [&](ArcId arc, Bandwidth load) {
    entries_.push_back({rowOf(arc, period), load.mbps()});
    if (period == Group::kEveryPeriod) cost += problem_.topology().link(arc).cost * load.mbps();
  });
  choice.columns.push_back({lp_.addColumn(cost, 0, Lp::kInfinity, entries_), arcs, isTree, solves_});
  return true;
}

void DesignMaster::setBans(const Vec<Vec<ArcId>>& bans) {
  for (std::size_t group = 0; group < groups_.size(); ++group) {
    Choice& choice = groups_[group];
    if (choice.bans == bans[group]) continue;
    choice.bans = bans[group];
    const auto banned = [&](const Branch& branch) { return std::ranges::count(choice.bans, branch.arc) != 0; };
    for (const Column& column : choice.columns)
      lp_.setBounds(column.id, 0, std::ranges::any_of(column.arcs, banned) ? 0 : Lp::kInfinity);
  }
}

bool DesignMaster::solve(const LpLimits& limits) {
  const LpStatus status = lp_.solve(limits);
  ++solves_;
  for (Choice& choice : groups_) {
    for (Column& column : choice.columns) column.lastUsed = lp_.isBasic(column.id) ? solves_ : column.lastUsed;
  }
  // Any duals give a true bound, so numerical trouble only loosens it.
  return status != LpStatus::Cancelled && status != LpStatus::WorkLimit;
}

void DesignMaster::tidy() {
  for (Choice& choice : groups_) {
    std::erase_if(choice.columns, [&](const Column& column) {
      if (column.lastUsed + kIdleSolves > solves_) return false;
      lp_.drop(column.id);
      return true;
    });
  }
}

double DesignMaster::readDuals() {
  double worth = 0;
  for (const ArcId arc : problem_.topology().graph().arcs()) {
    const std::size_t first = raw(rowOf(arc, Group::kEveryPeriod));
    const std::span<double> rates = std::span(rates_).subspan(first, stride_);
    for (std::size_t i = 0; i < stride_; ++i) rates[i] = std::max(-lp_.dual(idAt<RowId>(first + i)), 0.0);
    worth += rates[0] * layout_.limit(arc).mbps();
    rates[0] += problem_.topology().link(arc).cost;
    // The periods' rates must add up to the arc's. On an idle arc the LP leaves them lower, which would draw all trees.
    double sum = 0;
    for (const double rate : rates.subspan(1)) sum += rate;
    for (double& rate : rates.subspan(1))
      rate = sum > rates[0] ? rate * rates[0] / sum : rate + (rates[0] - sum) / static_cast<double>(stride_ - 1);
  }
  return worth;
}

std::optional<DesignMaster::Round> DesignMaster::price(Progress& progress) {
  Round round{-readDuals(), false};
  for (std::size_t index = 0; index < groups_.size() && round.bound != kInfinity; ++index) {
    if (!progress.report(0)) return std::nullopt;
    const Group& group = problem_.groups()[index];
    for (const ArcId arc : tolls_.arcs.ids())
      tolls_.arcs[arc] = {
          rates_[raw(rowOf(arc, group.period))] / 1e6, {}, layout_.limit(arc), problem_.allows(group.root, arc)};
    for (const ArcId arc : groups_[index].bans) tolls_.arcs[arc].open = false;
    const TreeSource::Offer offer = source_.price(index, tolls_, arcs_);
    round.bound += offer.bound;
    // Even if it overfills a link alone: the LP then sees why it cannot be had whole.
    double cost = 0;
    forEachLoad(arcs_, [&](ArcId arc, Bandwidth load) { cost += tolls_.arcs[arc].rate * load.real(); });
    const bool pays = solves_ == 0 || cost < lp_.dual(groups_[index].row) * (1 - 1e-9);
    if (!arcs_.empty() && pays && add(index, arcs_, offer.isTree)) round.added = true;
  }
  return round;
}

}  // namespace swb
