#include "rsvp-te/protect/replay.h"

namespace swb {

Replay::Replay(Memory& memory, const Topology& topology, const FailureModel& failures)
    : topology_(topology),
      failures_(failures),
      footprint_(memory),
      exposedTo_(memory),
      seenIn_(failures.size(), 0, memory) {
  footprint_.working.reserve(topology.nodes().size());
  footprint_.shifts.reserve(std::min<std::size_t>(failures.size() * topology.nodes().size(), 8192));
  exposedTo_.reserve(failures.size());
}

void Replay::run(const Route& route) {
  footprint_.working.clear();
  footprint_.shifts.clear();
  exposedTo_.clear();
  ++run_;
  const Path primary = route.primary();
  const NodeId head = topology_.graph().tail(primary.front());
  const NodeId tail = topology_.graph().head(primary.back());
  for (std::size_t i = 0; i < primary.size(); ++i) {
    footprint_.working.push_back({primary[i], route.bandwidth});
    for (const FailureId failure : failures_.threats(primary[i])) {
      if (std::exchange(seenIn_[failure], run_) == run_) continue;
      if (failures_.isFailureOf(failure, head)) {
        vacate(route, failure, 0, primary.size());
      } else if (!follow(route, failure, i) && !failures_.isFailureOf(failure, tail)) {
        exposedTo_.push_back(failures_[failure]);
      }
    }
  }
}

bool Replay::follow(const Route& route, FailureId failure, std::size_t dead) {
  const Path primary = route.primary();
  std::size_t at = 0;
  while (dead < primary.size()) {
    const std::size_t hop = topology_.isLan(topology_.graph().tail(primary[dead])) ? dead - 1 : dead;
    const Backup* backup = route.backupOf(hop);
    if (backup == nullptr || backup->leave < at) {
      vacate(route, failure, dead, primary.size());
      return false;
    }
    for (const ArcId arc : route.path(*backup)) {
      if (failures_.kills(failure, arc)) {
        vacate(route, failure, backup->leave, primary.size());
        return false;
      }
      footprint_.shifts.push_back({failure, arc, route.bandwidth});
    }
    vacate(route, failure, backup->leave, backup->rejoin);
    dead = at = backup->rejoin;
    while (dead < primary.size() && !failures_.kills(failure, primary[dead])) ++dead;
  }
  return true;
}

void Replay::vacate(const Route& route, FailureId failure, std::size_t from, std::size_t to) {
  for (const ArcId arc : route.primary().subspan(from, to - from)) {
    if (!failures_.kills(failure, arc)) footprint_.shifts.push_back({failure, arc, -route.bandwidth});
  }
}

}  // namespace swb
