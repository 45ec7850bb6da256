#include "rsvp-te/ledger/ledger.h"

namespace swb {

Ledger::Ledger(Memory& memory, const Topology& topology, std::size_t failures)
    : failures_(failures), arcs_(memory), shifts_(topology.graph().arcCount() * failures, Bandwidth(), memory) {
  arcs_.reserve(topology.graph().arcCount());
  for (const ArcId arc : topology.graph().arcs()) arcs_.push_back({topology.capacity(arc)});
}

std::optional<Shortfall> Ledger::reserve(const Footprint& footprint) {
  apply(footprint, 1);
  Shortfall largest;
  const auto check = [&](ArcId arc) {
    if (-room(arc) > largest.missing) largest = {arc, worstFailure(arc), -room(arc)};
  };
  for (const auto& entry : footprint.working) check(entry.arc);
  for (const auto& entry : footprint.shifts) check(entry.arc);
  if (largest.arc == ArcId::none) return std::nullopt;
  apply(footprint, -1);
  return largest;
}

void Ledger::apply(const Footprint& footprint, int sign) {
  for (const auto& entry : footprint.working) arcs_[entry.arc].working += entry.amount * sign;
  bool anyStale = false;
  for (const auto& entry : footprint.shifts) {
    Totals& totals = arcs_[entry.arc];
    const Bandwidth shift = shifts_[cell(entry.arc, entry.failure)] += entry.amount * sign;
    if (shift > totals.spare || (shift == totals.spare && shift > Bandwidth() && entry.failure < totals.worst)) {
      totals.spare = shift;
      totals.worst = entry.failure;
    } else if (entry.failure == totals.worst && shift < totals.spare) {
      anyStale = totals.stale = true;
    }
  }
  if (!anyStale) return;
  for (const auto& entry : footprint.shifts) {
    if (arcs_[entry.arc].stale) findWorst(entry.arc);
  }
}

void Ledger::findWorst(ArcId arc) {
  const Bandwidth* row = &shifts_[cell(arc, FailureId{0})];
  std::int64_t spare = 0;
  auto worst = FailureId::none;
  for (std::size_t i = 0; i < failures_; ++i) {
    if (row[i].bits() > spare) [[unlikely]] {
      spare = row[i].bits();
      worst = idAt<FailureId>(i);
    }
  }
  Totals& totals = arcs_[arc];
  totals.spare = Bandwidth(spare);
  totals.worst = worst;
  totals.stale = false;
}

}  // namespace swb
