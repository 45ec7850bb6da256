#include "tests/plugin/square.h"

#include <capnp/serialize.h>

#include <deque>

namespace swb::test {
namespace {

constexpr std::array kRouters{"A", "B", "C", "D"};
/// Every router has the same ifindex for a link: its place here, plus 2.
constexpr std::array kSides{"AB", "BC", "CD", "AD", "BD"};

std::string addressOn(std::size_t side, char router) {
  return "10.0." + std::to_string(side) + "." + std::to_string(router);
}

SquareRouter& squareRouterOf(void* context) { return *static_cast<SquareRouter*>(context); }

std::ptrdiff_t observed(void* context, void* buffer, std::size_t capacity, std::ptrdiff_t bytes) {
  const auto& observer = squareRouterOf(context).onDatagram;
  return observer ? observer({static_cast<std::uint8_t*>(buffer), capacity}, bytes) : bytes;
}

}  // namespace

SquareRouter::SquareRouter(char router, bool signals) {
  for (std::size_t i = 0; i < kSides.size(); ++i) kernel.addDevice();
  config.context = rsvp.context = this;
  config.flags = SWB_CONFIG_NO_WORKER | SWB_CONFIG_WATCH_KERNEL;
  config.router = kRouters.at(router - 'A');
  config.spare_lsps = 1;
  config.memory_budget = 256 << 20;
  config.first_label = 16;
  config.label_count = 984;
  config.first_private_label = 2000;
  config.private_label_count = 16;
  config.clock = [](void* self) { return squareRouterOf(self).now; };
  config.allocate = [](void* context, std::size_t bytes) -> void* {
    SquareRouter& self = squareRouterOf(context);
    if (self.mayAllocate && !self.mayAllocate()) return nullptr;
    self.bytesInUse += bytes;
    return std::malloc(bytes);
  };
  config.release = [](void* self, void* block, std::size_t bytes) {
    squareRouterOf(self).bytesInUse -= bytes;
    std::free(block);
  };
  config.netlink_send = [](void* self, const void* data, std::size_t bytes) {
    return squareRouterOf(self).kernel.send(data, bytes);
  };
  config.netlink_receive = [](void* self, void* buffer, std::size_t capacity) {
    return observed(self, buffer, capacity, squareRouterOf(self).kernel.receive(buffer, capacity));
  };
  config.netlink_notification = [](void* self, void* buffer, std::size_t capacity) {
    return observed(self, buffer, capacity, squareRouterOf(self).kernel.receiveNotification(buffer, capacity));
  };
  if (!signals) return;
  config.rsvp = &rsvp;
  std::ranges::copy(std::array<std::uint8_t, 4>{192, 0, 2, static_cast<std::uint8_t>(router)}, rsvp.router_id);
  rsvp.first_label = 1000;
  rsvp.label_count = 100;
  rsvp.hello_ms = 20'000;
  rsvp.seed = 1000 + router;
  rsvp.send = [](void* self, const swb_packet* packet) {
    const auto* bytes = static_cast<const std::uint8_t*>(packet->data);
    squareRouterOf(self).outbox.push_back({packet->ifindex, {bytes, bytes + packet->bytes}});
  };
}

std::vector<swb_next_hop> SquareRouter::nextHops() const {
  std::vector<swb_next_hop> hops;
  const auto self = static_cast<std::uint8_t>(config.router[0]);
  for (std::size_t i = 0; i < kSides.size(); ++i) {
    const char* link = kSides[i];
    if (link[0] != config.router[0] && link[1] != config.router[0]) continue;
    const auto side = static_cast<std::uint8_t>(i);
    const auto other = static_cast<std::uint8_t>(link[0] + link[1] - self);
    hops.push_back(
        {sizeof(swb_next_hop), link, kRouters[other - 'A'], side + 2U, {10, 0, side, other}, {10, 0, side, self}, 100});
  }
  return hops;
}

switchback::Engine& SquareRouter::start() {
  engine.reset();
  kernel.reopenSocket();
  engine.emplace(config);
  for (const swb_next_hop& hop : nextHops()) engine->setNextHop(hop);
  return *engine;
}

Words squareNetwork() {
  capnp::MallocMessageBuilder message;
  auto network = message.initRoot<switchback::schema::Update>().initSet();
  auto nodes = network.initNodes(kRouters.size());
  for (unsigned i = 0; i < nodes.size(); ++i) {
    nodes[i].setName(kRouters[i]);
    nodes[i].setAddress("192.0.2." + std::to_string('A' + i));
  }
  auto links = network.initLinks(kSides.size());
  for (unsigned i = 0; i < links.size(); ++i) {
    links[i].setName(kSides[i]);
    links[i].setA(kRouters[kSides[i][0] - 'A']);
    links[i].setB(kRouters[kSides[i][1] - 'A']);
    links[i].setCapacity(100);
    links[i].setAAddress(addressOn(i, kSides[i][0]));
    links[i].setBAddress(addressOn(i, kSides[i][1]));
  }
  auto lsps = network.initLsps(2);
  auto hoses = network.initHoses(2);
  for (const unsigned i : {0, 1}) {
    lsps[i].setName(i == 0 ? "x" : "y");
    lsps[i].setFrom("A");
    lsps[i].setTo("C");
    lsps[i].setBandwidth(10 + 20 * i);
    lsps[i].setPath({"AB", "BC"});
    lsps[i].setPrefix(i == 0 ? "198.51.100.0/24" : "203.0.113.0/24");
    hoses[i].setNode(i == 0 ? "A" : "C");
    hoses[i].setIngress(1);
    hoses[i].setEgress(1);
  }
  auto vpn = network.initVpns(1)[0];
  vpn.setName("designed");
  auto demand = vpn.initDemands(1)[0];
  demand.setFrom("A");
  demand.setTo("C");
  demand.setBandwidth(5);
  const auto flat = capnp::messageToFlatArray(message);
  return wordsOf(std::as_bytes(std::span(flat.begin(), flat.size())));
}

switchback::Engine planSquare(const swb_plan_options& options) {
  auto config = make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  config.first_label = 16;
  config.label_count = 984;
  switchback::Engine planner(config);
  planner.update(bytesOf(squareNetwork()));
  planner.plan(options);
  return planner;
}

std::array<std::vector<SquareRouter::Packet>, 4> signalSquare(switchback::Engine& planner) {
  std::deque<SquareRouter> routers;
  for (const char* name : kRouters)
    routers.emplace_back(name[0], true).start().loadTable(planner.exportSignalledTable(name).bytes());
  std::array<std::vector<SquareRouter::Packet>, 4> received;
  for (std::uint64_t second = 0; second < 60; ++second) {
    if (second == 50) routers[1].engine->repair("BC");
    for (SquareRouter& router : routers) {
      router.engine->rsvpRun(second * 1'000'000'000);
      for (const SquareRouter::Packet& packet : std::exchange(router.outbox, {})) {
        if (packet.ifindex == 0) continue;
        const char* link = kSides[packet.ifindex - 2];
        const int other = link[0] + link[1] - router.config.router[0] - 'A';
        routers[other].engine->rsvpReceive(second * 1'000'000'000, packet.ifindex,
                                           std::as_bytes(std::span(packet.bytes)));
        received[other].push_back(packet);
      }
    }
  }
  return received;
}

}  // namespace swb::test
