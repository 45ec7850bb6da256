#pragma once

#include "rsvp-te/protect/detours.h"

namespace swb {

/// Decides each hop's duty. It falls back from node and groups to node, to groups, to the link, to nothing.
class Coverage {
 public:
  Coverage(Memory& memory, const Topology& topology, const FailureModel& failures, const Options& options,
           DetourFinder& detours);

  /// Those of all of `primary`, which must not be a finder's own path. They last until the next call.
  std::span<const Duty> duties(Path primary, const Affinity& affinity);
  /// In the local schemes this reads only the hop, whether another follows, and where the backup would end.
  Duty dutyOf(Path primary, std::size_t hop, const Affinity& affinity);

  /// The failures, other than the PLR's own, in which the PLR sees its next hop gone. They last until the next call.
  std::span<const Threat> threats(Path primary, const Duty& duty);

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

  [[nodiscard]] bool avoids(Path primary, const Duty& duty, FailureId id) const;
  Duty atLevel(Path primary, std::size_t hop, unsigned level);
  std::uint8_t bestLevel(Path primary, const Duty& full, const Affinity& affinity);
  bool feasible(Path primary, const Duty& duty, const Affinity& affinity);

  const Topology& topology_;
  const FailureModel& failures_;
  Options options_;
  DetourFinder& detours_;
  Vec<Duty> duties_;
  Vec<Threat> threats_;
  Vec<Remembered> memo_;  // direct-mapped, so that it never grows
};

}  // namespace swb
