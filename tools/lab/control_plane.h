// Carries RSVP between the lab's routers, on a virtual clock.
#pragma once

#include <functional>
#include <map>
#include <random>
#include <vector>

#include "tools/lab/fabric.h"
#include "tools/lab/signalling.h"

namespace swb::tools {

class ControlPlane {
 public:
  /// Called after each call on a router's engine, which may have changed its kernel.
  using Observer = std::function<void(Router&)>;

  ControlPlane(Fabric& fabric, Signalling settings);

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] Signalling& settings() { return settings_; }
  /// That routers have sent, and that the links' chance of loss has taken.
  [[nodiscard]] uint64_t sent() const { return sent_; }
  [[nodiscard]] uint64_t dropped() const { return dropped_; }

  /// Lets time pass. Throws std::runtime_error if a router is busy for ever.
  void advance(Time span, const Observer& observe = {});

 private:
  struct Flight {
    Cable::Port from;
    shim::Ipv4 gateway;
    std::vector<uint8_t> bytes;
    shim::Packet packet;
  };
  struct Alarm {
    Time at = Time::max();
    unsigned restless = 0;  ///< Runs in a row that left work due.
  };
  using Adjacencies = std::map<std::tuple<const Router*, uint32_t, shim::Ipv4>, Adjacency>;

  void survey();
  void wake(Router& router, Time at);
  void run(Router& router);
  void sendOutbox(Router& router);
  void transmit(Flight flight);
  Router* arrive(Flight flight);
  void route(Router& router, Flight flight);
  [[nodiscard]] const Adjacency* adjacencyOf(const Flight& flight) const;
  const Adjacency* shortestWay(const Router& from, const Router& to);
  double fraction() { return static_cast<double>(random_() >> 11) * 0x1p-53; }

  Fabric& fabric_;
  Signalling settings_;
  std::mt19937_64 random_;
  Time now_{};
  uint64_t sent_ = 0;
  uint64_t dropped_ = 0;
  std::multimap<Time, Flight> flights_;
  std::multimap<Time, Router*> wakeUps_;  // one counts only if its router's alarm agrees
  std::map<const Router*, Alarm> alarms_;

  uint64_t surveyed_ = 0;  // the fabric's version
  Adjacencies adjacencies_;
  std::map<shim::Ipv4, const Router*> owners_;
  std::map<const Router*, std::vector<const Adjacency*>> ways_;             // into each router, if both directions work
  std::map<const Router*, std::map<const Router*, const Adjacency*>> igp_;  // by destination, then router
};

}  // namespace swb::tools
