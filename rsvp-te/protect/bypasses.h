#pragma once

#include "rsvp-te/model/options.h"
#include "rsvp-te/model/route.h"

namespace swb {

inline bool limitsBypasses(const Options& options) { return options.scheme == Scheme::facility && !options.split; }

/// The facility bypasses in use, filed under the interface that they protect.
class Bypasses {
 public:
  struct Bypass {
    Vec<ArcId> path;
    std::size_t users;  // one without users is no longer in use, and awaits sweep
  };

  Bypasses(Memory& memory, std::size_t arcs) : byArc_(arcs, Vec<Bypass>(memory), memory) {}

  [[nodiscard]] std::span<const Bypass> of(ArcId hop) const { return byArc_[hop]; }

  /// Adding a route again, between its removal and its sweep, does not allocate.
  void add(const Route& route);
  void remove(const Route& route);
  void sweep(const Route& route);
  /// Puts the bypasses of the route's hops in order of path. The first of equally good ones is chosen, and between
  /// plans that must not depend on which came first.
  void sort(const Route& route);

 private:
  Bypass* find(const Route& route, const Backup& backup);

  IdVec<ArcId, Vec<Bypass>> byArc_;
};

}  // namespace swb
