#include "rsvp-te/sink_trees/group.h"

namespace swb {
namespace {

/// Each source loads a link with the largest of its demands that cross it, and sources add up.
Loads sharedLoads(const Group& group, const Subset& behind, std::size_t present) {
  const auto counts = [&](std::size_t index) { return index < present || index == Group::kRoot; };
  std::array<std::int64_t, 2> sums{};
  for (auto stream = group.streams.begin(); stream != group.streams.end();) {
    const std::size_t source = stream->from;
    std::int64_t most = 0;
    for (; stream != group.streams.end() && stream->from == source; ++stream) {
      if (counts(source) && counts(stream->to) && behind.has(source) != behind.has(stream->to))
        most = std::max(most, stream->amount);
    }
    sums[behind.has(source) ? 0 : 1] += group.aggregates ? most : group.tariff->of(most).bits();
  }
  if (!group.aggregates) return {Bandwidth(sums[0]), Bandwidth(sums[1])};
  return {group.tariff->of(sums[0]), group.tariff->of(sums[1])};
}

}  // namespace

Loads Group::loadsOf(const Subset& behind, std::size_t present) const {
  if (connection == Connection::sharedBroadcast) return sharedLoads(*this, behind, present);
  std::int64_t amount = 0;
  Bandwidth sum;
  Bandwidth most;
  behind.forEach([&](std::size_t index) {
    amount += terminals[index].amount;
    sum += terminals[index].alone;
    most = std::max(most, terminals[index].alone);
  });
  return loadsOf(connection != Connection::unicast ? most : aggregates ? tariff->of(amount) : sum);
}

}  // namespace swb
