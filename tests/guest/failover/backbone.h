// A network of real routers, each with an engine of its own, and one more engine that plans for them.
#pragma once

#include <map>
#include <set>
#include <switchback/switchback.hpp>

#include "tests/guest/network.h"
#include "tests/guest/packets.h"

namespace swb::guest {

using Names = std::set<std::string>;

/// Routers are single letters, and a link is named by its two ends.
using Topology = std::vector<std::string>;

/// How an engine learns that one of its own hops has failed.
enum class Detection : uint8_t {
  Told,      ///< By swb_repair and swb_revert. It does not watch the kernel.
  Watching,  ///< From the kernel alone.
  Silent     ///< It watches the kernel, but failures keep the carrier, so it is told, as by BFD.
};

struct Setup {
  uint32_t repairMode = SWB_REPAIR_BATCH;
  Detection detection = Detection::Told;
  bool lateEvents = false;
};

struct Failure {
  std::string name;  ///< As in a plan's exposedTo.
  Names links;
  char router = 0;
};

/// Packets from one source address, which enter at `head` and must leave at `tail`.
struct Flow {
  std::string name;
  char head = 0;
  char tail = 0;
  Datagram datagram{};
};

struct Journey {
  bool arrived = false;
  Names links{};
};

class Backbone {
 public:
  /// The host's own label, which every router pops to deliver a VPN's packet.
  static constexpr uint32_t kVpnLabel = 16000;
  static constexpr uint32_t kFirstPrivateLabel = 9000;  ///< Of 100.

  Backbone(const Topology& topology, const Setup& setup);

  [[nodiscard]] std::string routers() const;
  [[nodiscard]] const Router& router(char letter) const { return nodes_.at(letter).router; }
  [[nodiscard]] const Link& link(const std::string& name) const { return *links_.at(name); }
  switchback::Engine& planner() { return planner_; }
  /// In a /24 that is delivered at `tail`.
  static Address addressAt(char tail, uint8_t host) { return {172, 16, static_cast<uint8_t>(tail), host}; }
  /// Loads the planner's tables and installs them stage by stage.
  void deploy();
  /// The label at `head` that leads to the site `tail`, over this VPN's tree or else the hose routing.
  [[nodiscard]] uint32_t siteLabel(char head, char tail, const std::string& vpn) const;

  /// Each link, and with `routersToo` each router.
  [[nodiscard]] std::vector<Failure> failures(bool routersToo) const;
  /// Only cuts the cables.
  void cut(const Failure& failure);
  /// Tells the engines what they would be told, and returns once traffic has left the lost hops.
  void repair(const Failure& failure);
  /// Mends the cables, and returns once traffic is back on them.
  void restore(const Failure& failure);

  /// Sends one packet of each flow, and waits for those that are `expected`. Throws if one arrives damaged, twice or
  /// at another router.
  std::vector<Journey> send(const std::vector<Flow>& flows, const std::vector<bool>& expected);

 private:
  struct Node {
    Node(Network& network, char letter, const Setup& setup);
    /// Takes the engine's events, as a host's loop does. A failed entry throws.
    void serve();
    /// Whether just the hops on these links are down, and the other neighbours are resolved.
    bool hasDown(const Names& down);

    std::string name;
    Router& router;
    const Link& access;
    Tap customer;
    Tap arrivals;
    UdpSocket receiver;
    switchback::Engine engine;
    std::map<uint32_t, std::string> links;  // by ifindex
    std::set<std::pair<std::string, std::string>> watches;
    std::map<std::pair<std::string, std::string>, uint32_t> siteLabels;  // by site and VPN
  };

  void notify(const Failure& failure, void (switchback::Engine::*call)(const char*, const char*));
  void awaitSteady(const Failure& failure);

  Setup setup_;
  Network network_;
  std::map<char, Node> nodes_;
  std::map<std::string, const Link*> links_;
  switchback::Engine planner_;
  unsigned round_ = 0;
};

}  // namespace swb::guest
