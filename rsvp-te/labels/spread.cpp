#include "rsvp-te/labels/spread.h"

namespace swb {

// Each slot in turn goes to the route with most bandwidth for each of its slots (D'Hondt's rule). That route then
// limits the rate, and no other way to share out so many slots allows more.
Spread::Spread(std::span<const Route> routes) {
  std::array<Part, kMostRoutes> parts{};
  std::size_t count = 0;
  const auto partOf = [&](std::size_t route) {
    return std::ranges::find(parts.begin(), parts.begin() + count, route, &Part::route) - parts.begin();
  };
  for (unsigned slots = 1; slots <= (routes.size() == 1 ? 1 : kMostSlots); ++slots) {
    Part next{0, 0};
    for (std::size_t route = 0; route < routes.size(); ++route) {
      const std::size_t place = partOf(route);
      if (place == kMostRoutes) continue;
      const unsigned own = parts[place].slots + 1;
      if (next.slots == 0 || routes[route].bandwidth * next.slots > routes[next.route].bandwidth * own) {
        next = {route, own};
      }
    }
    const std::size_t place = partOf(next.route);
    parts[place] = next;
    count = std::max(count, place + 1);
    const Bandwidth rate(routes[next.route].bandwidth.bits() * slots / next.slots);
    if (slots > 1 && rate <= rate_) continue;
    parts_ = parts;
    count_ = count;
    rate_ = rate;
  }
}

}  // namespace swb
