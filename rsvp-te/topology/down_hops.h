#pragma once

#include "rsvp-te/topology/topology.h"

namespace swb {

struct HopSpec {
  std::string_view link;
  std::string_view neighbor;  // empty for all on the link
};

/// The link that a hop's loss rules out, or `none`.
LinkId linkLostWith(const Topology& topology, const HopSpec& hop);

/// The hops that are reported down. They are kept by name, so that they outlive a topology.
class DownHops {
 public:
  /// The link and the neighbour.
  using Hop = std::pair<String, String>;

  /// Order and repetition make no difference.
  explicit DownHops(Memory& memory, std::span<const HopSpec> hops = {});
  bool operator==(const DownHops&) const = default;

  [[nodiscard]] std::span<const Hop> all() const { return hops_; }
  /// The topology with their links skipped; `topology` itself if it has none of them.
  [[nodiscard]] SharedTopology leaveOut(Memory& memory, const SharedTopology& topology) const;

 private:
  Vec<Hop> hops_;
};

}  // namespace swb
