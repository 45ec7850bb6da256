#pragma once

#include <cstdint>

namespace swb {

/// Nanoseconds on the engine's clock.
using Time = std::uint64_t;
inline constexpr Time kMillisecond = 1'000'000;
inline constexpr Time kSecond = 1000 * kMillisecond;
inline constexpr Time kNever = UINT64_MAX;

/// Whether traffic keeps off a hop, and why.
struct HopState {
  bool reported = false;
  bool noCarrier = false;
  bool silent = false;  // its RSVP hellos have stopped
  bool avoided = false;
  Time returnAt = kNever;  // the end of its hold-down, once that has started

  [[nodiscard]] bool lost() const { return reported || noCarrier || silent; }
  [[nodiscard]] bool holding() const { return avoided && !lost(); }
};

}  // namespace swb
