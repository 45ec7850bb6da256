#pragma once

#include "rsvp-te/topology/failures.h"
#include "solver-lite/shortest_path.h"

namespace swb {

/// What the backup of one hop must do: the most that the topology allows, capacity aside.
struct Duty {
  std::size_t hop = 0;
  std::size_t next = 0;  // the next router, as a node of the primary
  std::size_t rejoin = 0;
  bool possible = false;
  bool avoidsNode = false;
  bool avoidsSrlgs = false;
  bool complete = false;  // it covers all that could have been asked

  [[nodiscard]] bool avoids(Failure failure) const {
    if (failure.kind == Failure::Kind::node) return avoidsNode;
    return possible && (failure.kind != Failure::Kind::srlg || avoidsSrlgs);
  }
};

/// Decides each hop's duty. It falls back from node and groups to node, to groups, to the link, to nothing.
class Coverage {
 public:
  Coverage(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
           PathFinder& finder);

  /// One for each router hop of `primary`, which must not be the finder's own path. They last until the next call.
  std::span<const Duty> duties(Path primary, const Affinity& affinity);

  /// The failures, other than the PLR's own, in which the PLR sees its next hop gone. They last until the next call.
  std::span<const FailureId> threats(Path primary, const Duty& duty);

  struct Gap {
    std::size_t hop;
    Failure failure;
  };
  /// A failure that drops the traffic although every duty is done.
  std::optional<Gap> findGap(Path primary, std::span<const Duty> duties);

 private:
  struct Key {
    ArcId first = ArcId::none;
    ArcId last = ArcId::none;
    NodeId beyond = NodeId::none;
    Affinity affinity{};
    bool operator==(const Key&) const = default;
  };
  struct Remembered {
    Key key;
    std::uint8_t level = 0;
  };

  Duty dutyOf(Path primary, std::size_t hop, const Affinity& affinity);
  [[nodiscard]] Duty atLevel(Path primary, std::size_t hop, unsigned level) const;
  bool feasible(Path primary, const Duty& duty, const Affinity& affinity);

  const Topology& topology_;
  const FailureModel& failures_;
  Options options_;
  PathFinder& finder_;
  Vec<Duty> duties_;
  Vec<FailureId> threats_;
  Vec<Remembered> memo_;  // direct-mapped, so that it never grows
};

}  // namespace swb
