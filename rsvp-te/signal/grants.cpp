#include "rsvp-te/signal/grants.h"

#include <cmath>

#include "rsvp-te/model/limits.h"
#include "rsvp-te/signal/chains.h"
#include "rsvp-te/signal/itinerary.h"
#include "rsvp-te/signal/limits.h"

namespace swb::rsvp {

void checkGrant(const Place& place, const Grant& grant) {
  checkName(place, "name", grant.name);
  if (grant.head == Address::none || grant.next == Address::none) throw InputError(place, "it needs a head and a hop");
  checkBandwidth(place, grant.bandwidth);
  checkSteps(place, "route", grant.route);
  checkSteps(place, "backup", grant.backup);
  if (!grant.route.empty() && grant.route[0].entry != grant.next) {
    throw InputError(place, "its route does not start at ", Dotted{grant.next});
  }
  if (grant.backup.empty()) return;
  if (std::ranges::find(grant.route, grant.backup.back().router, &Step::router) == grant.route.end()) {
    throw InputError(place, "its backup does not end on its route");
  }
  if (grant.backup[0].entry == grant.next) throw InputError(place, "its backup starts on the hop that it protects");
}

void checkSteps(const Place& place, std::string_view field, std::span<const Step> steps) {
  if (steps.size() > kMaxSteps) throw InputError(place, "its ", field, " is over the limit of ", kMaxSteps, " hops");
  for (const Step& step : steps) {
    if (step.entry == Address::none || step.router == Address::none) {
      throw InputError(place, "a hop of its ", field, " lacks an address or a router id");
    }
  }
}

void checkBandwidth(const Place& place, Bandwidth bandwidth) {
  checkNumber(place, "bandwidth", bandwidth.mbps(), kMaxRate);
}

bool isWithin(float rate, Bandwidth bandwidth) {
  return rate == 0 || (bandwidth.bits() > 0 && rate <= std::nextafter(toRate(bandwidth), INFINITY));
}

Grants::Grants(Memory& memory, std::span<const Grant> grants) : held_(memory), names_(memory), steps_(memory) {
  // So that 32 bits reach every name and step.
  checkCount("grants", grants.size(), UINT32_MAX / kMaxNameBytes);
  Map<std::uint64_t, std::uint32_t> seen(memory);
  held_.reserve(grants.size());
  for (std::size_t i = 0; i < grants.size(); ++i) {
    const Grant& grant = grants[i];
    checkGrant({"grants", i, grant.name}, grant);
    const auto start = static_cast<std::uint32_t>(steps_.size());
    for (const auto part : {grant.route, grant.backup}) steps_.insert(steps_.end(), part.begin(), part.end());
    const std::span<const Step> own = std::span(steps_).subspan(start);
    const std::uint64_t hash = hashOf({reinterpret_cast<const std::uint8_t*>(own.data()), own.size_bytes()});
    const std::uint32_t earlier = seen.emplace(hash, start).first->second;
    const bool shares = earlier != start && std::equal(own.begin(), own.end(), steps_.begin() + earlier);
    if (shares) steps_.resize(start);
    const auto sizeOf = [](const auto& items) { return static_cast<std::uint8_t>(items.size()); };
    held_.push_back({grant.bandwidth, grant.head, grant.next, static_cast<std::uint32_t>(names_.size()),
                     shares ? earlier : start, grant.importance, sizeOf(grant.name), sizeOf(grant.route),
                     sizeOf(grant.backup), grant.method});
    names_.insert(names_.end(), grant.name.begin(), grant.name.end());
  }
  names_ = Vec<char>(names_);  // without the spare capacity
  std::ranges::sort(held_, {}, [&](const Held& held) { return keyOf(held); });
}

Grant Grants::unpack(const Held& held) const {
  const auto steps = std::span(steps_).subspan(held.steps);
  return {held.head,
          {names_.data() + held.name, held.nameSize},
          held.next,
          held.bandwidth,
          steps.first(held.routeSize),
          steps.subspan(held.routeSize, held.backupSize),
          held.method,
          held.importance};
}

Cover Grants::find(const Session& session, Address next, const Contents& path) const {
  Cover cover;
  if (!path.attribute) return cover;
  const std::tuple key(session.extendedTunnelId, next, path.attribute->name);
  auto held = std::ranges::lower_bound(held_, key, {}, [&](const Held& each) { return keyOf(each); });
  for (; held != held_.end() && keyOf(*held) == key; ++held) {
    if (!isWithin(path.tspec->bucket.rate, held->bandwidth)) continue;
    const Grant& grant = cover.grant.emplace(unpack(*held));
    cover.onRoute = follows(path.route, grant.route) && grant.route.back().router == session.endpoint;
    if (cover.onRoute) break;
  }
  return cover;
}

}  // namespace swb::rsvp
