#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

constexpr std::size_t kArcs = 4;
constexpr std::size_t kFailures = 3;
using Loads = std::array<std::array<std::int64_t, kFailures + 1>, kArcs>;  // the last is with no failure

Loads recount(const std::vector<Footprint>& footprints) {
  Loads loads{};
  for (const Footprint& footprint : footprints) {
    for (const auto& entry : footprint.working) {
      for (std::int64_t& load : loads[raw(entry.arc)]) load += entry.amount.bits();
    }
    for (const auto& entry : footprint.shifts) loads[raw(entry.arc)][raw(entry.failure)] += entry.amount.bits();
  }
  return loads;
}

Footprint randomFootprint(Dice& dice) {
  Footprint footprint(heap());
  const Bandwidth amount(dice.below(30));
  const auto arc = [&] { return idAt<ArcId>(dice.below(kArcs)); };
  const auto failure = [&] { return idAt<FailureId>(dice.below(kFailures)); };
  footprint.working.push_back({arc(), amount});
  footprint.shifts.push_back({failure(), footprint.working[0].arc, -amount});
  for (unsigned i = dice.below(4); i > 0; --i) footprint.shifts.push_back({failure(), arc(), amount});
  dice.shuffle(footprint.shifts);
  return footprint;
}

RC_GTEST_PROP(Ledger, AcceptsExactlyWhatFitsAndEqualsARecount, (std::uint64_t seed)) {
  Dice dice(seed);
  Ledger ledger(heap(), *Network("AB BC", 100e-6).topology(), kFailures);
  std::vector<Footprint> held;
  for (int step = 0; step < 100; ++step) {
    if (!held.empty() && dice.oneIn(3)) {
      dice.shuffle(held);
      ledger.release(held.back());
      held.pop_back();
    } else {
      held.push_back(randomFootprint(dice));
      const Loads loads = recount(held);
      std::int64_t most = 0;
      for (const auto& row : loads) most = std::max(most, *std::ranges::max_element(row));
      const auto shortfall = ledger.reserve(held.back());
      RC_ASSERT(shortfall.has_value() == (most > 100));
      if (shortfall) {
        RC_ASSERT(shortfall->missing.bits() == most - 100);
        RC_ASSERT(loads[raw(shortfall->arc)][std::min<std::size_t>(raw(shortfall->failure), kFailures)] == most);
        held.pop_back();
      }
    }
    const Loads loads = recount(held);
    for (const ArcId arc : IdRange<ArcId>(kArcs)) {
      RC_ASSERT(ledger.working(arc).bits() == loads[raw(arc)].back());
      RC_ASSERT(ledger.room(arc).bits() == 100 - *std::ranges::max_element(loads[raw(arc)]));
    }
  }
}

}  // namespace
}  // namespace swb::test
