#include "tests/guest/failover/backbone.h"

#include <sched.h>
#include <switchback/switchback.capnp.h>

#include <algorithm>
#include <stdexcept>

#include "tools/formats/message.h"

namespace swb::guest {
namespace {

namespace schema = switchback::schema;

constexpr uint32_t kGrantedLabels = 8000;

swb_config plannerConfig() {
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  config.first_label = 16;
  config.label_count = kGrantedLabels;
  return config;
}

swb_config routerConfig(const std::string& name, const Setup& setup) {
  swb_config config = plannerConfig();
  config.flags |= SWB_CONFIG_STAGED_INSTALL | (setup.detection != Detection::Told ? SWB_CONFIG_WATCH_KERNEL : 0);
  config.router = name.c_str();
  config.repair_mode = setup.repairMode;
  if (setup.repairMode == SWB_REPAIR_TWO_STAGE) {
    config.first_private_label = Backbone::kFirstPrivateLabel;
    config.private_label_count = 100;
  }
  return config;
}

std::string payloadOf(unsigned round, std::size_t flow) {
  std::string payload = std::to_string(round) + " " + std::to_string(flow) + " ";
  while (payload.size() < 64) payload += static_cast<char>('a' + (flow + payload.size()) % 26);
  return payload;
}

}  // namespace

Backbone::Node::Node(Network& network, char letter, const Setup& setup)
    : name(1, letter),
      router(network.addRouter()),
      access(network.attach(router, {.name = "access"})),
      customer(access.b),
      arrivals(router),
      receiver(router),
      engine(router.inside([&] { return switchback::Engine(routerConfig(name, setup)); })) {
  router.addLocalAddress(addressAt(letter, 1), 24);
}

void Backbone::Node::serve() {
  for (swb_event event = engine.nextEvent(); event.type != SWB_EVENT_NONE; event = engine.nextEvent()) {
    if (event.type == SWB_EVENT_ENTRY_FAILED) {
      throw std::runtime_error("router " + name + ", entry " + event.name + ": " + event.text);
    }
  }
}

bool Backbone::Node::hasDown(const Names& down) {
  const switchback::Message message = engine.exportRouterStatus();
  const tools::MessageView<schema::RouterStatus> status(message.bytes());
  for (const auto hop : status.root().getHops()) {
    const bool up = hop.getState() == schema::RouterStatus::State::UP;
    if (up == down.contains(hop.getLink()) || (up && hop.getUnresolved())) return false;
  }
  return true;
}

Backbone::Backbone(const Topology& topology, const Setup& setup) : setup_(setup), planner_(plannerConfig()) {
  for (const std::string& name : topology) {
    const auto end = [&](char letter) -> Node& {
      return nodes_.try_emplace(letter, network_, letter, setup).first->second;
    };
    Node& a = end(name[0]);
    Node& b = end(name[1]);
    const Link& link = network_.connect(a.router, b.router, {.name = name, .lateEvents = setup.lateEvents});
    links_[name] = &link;
    for (const auto& [near, far] : {std::pair{&a, &b}, {&b, &a}}) {
      auto hop = switchback::make<swb_next_hop>();
      hop.link = name.c_str();
      hop.neighbor = far->name.c_str();
      hop.ifindex = link.at(near->router).ifindex;
      std::ranges::copy(link.at(far->router).address, hop.address);
      near->engine.setNextHop(hop);
      near->links[hop.ifindex] = name;
    }
  }
}

std::string Backbone::routers() const {
  std::string letters;
  for (const auto& [letter, node] : nodes_) letters += letter;
  return letters;
}

void Backbone::deploy() {
  for (auto& [letter, node] : nodes_) {
    const switchback::Message message = planner_.exportTable(node.name.c_str());
    node.engine.loadTable(message.bytes());
    node.watches.clear();
    const tools::MessageView<schema::RouterTable> table(message.bytes());
    for (const auto entry : table.root().getEntries()) {
      if (entry.hasSite()) node.siteLabels[{entry.getSite(), entry.getVpn()}] = entry.getInLabel();
      for (const auto watch : entry.getWatches()) node.watches.emplace(watch.getLink(), watch.getNeighbor());
    }
    if (!node.siteLabels.empty()) node.router.ip("-M route replace " + std::to_string(kVpnLabel) + " dev lo");
  }
  for (const uint32_t stage : {SWB_STAGE_MAKE, SWB_STAGE_SWITCH, SWB_STAGE_BREAK}) {
    for (auto& [letter, node] : nodes_) node.engine.install(stage);
    awaitSteady({});
  }
}

uint32_t Backbone::siteLabel(char head, char tail, const std::string& vpn) const {
  return nodes_.at(head).siteLabels.at({std::string(1, tail), vpn});
}

std::vector<Failure> Backbone::failures(bool routersToo) const {
  std::vector<Failure> all;
  all.reserve(links_.size() + nodes_.size());
  for (const auto& [name, link] : links_) all.push_back({"link:" + name, {name}});
  if (!routersToo) return all;
  for (const auto& [letter, node] : nodes_) {
    Failure& failure = all.emplace_back(Failure{"node:" + node.name, {}, letter});
    for (const auto& [ifindex, link] : node.links) failure.links.insert(link);
  }
  return all;
}

void Backbone::cut(const Failure& failure) {
  for (const std::string& name : failure.links) {
    if (setup_.detection == Detection::Silent) {
      network_.silence(link(name));
    } else {
      Network::cut(link(name));
    }
  }
}

// An IGP would bring news of the hops that a router watches, whether or not it also watches its kernel.
void Backbone::notify(const Failure& failure, void (switchback::Engine::*call)(const char*, const char*)) {
  for (const std::string& link : failure.links) {
    for (const int near : {0, 1}) {
      const std::string neighbor(1, link[1 - near]);
      for (auto& [letter, node] : nodes_) {
        const bool told =
            letter == link[near] ? setup_.detection != Detection::Watching : node.watches.contains({link, neighbor});
        if (told && letter != failure.router) (node.engine.*call)(link.c_str(), neighbor.c_str());
      }
    }
  }
}

// A router that has failed is not served.
void Backbone::awaitSteady(const Failure& failure) {
  for (auto& item : nodes_) {
    Node& node = item.second;
    const auto steady = [&] {
      node.serve();
      return node.engine.counters().entries_pending == 0 &&
             (setup_.detection == Detection::Told || node.hasDown(failure.links));
    };
    if (item.first != failure.router && !eventually(steady)) {
      throw std::runtime_error("router " + node.name + " does not follow the state of its links");
    }
  }
}

void Backbone::repair(const Failure& failure) {
  notify(failure, &switchback::Engine::repair);
  awaitSteady(failure);
}

void Backbone::restore(const Failure& failure) {
  for (const std::string& link : failure.links) network_.mend(*links_.at(link));
  notify(failure, &switchback::Engine::revert);
  awaitSteady({});
}

std::vector<Journey> Backbone::send(const std::vector<Flow>& flows, const std::vector<bool>& expected) {
  const std::string prefix = std::to_string(++round_) + " ";
  std::vector<Journey> journeys(flows.size());
  const auto flowOf = [&](const std::string& payload) {
    const std::size_t flow = std::stoul(payload.substr(prefix.size()));
    if (flow >= flows.size() || payload != payloadOf(round_, flow)) throw std::runtime_error("damaged: " + payload);
    return flow;
  };
  const auto collect = [&] {
    for (auto& [letter, node] : nodes_) {
      while (const std::optional<std::string> payload = node.receiver.receive()) {
        if (!payload->starts_with(prefix)) continue;
        const std::size_t flow = flowOf(*payload);
        if (letter != flows[flow].tail || std::exchange(journeys[flow].arrived, true)) {
          throw std::runtime_error(flows[flow].name + " arrived twice, or at the wrong router: " + node.name);
        }
      }
    }
    return std::ranges::equal(journeys, expected, [](const Journey& each, bool due) { return each.arrived || !due; });
  };

  for (std::size_t flow = 0; flow < flows.size(); ++flow) {
    Datagram datagram = flows[flow].datagram;
    datagram.payload = payloadOf(round_, flow);
    const Node& head = nodes_.at(flows[flow].head);
    if (!head.customer.send(datagram, head.access.a.mac)) throw std::runtime_error("cannot send " + flows[flow].name);
    // The kernel's queue for packets in transit is short, and the thread that empties it may need a turn.
    if (flow % 32 == 31) sched_yield();
  }
  eventually(collect, std::chrono::seconds(5));
  for (auto& [letter, node] : nodes_) {
    while (const std::optional<Captured> captured = node.arrivals.receive()) {
      const auto link = node.links.find(captured->ifindex);
      if (link == node.links.end() || !captured->datagram.payload.starts_with(prefix)) continue;
      journeys[flowOf(captured->datagram.payload)].links.insert(link->second);
    }
  }
  return journeys;
}

}  // namespace swb::guest
