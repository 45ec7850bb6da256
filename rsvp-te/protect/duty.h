#pragma once

#include "rsvp-te/topology/failures.h"

namespace swb {

/// What one backup must do: the most that the topology allows, capacity aside. Positions are nodes of the primary.
struct Duty {
  std::size_t hop = 0;   // it serves the arcs from here
  std::size_t next = 0;  // to here: one router hop, or with `gr` all of them
  std::size_t rejoin = 0;
  bool flexible = false;  // it may also leave before `hop` and rejoin after `rejoin`
  bool possible = false;
  bool avoidsNodes = false;
  bool avoidsSrlgs = false;
  bool complete = false;      // it covers all that could have been asked
  bool aloneUpstream = true;  // no failure that it avoids takes down an earlier arc too

  [[nodiscard]] Path served(Path primary) const { return primary.subspan(hop, next - hop); }
  [[nodiscard]] bool allows(std::size_t leaveAt, std::size_t rejoinAt) const {
    return flexible ? leaveAt <= hop && rejoinAt >= rejoin : leaveAt == hop && rejoinAt == rejoin;
  }
};

/// A failure that starts a backup.
struct Threat {
  FailureId id;
  bool avoided;
};

}  // namespace swb
