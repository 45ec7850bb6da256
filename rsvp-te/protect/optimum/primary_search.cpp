#include "rsvp-te/protect/optimum/primary_search.h"

#include <array>

namespace swb {
namespace {

/// A step extends a path by an arc. Pricing a whole path counts as kStepsPerPath.
constexpr std::size_t kFirstPrimarySteps = 100;
constexpr std::size_t kStepsPerPath = 25;
constexpr double kTie = 1e-9;
/// Added to each arc of an estimate, so that the search takes short paths first where prices are level.
constexpr double kLean = 1e-11;

}  // namespace

PrimarySearch::PrimarySearch(Memory& memory, Protector& protector, Prices& prices, bool withBackups)
    : memory_(memory),
      protector_(protector),
      prices_(prices),
      topology_(protector.topology()),
      failures_(protector.failures()),
      withBackups_(withBackups),
      toNextRouter_(protector.options().scheme == Scheme::facility || protector.options().scheme == Scheme::rlr),
      skipsOne_(withBackups && toNextRouter_ && protector.options().nodeFailures),
      provable_(!withBackups || toNextRouter_ || protector.options().scheme == Scheme::lr),
      backupPrices_(memory, 0, 0),
      mayDrop_(memory),
      steps_(kFirstPrimarySteps),
      leastBackup_(memory),
      least_(memory),
      remaining_(memory),
      distances_(memory),
      queue_(memory),
      visited_(topology_.nodes().size(), 0, memory),
      branches_(memory),
      path_(memory),
      best_(memory) {}

bool PrimarySearch::deepen() {
  if (!provable_ || !cutShort_) return false;
  steps_ *= 4;
  return true;
}

void PrimarySearch::prepare() {
  const Graph& graph = topology_.graph();
  backupPrices_ = {memory_, graph.arcCount(), graph.nodeCount()};
  mayDrop_.assign(failures_.size(), 0);
  if (!toNextRouter_) return;
  const auto mark = [&](Path hops) {
    const Duty duty = protector_.coverage().dutyOf(hops, 0, {});
    for (const auto [id, avoided] : protector_.coverage().threats(hops, duty)) {
      if (!avoided && !failures_.isFailureOf(id, graph.head(hops.back()))) mayDrop_[id] = 1;
    }
  };
  for (const ArcId arc : graph.arcs()) {
    if (!graph.present(arc)) continue;
    bool nearLan = touchesLan(arc);
    if (!nearLan) mark(std::array{arc});
    for (const ArcId next : protector_.options().nodeFailures && !nearLan ? graph.out(graph.head(arc)) : Path()) {
      if (touchesLan(next)) {
        nearLan = true;
      } else if (graph.head(next) != graph.tail(arc)) {
        mark(std::array{arc, next});
      }
    }
    for (const FailureId failure : failures_.threats(arc)) mayDrop_[failure] |= nearLan ? 1 : 0;
  }
}

bool PrimarySearch::touchesLan(ArcId arc) const {
  return topology_.isLan(topology_.graph().tail(arc)) || topology_.isLan(topology_.graph().head(arc));
}

double PrimarySearch::backupPrice(ArcId hop, ArcId onward) {
  const Graph& graph = topology_.graph();
  const NodeId merge = graph.head(onward == ArcId::none ? hop : onward);
  // Admin groups can weaken a duty, and so lower its price.
  if (!withBackups_ || touchesLan(hop) || topology_.isLan(merge) || demand_->affinity != Affinity{}) return 0;
  Remembered& known = backupPrices_.at(raw(hop), raw(merge));
  if (known.round == round_) return known.price;
  known = {0, round_};
  if (merge == graph.tail(hop)) return 0;
  const auto priced = [&](FailureId failure) { return prices_.any(failure); };
  if (std::ranges::none_of(failures_.threats(hop), priced)) return 0;

  const std::array arcs{hop, onward};
  const Path hops = Path(arcs).first(onward == ArcId::none ? 1 : 2);
  Duty duty{0, 1, hops.size(), false, true};
  if (provable_) duty = protector_.coverage().dutyOf(hops, 0, {});
  if (!duty.possible) return 0;
  Leg leg{duty, Vec<Leg::Trigger>(memory_)};
  for (const auto [id, avoided] : protector_.coverage().threats(hops, duty)) {
    // An earlier hop of a group may carry the traffic past this one, or drop it.
    const bool arrives = failures_[id].kind != Failure::Kind::srlg ||
                         (toNextRouter_ && !protector_.options().nodeFailures && mayDrop_[id] == 0);
    const bool loads = arrives && (avoided || failures_.isFailureOf(id, nodeAt(topology_, hops, duty.rejoin)));
    leg.triggers.push_back({id, avoided, loads, false, true});
  }
  return known.price = prices_.cheapest(hops, leg, {}, Prices::View::model).cost;
}

double PrimarySearch::leastBackupPrice(ArcId hop) {
  const Graph& graph = topology_.graph();
  if (graph.head(hop) == demand_->to || (toNextRouter_ && !skipsOne_)) return backupPrice(hop, ArcId::none);
  if (!toNextRouter_) return backupPrice(hop, graph.in(demand_->to)[0]);
  double least = kInfinity;
  for (const ArcId next : graph.out(graph.head(hop))) {
    if (graph.head(next) != graph.tail(hop)) least = std::min(least, backupPrice(hop, next));
  }
  return least;
}

double PrimarySearch::leastPrice(ArcId before, ArcId arc) {
  double price = least_[arc];
  if (before != ArcId::none) price += backupPrice(before, arc) - leastBackup_[before];
  if (!toNextRouter_ || touchesLan(arc) || demand_->affinity != Affinity{}) return price;
  for (const auto [failure, toll] : prices_.tolls(arc)) {
    if (mayDrop_[failure] != 0 || failures_.isFailureOf(failure, demand_->from)) continue;
    if (before == ArcId::none || !failures_.kills(failure, before)) price += toll;
  }
  return price;
}

void PrimarySearch::estimate() {
  const Graph& graph = topology_.graph();
  // The finder cannot price a backup in the middle of another search, so that is done first.
  least_.assign(graph.arcCount(), kInfinity);
  leastBackup_.assign(graph.arcCount(), kInfinity);
  for (const ArcId arc : graph.arcs()) {
    if (!graph.present(arc) || !mayUse(topology_, arc, demand_->affinity, demand_->to)) continue;
    leastBackup_[arc] = leastBackupPrice(arc);
    least_[arc] = prices_.normal(arc) + leastBackup_[arc] + kLean;
  }
  protector_.countWork(2 * graph.arcCount());
  remaining_.assign(graph.arcCount(), kInfinity);
  if (skipsOne_) return estimateByPairs();
  protector_.finder().costsTo(
      demand_->to, [&](ArcId arc) { return leastPrice(ArcId::none, arc); }, distances_);
  for (const ArcId arc : graph.arcs()) remaining_[arc] = distances_[graph.head(arc)];
}

/// Dijkstra's method backwards over arcs, since the price of each depends on the one before.
void PrimarySearch::estimateByPairs() {
  const Graph& graph = topology_.graph();
  const auto reach = [&](ArcId arc, double price) {
    if (least_[arc] == kInfinity || price >= remaining_[arc]) return;
    remaining_[arc] = price;
    queue_.emplace_back(-price, arc);
    std::ranges::push_heap(queue_);
  };
  for (const ArcId arc : graph.in(demand_->to)) reach(arc, 0);
  while (!queue_.empty()) {
    std::ranges::pop_heap(queue_);
    const auto [negated, arc] = queue_.back();
    queue_.pop_back();
    if (-negated > remaining_[arc] || graph.tail(arc) == demand_->to || graph.tail(arc) == demand_->from) continue;
    protector_.countWork(2 * graph.in(graph.tail(arc)).size());
    for (const ArcId before : graph.in(graph.tail(arc))) {
      if (graph.tail(before) != graph.head(arc) && least_[before] != kInfinity)
        reach(before, leastPrice(before, arc) - negated);
    }
  }
}

bool PrimarySearch::staysLoaded(FailureId failure) const {
  if (!failures_.hits(failure, path_)) return true;
  if (!toNextRouter_ || mayDrop_[failure] != 0 || demand_->affinity != Affinity{}) return false;
  if (!skipsOne_) return true;
  return !failures_.isFailureOf(failure, demand_->from) && !failures_.kills(failure, path_.back());
}

double PrimarySearch::stepPrice(ArcId arc) {
  double price = least_[arc];
  if (!touchesLan(arc)) {
    for (const auto [failure, toll] : prices_.tolls(arc)) price += staysLoaded(failure) ? toll : 0;
  }
  if (skipsOne_ && !path_.empty()) price += backupPrice(path_.back(), arc) - leastBackup_[path_.back()];
  return price;
}

PrimarySearch::Result PrimarySearch::run(const Demand& demand, double cutoff) {
  if (mayDrop_.empty()) prepare();
  const Graph& graph = topology_.graph();
  demand_ = &demand;
  cutoff_ = cutoff;
  best_.clear();
  if (cutoff <= 0) return {best_, 0, 0};
  estimate();
  bound_ = kInfinity;
  stepsLeft_ = steps_ + graph.nodeCount();
  extend(demand.from, 0);
  if (!provable_) {
    bound_ = protector_.finder().dijkstra({demand.from, demand.to}, [&](ArcId arc) { return prices_.normal(arc); });
  }
  const double slack = Prices::kSlack * static_cast<double>(graph.nodeCount());
  return {best_, cutoff_, std::max(bound_ - 10 * slack, 0.0)};
}

void PrimarySearch::extend(NodeId at, double price) {
  if (at == demand_->to) return evaluate();
  const Graph& graph = topology_.graph();
  const std::size_t first = branches_.size();
  visited_[at] = 1;
  for (const ArcId arc : graph.out(at)) {
    const NodeId next = graph.head(arc);
    if (visited_[next] != 0 || least_[arc] == kInfinity) continue;
    const double reached = price + stepPrice(arc);
    branches_.push_back({reached + remaining_[arc], reached, arc});
  }
  protector_.countWork(4 * graph.out(at).size());
  std::sort(branches_.begin() + static_cast<std::ptrdiff_t>(first), branches_.end(),
            [](const Branch& x, const Branch& y) {
              return x.estimate != y.estimate ? x.estimate < y.estimate : x.arc < y.arc;
            });
  for (std::size_t i = first; i < branches_.size(); ++i) {
    const Branch branch = branches_[i];
    if (branch.estimate >= cutoff_ || stepsLeft_ == 0) {
      bound_ = std::min(bound_, branch.estimate);
      cutShort_ = cutShort_ || branch.estimate < cutoff_;
      break;
    }
    --stepsLeft_;
    path_.push_back(branch.arc);
    extend(graph.head(branch.arc), branch.price);
    path_.pop_back();
  }
  branches_.resize(first);
  visited_[at] = 0;
}

void PrimarySearch::evaluate() {
  stepsLeft_ -= std::min(stepsLeft_, kStepsPerPath);
  const Affinity& affinity = demand_->affinity;
  if (withBackups_ &&
      (protector_.screen(*demand_, path_) || protector_.needlessWeakness(*demand_, path_) != ArcId::none))
    return;
  const Legs legs = withBackups_ ? Legs(memory_, protector_, path_, affinity) : Legs(memory_);
  const auto priceIn = [&](Prices::View view) {
    double price = prices_.ofFixedPart(path_, legs, view);
    for (const Leg& leg : legs.legs) price += prices_.cheapest(path_, leg, affinity, view).cost;
    return price;
  };
  const double price = priceIn(Prices::View::model);
  bound_ = std::min(bound_, legs.inexact.empty() ? price : priceIn(Prices::View::bound));
  if (price >= cutoff_) return;
  cutoff_ = price - kTie;
  best_ = path_;
}

}  // namespace swb
