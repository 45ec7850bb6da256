// Router A on the real kernel, with an engine, a link that feeds it, and links AB, AC and AD whose far ends only
// listen.
#pragma once

#include <poll.h>

#include <algorithm>
#include <cstring>
#include <map>

#include "tests/guest/network.h"
#include "tests/guest/packets.h"
#include "tests/support/router_table.h"

namespace swb::guest {

class Plr {
 public:
  explicit Plr(std::uint32_t mode, bool lateEvents = false)
      : router(network.addRouter()),
        feed(network.attach(router, {.name = "feed"})),
        source(feed.b),
        sink(*feed.b.router) {
    for (const char* name : {"AB", "AC", "AD"}) attach(name, lateEvents);
    config.flags = SWB_CONFIG_NO_WORKER | SWB_CONFIG_PACED_INSTALL;
    test::configureA(config, mode);
  }

  void attach(const std::string& name, bool lateEvents = false) {
    links[name] = &network.attach(router, {.name = name, .lateEvents = lateEvents});
  }
  void setNextHop(const std::string& name) {
    const Link& link = *links.at(name);
    swb_next_hop hop{sizeof(swb_next_hop), name.c_str(), name.c_str() + 1, link.a.ifindex, {}, {}, 0};
    std::memcpy(hop.address, link.b.address.data(), sizeof hop.address);
    engine->setNextHop(hop);
  }
  /// In place of any earlier engine.
  void start() {
    engine.reset();
    router.inside([&] { engine = std::make_unique<switchback::Engine>(config); });
    for (const auto& [name, link] : links) setNextHop(name);
  }

  /// Works until the descriptor is no longer readable. Returns the events, as "AB down" and "100 failed".
  std::vector<std::string> drain() {
    std::vector<std::string> events;
    for (pollfd readable{engine->fd(), POLLIN, 0}; poll(&readable, 1, 0) == 1;) {
      const swb_event event = engine->nextEvent();
      if (event.type == SWB_EVENT_HOP_DOWN) events.push_back(std::string(event.name) + " down");
      if (event.type == SWB_EVENT_HOP_UP) events.push_back(std::string(event.name) + " up");
      if (event.type == SWB_EVENT_ENTRY_FAILED) events.push_back(std::string(event.name) + " failed");
    }
    return events;
  }
  /// Sleeps on the descriptor until that event comes, or for some seconds.
  bool await(const std::string& event) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(10);
    while (std::ranges::count(drain(), event) == 0) {
      pollfd readable{engine->fd(), POLLIN, 0};
      if (poll(&readable, 1, 10000) != 1 || std::chrono::steady_clock::now() > deadline) return false;
    }
    return true;
  }

  static Datagram datagramFor(const test::Row& row) {
    Datagram datagram{.destination = {172, 16, static_cast<std::uint8_t>(row.label), 1}};
    if (row.prefix.empty()) datagram.labels = {{row.label}};
    return datagram;
  }
  [[nodiscard]] test::Way wayOf(const Captured& captured) const {
    test::Way way;
    for (const auto& [name, link] : links) {
      if (captured.ifindex == link->b.ifindex && captured.to == link->b.mac) way.link = name;
    }
    for (const StackEntry& entry : captured.datagram.labels) way.labels.push_back(entry.label);
    return way;
  }

  Network network;
  Router& router;
  const Link& feed;
  Tap source;
  Tap sink;
  std::map<std::string, const Link*> links;
  swb_config config = switchback::make<swb_config>();
  std::unique_ptr<switchback::Engine> engine;
};

}  // namespace swb::guest
