#include "plugin/repairer.h"

#include <ctime>

#include "plugin/errors.h"
#include "shim/hash.h"

namespace swb {
namespace {

constexpr std::size_t kMaxNextHops = 4096;

std::string_view causeOf(shim::Carrier carrier) {
  if (carrier == shim::Carrier::Gone) return "its device is gone";
  return carrier == shim::Carrier::AdminDown ? "its device is down" : "its device has no carrier";
}

}  // namespace

Repairer::Repairer(Memory& memory, const swb_config& config, KernelAccess& kernel, Steering& steering)
    : memory_(memory),
      config_(config),
      kernel_(kernel),
      steering_(steering),
      watched_(kernel.watched()),
      nextHops_(1, NextHop{String(memory), String(memory)}, memory),
      nextPoll_(watched_ ? 0 : kNever) {
  kernel.sharing.reserveNextHops(1);
  kernel.fib.bind(kernel.fib.addNextHop(), shim::kLoopbackAdjacency);
}

Time Repairer::now() const {
  if (config_.clock != nullptr) return config_.clock(config_.context);
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * kSecond + time.tv_nsec;
}

std::optional<shim::NextHopId> Repairer::find(std::string_view link, std::string_view neighbor) const {
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (nextHops_[id].link == link && nextHops_[id].neighbor == neighbor) return id;
  }
  return std::nullopt;
}

bool Repairer::isUnresolved(shim::NextHopId id) const {
  return watched_ && id != kToSelf && isBound(id) && !kernel_.monitor->reach(id).resolved;
}

shim::NextHopId Repairer::add(std::string_view link, std::string_view neighbor, bool mayRecycle) {
  NextHop fresh{String(link, memory_), String(neighbor, memory_)};
  if (nextHops_.size() > kMaxNextHops && mayRecycle) {
    for (const shim::NextHopId id : nextHops_.ids()) {
      if (isBound(id) || steering_.uses(id)) continue;
      kernel_.sharing.setDown(id, false);
      unannounced_ -= nextHops_[id].unannounced;
      nextHops_[id] = std::move(fresh);
      return id;
    }
  }
  checkCount("next hops", nextHops_.size(), kMaxNextHops);
  makeRoom(nextHops_, 1);
  kernel_.sharing.reserveNextHops(nextHops_.size() + 1);
  if (kernel_.monitor) kernel_.monitor->reserve(nextHops_.size() + 1);
  const shim::NextHopId id = kernel_.fib.addNextHop();
  nextHops_.push_back(std::move(fresh));
  return id;
}

void Repairer::bind(std::string_view link, std::string_view neighbor, shim::Adjacency adjacency, bool mayRecycle) {
  std::optional<shim::NextHopId> id = find(link, neighbor);
  if (!id && adjacency.ifindex == 0) return;
  if (!id) id = add(link, neighbor, mayRecycle);
  readNotifications();  // or old ones would pass for news of the device
  kernel_.sharing.nameNextHop(*id, shim::StableHash().add(link).add(neighbor).value());
  kernel_.fib.bind(*id, adjacency);
  if (kernel_.monitor) kernel_.monitor->follow(*id, adjacency);
  query();
  reconsider();
}

void Repairer::report(std::string_view link, std::string_view neighbor, bool down) {
  if (!down && watched_) {
    kernel_.monitor->doubtLinks();
    query();
  }
  bool found = steering_.report(link, neighbor, down);
  for (NextHop& hop : std::span(nextHops_).subspan(1)) {
    if (hop.link != link || (!neighbor.empty() && hop.neighbor != neighbor)) continue;
    if (down && !hop.state.lost()) hop.cause = "the host has reported it";
    hop.state.reported = down;
    found = true;
  }
  if (!found) throw StatusError(SWB_ERR_NOT_FOUND, "this router has no such next hop on link ", Quoted{link});
  settle();
}

void Repairer::setSilent(shim::NextHopId id, bool silent) {
  NextHop& hop = nextHops_[id];
  if (silent && !hop.state.lost()) hop.cause = "its hellos have stopped";
  hop.state.silent = silent;
  settle();
}

bool Repairer::work() noexcept {
  readNotifications();
  const Time time = nextDeadline() == kNever ? 0 : now();
  const bool round = watched_ && time >= nextRound_;
  if (round) {
    nextRound_ = time + kSecond;
    kernel_.monitor->doubtNeighbors();
  }
  // A hop that has failed again unnoticed must not get its traffic back.
  if (watched_ && time >= nextDeadline()) {
    nextPoll_ = std::min(time + config_.carrier_poll_ms * kMillisecond, nextRound_);
    kernel_.monitor->doubtLinks();
  }
  query();
  if (time >= nextReturn_) settle();
  if (round) kernel_.sharing.mendGates(false);
  return round;
}

void Repairer::lookAround() noexcept {
  if (!kernel_.monitor) return;
  readNotifications();
  kernel_.monitor->doubtLinks();
  kernel_.monitor->doubtNeighbors();
  kernel_.monitor->news.devices = true;
  query();
}

void Repairer::reconsider() noexcept {
  if (anyAvoided_) settle();
}

bool Repairer::hasWork() const {
  const shim::Monitor* monitor = kernel_.monitor.get();
  return unannounced_ != 0 || flooded_ || (monitor != nullptr && (monitor->news.carriers || monitor->news.shapes));
}

std::optional<Repairer::Move> Repairer::takeMove() {
  if (unannounced_ == 0) return std::nullopt;
  // Losses first, or the host would think for a moment that more works than does.
  auto next =
      std::ranges::find_if(nextHops_, [](const NextHop& hop) { return hop.unannounced != 0 && hop.state.avoided; });
  if (next == nextHops_.end()) next = std::ranges::find_if(nextHops_, &NextHop::unannounced);
  --unannounced_;
  return Move{*next, next->state.avoided == (--next->unannounced % 2 == 0)};
}

void Repairer::readNotifications() {
  if (!watched_) return;
  shim::Monitor::Read result = shim::Monitor::Read::Loss;
  while ((result = kernel_.monitor->read(*kernel_.notifications())) == shim::Monitor::Read::Loss) readCarriers();
  flooded_ = result == shim::Monitor::Read::Some;
}

void Repairer::query() {
  if (!kernel_.monitor) return;
  shim::Monitor& monitor = *kernel_.monitor;
  monitor.queryLinks();
  readCarriers();
  if (watched_) monitor.queryNeighbors();
  const bool devices = std::exchange(monitor.news.devices, false);
  if (std::exchange(monitor.news.shapes, false)) {
    kernel_.sharing.reshape();
  } else if (devices) {
    kernel_.sharing.mendGates(true);
  }
}

void Repairer::readCarriers() {
  if (!std::exchange(kernel_.monitor->news.carriers, false) || !watched_) return;
  for (const shim::NextHopId id : nextHops_.ids()) {
    const shim::Reach reach = kernel_.monitor->reach(id);
    if (reach.carrier == shim::Carrier::Unknown) continue;
    NextHop& hop = nextHops_[id];
    const bool lost = reach.carrier != shim::Carrier::Present;
    if (lost && !hop.state.lost()) hop.cause = causeOf(reach.carrier);
    hop.state.noCarrier = lost;
    if (std::exchange(hop.carrierChanges, reach.carrierChanges) == reach.carrierChanges) continue;
    hop.state.returnAt = kNever;
    if (HopState* watch = steering_.findHop(hop.link, hop.neighbor)) watch->returnAt = kNever;
  }
  settle();
}

void Repairer::settle() {
  if (leaveLostHops()) {
    ++repairs_;
    steering_.steer();
  }
  if (returnToHops()) {
    ++reverts_;
    steering_.steer();
  }
}

bool Repairer::leaveLostHops() {
  bool moved = false;
  const auto leaves = [&](HopState& state) {
    if (!state.lost()) return false;
    state.returnAt = kNever;
    if (std::exchange(state.avoided, true)) return false;
    return moved = true;
  };
  for (const shim::NextHopId id : nextHops_.ids()) {
    if (leaves(nextHops_[id].state)) move(id, true);
  }
  // A route may also watch a hop of this router's own.
  for (const NextHop& hop : nextHops_) {
    if (HopState* watch = steering_.findHop(hop.link, hop.neighbor)) {
      watch->reported = hop.state.reported;
      watch->noCarrier = hop.state.noCarrier;
      watch->silent = hop.state.silent;
    }
  }
  steering_.forEachHop(leaves);
  return moved;
}

bool Repairer::returnToHops() {
  nextReturn_ = kNever;
  anyAvoided_ = false;
  bool moved = false;
  const auto nowhere = [&](shim::NextHopId id) { return leadsNowhere(id); };
  for (const shim::NextHopId id : nextHops_.ids()) {
    const auto strands = [&] {
      for (const shim::NextHopId other : nextHops_.ids()) {
        if (leadsNowhere(other) && kernel_.sharing.backsUp(id, other)) return true;
      }
      return steering_.masksALoss(id);
    };
    if (!mayReturn(nextHops_[id].state, strands)) continue;
    move(id, false);
    moved = true;
  }
  steering_.forEachHop([&](Steering::Hop& hop) {
    if (mayReturn(hop, [&] { return steering_.strands(hop, nowhere); })) moved = true;
  });
  return moved;
}

// A hold-down is not worth traffic that its backups no longer deliver.
template <class Strands>
bool Repairer::mayReturn(HopState& state, const Strands& strands) {
  if (state.holding()) {
    const Time time = config_.hold_down_ms == 0 ? 0 : now();
    if (state.returnAt == kNever) state.returnAt = time + config_.hold_down_ms * kMillisecond;
    if (time >= state.returnAt || strands()) {
      state = {};
      return true;
    }
    nextReturn_ = std::min(nextReturn_, state.returnAt);
  }
  anyAvoided_ = anyAvoided_ || state.avoided;
  return false;
}

// A packet that is looked up again may leave by any next hop.
bool Repairer::leadsNowhere(shim::NextHopId id) const {
  const auto broken = [&](shim::NextHopId hop) { return nextHops_[hop].state.lost() || !isBound(hop); };
  if (id != kToSelf) return broken(id);
  for (const shim::NextHopId other : nextHops_.ids()) {
    if (broken(other) && kernel_.fib.isUsed(other)) return true;
  }
  return false;
}

void Repairer::move(shim::NextHopId id, bool down) {
  kernel_.sharing.setDown(id, down);
  // Of many flaps that the host has not heard of, it hears of one.
  std::uint8_t& unannounced = nextHops_[id].unannounced;
  unannounced_ -= unannounced;
  unannounced = unannounced == 3 ? 2 : unannounced + 1;
  unannounced_ += unannounced;
}

}  // namespace swb
