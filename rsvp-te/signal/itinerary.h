// Reading explicit and recorded routes.
#pragma once

#include "rsvp-te/signal/speaker.h"
#include "rsvp-te/wire/routes.h"

namespace swb::rsvp {

using Explicit = Sequence<ExplicitHop>;
using Record = Sequence<RecordedHop>;

/// One router's part of a recorded route: an address or a node-id, or one of each in either order (RFC 4561).
struct Waypoint {
  Address id = Address::none;
  Address address = Address::none;
  Label label = Label::none;
  bool global = false;
  std::uint8_t flags = 0;  ///< Of protection.
  Record onward{};         ///< From this router on.

  [[nodiscard]] Address name() const { return id != Address::none ? id : address; }
  [[nodiscard]] bool is(Address other) const { return other != Address::none && (other == id || other == address); }
};

/// Takes the first router off the route.
std::optional<Waypoint> takeWaypoint(Record& record);
/// The first router with either address.
std::optional<Waypoint> findWaypoint(Record record, Address one, Address other = Address::none);
/// The first address that reports a backup in use, or `none`.
Address findRepair(Record record);
Record recordOf(Sequence<Object> objects);

/// If so, takes them off.
bool startsWith(Explicit& route, std::span<const Step> steps);
/// Whether the route is these steps, and then at most the last router's id.
bool follows(Explicit route, std::span<const Step> steps);
/// Whether the recorded route starts with these routers.
bool startsWith(Record record, std::span<const Step> steps);
void putSteps(Writer& out, std::span<const Step> steps);

/// What is left of a route after its first hop at the merge point, which may also have the address `alias`. The route
/// starts at the router `next`. Nothing, if there is no telling where the merge point is on it.
std::optional<Explicit> routeAfter(Explicit route, const Waypoint& next, const Waypoint& merge, Address alias);

}  // namespace swb::rsvp
