#include "shim/gates.h"

#include <linux/if.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "shim/hash.h"

namespace swb::shim {
namespace {

// A name is "swb", the route protocol in two hexadecimal digits, and ten more of a hash.
constexpr std::size_t kOwnerCharacters = 5;
constexpr std::uint64_t kNameMask = (std::uint64_t{1} << 40) - 1;

}  // namespace

Gates::Gates(Fib& fib, const Monitor& monitor, std::uint8_t protocol, std::size_t capacity,
             std::pmr::memory_resource* memory)
    : fib_(fib), monitor_(monitor), requests_(fib, *this), devices_(memory), protocol_(protocol) {
  devices_.reserve(capacity);
}

Form Gates::join(const Route& route, std::span<const std::uint64_t> names) {
  if (!route.backup || route.backup->nextHop == route.primary.nextHop) return {};
  const Device* primary = obtain(route.primary.nextHop, route.primary.nextHop, names);
  Device* backup = primary != nullptr ? obtain(route.primary.nextHop, route.backup->nextHop, names) : nullptr;
  if (backup == nullptr) return {};
  ++backup->users;
  Form form{.group = static_cast<Group>(backup - devices_.data())};
  const std::optional<LinkAddress> first = monitor_.reach(primary->over).address;
  const std::optional<LinkAddress> second = monitor_.reach(backup->over).address;
  if (primary->error == 0 && backup->error == 0 && first && second) {
    form.gates = {{primary->ifindex, *first}, {backup->ifindex, *second}};
  }
  return form;
}

bool Gates::backsUp(NextHopId primary, NextHopId backup) const {
  return std::ranges::any_of(devices_, [&](const Device& device) {
    return device.users != 0 && device.guarded == primary && device.over == backup;
  });
}

// One side opens before the other closes.
void Gates::setDown(NextHopId nextHop, bool down) {
  for (const bool up : {true, false}) {
    for (Device& device : devices_) {
      if (device.ifindex == 0 || device.guarded != nextHop || (device.primarySide() != down) != up) continue;
      const int error = requests_.setUp(device.ifindex, up);
      if (error == 0) {
        device.up = up;
        continue;
      }
      record(device, error);
      if (up && !down) return;  // the backups carry on while their routes are replaced
    }
  }
}

void Gates::mend(bool all) {
  for (Device& device : devices_) {
    if (device.lower == 0) continue;
    const bool troubled = device.error != 0 || device.up != (device.primarySide() != fib_.isDown(device.guarded));
    if (all || troubled) record(device, bringInLine(device));
  }
  if (std::exchange(sweepFailed_, false)) sweepDue_ = true;
}

void Gates::collect() {
  for (Device& device : devices_) {
    if (device.lower == 0 || isWanted(device)) continue;
    if (device.ifindex != 0) sweepDue_ = true;
    // The record of a primary side comes free again at once if its backup side had no room.
    if (!device.primarySide() && std::exchange(starved_, false)) changed_ = true;
    device = {};
  }
  if (std::exchange(sweepDue_, false)) sweep();
}

Gates::Device* Gates::obtain(NextHopId guarded, NextHopId over, std::span<const std::uint64_t> names) {
  const std::uint32_t lower = fib_.adjacency(over).ifindex;
  if (lower == 0) return nullptr;
  Device* free = nullptr;
  for (Device& device : devices_) {
    if (device.guarded == guarded && device.over == over && device.lower == lower) return &device;
    if (device.lower == 0) free = &device;
  }
  if (free == nullptr && devices_.size() == devices_.capacity()) {
    starved_ = true;
    return nullptr;
  }
  if (free == nullptr) free = &devices_.emplace_back();
  StableHash hash;
  hash.add(names[static_cast<std::size_t>(guarded)]).add(names[static_cast<std::size_t>(over)]).add(lower);
  *free = {guarded, over, lower, nameOf(hash.value())};
  const bool changed = changed_;  // no route has these gates yet
  record(*free, bringInLine(*free));
  changed_ = changed;
  return free;
}

bool Gates::isWanted(const Device& device) const {
  if (!device.primarySide()) return device.users != 0;
  return device.lower == fib_.adjacency(device.guarded).ifindex &&
         std::ranges::any_of(devices_,
                             [&](const Device& other) { return other.users != 0 && other.guarded == device.guarded; });
}

int Gates::bringInLine(Device& device) {
  const std::uint32_t before = device.ifindex;
  int error = look(device);
  if (error == ENODEV) {
    error = requests_.addMacvlan(device.name.data(), device.lower);
    if (error == 0) error = look(device);
  }
  if (device.ifindex != before) changed_ = true;
  if (error != 0) return error;
  // This only keeps the gate quiet, and fails where there is no IPv6.
  if (device.ifindex != before && !device.up) requests_.disableIpv6Addresses(device.ifindex);
  // A macvlan's MTU falls with that of the device below it, but does not rise.
  const std::uint32_t mtu = monitor_.reach(device.over).mtu;
  if (mtu > device.mtu && device.lower == fib_.adjacency(device.over).ifindex) {
    error = requests_.setMtu(device.ifindex, mtu);
  }
  const bool up = device.primarySide() != fib_.isDown(device.guarded);
  if (error == 0 && device.up != up) {
    error = requests_.setUp(device.ifindex, up);
    if (error == 0) error = look(device);
  }
  // It hears of a carrier as late as Linux does.
  const bool lags = device.up && !device.carrier && monitor_.reach(device.over).carrier == Carrier::Present;
  return error == 0 && lags ? ENOLINK : error;
}

int Gates::look(Device& device) {
  lookingAt_ = &device;
  const int error = requests_.getLink(device.name.data());
  const bool found = std::exchange(lookingAt_, nullptr) == nullptr;
  if (found) return 0;
  if (error == 0 || error == ENODEV) device.ifindex = 0;
  return error != 0 ? error : EEXIST;
}

void Gates::record(Device& device, int error) {
  const bool worked = std::exchange(device.error, error) == 0;
  if (worked == (error == 0)) return;
  changed_ = true;
  // It is no news that a gate goes with the device below it.
  if (error != 0 && error != ENODEV) error_ = error;
}

Gates::Name Gates::nameOf(std::uint64_t hash) const {
  Name name{};
  std::snprintf(name.data(), name.size(), "swb%02x%010llx", protocol_,
                static_cast<unsigned long long>(hash & kNameMask));
  return name;
}

bool Gates::isOrphan(const LinkReport& link) const {
  const Name model = nameOf(0);
  return link.macvlan && link.name.size() == model.size() - 1 &&
         link.name.starts_with(std::string_view(model.data(), kOwnerCharacters)) &&
         link.name.find_first_not_of("0123456789abcdef", kOwnerCharacters) == std::string_view::npos &&
         std::ranges::none_of(devices_, [&](const Device& device) { return link.name == device.name.data(); });
}

void Gates::sweep() {
  do {
    orphanCount_ = 0;
    sweepFailed_ = requests_.dumpMacvlans() != 0;
    for (const std::uint32_t ifindex : std::span(orphans_).first(orphanCount_)) {
      if (requests_.removeLink(ifindex) != 0) sweepFailed_ = true;
    }
  } while (!sweepFailed_ && orphanCount_ == orphans_.size());
}

void Gates::onReply(nlmsghdr* message) {
  const std::optional<LinkReport> link = parseLink(message);
  if (!link) return;
  if (lookingAt_ == nullptr) {
    if (orphanCount_ < orphans_.size() && isOrphan(*link)) orphans_[orphanCount_++] = link->ifindex;
  } else if (link->macvlan && link->lower == lookingAt_->lower) {
    Device& device = *std::exchange(lookingAt_, nullptr);
    device.ifindex = link->ifindex;
    device.mtu = link->mtu;
    device.up = (link->flags & IFF_UP) != 0;
    device.carrier = (link->flags & IFF_LOWER_UP) != 0;
  }
}

}  // namespace swb::shim
