#include "rsvp-te/protect/optimum/prices.h"

namespace swb {
namespace {

bool counts(const Leg::Trigger& trigger, Prices::View view) {
  return trigger.loads && (trigger.exact || view == Prices::View::model);
}

}  // namespace

Prices::Prices(Memory& memory, Protector& protector)
    : protector_(protector),
      arcCount_(protector.topology().graph().arcCount()),
      table_(memory, arcCount_, protector.failures().size()),
      priced_(protector.failures().size(), 0, memory),
      arcs_(arcCount_, ArcPrices{Vec<Toll>(memory)}, memory) {}

void Prices::clear() {
  for (const ArcId arc : arcs_.ids()) {
    ArcPrices& prices = arcs_[arc];
    for (const Toll& toll : prices.tolls) {
      table_.at(raw(arc), raw(toll.failure)) = 0;
      priced_[toll.failure] = 0;
    }
    prices.tolls.clear();
    prices.normal = prices.working = 0;
  }
}

void Prices::set(FailureId failure, ArcId arc, double price) {
  ArcPrices& prices = arcs_[arc];
  prices.working += price;
  if (failure == FailureId::none) {
    prices.normal = price;
    return;
  }
  prices.tolls.push_back({failure, price});
  table_.at(raw(arc), raw(failure)) = price;
  priced_[failure] = 1;
}

double Prices::sum(FailureId failure, Path path) const {
  double total = 0;
  if (!any(failure)) return total;
  for (const ArcId arc : path) total += of(failure, arc);
  return total;
}

double Prices::ofFixedPart(Path primary, const Legs& legs, View view) const {
  double total = 0;
  for (const ArcId arc : primary) total += working(arc);
  for (const Legs::Cutoff& cutoff : legs.cutoffs) {
    if (view == View::model || legs.isExact(cutoff.failure)) {
      total -= sum(cutoff.failure, primary.subspan(cutoff.from));
    }
  }
  if (view == View::bound) {
    for (const Legs::Cutoff& cutoff : legs.inexact) total -= sum(cutoff.failure, primary.subspan(cutoff.from));
  }
  return total;
}

double Prices::ofDetour(Path primary, const Leg& leg, const Detour& detour, View view) const {
  double total = 0;
  for (const Leg::Trigger& trigger : leg.triggers) {
    if (!counts(trigger, view)) continue;
    total += sum(trigger.failure, detour.path);
    if (trigger.vacates) total -= sum(trigger.failure, primary.subspan(detour.leave, detour.rejoin - detour.leave));
  }
  return total;
}

Detour Prices::cheapest(Path primary, const Leg& leg, const Affinity& affinity, View view) {
  const FailureModel& failures = protector_.failures();
  Detour detour = protector_.detours().find(primary, leg.duty, 0, [&](ArcId arc, NodeId end) {
    if (!mayUse(protector_.topology(), arc, affinity, end)) return kInfinity;
    double price = arcs_[arc].slack;
    for (const Leg::Trigger& trigger : leg.triggers) {
      if (trigger.avoided && failures.kills(trigger.failure, arc)) return kInfinity;
      if (counts(trigger, view)) price += of(trigger.failure, arc);
    }
    return price;
  });
  detour.cost = ofDetour(primary, leg, detour, view);
  return detour;
}

}  // namespace swb
