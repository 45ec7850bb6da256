// A primary's loads as a linear function of its backups, which is what lets each backup be chosen on its own.
//
// It is exact for every failure that the backups avoid, and for those that drop the traffic at a known place. Where a
// backup cannot avoid a failure, the place depends on its path. The model then assumes that the traffic gets through,
// which never understates a load, and marks the failure inexact, so that bounds can leave it out.
#pragma once

#include "rsvp-te/protect/protector.h"

namespace swb {

/// One backup to be chosen.
struct Leg {
  struct Trigger {
    FailureId failure;
    bool avoided;
    bool loads;    // the traffic gets as far as this backup
    bool vacates;  // and for certain, so the primary is free from `leave` to `rejoin`
    bool exact;
  };

  Duty duty;
  Vec<Trigger> triggers;
};

struct Legs {
  /// A failure that frees the primary from an arc to its end, whatever the backups are.
  struct Cutoff {
    FailureId failure;
    std::size_t from;
  };

  /// `primary` must not be a finder's own path.
  Legs(Memory& memory, Protector& protector, Path primary, const Affinity& affinity);
  /// With no protection at all.
  explicit Legs(Memory& memory) : legs(memory), cutoffs(memory), inexact(memory) {}

  Vec<Leg> legs;
  Vec<Cutoff> cutoffs;
  Vec<Cutoff> inexact;  // each with the arc from which the loads are uncertain

  [[nodiscard]] bool isExact(FailureId failure) const {
    return std::ranges::count(inexact, failure, &Cutoff::failure) == 0;
  }

 private:
  void follow(const Protector& protector, Path primary, FailureId failure);
};

}  // namespace swb
