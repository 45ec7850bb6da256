#include "rsvp-te/signal/grants.h"

#include <cmath>
#include <tuple>

#include "rsvp-te/model/limits.h"
#include "rsvp-te/signal/itinerary.h"
#include "rsvp-te/signal/limits.h"

namespace swb::rsvp {
namespace {

auto grantKey(const Grant& grant) { return std::tuple(grant.head, grant.next, grant.name); }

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

}  // namespace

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

Grants::Grants(Memory& memory, std::span<const Grant> grants) : grants_(memory), names_(memory), steps_(memory) {
  std::size_t letters = 0;
  std::size_t steps = 0;
  for (std::size_t i = 0; i < grants.size(); ++i) {
    checkGrant({"grants", i, grants[i].name}, grants[i]);
    letters += grants[i].name.size();
    steps += grants[i].route.size() + grants[i].backup.size();
  }
  names_.reserve(letters);
  steps_.reserve(steps);
  grants_.assign(grants.begin(), grants.end());
  const auto keep = [](auto& kept, auto items) {
    kept.insert(kept.end(), items.begin(), items.end());
    return decltype(items)(kept.data() + (kept.size() - items.size()), items.size());
  };
  for (Grant& grant : grants_) {
    grant.name = keep(names_, grant.name);
    grant.route = keep(steps_, grant.route);
    grant.backup = keep(steps_, grant.backup);
  }
  std::ranges::sort(grants_, {}, grantKey);
}

Cover Grants::find(const Session& session, Address next, const Contents& path) const {
  Cover cover;
  if (!path.attribute) return cover;
  const std::tuple key(session.extendedTunnelId, next, path.attribute->name);
  for (const Grant& grant : std::ranges::equal_range(grants_, key, {}, grantKey)) {
    if (!isWithin(path.tspec->bucket.rate, grant.bandwidth)) continue;
    if (!grant.route.empty() && grant.route.back().router == session.endpoint && follows(path.route, grant.route)) {
      return {&grant, true};
    }
    cover.grant = &grant;
  }
  return cover;
}

}  // namespace swb::rsvp
