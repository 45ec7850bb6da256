// What planners produce and the verifier checks: plain data, so that the two share no logic.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>

#include "rsvp-te/model/units.h"
#include "solver-lite/graph.h"

namespace swb {

enum class LinkId : std::uint32_t { none = UINT32_MAX };
using Links = Vec<LinkId>;

struct Failure {
  enum class Kind : std::uint8_t { none, link, arc, srlg, lan, node };
  Kind kind = Kind::none;
  std::uint32_t element = 0;                         // a LinkId, ArcId, SrlgId or NodeId
  auto operator<=>(const Failure&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14
};

/// What an LSP asks of one topology.
struct Demand {
  explicit Demand(Memory& memory) : path(memory) {}

  NodeId from = NodeId::none;
  NodeId to = NodeId::none;
  Bandwidth bandwidth;
  double revenue = 0;
  Affinity affinity;
  Vec<ArcId> path;  // empty if the planner chooses
};

/// Hop i is arc i of the primary, which joins its nodes i and i+1. The backup of a hop into a LAN covers the hop out.
struct Backup {
  std::uint16_t hop;
  std::uint16_t leave;   // a node of the primary; the PLR, in the local schemes
  std::uint16_t rejoin;  // the merge point, likewise
  std::uint32_t first;   // the path, as a range of Route::arcs; backups with the same path share the range
  std::uint32_t length;
  bool operator==(const Backup&) const = default;
};

struct Route {
  explicit Route(Memory& memory) : arcs(memory), backups(memory) {}

  [[nodiscard]] Path primary() const { return {arcs.data(), hops}; }
  [[nodiscard]] Path path(const Backup& backup) const { return {arcs.data() + backup.first, backup.length}; }
  [[nodiscard]] const Backup* backupOf(std::size_t hop) const {
    for (const Backup& backup : backups) {
      if (backup.hop == hop) return &backup;
    }
    return nullptr;
  }

  [[nodiscard]] bool samePaths(const Route& other) const { return arcs == other.arcs && backups == other.backups; }

  void start(Bandwidth rate, Path primaryPath) {
    arcs.assign(primaryPath.begin(), primaryPath.end());
    backups.clear();
    bandwidth = rate;
    hops = static_cast<std::uint32_t>(primaryPath.size());
  }
  void addBackup(std::size_t hop, std::size_t leave, std::size_t rejoin, Path backupPath) {
    const auto index = [](std::size_t position) { return static_cast<std::uint16_t>(position); };
    Backup added{index(hop), index(leave), index(rejoin), static_cast<std::uint32_t>(arcs.size()),
                 static_cast<std::uint32_t>(backupPath.size())};
    const auto twin = std::ranges::find_if(backups, [&](const Backup& other) {
      return other.leave == leave && std::ranges::equal(path(other), backupPath);
    });
    if (twin != backups.end()) {
      added.first = twin->first;
    } else {
      arcs.insert(arcs.end(), backupPath.begin(), backupPath.end());
    }
    backups.push_back(added);
  }

  Bandwidth bandwidth;
  std::uint32_t hops = 0;
  Vec<ArcId> arcs;      // the primary, then each backup's path
  Vec<Backup> backups;  // in order of hop
};

inline Bandwidth totalOf(std::span<const Route> routes) {
  Bandwidth sum;
  for (const Route& route : routes) sum += route.bandwidth;
  return sum;
}

}  // namespace swb
