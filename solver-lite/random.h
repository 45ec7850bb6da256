#pragma once

#include <cstddef>
#include <cstdint>

namespace swb {

/// SplitMix64. Always the same sequence, on every platform, so that a randomised search gives the same plan.
class Random {
 public:
  std::size_t below(std::size_t count) { return next() % count; }
  /// From 0 to just under 1.
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

 private:
  std::uint64_t next() {
    std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return mixed ^ mixed >> 31;
  }

  std::uint64_t state_ = 0;
};

}  // namespace swb
