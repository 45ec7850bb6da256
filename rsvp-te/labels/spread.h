// How a head divides an LSP's flows among its routes. It can only give each route a whole number of equal slots.
#pragma once

#include <array>

#include "rsvp-te/model/route.h"

namespace swb {

class Spread {
 public:
  static constexpr std::size_t kMostRoutes = 16;
  static constexpr unsigned kMostSlots = 127;

  struct Part {
    std::size_t route;
    unsigned slots;
  };

  /// Chooses the slots that give the greatest rate(). There must be a route.
  explicit Spread(std::span<const Route> routes);

  /// The routes that have a slot.
  [[nodiscard]] std::span<const Part> parts() const { return {parts_.data(), count_}; }
  /// The most that the LSP may send, so that no route gets more than it has reserved.
  [[nodiscard]] Bandwidth rate() const { return rate_; }

 private:
  std::array<Part, kMostRoutes> parts_{};
  std::size_t count_ = 0;
  Bandwidth rate_;
};

}  // namespace swb
