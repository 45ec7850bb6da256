#pragma once

#include "rsvp-te/model/design.h"

namespace swb {

/// The fewest circuits on which `erlangs` of calls are blocked no more often than `blocking`.
std::int64_t inverseErlangB(double erlangs, double blocking);

/// A class's effective bandwidth (Srikitja, chapter 4). It never falls as the amount grows.
class Tariff {
 public:
  Tariff(Memory& memory, const TrafficClass& traffic);

  /// Amounts are as in VpnDemand.
  Bandwidth of(std::int64_t amount) { return isLinear() ? Bandwidth(amount) : ofCalls(amount); }
  [[nodiscard]] bool isLinear() const { return traffic_.kind == TrafficClass::Kind::plain; }
  /// No more than this amount adds to any aggregate, on average.
  [[nodiscard]] Bandwidth leastShareOf(std::int64_t amount) const;

 private:
  Bandwidth ofCalls(std::int64_t amount);
  [[nodiscard]] double offered(std::int64_t amount) const;

  TrafficClass traffic_;
  double fluidRate_ = 0;   // of one call alone with the buffer
  double deviations_ = 0;  // that a Gaussian aggregate needs above its mean
  Map<std::int64_t, Bandwidth> known_;
};

}  // namespace swb
