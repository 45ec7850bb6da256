#include "tools/lab/control_plane.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <stdexcept>

namespace swb::tools {
namespace {

constexpr unsigned kMostRestlessRuns = 1'000'000;
constexpr std::size_t kIpHeaderBytes = 20;
constexpr std::size_t kTtlAt = 8;
constexpr std::size_t kChecksumAt = 10;
constexpr std::size_t kSourceAt = 12;
constexpr std::size_t kDestinationAt = 16;

std::size_t headerBytes(const std::vector<uint8_t>& ip) { return std::size_t{4} * (ip.at(0) & 15); }

shim::Ipv4 addressAt(const std::vector<uint8_t>& ip, std::size_t at) {
  return shim::Ipv4::of(ip.at(at), ip.at(at + 1), ip.at(at + 2), ip.at(at + 3));
}

bool hasRouterAlert(const std::vector<uint8_t>& ip) {
  constexpr uint8_t kRouterAlert = 148;
  return headerBytes(ip) > kIpHeaderBytes && ip.at(kIpHeaderBytes) == kRouterAlert;
}

void setTtl(std::vector<uint8_t>& ip, uint8_t ttl) {
  if (std::exchange(ip.at(kTtlAt), ttl) == ttl) return;
  ip[kChecksumAt] = ip[kChecksumAt + 1] = 0;
  uint32_t sum = 0;
  for (std::size_t at = 0; at < headerBytes(ip); at += 2) sum += ip[at] << 8 | ip[at + 1];
  while (sum >> 16 != 0) sum = (sum & 0xFFFF) + (sum >> 16);
  ip[kChecksumAt] = static_cast<uint8_t>(~sum >> 8);
  ip[kChecksumAt + 1] = static_cast<uint8_t>(~sum);
}

}  // namespace

ControlPlane::ControlPlane(Fabric& fabric, Signalling settings)
    : fabric_(fabric), settings_(std::move(settings)), random_(settings_.seed) {}

void ControlPlane::survey() {
  if (std::exchange(surveyed_, fabric_.version()) == fabric_.version()) return;
  adjacencies_.clear();
  owners_.clear();
  ways_.clear();
  igp_.clear();
  for (const Router* router : fabric_.routers()) owners_[router->id()] = router;
  for (const Cable& cable : fabric_.cables()) {
    for (const int end : {0, 1}) {
      if (cable.ports[end].router != nullptr) owners_[cable.link.addresses[end]] = cable.ports[end].router;
    }
  }
  const std::vector<Adjacency> working = fabric_.workingAdjacencies();
  for (const Adjacency& each : working) adjacencies_[{each.from.router, each.from.ifindex, each.remote}] = each;
  for (const Adjacency& each : working) {
    if (!adjacencies_.contains({each.to.router, each.to.ifindex, each.local})) continue;
    ways_[each.to.router].push_back(&adjacencies_.at({each.from.router, each.from.ifindex, each.remote}));
  }
}

const Adjacency* ControlPlane::shortestWay(const Router& from, const Router& to) {
  const auto [place, added] = igp_.try_emplace(&to);
  std::map<const Router*, const Adjacency*>& tree = place->second;
  if (added) {
    tree[&to] = nullptr;
    for (std::deque<const Router*> reached{&to}; !reached.empty(); reached.pop_front()) {
      for (const Adjacency* way : ways_[reached.front()]) {
        if (tree.emplace(way->from.router, way).second) reached.push_back(way->from.router);
      }
    }
  }
  const auto found = tree.find(&from);
  return found == tree.end() ? nullptr : found->second;
}

const Adjacency* ControlPlane::adjacencyOf(const Flight& flight) const {
  const auto found = adjacencies_.find({flight.from.router, flight.from.ifindex, flight.gateway});
  return found == adjacencies_.end() ? nullptr : &found->second;
}

void ControlPlane::advance(Time span, const Observer& observe) {
  survey();
  for (Router* router : fabric_.routers()) {
    if (router->takeStirred()) wake(*router, now_);
  }
  const Time end = now_ + span;
  const auto first = [](const auto& queue) { return queue.empty() ? Time::max() : queue.begin()->first; };
  for (Time next; (next = std::min(first(flights_), first(wakeUps_))) <= end;) {
    now_ = next;
    Router* router = nullptr;
    if (first(flights_) == now_) {
      router = arrive(std::move(flights_.extract(flights_.begin()).mapped()));
    } else if (Router* due = wakeUps_.extract(wakeUps_.begin()).mapped(); alarms_[due].at == now_) {
      run(*(router = due));
    }
    if (router == nullptr) continue;
    sendOutbox(*router);
    if (observe) observe(*router);
  }
  now_ = end;
}

void ControlPlane::wake(Router& router, Time at) {
  Alarm& alarm = alarms_[&router];
  if (at >= alarm.at) return;
  alarm.at = at;
  wakeUps_.emplace(at, &router);
}

void ControlPlane::run(Router& router) {
  const Time deadline = router.runRsvp(now_);
  Alarm& alarm = alarms_[&router];
  alarm = {.restless = deadline <= now_ ? alarm.restless + 1 : 0};
  if (alarm.restless == kMostRestlessRuns) {
    throw std::runtime_error(fmt::format("router {}: RSVP always has work that is due", router.name()));
  }
  wake(router, router.takeStirred() ? now_ : std::max(now_, deadline));
}

void ControlPlane::sendOutbox(Router& router) {
  for (Router::Outgoing& out : router.takeOutbox()) {
    ++sent_;
    shim::Packet packet{.destination = addressAt(out.bytes, kDestinationAt),
                        .ttl = out.bytes.at(kTtlAt),
                        .source = addressAt(out.bytes, kSourceAt),
                        .bytes = static_cast<uint32_t>(out.bytes.size())};
    if (out.label) packet.labels.push_back({*out.label, UINT8_MAX});
    Flight flight{{&router, out.ifindex}, out.gateway, std::move(out.bytes), std::move(packet)};
    if (out.ifindex == 0) {
      route(router, std::move(flight));
    } else {
      transmit(std::move(flight));
    }
  }
}

void ControlPlane::route(Router& router, Flight flight) {
  const auto owner = owners_.find(flight.packet.destination);
  const Adjacency* way = owner == owners_.end() ? nullptr : shortestWay(router, *owner->second);
  if (way == nullptr) return;
  flight.from = way->from;
  flight.gateway = way->remote;
  transmit(std::move(flight));
}

void ControlPlane::transmit(Flight flight) {
  const Adjacency* adjacency = adjacencyOf(flight);
  if (adjacency == nullptr) return;
  const std::vector<shim::PacketLabel>& labels = flight.packet.labels;
  Router& sender = *flight.from.router;
  if (flight.bytes.size() + 4 * labels.size() > sender.kernel().tables().devices.at(flight.from.ifindex).mtu) return;
  setTtl(flight.bytes, flight.packet.ttl);
  if (settings_.tap) {
    settings_.tap({now_, flight.bytes, sender.id(), adjacency->to.router->id(),
                   labels.empty() ? std::nullopt : std::optional(labels[0].label)});
  }
  if (fraction() < settings_.loss) {
    ++dropped_;
    return;
  }
  const auto jitter = std::chrono::duration_cast<Time>(settings_.jitter * fraction());
  flights_.emplace(now_ + settings_.delay + jitter, std::move(flight));
}

// Returns the router whose engine took it, if any did.
Router* ControlPlane::arrive(Flight flight) {
  const Adjacency* adjacency = adjacencyOf(flight);
  if (adjacency == nullptr) return nullptr;
  Router& router = *adjacency->to.router;
  if (!flight.packet.labels.empty()) {
    shim::Forwarded result = router.kernel().forward(std::move(flight.packet), adjacency->to.ifindex);
    flight.packet = std::move(result.packet);
    if (result.fate == shim::Fate::Sent) {
      flight.from = {&router, result.ifindex};
      flight.gateway = result.via;
      transmit(std::move(flight));
      return nullptr;
    }
    // Beneath explicit null is IP, for which the kernel has no routes.
    if (result.fate == shim::Fate::Dropped && result.cause != shim::DropCause::NoRoute) return nullptr;
  }
  const auto owner = owners_.find(flight.packet.destination);
  if (hasRouterAlert(flight.bytes) || (owner != owners_.end() && owner->second == &router)) {
    setTtl(flight.bytes, flight.packet.ttl);
    router.receiveRsvp(now_, adjacency->to.ifindex, flight.bytes);
    wake(router, now_);
    return &router;
  }
  if (--flight.packet.ttl != 0) route(router, std::move(flight));
  return nullptr;
}

}  // namespace swb::tools
