#include "rsvp-te/protect/coverage.h"

#include <bit>

#include "rsvp-te/topology/hops.h"

namespace swb {
namespace {

// A level's bits say what it gives up.
constexpr unsigned kWithoutSrlgs = 1;
constexpr unsigned kWithoutNode = 2;
constexpr unsigned kNothing = 4;

}  // namespace

Coverage::Coverage(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
                   PathFinder& finder)
    : topology_(topology),
      failures_(failures),
      options_(options),
      finder_(finder),
      duties_(memory),
      threats_(memory),
      memo_(std::bit_ceil(std::min<std::size_t>(topology.graph().arcCount() * 64 + 1, 65536)), Remembered{}, memory) {
  duties_.reserve(topology.nodes().size());
  threats_.reserve(failures.size());
}

std::span<const Duty> Coverage::duties(Path primary, const Affinity& affinity) {
  duties_.clear();
  for (std::size_t hop = 0; hop < primary.size(); hop = duties_.back().next) {
    duties_.push_back(dutyOf(primary, hop, affinity));
  }
  return duties_;
}

std::span<const FailureId> Coverage::threats(Path primary, const Duty& duty) {
  threats_.clear();
  const ArcId first = primary[duty.hop];
  for (std::size_t i = duty.hop; i < duty.next; ++i) {
    for (const FailureId failure : failures_.threats(primary[i])) {
      if (failures_.isFailureOf(failure, topology_.graph().tail(first))) continue;
      if (i == duty.hop || !failures_.kills(failure, first)) threats_.push_back(failure);
    }
  }
  return threats_;
}

std::optional<Coverage::Gap> Coverage::findGap(Path primary, std::span<const Duty> duties) {
  const NodeId tail = topology_.graph().head(primary.back());
  for (const Duty& weak : duties) {
    if (weak.complete) continue;
    for (const FailureId failure : threats(primary, weak)) {
      if (weak.avoids(failures_[failure]) || failures_.isFailureOf(failure, tail)) continue;
      // An earlier hop of the same group may carry the traffic past this one.
      std::size_t at = 0;
      for (const Duty& earlier : duties) {
        if (earlier.hop < at || earlier.hop >= weak.hop || !earlier.avoids(failures_[failure])) continue;
        if (failures_.kills(failure, primary[earlier.hop]) || failures_.kills(failure, primary[earlier.next - 1])) {
          at = earlier.rejoin;
        }
      }
      if (at <= weak.hop) return Gap{weak.hop, failures_[failure]};
    }
  }
  return std::nullopt;
}

Duty Coverage::atLevel(Path primary, std::size_t hop, unsigned level) const {
  Duty duty{hop, nextRouter(topology_, primary, hop)};
  if (level == kNothing) return duty;
  const bool nodeAsked = options_.nodeFailures && duty.next < primary.size();
  duty.possible = true;
  duty.complete = level == 0;
  duty.avoidsNode = nodeAsked && (level & kWithoutNode) == 0;
  duty.avoidsSrlgs = (level & kWithoutSrlgs) == 0;
  if (options_.scheme == Scheme::lr) {
    duty.rejoin = primary.size();
  } else {
    duty.rejoin = duty.avoidsNode ? nextRouter(topology_, primary, duty.next) : duty.next;
  }
  return duty;
}

Duty Coverage::dutyOf(Path primary, std::size_t hop, const Affinity& affinity) {
  const Duty full = atLevel(primary, hop, 0);
  const Key key{primary[hop], primary[full.next - 1], nodeAt(topology_, primary, full.rejoin), affinity};
  std::uint64_t hash = 0;
  for (const std::uint32_t part : {raw(key.first), raw(key.last), raw(key.beyond),
                                   affinity.includeAny * 3 + affinity.includeAll * 5 + affinity.excludeAny}) {
    hash = (hash + part) * 0x9E3779B97F4A7C15;
  }
  Remembered& slot = memo_[hash >> 40 & (memo_.size() - 1)];
  if (slot.key != key) {
    const bool grouped = !topology_.link(key.first).srlgs.empty() || !topology_.link(key.last).srlgs.empty();
    const unsigned moot = (grouped ? 0 : kWithoutSrlgs) | (full.avoidsNode ? 0 : kWithoutNode);
    std::uint8_t level = 0;
    while (level < kNothing && ((level & moot) != 0 || !feasible(primary, atLevel(primary, hop, level), affinity))) {
      ++level;
    }
    slot = {key, level};
  }
  return atLevel(primary, hop, slot.level);
}

bool Coverage::feasible(Path primary, const Duty& duty, const Affinity& affinity) {
  threats(primary, duty);
  std::erase_if(threats_, [&](FailureId failure) { return !duty.avoids(failures_[failure]); });
  const PathQuery query{nodeAt(topology_, primary, duty.hop), nodeAt(topology_, primary, duty.rejoin), 0, 1};
  const double hops = finder_.dijkstra(query, [&](ArcId arc) {
    for (const FailureId failure : threats_) {
      if (failures_.kills(failure, arc)) return kInfinity;
    }
    return mayUse(topology_, arc, affinity, query.to) ? 1 : kInfinity;
  });
  return hops != kInfinity && (options_.maxHops == 0 || hops <= options_.maxHops);
}

}  // namespace swb
