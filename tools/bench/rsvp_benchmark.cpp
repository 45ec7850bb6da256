// The memory and the refresh rate of a transit router, through the public API and on a mock kernel.
#include <capnp/message.h>
#include <fmt/core.h>
#include <switchback/switchback.capnp.h>

#include <algorithm>
#include <ctime>
#include <deque>
#include <random>

#include "shim/mock/kernel.h"
#include "tools/formats/message.h"

namespace swb::tools {
namespace {

constexpr unsigned kLsps = 50'000;
constexpr unsigned kLspsOfHead = 10'000;
constexpr uint64_t kSecond = 1'000'000'000;
/// A chain, whose middle router is measured, and one more router that is next to all of them.
constexpr unsigned kChain = 5;
constexpr unsigned kMeasured = 2;
constexpr unsigned kPacketsInTurn = 16;  // as switchbackd reads them

using Packet = std::vector<std::byte>;

struct Delivery {
  unsigned router;
  uint32_t ifindex;
  Packet packet;
};

std::string nameOf(unsigned router) { return fmt::format("R{}", router); }
std::string linkOf(unsigned x, unsigned y) { return fmt::format("L{}{}", std::min(x, y), std::max(x, y)); }
bool adjacent(unsigned x, unsigned y) { return x != y && (std::max(x, y) == kChain || x + 1 == y || y + 1 == x); }

void setAddress(uint8_t (&out)[4], unsigned own, unsigned facing) {
  std::ranges::copy(std::array<uint8_t, 4>{10, static_cast<uint8_t>(facing), 0, static_cast<uint8_t>(own + 1)}, out);
}
constexpr unsigned kRouterId = 255;
constexpr uint32_t ifindexTo(unsigned router) { return 10 + router; }

class Speaker {
 public:
  Speaker(unsigned self, uint32_t flags, std::deque<Delivery>& wire) : self_(self), wire_(wire), engine(create(flags)) {
    for (unsigned other = 0; other <= kChain; ++other) {
      if (!adjacent(self, other)) continue;
      const std::string link = linkOf(self, other);
      const std::string neighbor = nameOf(other);
      auto hop = switchback::make<swb_next_hop>();
      hop.link = link.c_str();
      hop.neighbor = neighbor.c_str();
      hop.ifindex = kernel_.addDevice({}, ifindexTo(other));
      hop.bandwidth = 1e6;
      setAddress(hop.address, other, self);
      setAddress(hop.local_address, self, other);
      engine.setNextHop(hop);
    }
  }

  bool muted = false;
  uint64_t allocations = 0;

 private:
  switchback::Engine create(uint32_t flags) {
    static constexpr auto kSelf = [](void* context) { return static_cast<Speaker*>(context); };
    auto rsvp = switchback::make<swb_rsvp_config>();
    rsvp.flags = flags;
    setAddress(rsvp.router_id, self_, kRouterId);
    rsvp.first_label = 500'000;
    rsvp.label_count = 500'000;
    rsvp.max_messages_per_second = UINT32_MAX;
    rsvp.seed = self_ + 1;
    rsvp.context = this;
    rsvp.send = [](void* context, const swb_packet* packet) { kSelf(context)->send(*packet); };
    const std::string name = nameOf(self_);
    auto config = switchback::make<swb_config>();
    config.flags = SWB_CONFIG_NO_WORKER;
    config.router = name.c_str();
    config.first_label = 16;
    config.label_count = 400'000;
    config.context = this;
    config.allocate = [](void* context, size_t bytes) { return ++kSelf(context)->allocations, std::malloc(bytes); };
    config.release = [](void*, void* block, size_t) { std::free(block); };
    config.netlink_send = [](void* context, const void* data, size_t n) {
      return kSelf(context)->kernel_.send(data, n);
    };
    config.netlink_receive = [](void* context, void* data, size_t n) {
      return kSelf(context)->kernel_.receive(data, n);
    };
    config.rsvp = &rsvp;
    return switchback::Engine(config);
  }

  void send(const swb_packet& packet) {
    // With no failure, nothing is routed or labelled.
    if (muted || packet.ifindex == 0) return;
    const auto* bytes = static_cast<const std::byte*>(packet.data);
    wire_.push_back({packet.ifindex - ifindexTo(0), ifindexTo(self_), {bytes, bytes + packet.bytes}});
  }

  unsigned self_;
  std::deque<Delivery>& wire_;
  shim::MockKernel kernel_;

 public:
  switchback::Engine engine;
};

/// Without the last router there are no backups, and the LSPs ask for none.
switchback::Engine planLsps(bool withBackups) {
  switchback::Engine planner;
  std::deque<std::string> names;
  const auto keep = [&](std::string name) { return names.emplace_back(std::move(name)).c_str(); };
  std::vector<swb_node> nodes;
  std::vector<swb_link> links;
  for (unsigned x = 0; x <= kChain; ++x) {
    swb_node& node = nodes.emplace_back(switchback::make<swb_node>());
    node.name = keep(nameOf(x));
    node.first_label = 16;
    node.label_count = 400'000;
    setAddress(node.address, x, kRouterId);
    for (unsigned y = 0; y < x; ++y) {
      if (!adjacent(x, y) || (x == kChain && !withBackups)) continue;
      swb_link& link = links.emplace_back(switchback::make<swb_link>());
      link.name = keep(linkOf(x, y));
      link.a = nodes[x].name;
      link.b = nodes[y].name;
      link.capacity = 1e6;
      link.metric = x == kChain ? 100 : 1;
      setAddress(link.a_address, x, y);
      setAddress(link.b_address, y, x);
    }
  }
  std::vector<swb_lsp> lsps(kLsps, switchback::make<swb_lsp>());
  for (unsigned i = 0; i < kLsps; ++i) {
    const bool eastward = i / kLspsOfHead % 2 == 0;
    lsps[i].name = keep(fmt::format("customer-{:05}", i));
    lsps[i].from = nodes[eastward ? 0 : kChain - 1].name;
    lsps[i].to = nodes[eastward ? kChain - 1 : 0].name;
    lsps[i].bandwidth = 1 + i * 1e-4;
  }
  auto changes = switchback::make<swb_changes>();
  changes.nodes = nodes.data();
  changes.node_count = nodes.size();
  changes.links = links.data();
  changes.link_count = links.size();
  changes.lsps = lsps.data();
  changes.lsp_count = lsps.size();
  planner.update(changes);
  auto options = switchback::make<swb_plan_options>();
  options.effort = 1;
  planner.plan(options);
  return planner;
}

class Chain {
 public:
  Chain(switchback::Engine& planner, uint32_t flags, bool granted) {
    for (unsigned router = 0; router <= kChain; ++router) speakers_.emplace_back(router, flags, wire_);
    const uint64_t before = measured().engine.counters().memory_in_use;
    for (unsigned router = 0; router <= kChain; ++router) {
      if (router == kMeasured && !granted) continue;
      speakers_[router].engine.loadTable(planner.exportSignalledTable(nameOf(router).c_str()).bytes());
    }
    runUntil(60 * kSecond, nullptr);
    bytesPerLsp = static_cast<double>(measured().engine.counters().memory_in_use - before) / kLsps;
  }

  Speaker& measured() { return speakers_[kMeasured]; }

  /// Keeps what the measured router receives, if `heard` is given.
  void runUntil(uint64_t end, std::vector<Delivery>* heard) {
    while (now < end) {
      uint64_t next = end;
      for (Speaker& speaker : speakers_) next = std::min(next, speaker.engine.rsvpRun(now));
      if (wire_.empty()) now = std::max(now, next);
      for (; !wire_.empty(); wire_.pop_front()) {
        const Delivery& delivery = wire_.front();
        speakers_[delivery.router].engine.rsvpReceive(now, delivery.ifindex, delivery.packet);
        if (heard != nullptr && delivery.router == kMeasured) heard->push_back(delivery);
      }
    }
  }

  /// The transit LSPs that are up, and RSVP's own bytes.
  std::pair<unsigned, uint64_t> census() {
    const switchback::Message message = measured().engine.exportSessions();
    const MessageView<switchback::schema::Sessions> view(message.bytes());
    unsigned up = 0;
    for (const auto session : view.root().getSessions()) up += session.getUp() && session.getBandwidth() > 0 ? 1 : 0;
    return {up, view.root().getMemory()};
  }

  uint64_t now = 0;
  double bytesPerLsp = 0;

 private:
  std::deque<Delivery> wire_;
  std::deque<Speaker> speakers_;
};

void measure(bool granted) {
  switchback::Engine planner = planLsps(granted);
  Chain chain(planner, SWB_RSVP_NO_REFRESH_REDUCTION, granted);
  std::vector<Delivery> refreshes;
  chain.runUntil(chain.now + 45 * kSecond, &refreshes);
  // In no order, so that the caches get no help.
  std::ranges::shuffle(refreshes, std::mt19937(2205));
  // Laid out in that order, so that fetching a packet is not what is measured.
  refreshes = std::vector(refreshes);

  // The clock moves as it did when they came, so the router also sends its own refreshes.
  Speaker& router = chain.measured();
  router.muted = true;
  const uint64_t allocations = router.allocations;
  const uint64_t step = 45 * kSecond / refreshes.size();
  std::vector<double> rates;
  for (int round = 0; round < 11; ++round) {
    const std::clock_t start = std::clock();
    for (std::size_t i = 0; i < refreshes.size(); ++i) {
      const Delivery& each = refreshes[i];
      router.engine.rsvpReceive(chain.now += step, each.ifindex, each.packet);
      while (i % kPacketsInTurn == 0 && router.engine.rsvpRun(chain.now) <= chain.now) continue;
    }
    const double took = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    rates.push_back(static_cast<double>(refreshes.size()) / took);
  }
  const uint64_t allocated = router.allocations - allocations;
  std::ranges::sort(rates);
  const auto [up, bytes] = chain.census();
  fmt::print("{:<22} {:>8} {:>12} {:>14.0f} {:>12.0f} {:>12}\n",
             granted ? "planned, with a bypass" : "foreign, unprotected", up, bytes / kLsps, chain.bytesPerLsp,
             rates[rates.size() / 2], allocated);
}

}  // namespace
}  // namespace swb::tools

int main() try {
  fmt::print("{:<22} {:>8} {:>12} {:>14} {:>12} {:>12}\n", "Transit LSPs", "up", "RSVP's bytes", "engine's bytes",
             "refreshes/s", "allocations");
  for (const bool granted : {true, false}) swb::tools::measure(granted);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
