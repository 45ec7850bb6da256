#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <switchback/switchback.hpp>
#include <tuple>
#include <utility>
#include <vector>

#include "shim/mock/kernel.h"
#include "tools/lab/network_model.h"
#include "tools/lab/signalling.h"

namespace swb::tools {

/// What a label at a VPN's site leads to.
struct Binding {
  [[nodiscard]] auto tied() const { return std::tie(site, vpn, designed, trafficClass, period); }
  bool operator<(const Binding& other) const { return tied() < other.tied(); }

  std::string site;
  std::string vpn{};  ///< Empty on the hose routing.
  bool designed = false;
  std::string trafficClass{};
  std::string period{};
};

/// One emulated router: an engine that talks netlink to a mock kernel of its own.
class Router {
 public:
  struct NextHop {
    std::string link;
    std::string neighbor;
    uint32_t ifindex;
    shim::Ipv4 address;
    shim::Ipv4 localAddress;
    double capacity;
  };
  /// As in swb_packet.
  struct Outgoing {
    std::vector<uint8_t> bytes;
    uint32_t ifindex;
    shim::Ipv4 gateway;
    std::optional<shim::Label> label;
  };
  struct Holdings {
    bool operator==(const Holdings&) const = default;
    uint64_t sessions = 0;
    uint64_t labels = 0;
    double reserved = 0;
    uint64_t routes = 0;
  };
  /// The cause, by LSP.
  using Doubts = std::map<std::string, std::string>;

  /// The block of a router that speaks RSVP and states none. It signals the labels that are left.
  static constexpr uint32_t kFirstLabel = 16;
  static constexpr uint32_t kLabelCount = 500'000 - kFirstLabel;

  /// With `signalling`, it speaks RSVP.
  Router(std::string name, const NetworkModel::Node& node, const Signalling* signalling);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  shim::MockKernel& kernel() { return kernel_; }
  /// The device on which customers' packets arrive.
  [[nodiscard]] uint32_t accessDevice() const { return accessDevice_; }

  void setNextHop(const NextHop& hop);
  void loadTable(switchback::Bytes table);
  /// Whether the latest table has a watch on this hop of another router.
  [[nodiscard]] bool watches(const std::string& link, const Router& neighbor) const {
    return !watched_.empty() && watched_.contains({link, neighbor.name()});
  }
  /// In the latest table.
  [[nodiscard]] shim::Label labelOf(const Binding& binding) const { return siteLabels_.at(binding); }
  void install(uint32_t stage);
  void repair(const std::string& link, const Router& neighbor);
  void revert(const std::string& link, const Router& neighbor);

  // ---- For a router that speaks RSVP ----
  [[nodiscard]] shim::Ipv4 id() const { return id_; }
  /// Takes an Update message with its TE database.
  void setNetwork(switchback::Bytes update);
  void receiveRsvp(Time now, uint32_t ifindex, std::span<const uint8_t> packet);
  /// Returns its next deadline.
  Time runRsvp(Time now);
  std::vector<Outgoing> takeOutbox() { return std::exchange(outbox_, {}); }
  /// Whether some other call or an event has come since it last ran.
  bool takeStirred() { return std::exchange(stirred_, false); }
  std::vector<shim::Key> takeChangedRoutes() { return std::exchange(changedRoutes_, {}); }

  /// Loses its engine and that engine's routes. Until `boot`, no call but runRsvp may reach the engine.
  void halt();
  /// Starts a new engine, with the next hops, the network and the table that it had.
  void boot(Time now);

  /// Its tunnels that it does not confirm.
  Doubts doubts();
  Holdings holdings();
  uint64_t malformed();
  switchback::Message sessions() { return engine().exportSessions(); }
  /// The names in its events of this type so far.
  const std::set<std::string>& heardOf(uint32_t eventType) { return events_[eventType]; }

 private:
  using Words = std::vector<uint64_t>;

  template <class Call>
  void call(Call&& action);
  switchback::Engine& engine();
  void bind(const NextHop& hop);

  std::string name_;
  shim::MockKernel kernel_;
  uint32_t accessDevice_;
  swb_config config_ = switchback::make<swb_config>();
  swb_rsvp_config rsvp_ = switchback::make<swb_rsvp_config>();
  std::optional<switchback::Engine> engine_;
  std::set<std::pair<std::string, std::string>> watched_;
  std::map<Binding, shim::Label> siteLabels_;

  shim::Ipv4 id_;
  std::vector<NextHop> nextHops_;
  Words network_;
  Words table_;
  std::vector<Outgoing> outbox_;
  std::vector<shim::Key> changedRoutes_;
  std::map<uint32_t, std::set<std::string>> events_;
  uint64_t malformedBefore_ = 0;  // by its earlier engines
  bool stirred_ = false;
};

}  // namespace swb::tools
