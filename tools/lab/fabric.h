#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "tools/lab/network_model.h"
#include "tools/lab/router.h"

namespace swb::tools {

/// One direction of a cable: twice the cable's index, plus the end that sends.
using Arc = uint32_t;

struct Cable {
  struct Port {
    Router* router = nullptr;  ///< Null at a LAN.
    uint32_t ifindex = 0;
  };

  std::string name;
  NetworkModel::Link link;
  std::array<Port, 2> ports;
  bool retired = false;  ///< No longer in the network. It keeps its place, so that arcs keep their numbers.
};

/// From one router to the next, as IP sees it.
struct Adjacency {
  Cable::Port from;
  Cable::Port to;
  shim::Ipv4 local;
  shim::Ipv4 remote;
};

struct Failure {
  std::string name;
  std::vector<Arc> arcs;
  const Router* router = nullptr;  ///< If a router is what fails.
};

using KernelEntry = std::pair<const Router*, shim::Key>;

/// What one router did with a packet. Label stacks are outermost first.
struct TraceStep {
  std::string router;
  std::vector<uint32_t> labelsIn;
  std::vector<uint32_t> labelsOut;
  std::string link;  ///< Empty at the end of the journey.
  std::string next;
};

struct Journey {
  std::vector<Arc> arcs;
  const Router* last = nullptr;
  std::string_view dropCause;  ///< Empty if `last` took the packet as its own.
  bool looped = false;
};

/// Where all the flows of one kind of packet go, as parts of the whole.
struct Flood {
  std::map<Arc, double> arcs;
  std::string loss;     ///< One of them, if there is any.
  bool astray = false;  ///< Some looped or came out at the wrong router, which no exposure excuses.
};

/// The physical network: routers, the cables and LANs between them, and what is broken. It knows nothing of LSPs.
class Fabric {
 public:
  Fabric() = default;
  Fabric(const Fabric&) = delete;
  Fabric& operator=(const Fabric&) = delete;

  /// Adds what is new. Cables that the model lacks are retired, but carry packets until unplugRetired.
  /// With `signalling`, new routers speak RSVP, and the model must have every address.
  void connect(const NetworkModel& model, const std::set<std::string>& skippedLinks,
               const Signalling* signalling = nullptr);
  void unplugRetired();

  [[nodiscard]] Router& router(const std::string& name) const { return *routers_.at(name); }
  [[nodiscard]] const std::vector<Cable>& cables() const { return cables_; }
  /// In name order.
  [[nodiscard]] std::vector<Router*> routers() const;
  [[nodiscard]] std::vector<Adjacency> workingAdjacencies() const;
  /// It rises whenever those may have changed.
  [[nodiscard]] uint64_t version() const { return version_; }

  /// Takes devices down, and tells just the routers that lose a next hop or watch a lost hop, and just that.
  void fail(const Failure& failure);
  void restore(const Failure& failure);
  /// The entries changed since the latest `fail` began. Routers that speak RSVP keep their own list instead.
  [[nodiscard]] const std::vector<KernelEntry>& changedEntries() const { return changedEntries_; }
  /// Stops or resumes the packets alone: every carrier stays, and no router is told.
  void setSilentlyBroken(const Failure& failure, bool broken);

  /// Hands `packet` to `entry` from outside, and follows it through the kernels' tables. `used` gets every entry that
  /// its way depends on, and perhaps more.
  Journey send(Router& entry, shim::Packet packet, std::vector<TraceStep>* trace = nullptr,
               std::vector<KernelEntry>* used = nullptr) const;

  /// Follows `packet` from `entry` in every way that the kernels could hash it. It should end at `exit`.
  [[nodiscard]] Flood flood(Router& entry, const shim::Packet& packet, const Router& exit,
                            std::vector<KernelEntry>* used = nullptr) const;

  /// If set, it is called before each failure, for a display of progress.
  std::function<void()> onFailure;

 private:
  /// From one router to the next: the same arc twice, or an arc into a LAN and an arc out of it.
  struct Hop {
    Arc first;
    Arc last;
  };
  /// By the gateway's address.
  using Hops = std::map<uint32_t, Hop>;

  [[nodiscard]] const Cable::Port& sender(Arc arc) const { return cables_[arc / 2].ports[arc % 2]; }
  [[nodiscard]] const Cable::Port& receiver(Arc arc) const { return sender(arc ^ 1); }
  [[nodiscard]] shim::Ipv4 addressAtEndOf(Arc arc) const;
  [[nodiscard]] Router* routerAt(const NetworkModel& model, const std::string& node) const;

  void layCables(const NetworkModel& model, const std::set<std::string>& skippedLinks);
  void addHops();
  void addHop(Hop hop);
  [[nodiscard]] std::vector<Hop> hopsOver(const std::set<Arc>& arcs) const;
  void setBroken(const Failure& failure, bool broken);
  [[nodiscard]] const Hop* findHop(const Router& from, const shim::Forwarded& sent) const;
  bool cross(const Hop& hop, Journey& journey) const;

  std::map<std::string, std::unique_ptr<Router>> routers_;
  std::vector<Cable> cables_;
  std::unordered_map<const Router*, std::map<uint32_t, Arc>> arcOfDevice_;
  std::vector<Hops> hopsFrom_;  // for the arc of each sending device
  std::vector<bool> broken_;
  std::vector<KernelEntry> changedEntries_;
  uint64_t version_ = 0;
  bool signals_ = false;
};

}  // namespace swb::tools
