#include "tools/lab/fabric.h"

#include <algorithm>
#include <cstddef>

namespace swb::tools {
namespace {

// Popping an outer label does not age the one beneath, so the TTL alone need not end a loop.
constexpr std::size_t kMaxArcs = 1024;

std::vector<uint32_t> labelsOf(const shim::Packet& packet) {
  std::vector<uint32_t> labels;
  labels.reserve(packet.labels.size());
  for (const shim::PacketLabel& entry : packet.labels) labels.push_back(static_cast<uint32_t>(entry.label));
  return labels;
}

void noteEntries(Router& router, const shim::Packet& packet, std::vector<KernelEntry>& used) {
  const std::size_t first = used.size();
  const auto note = [&](shim::Key key) {
    const KernelEntry entry{&router, key};
    if (std::ranges::count(std::span(used).subspan(first), entry) == 0) used.push_back(entry);
  };
  if (packet.labels.empty()) note(shim::Key::ofPrefix(packet.destination, 32));
  for (const shim::PacketLabel& each : packet.labels) note(shim::Key::ofLabel(each.label));
  // A route through the loopback leads to more of this router's entries.
  for (std::size_t i = first; i < used.size(); ++i) {
    const shim::MockRoute* route = router.kernel().find(used[i].second);
    if (route == nullptr) continue;
    for (const shim::MockHop& hop : route->hops) {
      if (hop.ifindex != shim::kLoopback) continue;
      for (const shim::Label label : hop.labels) note(shim::Key::ofLabel(label));
    }
  }
}

}  // namespace

void Fabric::connect(const NetworkModel& model, const std::set<std::string>& skippedLinks,
                     const Signalling* signalling) {
  ++version_;
  signals_ = signalling != nullptr;
  for (const auto& [name, node] : model.nodes) {
    if (node.isLan || routers_.contains(name)) continue;
    Router* added = (routers_[name] = std::make_unique<Router>(name, node, signalling)).get();
    arcOfDevice_.try_emplace(added);
    if (!signals_)
      added->kernel().observeRoutes([this, added](shim::Key key) { changedEntries_.emplace_back(added, key); });
  }
  layCables(model, skippedLinks);
  broken_.resize(2 * cables_.size());
  hopsFrom_.resize(broken_.size());
  addHops();
}

std::vector<Router*> Fabric::routers() const {
  std::vector<Router*> all;
  all.reserve(routers_.size());
  for (const auto& [name, router] : routers_) all.push_back(router.get());
  return all;
}

std::vector<Adjacency> Fabric::workingAdjacencies() const {
  std::vector<Adjacency> working;
  for (const Hops& hops : hopsFrom_) {
    for (const auto& [gateway, hop] : hops) {
      if (broken_[hop.first] || broken_[hop.last]) continue;
      working.push_back(
          {sender(hop.first), receiver(hop.last), addressAtEndOf(hop.first ^ 1), addressAtEndOf(hop.last)});
    }
  }
  return working;
}

// Of the device that receives on `arc`. One that is made up is clear of the addresses that probes go to.
shim::Ipv4 Fabric::addressAtEndOf(Arc arc) const {
  if (signals_) return cables_[arc / 2].link.addresses[1 - arc % 2];
  return {shim::Ipv4::of(100, 64, 0, 1).value + arc};
}

Router* Fabric::routerAt(const NetworkModel& model, const std::string& node) const {
  return model.nodes.at(node).isLan ? nullptr : &router(node);
}

void Fabric::layCables(const NetworkModel& model, const std::set<std::string>& skippedLinks) {
  std::set<std::string> settled = skippedLinks;
  for (Cable& cable : cables_) {
    if (cable.retired) continue;
    const auto link = model.links.find(cable.name);
    cable.retired = link == model.links.end() || settled.contains(cable.name) || link->second.ends != cable.link.ends ||
                    (signals_ && link->second.addresses != cable.link.addresses) ||
                    routerAt(model, cable.link.ends[0]) != cable.ports[0].router ||
                    routerAt(model, cable.link.ends[1]) != cable.ports[1].router;
    if (cable.retired) continue;
    cable.link = link->second;
    settled.insert(cable.name);
  }
  for (const auto& [name, link] : model.links) {
    if (settled.contains(name)) continue;
    Cable cable{name, link, {}};
    for (const Arc end : {0, 1}) {
      Router* owner = routerAt(model, link.ends[end]);
      if (owner == nullptr) continue;
      cable.ports[end] = {owner, owner->kernel().addDevice()};
      arcOfDevice_[owner][cable.ports[end].ifindex] = static_cast<Arc>(2 * cables_.size()) + end;
    }
    cables_.push_back(std::move(cable));
  }
}

void Fabric::addHops() {
  std::map<std::string, std::vector<Arc>> arcsIntoLan;
  for (Arc arc = 0; arc < broken_.size(); ++arc) {
    const Cable& cable = cables_[arc / 2];
    if (cable.retired || sender(arc).router == nullptr) continue;
    if (receiver(arc).router != nullptr) {
      addHop({arc, arc});
    } else {
      arcsIntoLan[cable.link.ends[1 - arc % 2]].push_back(arc);
    }
  }
  for (const auto& [lan, arcs] : arcsIntoLan) {
    for (const Arc in : arcs) {
      for (const Arc other : arcs) {
        if (sender(in).router != sender(other).router) addHop({in, other ^ 1});
      }
    }
  }
}

void Fabric::addHop(Hop hop) {
  const shim::Ipv4 gateway = addressAtEndOf(hop.last);
  if (!hopsFrom_[hop.first].try_emplace(gateway.value, hop).second) return;
  const Cable::Port& port = sender(hop.first);
  const Cable& cable = cables_[hop.first / 2];
  port.router->setNextHop({cable.name, receiver(hop.last).router->name(), port.ifindex, gateway,
                           addressAtEndOf(hop.first ^ 1), cable.link.capacity[hop.first % 2]});
}

void Fabric::unplugRetired() {
  ++version_;
  for (Hops& hops : hopsFrom_) {
    std::erase_if(hops, [&](const auto& entry) {
      return cables_[entry.second.first / 2].retired || cables_[entry.second.last / 2].retired;
    });
  }
}

void Fabric::fail(const Failure& failure) {
  changedEntries_.clear();
  if (onFailure) onFailure();
  setBroken(failure, true);
}

void Fabric::restore(const Failure& failure) { setBroken(failure, false); }

void Fabric::setSilentlyBroken(const Failure& failure, bool broken) {
  ++version_;
  for (const Arc arc : failure.arcs) broken_[arc] = broken;
}

std::vector<Fabric::Hop> Fabric::hopsOver(const std::set<Arc>& arcs) const {
  std::set<Arc> firsts = arcs;
  // A hop that leaves a LAN by an arc is the reverse of one that enters by it.
  for (const Arc arc : arcs) {
    for (const auto& [gateway, back] : hopsFrom_[arc ^ 1]) firsts.insert(back.last ^ 1);
  }
  std::vector<Hop> over;
  for (const Arc first : firsts) {
    for (const auto& [gateway, hop] : hopsFrom_[first]) {
      if (arcs.contains(hop.first) || arcs.contains(hop.last)) over.push_back(hop);
    }
  }
  return over;
}

void Fabric::setBroken(const Failure& failure, bool broken) {
  setSilentlyBroken(failure, broken);
  const std::set<Arc> arcs(failure.arcs.begin(), failure.arcs.end());
  for (const Arc arc : arcs) {
    // A device that has lost only one direction keeps its carrier, since it still works in the other.
    const Cable::Port& port = sender(arc);
    if (port.router != nullptr && arcs.contains(arc ^ 1)) port.router->kernel().setCarrier(port.ifindex, !broken);
  }
  const std::vector<Router*> all = routers();
  for (const Hop& hop : hopsOver(arcs)) {
    const std::string& link = cables_[hop.first / 2].name;
    const Router& neighbor = *receiver(hop.last).router;
    for (Router* told : all) {
      if (told == failure.router || (told != sender(hop.first).router && !told->watches(link, neighbor))) continue;
      if (broken) {
        told->repair(link, neighbor);
      } else {
        told->revert(link, neighbor);
      }
    }
  }
}

const Fabric::Hop* Fabric::findHop(const Router& from, const shim::Forwarded& sent) const {
  const std::map<uint32_t, Arc>& devices = arcOfDevice_.at(&from);
  const auto device = devices.find(sent.ifindex);
  if (device == devices.end()) return nullptr;
  const Hops& hops = hopsFrom_[device->second];
  const auto hop = hops.find(sent.via.value);
  return hop == hops.end() ? nullptr : &hop->second;
}

bool Fabric::cross(const Hop& hop, Journey& journey) const {
  if (broken_[hop.first]) return false;
  journey.arcs.push_back(hop.first);
  if (broken_[hop.last]) return false;
  if (hop.last != hop.first) journey.arcs.push_back(hop.last);
  return true;
}

Journey Fabric::send(Router& entry, shim::Packet packet, std::vector<TraceStep>* trace,
                     std::vector<KernelEntry>* used) const {
  Journey journey;
  const auto dropped = [&](std::string_view cause) {
    journey.dropCause = cause;
    return std::move(journey);
  };
  for (Cable::Port at{&entry, entry.accessDevice()}; journey.arcs.size() < kMaxArcs;) {
    journey.last = at.router;
    if (trace != nullptr) trace->push_back({at.router->name(), labelsOf(packet), {}, {}, {}});
    if (used != nullptr) noteEntries(*at.router, packet, *used);
    shim::Forwarded result = at.router->kernel().forward(std::move(packet), at.ifindex);
    journey.looped = result.cause == shim::DropCause::Ttl;
    if (result.fate == shim::Fate::Dropped) return dropped(shim::describe(result.cause));
    if (result.fate == shim::Fate::Delivered) return journey;

    const Hop* hop = findHop(*at.router, result);
    if (hop == nullptr) return dropped("no neighbour has the gateway's address");
    packet = std::move(result.packet);
    at = receiver(hop->last);
    if (trace != nullptr) {
      trace->back().labelsOut = labelsOf(packet);
      trace->back().link = cables_[hop->first / 2].name;
      trace->back().next = at.router->name();
    }
    if (!cross(*hop, journey)) return dropped("the next hop is down");
  }
  journey.looped = true;
  return dropped("it loops");
}

Flood Fabric::flood(Router& entry, const shim::Packet& packet, const Router& exit,
                    std::vector<KernelEntry>* used) const {
  constexpr std::size_t kMostSteps = 1'000'000;
  struct Arrival {
    Cable::Port at;
    shim::Packet packet;
    double share;
  };
  Flood flood;
  std::vector<Arrival> arrivals{{{&entry, entry.accessDevice()}, packet, 1}};
  const auto lose = [&](const Router& router, std::string_view cause, bool astray) {
    if (!flood.loss.empty() && (flood.astray || !astray)) return;
    flood.loss = "some packets ended at " + router.name() + ": " + std::string(cause);
    flood.astray = astray;
  };
  for (std::size_t steps = 0; !arrivals.empty(); ++steps) {
    const Arrival arrival = std::move(arrivals.back());
    arrivals.pop_back();
    Router& router = *arrival.at.router;
    if (steps == kMostSteps) {
      lose(router, "they loop", true);
      break;
    }
    if (used != nullptr) noteEntries(router, arrival.packet, *used);
    for (shim::Forwarded& result : router.kernel().forwardEveryWay(arrival.packet, arrival.at.ifindex)) {
      const double share = arrival.share * result.share;
      const Hop* hop = result.fate == shim::Fate::Sent ? findHop(router, result) : nullptr;
      Journey crossed;
      if (result.fate == shim::Fate::Delivered) {
        if (&router != &exit) lose(router, "not their site", true);
      } else if (result.fate == shim::Fate::Dropped) {
        lose(router, shim::describe(result.cause), result.cause == shim::DropCause::Ttl);
      } else if (hop != nullptr && cross(*hop, crossed)) {
        arrivals.push_back({receiver(hop->last), std::move(result.packet), share});
      } else {
        lose(router, "the next hop is down or wrong", false);
      }
      for (const Arc arc : crossed.arcs) flood.arcs[arc] += share;
    }
  }
  return flood;
}

}  // namespace swb::tools
