// The mock kernel's data plane, with Linux's default of net.mpls.ip_ttl_propagate=1.
#include <algorithm>
#include <utility>

#include "shim/mock/kernel.h"

namespace swb::shim {
namespace {

constexpr std::size_t kHashedLabels = 4;
constexpr Label kFirstUnreserved{16};

// The fields are those that Linux hashes; the function is not.
std::uint64_t flowHash(const Packet& packet) {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint32_t value) {
    hash = (hash ^ value) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  };
  for (std::size_t depth = 0; depth < packet.labels.size() && depth < kHashedLabels; ++depth) {
    const Label label = packet.labels[depth].label;
    if (label >= kFirstUnreserved) mix(static_cast<std::uint32_t>(label));
  }
  if (packet.labels.size() <= kHashedLabels) {
    mix(packet.source.value);
    mix(packet.destination.value);
  }
  return hash;
}

bool running(const MockDevice* device) { return device != nullptr && device->up && device->carrier; }

// Label routes avoid a hop without carrier. IPv4 routes keep sending it its share.
const MockHop* chooseHop(const MockTables& tables, const MockRoute& route, const Packet& packet) {
  if (route.hops.size() == 1) return &route.hops.front();
  const auto share = [&](const MockHop& hop) -> std::uint64_t {
    const MockDevice* device = tables.device(hop.ifindex);
    const bool usable = packet.labels.empty() ? device != nullptr && device->up : running(device);
    return usable ? hop.weight : 0;
  };
  std::uint64_t total = 0;
  for (const MockHop& hop : route.hops) total += share(hop);
  if (total == 0) return nullptr;
  std::uint64_t pick = flowHash(packet) % total;
  for (const MockHop& hop : route.hops) {
    if (pick < share(hop)) return &hop;
    pick -= share(hop);
  }
  return nullptr;
}

DropCause transmit(const MockTables& tables, const MockHop& hop, std::uint8_t ttl, Forwarded& result) {
  std::vector<PacketLabel>& labels = result.packet.labels;
  labels.insert(labels.begin(), hop.labels.size(), {});
  for (std::size_t depth = 0; depth < hop.labels.size(); ++depth) labels[depth] = {hop.labels[depth], ttl};
  if (labels.empty()) result.packet.ttl = ttl;
  result.ifindex = hop.ifindex;
  result.via = hop.via;
  const MockDevice* device = tables.device(hop.ifindex);
  if (!running(device)) return DropCause::OutputDown;
  return result.packet.bytes + 4 * labels.size() > device->mtu ? DropCause::Mtu : DropCause::None;
}

// Steps through the distinct next hops of each route that a packet meets, like an odometer.
class Ways {
 public:
  const MockHop* choose(const std::vector<MockHop>& hops) {
    if (met_ == choices_.size()) choices_.emplace_back(&hops, 0);
    return &hops[choices_[met_++].second];
  }
  // False once all have been tried.
  bool advance() {
    for (met_ = 0; !choices_.empty(); choices_.pop_back()) {
      const std::vector<MockHop>& hops = *choices_.back().first;
      for (std::size_t& index = ++choices_.back().second; index < hops.size(); ++index) {
        if (hops[index] != hops[index - 1] &&
            std::ranges::find(hops, hops[index]) == hops.begin() + static_cast<std::ptrdiff_t>(index))
          return true;
      }
    }
    return false;
  }

 private:
  std::vector<std::pair<const std::vector<MockHop>*, std::size_t>> choices_;
  std::size_t met_ = 0;
};

DropCause switchLabel(const MockTables& tables, Ways* ways, Forwarded& result) {
  Packet& packet = result.packet;
  const PacketLabel top = packet.labels.front();
  const MockHop popToLoopback{kLoopback};
  const MockHop* hop = &popToLoopback;
  if (top.label != kExplicitNull || tables.platformLabels == 0) {
    const MockRoute* route = tables.find(Key::ofLabel(top.label));
    if (route == nullptr) return DropCause::UnknownLabel;
    const std::vector<MockHop>& hops = route->hops;
    hop = ways != nullptr && hops.size() > 1 ? ways->choose(hops) : chooseHop(tables, *route, packet);
    if (hop != nullptr && hops.size() > 1) {
      result.branch = std::ranges::find(hops, *hop) - hops.begin();
      result.share *= static_cast<double>(std::ranges::count(hops, *hop)) / static_cast<double>(hops.size());
    }
  }
  if (hop == nullptr) return DropCause::OutputDown;
  if (top.ttl <= 1) return DropCause::Ttl;
  packet.labels.erase(packet.labels.begin());
  return transmit(tables, *hop, static_cast<std::uint8_t>(top.ttl - 1), result);
}

DropCause routeIp(const MockTables& tables, bool originated, Forwarded& result) {
  Packet& packet = result.packet;
  const MockRoute* route = tables.longestMatch(packet.destination);
  if (route == nullptr) return DropCause::NoRoute;
  const MockHop* hop = chooseHop(tables, *route, packet);
  if (hop == nullptr) return DropCause::OutputDown;
  if (!originated) {
    if (packet.ttl <= 1) return DropCause::Ttl;
    --packet.ttl;
  }
  return transmit(tables, *hop, packet.ttl, result);
}

DropCause admit(const MockDevice* device, const Packet& packet) {
  if (!running(device)) return DropCause::InputDown;
  return packet.labels.empty() || device->mplsInput ? DropCause::None : DropCause::MplsInputOff;
}

Forwarded process(const MockTables& tables, Ways* ways, Packet packet, std::uint32_t ifindex) {
  // A pop leaves the TTL beneath it alone, so TTLs do not keep a loop through the loopback short.
  constexpr int kMostPasses = 1024;
  Forwarded result{.packet = std::move(packet)};
  for (int pass = 0; pass < kMostPasses; ++pass, ifindex = kLoopback) {
    if (ifindex != 0) result.cause = admit(tables.device(ifindex), result.packet);
    if (result.cause != DropCause::None) return result;
    const bool labelled = !result.packet.labels.empty();
    if (!labelled && tables.isLocal(result.packet.destination)) {
      result.fate = Fate::Delivered;
      return result;
    }
    result.cause = labelled ? switchLabel(tables, ways, result) : routeIp(tables, ifindex == 0, result);
    if (result.cause != DropCause::None) return result;
    if (result.ifindex != kLoopback) {
      result.fate = Fate::Sent;
      return result;
    }
  }
  result.cause = DropCause::Ttl;
  return result;
}

}  // namespace

Forwarded MockKernel::forward(Packet packet, std::uint32_t ifindex) const {
  return process(tables_, nullptr, std::move(packet), ifindex);
}

std::vector<Forwarded> MockKernel::forwardEveryWay(const Packet& packet, std::uint32_t ifindex) const {
  std::vector<Forwarded> results;
  Ways ways;
  do {
    results.push_back(process(tables_, &ways, packet, ifindex));
  } while (ways.advance());
  return results;
}

std::string_view describe(DropCause cause) {
  switch (cause) {
    case DropCause::None:
      break;
    case DropCause::InputDown:
      return "the input device is down";
    case DropCause::MplsInputOff:
      return "MPLS input is off";
    case DropCause::UnknownLabel:
      return "unknown label";
    case DropCause::NoRoute:
      return "no route";
    case DropCause::Ttl:
      return "the TTL ran out";
    case DropCause::OutputDown:
      return "the output device is down";
    case DropCause::Mtu:
      return "larger than the MTU";
  }
  return "not dropped";
}

}  // namespace swb::shim
