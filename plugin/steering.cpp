#include "plugin/steering.h"

namespace swb {
namespace {

/// A route with about ten watches, and their hops.
constexpr std::size_t kBytesPerRoute = 1536;

}  // namespace

void Steering::reserve(std::size_t routes) { pool_.reserve(routes * kBytesPerRoute); }

Steering::Hop* Steering::findHop(std::string_view link, std::string_view neighbor) {
  const auto hops = hops_.find(link);
  if (hops == hops_.end()) return nullptr;
  const auto hop = hops->second.find(neighbor);
  return hop == hops->second.end() ? nullptr : &hop->second;
}

void Steering::addWatch(Draft& draft, const shim::Route& route, std::string_view link, std::string_view neighbor,
                        const std::optional<shim::Action>& backup) {
  Hop* hop = findHop(link, neighbor);
  if (hop == nullptr) hop = &hops_.try_emplace(String(link, pool_), pool_).first->second[String(neighbor, pool_)];
  if (draft.empty()) {
    Map<shim::Key, Steered> alone(pool_);
    draft = alone.extract(alone.try_emplace(route.key, route, pool_).first);
  }
  draft.mapped().watches.push_back({hop, backup});
}

void Steering::set(const shim::Route& route, Draft draft) {
  routes_.erase(route.key);
  if (draft.empty()) return sharing_.set(route);
  Steered& steered = routes_.insert(std::move(draft)).position->second;
  order_.insert(steered);
  apply(steered);
}

void Steering::erase(shim::Key key) noexcept {
  routes_.erase(key);
  sharing_.erase(key);
}

const shim::Route* Steering::find(shim::Key key) const {
  const auto found = routes_.find(key);
  return found == routes_.end() ? fib_.find(key) : &found->second.route;
}

std::span<const Steering::Watch> Steering::watchesOf(shim::Key key) const {
  const auto found = routes_.find(key);
  return found == routes_.end() ? std::span<const Watch>() : found->second.watches;
}

bool Steering::uses(shim::NextHopId nextHop) const {
  const auto names = [&](const std::optional<shim::Action>& action) { return action && action->nextHop == nextHop; };
  return fib_.isUsed(nextHop) || std::ranges::any_of(routes_, [&](const auto& keyed) {
           const Steered& steered = keyed.second;
           return names(steered.route.primary) || names(steered.route.backup) ||
                  std::ranges::any_of(steered.watches, names, &Watch::backup);
         });
}

bool Steering::report(std::string_view link, std::string_view neighbor, bool down) {
  const auto hops = hops_.find(link);
  if (hops == hops_.end()) return false;
  bool found = false;
  for (auto& [name, hop] : hops->second) {
    if (!neighbor.empty() && name != neighbor) continue;
    hop.reported = down;
    found = true;
  }
  return found;
}

bool Steering::watchesALoss(const Steered& steered) {
  return std::ranges::any_of(steered.watches, [](const Watch& watch) { return watch.hop->lost(); });
}

bool Steering::avoidsAWatchedHop() const {
  bool any = false;
  forEachDown([&](std::string_view, std::string_view) { any = true; });
  return any && std::ranges::any_of(order_, [](const Steered& steered) {
           return std::ranges::any_of(steered.watches, [](const Watch& watch) { return watch.hop->avoided; });
         });
}

bool Steering::masksALoss(shim::NextHopId nextHop) const {
  return std::ranges::any_of(order_, [&](const Steered& steered) {
    return steered.route.primary.nextHop == nextHop && watchesALoss(steered);
  });
}

// The first hop that is down decides, and the Fib itself sees to the router's own.
const Steering::Watch* Steering::deciding(const Steered& steered) const {
  if (fib_.isDown(steered.route.primary.nextHop)) return nullptr;
  const auto first = std::ranges::find_if(steered.watches, [](const Watch& watch) { return watch.hop->avoided; });
  return first != steered.watches.end() ? &*first : nullptr;
}

const shim::Action* Steering::choose(const Steered& steered) const {
  const Watch* watch = deciding(steered);
  return watch != nullptr && watch->backup ? &*watch->backup : nullptr;
}

void Steering::apply(Steered& steered) {
  steered.active = choose(steered);
  sharing_.set(steered.active == nullptr ? steered.route : shim::Route{steered.route.key, *steered.active});
}

void Steering::steer() {
  bool moved = false;
  for (Steered& steered : order_) {
    if (choose(steered) == steered.active) continue;
    apply(steered);
    fib_.hurry(steered.route.key);
    moved = true;
  }
  if (moved) fib_.finishHurry();
}

void Steering::spare(const Draft& draft) {
  if (draft.empty()) return;
  for (const Watch& watch : draft.mapped().watches) watch.hop->watched = true;
}

void Steering::forgetUnwatched() {
  for (const auto& [key, steered] : routes_) {
    for (const Watch& watch : steered.watches) watch.hop->watched = true;
  }
  for (auto& [link, hops] : hops_) {
    std::erase_if(hops, [](const auto& named) { return !named.second.watched; });
    for (auto& [neighbor, hop] : hops) hop.watched = false;
  }
  std::erase_if(hops_, [](const auto& named) { return named.second.empty(); });
}

}  // namespace swb
