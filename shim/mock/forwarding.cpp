// The mock kernel's data plane, with Linux's default of net.mpls.ip_ttl_propagate=1.
#include <linux/rtnetlink.h>
#include <netinet/in.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>

#include "shim/mock/kernel.h"

namespace swb::shim {
namespace {

constexpr std::size_t kHashedLabels = 4;
constexpr Label kEntropyIndicator{7};
constexpr Label kFirstUnreservedLabel{16};

// Jenkins's lookup3, with the start that Linux gives it for up to three words.
std::uint32_t hashWords(std::uint32_t seed, std::initializer_list<std::uint32_t> words) {
  std::array<std::uint32_t, 3> state{};
  std::ranges::copy(words, state.begin());
  for (std::uint32_t& word : state) word += seed + 0xdeadbeef + 4 * static_cast<std::uint32_t>(words.size());
  std::size_t last = 1;
  for (const int turn : {14, 11, 25, 16, 4, 14, 24}) {
    const std::size_t next = (last + 1) % 3;
    state[next] = (state[next] ^ state[last]) - std::rotl(state[last], turn);
    last = next;
  }
  return state[2];
}

// As for label routes in Linux, with UDP as the protocol. The hash of IPv4 routes has a random seed there.
std::uint32_t flowHash(const Packet& packet) {
  std::uint32_t hash = 0;
  bool entropy = false;
  for (std::size_t depth = 0; depth < packet.labels.size(); ++depth) {
    if (depth == kHashedLabels) return hash;
    const Label label = packet.labels[depth].label;
    if (label >= kFirstUnreservedLabel) {
      hash = hashWords(hash, {static_cast<std::uint32_t>(label)});
      if (entropy) return hash;
    }
    entropy = entropy || label == kEntropyIndicator;
  }
  return hashWords(hash, {packet.source.value, packet.destination.value, IPPROTO_UDP});
}

// It keeps sending a hop without carrier its share.
const MockHop* choosePrefixHop(const MockRoute& route, const Packet& packet) {
  if (route.hops.size() == 1) return &route.hops.front();
  const auto share = [](const MockHop& hop) -> std::uint64_t {
    return (hop.flags & RTNH_F_DEAD) == 0 ? hop.weight : 0;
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

// Where in the route each value of the hash leads. Linux skips flagged hops, unless it has miscounted them.
std::vector<std::size_t> labelSlots(const MockRoute& route) {
  std::vector<std::size_t> slots;
  for (std::size_t index = 0; index < route.hops.size(); ++index) {
    if (route.alive == route.hops.size() || usable(route.hops[index])) slots.push_back(index);
  }
  while (slots.size() < route.alive) slots.push_back(slots.size());
  return slots;
}

Ipv4 ownerOf(const MockTables& tables, std::uint32_t ifindex, Mac mac) {
  for (const auto& [key, station] : tables.stations) {
    if (key.first == ifindex && station == mac) return key.second;
  }
  const Ipv4 address = Ipv4::of(mac[2], mac[3], mac[4], mac[5]);
  return tables.arpAnswer({ifindex, address}) == mac ? address : Ipv4{};
}

// `neighbor` is 0.0.0.0 for a label route without a via, which Linux addresses to the device itself.
DropCause address(const MockTables& tables, const MockHop& hop, Ipv4 neighbor, Forwarded& result) {
  if (hop.mac) {
    result.mac = *hop.mac;
    result.via = ownerOf(tables, result.ifindex, *hop.mac);
  } else if (neighbor == Ipv4{} || hop.ifindex == kLoopback) {
    result.mac = tables.devices.at(hop.ifindex).address;
  } else if (const auto entry = tables.neighbors.find({hop.ifindex, neighbor});
             entry != tables.neighbors.end() && entry->second.valid()) {
    result.mac = entry->second.mac;
  } else if (const std::optional<Mac> answer = tables.arpAnswer({hop.ifindex, neighbor})) {
    result.mac = *answer;
    result.waitedForArp = true;
  } else {
    return DropCause::NoNeighbor;
  }
  return DropCause::None;
}

DropCause transmit(const MockTables& tables, const MockHop& hop, std::uint8_t ttl, Ipv4 neighbor, Forwarded& result) {
  std::vector<PacketLabel>& labels = result.packet.labels;
  labels.insert(labels.begin(), hop.labels.size(), {});
  for (std::size_t depth = 0; depth < hop.labels.size(); ++depth) labels[depth] = {hop.labels[depth], ttl};
  if (labels.empty()) result.packet.ttl = ttl;
  result.ifindex = tables.physical(hop.ifindex);
  result.via = hop.via;
  if (!tables.live(hop.ifindex) || !tables.live(result.ifindex)) return DropCause::OutputDown;
  if (result.packet.bytes + 4 * labels.size() > tables.devices.at(hop.ifindex).mtu) return DropCause::Mtu;
  return address(tables, hop, neighbor, result);
}

// Steps through the distinct next hops of each route that a packet meets, like an odometer.
class Ways {
 public:
  std::size_t choose(std::vector<std::size_t> branches) {
    if (met_ == choices_.size()) {
      std::ranges::sort(branches, std::greater());
      branches.erase(std::unique(branches.begin(), branches.end()), branches.end());
      choices_.push_back(std::move(branches));
    }
    return choices_[met_++].back();
  }
  // False once all have been tried.
  bool advance() {
    for (met_ = 0; !choices_.empty(); choices_.pop_back()) {
      choices_.back().pop_back();
      if (!choices_.back().empty()) return true;
    }
    return false;
  }

 private:
  std::vector<std::vector<std::size_t>> choices_;  // those still to try, the present one last
  std::size_t met_ = 0;
};

const MockHop* chooseLabelHop(const MockRoute& route, Ways* ways, Forwarded& result) {
  const std::vector<MockHop>& hops = route.hops;
  if (hops.size() == 1) return &hops.front();
  std::vector<std::size_t> branches = labelSlots(route);
  if (branches.empty()) return nullptr;
  for (std::size_t& branch : branches) branch = std::ranges::find(hops, hops[branch]) - hops.begin();
  const std::size_t chosen =
      ways != nullptr ? ways->choose(branches) : branches[flowHash(result.packet) % branches.size()];
  result.branch = chosen;
  result.share *= static_cast<double>(std::ranges::count(branches, chosen)) / static_cast<double>(branches.size());
  return &hops[chosen];
}

DropCause switchLabel(const MockTables& tables, Ways* ways, Forwarded& result) {
  Packet& packet = result.packet;
  const PacketLabel top = packet.labels.front();
  const MockHop popToLoopback{kLoopback};
  const MockHop* hop = &popToLoopback;
  if (top.label != kExplicitNull || tables.platformLabels == 0) {
    const MockRoute* route = tables.find(Key::ofLabel(top.label));
    if (route == nullptr) return DropCause::UnknownLabel;
    hop = chooseLabelHop(*route, ways, result);
  }
  if (hop == nullptr) return DropCause::OutputDown;
  if (top.ttl <= 1) return DropCause::Ttl;
  packet.labels.erase(packet.labels.begin());
  return transmit(tables, *hop, static_cast<std::uint8_t>(top.ttl - 1), hop->via, result);
}

DropCause routeIp(const MockTables& tables, bool originated, Forwarded& result) {
  Packet& packet = result.packet;
  const MockRoute* route = tables.longestMatch(packet.destination);
  if (route == nullptr) return DropCause::NoRoute;
  const MockHop* hop = choosePrefixHop(*route, packet);
  const MockDevice* device = hop != nullptr ? tables.device(hop->ifindex) : nullptr;
  if (device == nullptr) return DropCause::OutputDown;
  if (!originated) {
    if (packet.ttl <= 1) return DropCause::Ttl;
    --packet.ttl;
  }
  const auto room = static_cast<std::uint32_t>((route->mtu != 0 ? route->mtu : device->mtu) - 4 * hop->labels.size());
  if (packet.bytes > room) {
    result.icmpMtu = room;
    return DropCause::Mtu;
  }
  return transmit(tables, *hop, packet.ttl, hop->via != Ipv4{} ? hop->via : packet.destination, result);
}

DropCause admit(const MockTables& tables, std::uint32_t ifindex, const Packet& packet) {
  if (!tables.live(ifindex)) return DropCause::InputDown;
  return packet.labels.empty() || tables.devices.at(ifindex).mplsInput ? DropCause::None : DropCause::MplsInputOff;
}

Forwarded process(const MockTables& tables, Ways* ways, Packet packet, std::uint32_t ifindex) {
  // A pop leaves the TTL beneath it alone, so TTLs do not keep a loop through the loopback short.
  constexpr int kMostPasses = 1024;
  Forwarded result{.packet = std::move(packet)};
  for (int pass = 0; pass < kMostPasses; ++pass, ifindex = kLoopback) {
    if (ifindex != 0) result.cause = admit(tables, ifindex, result.packet);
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
  return process(tables(), nullptr, std::move(packet), ifindex);
}

std::vector<Forwarded> MockKernel::forwardEveryWay(const Packet& packet, std::uint32_t ifindex) const {
  std::vector<Forwarded> results;
  Ways ways;
  do {
    results.push_back(process(tables(), &ways, packet, ifindex));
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
    case DropCause::NoNeighbor:
      return "the neighbour does not answer";
  }
  return "not dropped";
}

}  // namespace swb::shim
