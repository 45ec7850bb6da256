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
  if (draft.empty()) return fib_.set(route);
  apply(routes_.insert(std::move(draft)).position->second);
}

void Steering::erase(shim::Key key) noexcept {
  routes_.erase(key);
  fib_.erase(key);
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

bool Steering::setDown(std::string_view link, std::string_view neighbor, bool down) {
  const auto hops = hops_.find(link);
  if (hops == hops_.end()) return false;
  bool found = false;
  for (auto& [name, hop] : hops->second) {
    if (!neighbor.empty() && name != neighbor) continue;
    hop.down = down;
    found = true;
  }
  return found;
}

// The first hop that is down decides, and the Fib itself sees to the router's own.
const shim::Action* Steering::choose(const Steered& steered) const {
  if (fib_.isDown(steered.route.primary.nextHop)) return nullptr;
  for (const Watch& watch : steered.watches) {
    if (watch.hop->down) return watch.backup ? &*watch.backup : nullptr;
  }
  return nullptr;
}

void Steering::apply(Steered& steered) {
  steered.active = choose(steered);
  fib_.set(steered.active == nullptr ? steered.route : shim::Route{steered.route.key, *steered.active});
}

bool Steering::steer() {
  bool moved = false;
  for (auto& [key, steered] : routes_) {
    if (choose(steered) == steered.active) continue;
    apply(steered);
    moved = true;
  }
  return moved;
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
