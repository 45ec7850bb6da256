#include "shim/monitor.h"

#include <linux/if.h>
#include <linux/neighbour.h>
#include <linux/rtnetlink.h>
#include <netlink/msg.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "shim/reply.h"

namespace swb::shim {
namespace {

constexpr int kMostNotifications = 1024;  // in one call
constexpr unsigned kConfirmed = NUD_PERMANENT | NUD_NOARP | NUD_REACHABLE | NUD_DELAY | NUD_PROBE;

// Not IFF_RUNNING, which is as late as the notification.
Carrier carrierOf(const LinkReport& link) {
  if ((link.flags & IFF_UP) == 0) return Carrier::AdminDown;
  return (link.flags & IFF_LOWER_UP) != 0 ? Carrier::Present : Carrier::Lost;
}

}  // namespace

Monitor::Monitor(Fib& fib, std::pmr::memory_resource* memory)
    : fib_(fib), requests_(fib, *this), devices_(memory), neighbors_(memory) {
  fib.listenForLate(this);
}

void Monitor::reserve(std::size_t nextHops) {
  if (nextHops > devices_.size()) devices_.resize(nextHops);
  if (nextHops > neighbors_.size()) neighbors_.resize(nextHops);
}

void Monitor::follow(NextHopId nextHop, Adjacency adjacency) noexcept {
  Neighbor& neighbor = neighbors_[static_cast<std::size_t>(nextHop)];
  if (neighbor.adjacency == adjacency) return;
  Device* device = findDevice(adjacency.ifindex);
  if (neighbor.device != kNoDevice) --devices_[neighbor.device].users;
  neighbor = {adjacency};
  news.carriers = news.shapes = true;
  if (adjacency.ifindex == 0) return;
  if (device == nullptr) {
    device = &*std::ranges::find(devices_, 0U, &Device::users);
    *device = {adjacency.ifindex};
  }
  ++device->users;
  device->doubted = true;
  neighbor.device = static_cast<std::uint32_t>(device - devices_.data());
}

Monitor::Device* Monitor::findDevice(std::uint32_t ifindex) {
  const auto device =
      std::ranges::find_if(devices_, [&](const Device& other) { return other.users != 0 && other.ifindex == ifindex; });
  return device != devices_.end() ? &*device : nullptr;
}

Reach Monitor::reach(NextHopId nextHop) const {
  const auto index = static_cast<std::size_t>(nextHop);
  if (index >= neighbors_.size() || neighbors_[index].device == kNoDevice) return {};
  const Neighbor& neighbor = neighbors_[index];
  const Device& device = devices_[neighbor.device];
  return {device.carrier, device.carrierChanges, device.mtu, neighbor.resolved || !device.needsArp, neighbor.address};
}

Monitor::Read Monitor::read(Transport& notifications) noexcept {
  // Linux reports an overflow once, and then drops notifications in silence until the socket has been emptied.
  if (overflowed_) onNotificationsLost();
  for (int count = 0; count < kMostNotifications; ++count) {
    const std::ptrdiff_t result = notifications.receive(datagram_.data(), datagram_.size());
    if (result == 0 || result == -EAGAIN) {
      overflowed_ = false;
      return Read::All;
    }
    if (result == -ENOBUFS) overflowed_ = true;
    if (result == -EINTR) continue;
    const bool whole = result > 0 && static_cast<std::size_t>(result) <= datagram_.size();
    int bytes = whole ? static_cast<int>(result) : 0;
    bool loss = false;
    auto* message = reinterpret_cast<nlmsghdr*>(datagram_.data());
    for (; bytes > 0 && nlmsg_ok(message, bytes) != 0; message = nlmsg_next(message, &bytes)) {
      loss = onNotification(message) || loss;
    }
    if (!whole || bytes > 0) onNotificationsLost();
    if (loss) return Read::Loss;
    if (result < 0 && result != -ENOBUFS && result != -EMSGSIZE) return Read::All;  // the socket is broken
  }
  return Read::Some;
}

void Monitor::doubtLinks() noexcept {
  for (Device& device : devices_) device.doubted = true;
}

void Monitor::doubtNeighbors() noexcept {
  for (Neighbor& neighbor : neighbors_) neighbor.doubted = neighbor.mayUse = true;
}

void Monitor::queryLinks() noexcept {
  for (std::uint32_t index = 0; index < devices_.size(); ++index) {
    Device& device = devices_[index];
    if (device.users != 0 && std::exchange(device.doubted, false)) requests_.getLink(device.ifindex, index);
  }
}

// A neighbour is looked at before it is used, because using a permanent entry would make it dynamic.
void Monitor::queryNeighbors() noexcept {
  for (std::uint32_t index = 0; index < neighbors_.size(); ++index) {
    Neighbor& neighbor = neighbors_[index];
    if (neighbor.device == kNoDevice || !devices_[neighbor.device].needsArp) continue;
    if (std::exchange(neighbor.doubted, false)) {
      neighbor.idle = false;
      requests_.getNeighbor(neighbor.adjacency, index);
    }
    if (!neighbor.idle || !neighbor.mayUse || devices_[neighbor.device].carrier != Carrier::Present) continue;
    neighbor.idle = neighbor.mayUse = false;
    requests_.useNeighbor(neighbor.adjacency);
    requests_.getNeighbor(neighbor.adjacency, index);
  }
}

void Monitor::onReply(nlmsghdr* message) {
  const auto [topic, number] = Devices::tagOf(*message);
  if (topic == Devices::Topic::Link && number < devices_.size()) onLinkReply(devices_[number], message);
  if (topic == Devices::Topic::Neighbor && number < neighbors_.size()) onNeighborReply(neighbors_[number], message);
}

void Monitor::onLinkReply(Device& device, nlmsghdr* message) {
  if (parseError(message) == ENODEV) return setCarrier(device, Carrier::Gone);
  const std::optional<LinkReport> link = parseLink(message);
  if (!link || link->ifindex != device.ifindex) return;
  setCarrier(device, carrierOf(*link));
  if (std::exchange(device.carrierChanges, link->carrierChanges) != link->carrierChanges) news.carriers = true;
  if (std::exchange(device.mtu, link->mtu) != link->mtu) news.shapes = true;
  device.needsArp = (link->flags & (IFF_NOARP | IFF_LOOPBACK | IFF_POINTOPOINT)) == 0;
}

void Monitor::onNeighborReply(Neighbor& neighbor, nlmsghdr* message) {
  const std::optional<NeighborReport> report = parseNeighbor(message);
  if (report && report->adjacency != neighbor.adjacency) return;
  neighbor.resolved = report && (report->state & (kConfirmed | NUD_STALE)) != 0;
  neighbor.idle = report ? (report->state & kConfirmed) == 0 : parseError(message) == ENOENT;
  if (!report || !neighbor.resolved || report->address == neighbor.address) return;
  neighbor.address = report->address;
  news.shapes = true;
}

bool Monitor::onNotification(nlmsghdr* message) {
  if (message->nlmsg_type == RTM_NEWROUTE || message->nlmsg_type == RTM_DELROUTE) {
    if (fib_.notice(message) || removesAddress(message)) doubtRoutes();
  } else if (const std::optional<NeighborReport> report = parseNeighbor(message)) {
    for (Neighbor& neighbor : neighbors_) {
      if (neighbor.adjacency != report->adjacency) continue;
      neighbor.doubted = true;
      if (message->nlmsg_type == RTM_DELNEIGH) neighbor.mayUse = true;
    }
  } else if (const std::optional<LinkReport> link = parseLink(message)) {
    // No next hop need name the loopback, but prefixes lead through it, and vanish when it goes down.
    if (link->ifindex == kLoopbackAdjacency.ifindex) doubtRoutes();
    Device* device = findDevice(link->ifindex);
    if (device == nullptr) {
      news.devices = true;
      return false;
    }
    device->doubted = true;
    const Carrier carrier = message->nlmsg_type == RTM_DELLINK ? Carrier::Gone : carrierOf(*link);
    if (carrier == Carrier::Present || device->carrier != Carrier::Present) return false;
    setCarrier(*device, carrier);
    return true;
  }
  return false;
}

// A device's IPv4 routes go with its last address, and Linux announces only those that it had made for the address.
bool Monitor::removesAddress(nlmsghdr* message) {
  if (message->nlmsg_type != RTM_DELROUTE) return false;
  const std::optional<DumpedRoute> route = parseRoute(message);
  if (!route || !route->local) return false;
  return route->adjacency.ifindex == kLoopbackAdjacency.ifindex || findDevice(route->adjacency.ifindex) != nullptr;
}

// A device that is removed takes its routes first, and says so afterwards.
void Monitor::doubtRoutes() {
  if (!std::exchange(news.routes, true)) doubtLinks();
}

void Monitor::onNotificationsLost() {
  news.routes = news.devices = true;
  doubtLinks();
  doubtNeighbors();
}

void Monitor::setCarrier(Device& device, Carrier carrier) {
  const Carrier before = std::exchange(device.carrier, carrier);
  if (before == carrier) return;
  news.carriers = news.devices = true;
  // Linux deletes IPv4 routes without a word when their device goes down.
  if (carrier == Carrier::Present && before != Carrier::Unknown) news.routes = true;
  for (Neighbor& neighbor : neighbors_) {
    if (neighbor.adjacency.ifindex == device.ifindex) neighbor.doubted = neighbor.mayUse = true;
  }
}

}  // namespace swb::shim
