#pragma once

#include "rsvp-te/topology/topology.h"

namespace swb {

struct Rejection {
  enum class Cause : std::uint8_t {
    none,
    capacity,     // `arc` lacks `missing` in `failure`; `hop`, if set, is the hop whose backup needs it
    exposed,      // strict: `failure` would drop it at `hop`
    bypassLimit,  // `hop` has all the bypasses that it may, and none suits this LSP
    noPath,
    affinity,     // `arc` of its path
    overload,     // `node` of its path
    skippedLink,  // `arc` of its path
    brokenPath,   // its ends or path no longer resolve
    prefixTaken,
    noLabel,  // at `node`
    notChosen,
    cancelled,
  };

  Cause cause = Cause::none;
  ArcId arc = ArcId::none;
  ArcId hop = ArcId::none;
  NodeId node = NodeId::none;
  Failure failure{};
  Bandwidth missing{};

  explicit operator bool() const { return cause != Cause::none; }
  /// Whether no plan at all could carry the LSP on its path.
  [[nodiscard]] bool certain() const;
  void describe(const Topology& topology, Text& text) const;
};

}  // namespace swb
