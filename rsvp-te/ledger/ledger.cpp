#include "rsvp-te/ledger/ledger.h"

namespace swb {

Ledger::Ledger(Memory& memory, const Topology& topology, std::size_t failures)
    : arcs_(memory), shifts_(memory, topology.graph().arcCount(), failures) {
  shifts_.reserveAll();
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
    const Bandwidth shift = shifts_.at(raw(entry.arc), raw(entry.failure)) += entry.amount * sign;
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
  std::int64_t spare = 0;
  auto worst = FailureId::none;
  shifts_.forEachBlock(raw(arc), [&](std::size_t first, auto cells) {
    const std::int64_t least = std::max<std::int64_t>(spare, 1);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (cells[i].bits() < least) [[likely]] {
        continue;
      }
      const auto failure = idAt<FailureId>(first + i);
      if (cells[i].bits() > spare || (cells[i].bits() == spare && failure < worst)) {
        spare = cells[i].bits();
        worst = failure;
      }
    }
  });
  Totals& totals = arcs_[arc];
  totals.spare = Bandwidth(spare);
  totals.worst = worst;
  totals.stale = false;
}

}  // namespace swb
