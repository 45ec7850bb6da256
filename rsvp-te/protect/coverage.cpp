#include "rsvp-te/protect/coverage.h"

#include <bit>

namespace swb {
namespace {

// A level's bits say what it gives up.
constexpr unsigned kWithoutSrlgs = 1;
constexpr unsigned kWithoutNodes = 2;
constexpr unsigned kNothing = 4;

}  // namespace

Coverage::Coverage(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
                   DetourFinder& detours)
    : topology_(topology),
      failures_(failures),
      options_(options),
      detours_(detours),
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

bool Coverage::avoids(Path primary, const Duty& duty, FailureId id) const {
  const Failure::Kind kind = failures_[id].kind;
  if (kind != Failure::Kind::node) return duty.possible && (kind != Failure::Kind::srlg || duty.avoidsSrlgs);
  return duty.avoidsNodes && !failures_.isFailureOf(id, topology_.graph().head(primary.back()));
}

std::span<const Threat> Coverage::threats(Path primary, const Duty& duty) {
  threats_.clear();
  const Path served = duty.served(primary);
  for (std::size_t i = 0; i < served.size(); ++i) {
    for (const FailureId id : failures_.threats(served[i])) {
      if (failures_.isFailureOf(id, topology_.graph().tail(served[0])) || failures_.hits(id, served.first(i))) continue;
      threats_.push_back({id, avoids(primary, duty, id)});
    }
  }
  return threats_;
}

std::optional<Coverage::Gap> Coverage::findGap(Path primary, std::span<const Duty> duties) {
  const NodeId tail = topology_.graph().head(primary.back());
  for (const Duty& weak : duties) {
    if (weak.complete) continue;
    for (const auto [id, avoided] : threats(primary, weak)) {
      if (avoided || failures_.isFailureOf(id, tail)) continue;
      // An earlier hop of the same group may carry the traffic past this one.
      std::size_t at = 0;
      for (const Duty& earlier : duties) {
        if (earlier.hop < at || earlier.hop >= weak.hop || !avoids(primary, earlier, id)) continue;
        if (failures_.hits(id, earlier.served(primary))) at = earlier.rejoin;
      }
      if (at <= weak.hop) return Gap{weak.hop, failures_[id]};
    }
  }
  return std::nullopt;
}

Duty Coverage::atLevel(Path primary, std::size_t hop, unsigned level) {
  const std::size_t following = nextRouter(topology_, primary, hop);
  Duty duty{hop, options_.scheme == Scheme::gr ? primary.size() : following};
  if (level == kNothing) return duty;
  duty.possible = true;
  duty.complete = level == 0;
  duty.avoidsNodes = options_.nodeFailures && following < primary.size() && (level & kWithoutNodes) == 0;
  duty.avoidsSrlgs = (level & kWithoutSrlgs) == 0;
  if (options_.scheme == Scheme::lr || options_.scheme == Scheme::gr) {
    duty.rejoin = primary.size();
    return duty;
  }
  duty.rejoin = duty.avoidsNodes ? nextRouter(topology_, primary, following) : following;
  if (options_.scheme != Scheme::ur) return duty;

  // It rejoins past all that its failures take down, so no failure needs two backups.
  duty.flexible = true;
  for (const auto [id, avoided] : threats(primary, duty)) {
    if (!avoided || failures_[id].kind != Failure::Kind::srlg) continue;
    duty.aloneUpstream = duty.aloneUpstream && !failures_.hits(id, primary.first(hop));
    while (failures_.hits(id, primary.subspan(duty.rejoin))) duty.rejoin = nextRouter(topology_, primary, duty.rejoin);
  }
  return duty;
}

Duty Coverage::dutyOf(Path primary, std::size_t hop, const Affinity& affinity) {
  const Duty full = atLevel(primary, hop, 0);
  if (switchesUpstream(options_.scheme)) {
    const unsigned level = bestLevel(primary, full, affinity);
    return level == 0 ? full : atLevel(primary, hop, level);
  }
  const Key key{primary[hop], primary[full.next - 1], nodeAt(topology_, primary, full.rejoin), affinity};
  std::uint64_t hash = 0;
  for (const std::uint32_t part : {raw(key.first), raw(key.last), raw(key.beyond),
                                   affinity.includeAny * 3 + affinity.includeAll * 5 + affinity.excludeAny}) {
    hash = (hash + part) * 0x9E3779B97F4A7C15;
  }
  Remembered& slot = memo_[hash >> 40 & (memo_.size() - 1)];
  if (slot.key != key) slot = {key, bestLevel(primary, full, affinity)};
  return slot.level == 0 ? full : atLevel(primary, hop, slot.level);
}

std::uint8_t Coverage::bestLevel(Path primary, const Duty& full, const Affinity& affinity) {
  const bool grouped =
      std::ranges::any_of(full.served(primary), [&](ArcId arc) { return !topology_.link(arc).srlgs.empty(); });
  const unsigned moot = (grouped ? 0 : kWithoutSrlgs) | (full.avoidsNodes ? 0 : kWithoutNodes);
  std::uint8_t level = 0;
  while (level < kNothing && ((level & moot) != 0 || !feasible(primary, atLevel(primary, full.hop, level), affinity))) {
    ++level;
  }
  return level;
}

bool Coverage::feasible(Path primary, const Duty& duty, const Affinity& affinity) {
  threats(primary, duty);
  std::erase_if(threats_, [](const Threat& threat) { return !threat.avoided; });
  // Any path will do, so the search may run at its target.
  const Detour found = detours_.find(primary, duty, 4, [&](ArcId arc, NodeId end) {
    for (const Threat& threat : threats_) {
      if (failures_.kills(threat.id, arc)) return kInfinity;
    }
    return mayUse(topology_, arc, affinity, end) ? 1 : kInfinity;
  });
  return !found.path.empty();
}

}  // namespace swb
