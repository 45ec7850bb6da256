#include "rsvp-te/protect/optimum/legs.h"

namespace swb {

Legs::Legs(Memory& memory, Protector& protector, Path primary, const Affinity& affinity) : Legs(memory) {
  const FailureModel& failures = protector.failures();
  const std::span<const Duty> duties = protector.coverage().duties(primary, affinity);
  legs.reserve(duties.size());
  for (const Duty& duty : duties) {
    Leg& leg = legs.emplace_back(Leg{duty, Vec<Leg::Trigger>(memory)});
    for (const auto [id, avoided] : protector.coverage().threats(primary, duty)) {
      leg.triggers.push_back({id, avoided, false, false, true});
    }
  }
  for (std::size_t i = 0; i < primary.size(); ++i) {
    for (const FailureId failure : failures.threats(primary[i])) {
      if (!failures.hits(failure, primary.first(i))) follow(protector, primary, failure);
    }
  }
  std::erase_if(legs, [](const Leg& leg) { return !leg.duty.possible; });
  for (Leg& leg : legs) {
    for (Leg::Trigger& trigger : leg.triggers) trigger.exact = isExact(trigger.failure);
  }
}

void Legs::follow(const Protector& protector, Path primary, FailureId failure) {
  const FailureModel& failures = protector.failures();
  const Topology& topology = protector.topology();
  if (failures.isFailureOf(failure, nodeAt(topology, primary, 0))) return cutoffs.push_back({failure, 0});
  bool certain = true;
  std::size_t at = 0;
  std::size_t firstLeave = SIZE_MAX;
  for (Leg& leg : legs) {
    const Duty& duty = leg.duty;
    const auto trigger = std::ranges::find(leg.triggers, failure, &Leg::Trigger::failure);
    if (duty.hop < at || trigger == leg.triggers.end()) continue;
    if (!duty.possible) {
      std::size_t dead = duty.hop;
      while (!failures.kills(failure, primary[dead])) ++dead;
      if (certain) cutoffs.push_back({failure, dead});
      return;
    }
    trigger->loads = true;
    trigger->vacates = certain;
    at = duty.rejoin;
    firstLeave = std::min(firstLeave, duty.flexible ? 0 : duty.hop);
    if (trigger->avoided) continue;
    const bool fixedEnd = !duty.flexible || duty.rejoin == primary.size();
    if (fixedEnd && failures.isFailureOf(failure, nodeAt(topology, primary, duty.rejoin))) {
      return cutoffs.push_back({failure, duty.rejoin});
    }
    if (std::exchange(certain, false)) inexact.push_back({failure, firstLeave});
  }
}

}  // namespace swb
