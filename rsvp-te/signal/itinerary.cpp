#include "rsvp-te/signal/itinerary.h"

namespace swb::rsvp {
namespace {

constexpr std::uint8_t kProtectionFlags =
    kProtectionAvailable | kProtectionInUse | kBandwidthProtection | kNodeProtection;

/// Takes one address, and what follows it up to the next.
std::optional<Waypoint> takeAddress(Record& record) {
  while (!record.empty() && record.front().kind != RecordedHop::Kind::address) record.popFront();
  if (record.empty()) return std::nullopt;
  const RecordedHop first = record.front();
  Waypoint point{.flags = static_cast<std::uint8_t>(first.flags & kProtectionFlags), .onward = record};
  ((first.flags & kNodeId) != 0 ? point.id : point.address) = first.address;
  record.popFront();
  // A label after an IPv6 or unnumbered hop may be another router's.
  if (!record.empty() && record.front().kind == RecordedHop::Kind::label) {
    point.label = record.front().label;
    point.global = (record.front().flags & kGlobalLabel) != 0;
  }
  return point;
}

bool isExactly(const ExplicitHop& hop, Address address) { return hop.prefixLength == 32 && hop.covers(address); }

}  // namespace

std::optional<Waypoint> takeWaypoint(Record& record) {
  std::optional<Waypoint> point = takeAddress(record);
  if (!point) return point;
  Record rest = record;
  const std::optional<Waypoint> second = takeAddress(rest);
  if (!second || (point->id == Address::none) == (second->id == Address::none)) return point;
  if (point->label != Label::none && point->label != second->label && second->label != Label::none) return point;
  if (point->id == Address::none) {
    point->id = second->id;
  } else {
    point->address = second->address;
  }
  if (point->label == Label::none) {
    point->label = second->label;
    point->global = second->global;
  }
  point->flags |= second->flags;
  record = rest;
  return point;
}

std::optional<Waypoint> findWaypoint(Record record, Address one, Address other) {
  while (std::optional<Waypoint> point = takeWaypoint(record)) {
    if (point->is(one) || point->is(other)) return point;
  }
  return std::nullopt;
}

Address findRepair(Record record) {
  for (const RecordedHop hop : record) {
    if (hop.kind == RecordedHop::Kind::address && (hop.flags & kProtectionInUse) != 0) return hop.address;
  }
  return Address::none;
}

Record recordOf(Sequence<Object> objects) {
  for (const Object object : objects) {
    if (object.classNum == ClassNum::recordRoute) return {object.body};
  }
  return {};
}

bool startsWith(Explicit& route, std::span<const Step> steps) {
  for (const Step& step : steps) {
    if (route.empty() || route.front().loose || !isExactly(route.front(), step.entry)) return false;
    route.popFront();
  }
  return true;
}

bool follows(Explicit route, std::span<const Step> steps) {
  if (steps.empty() || !startsWith(route, steps)) return false;
  if (!route.empty() && isExactly(route.front(), steps.back().router)) route.popFront();
  return route.empty();
}

bool startsWith(Record record, std::span<const Step> steps) {
  return std::ranges::all_of(steps, [&](const Step& step) {
    const std::optional<Waypoint> point = takeWaypoint(record);
    return point && (point->is(step.router) || point->is(step.entry));
  });
}

void putSteps(Writer& out, std::span<const Step> steps) {
  for (const Step& step : steps) encode(out, ExplicitHop{step.entry});
}

std::optional<Explicit> routeAfter(Explicit route, const Waypoint& next, const Waypoint& merge, Address alias) {
  const auto isAt = [](const ExplicitHop& hop, const Waypoint& point) {
    return hop.prefixLength == 32 && point.is(hop.address);
  };
  for (Explicit rest = route; !rest.empty();) {
    const ExplicitHop hop = rest.front();
    rest.popFront();
    if (isAt(hop, merge) || isExactly(hop, alias)) return rest;
  }
  if (!route.empty()) route.popFront();
  if (next.is(merge.name())) return route;
  while (!route.empty() && isAt(route.front(), next)) route.popFront();
  if (route.empty() || route.front().loose) return route;
  // A router may record another of its addresses than the route has. Strict hops leave no doubt who follows the next
  // one, unless that is in repair.
  Record record = next.onward;
  takeWaypoint(record);
  if ((next.flags & kProtectionInUse) != 0 || !takeWaypoint(record).value_or(Waypoint{}).is(merge.name())) {
    return std::nullopt;
  }
  route.popFront();
  return route;
}

}  // namespace swb::rsvp
