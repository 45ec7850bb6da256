#pragma once

#include "rsvp-te/ledger/ledger.h"

namespace swb {

/// Follows a route's traffic through every failure that touches it.
class Replay {
 public:
  Replay(Memory& memory, const Topology& topology, const FailureModel& failures);

  /// Allocates only for a route larger than any before.
  void run(const Route& route);
  [[nodiscard]] const Footprint& footprint() const { return footprint_; }
  /// The failures that drop it, other than those of its own head and tail.
  [[nodiscard]] std::span<const Failure> exposedTo() const { return exposedTo_; }

 private:
  /// Returns whether the traffic arrives. `dead` is the first arc of the primary that is down.
  bool follow(const Route& route, FailureId failure, std::size_t dead);
  void vacate(const Route& route, FailureId failure, std::size_t from, std::size_t to);

  const Topology& topology_;
  const FailureModel& failures_;
  Footprint footprint_;
  Vec<Failure> exposedTo_;
  IdVec<FailureId, std::uint64_t> seenIn_;
  std::uint64_t run_ = 0;
};

}  // namespace swb
