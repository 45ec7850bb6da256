#include "rsvp-te/sink_trees/tariff.h"

#include <cmath>
#include <numbers>

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

constexpr std::size_t kMostKnown = 1 << 14;

}  // namespace

std::int64_t inverseErlangB(double erlangs, double blocking) {
  // Fewer circuits than the carried load are too few. The recursion damps any error in its start by a factor of
  // exp(-72) over these steps, so it need not start from 0.
  auto circuits = static_cast<std::int64_t>(std::max(erlangs * (1 - blocking) - 12 * std::sqrt(erlangs), 0.0));
  double blocked = 1 - static_cast<double>(circuits) / erlangs;
  // The allowance lets an exact tie pass, whatever the rounding.
  while (blocked > blocking * (1 + 1e-10))
    blocked = erlangs * blocked / (static_cast<double>(++circuits) + erlangs * blocked);
  return circuits;
}

Tariff::Tariff(Memory& memory, const TrafficClass& traffic) : traffic_(traffic), known_(memory) {
  if (traffic.kind != TrafficClass::Kind::assured) return;
  const double a = -traffic.burst * traffic.peakRate / traffic.buffer * (1 - traffic.activity) * std::log(traffic.loss);
  const double root = std::sqrt((a - 1) * (a - 1) + 4 * traffic.activity * a);
  // Two forms of one root, each free of cancellation on its side.
  fluidRate_ = traffic.peakRate * (a < 1 ? 2 * traffic.activity / (root + 1 - a) : (a - 1 + root) / (2 * a));
  deviations_ = std::sqrt(-2 * std::log(traffic.loss) - std::log(2 * std::numbers::pi));
}

double Tariff::offered(std::int64_t amount) const {
  return static_cast<double>(amount) / 1e6 / (1 - traffic_.retry * traffic_.blocking);
}

Bandwidth Tariff::ofCalls(std::int64_t amount) {
  if (amount == 0) return {};
  if (const auto found = known_.find(amount); found != known_.end()) return found->second;
  const auto calls = static_cast<double>(inverseErlangB(offered(amount), traffic_.blocking));
  double rate = calls * traffic_.peakRate;
  if (traffic_.kind == TrafficClass::Kind::assured) {
    const double deviation = traffic_.peakRate * std::sqrt(calls * traffic_.activity * (1 - traffic_.activity));
    rate = std::min(rate * traffic_.activity + deviations_ * deviation, calls * fluidRate_);
  }
  if (known_.size() == kMostKnown) known_.clear();
  // More than any link has is as good as more still, and keeps sums in range.
  return known_[amount] = Bandwidth::atLeast(std::min(rate, 2 * kMaxRate));
}

Bandwidth Tariff::leastShareOf(std::int64_t amount) const {
  if (isLinear()) return Bandwidth(amount);
  const double activity = traffic_.kind == TrafficClass::Kind::assured ? traffic_.activity : 1;
  return Bandwidth::atMost(offered(amount) * (1 - traffic_.blocking) * traffic_.peakRate * activity * (1 - 1e-9));
}

}  // namespace swb
