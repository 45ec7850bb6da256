// What a sink-tree design is asked for, and what it answers: plain data, like a Route.
#pragma once

#include <optional>
#include <string_view>
#include <tuple>

#include "rsvp-te/model/route.h"

namespace swb {

enum class Connection : std::uint8_t {
  unicast,          // a tree to each egress, on which demands add up
  merge,            // likewise, but one source sends at a time
  broadcast,        // a tree from each source
  sharedBroadcast,  // one tree for all sources
};

/// Linux cannot replicate labelled packets, so only these trees get labels and bypasses.
constexpr bool isSink(Connection connection) { return connection <= Connection::merge; }

struct TrafficClass {
  enum class Kind : std::uint8_t { plain, premium, assured };

  Kind kind = Kind::plain;
  double peakRate = 0;  // Mbit/s of one call
  double blocking = 0;
  double retry = 0;
  double activity = 0;  // the mean rate over the peak
  double burst = 0;     // seconds
  double buffer = 0;    // Mbit
  double loss = 0;
  std::uint32_t maxHops = 0;
  bool operator==(const TrafficClass&) const = default;
};

struct VpnDemand {
  /// The VPN, class, period, root and leaf. The first four name its tree.
  using Key = std::array<std::string_view, 5>;

  static Key keyOf(Connection connection, Key ends) {
    if (connection == Connection::broadcast || connection == Connection::sharedBroadcast) return ends;
    return {ends[0], ends[1], ends[2], ends[4], ends[3]};
  }
  [[nodiscard]] Key key() const { return keyOf(connection, {vpn, trafficClass, period, from, to}); }
  [[nodiscard]] bool sharesTreeWith(const VpnDemand& other) const {
    const Key mine = key();
    return std::equal(mine.begin(), mine.end() - (connection == Connection::sharedBroadcast ? 2 : 1),
                      other.key().begin());
  }
  bool operator==(const VpnDemand&) const = default;

  String vpn;
  String trafficClass;  // empty for plain traffic
  String period;        // empty for all of them
  String from;
  String to;
  Connection connection;
  bool inErlangs;
  std::int64_t amount;  // bit/s, or millionths of an erlang, so that sums are exact
};

/// The VPNs to design for. It is immutable once shared.
struct Brief {
  explicit Brief(Memory& memory) : classes(memory), demands(memory), periods(memory) {}
  bool operator==(const Brief&) const = default;

  [[nodiscard]] TrafficClass classOf(const VpnDemand& demand) const {
    return demand.trafficClass.empty() ? TrafficClass{} : classes.find(demand.trafficClass)->second;
  }
  /// The first demand whose key is not below this one.
  [[nodiscard]] std::size_t lowerBound(const VpnDemand::Key& key) const {
    return std::ranges::lower_bound(demands, key, {}, &VpnDemand::key) - demands.begin();
  }

  Map<String, TrafficClass> classes;
  Vec<VpnDemand> demands;              // in order of key
  Map<String, std::uint32_t> periods;  // numbered from 0
};
using SharedBrief = std::shared_ptr<const Brief>;

enum class DesignMethod : std::uint8_t {
  best,
  mcsta,  // Srikitja's heuristic, and its three other orders
  apl,
  spl,
  dpl,
};

struct DesignOptions {
  DesignMethod method = DesignMethod::best;
  bool exact = false;
  bool aggregates = true;
  bool fullMesh = false;
  bool protects = false;
  std::uint32_t maxHops = 0;                 // of a demand's path; 0 for no limit
  std::optional<std::uint32_t> extraHops{};  // over its shortest path
  std::uint32_t candidates = 0;              // for each tree; 0 for all trees
  double timeLimit = 60;                     // seconds, for the exact search
  bool operator==(const DesignOptions&) const = default;
};

using DemandList = Vec<std::uint32_t>;  // places in the brief

struct DesignedTree {
  explicit DesignedTree(Memory& memory) : demands(memory), links(memory), bypasses(memory), exposedTo(memory) {}

  NodeId root = NodeId::none;
  DemandList demands;
  Links links;
  bool covered = false;      // each hop has a bypass, where the topology allows
  Vec<Vec<ArcId>> bypasses;  // each from a router of the tree to the next, or the next but one
  Vec<Failure> exposedTo;    // if it is covered
};

struct Unplaced {
  explicit Unplaced(Memory& memory) : demands(memory), links(memory), reason(memory) {}

  DemandList demands;  // of one VPN, class and period
  Links links;         // that lack room
  String reason;
};

struct Design {
  enum class Status : std::uint8_t { optimal, feasible, infeasible, incomplete };

  /// What a bypass adds to a link direction in a failure.
  struct BackupLoad {
    Failure failure;
    ArcId arc;
    Bandwidth amount;
  };

  explicit Design(Memory& memory)
      : trees(memory), unplaced(memory), loads(memory), limits(memory), backupLoads(memory) {}

  Status status = Status::optimal;
  bool overCandidates = false;  // the status and the bound are not over all trees
  double cost = 0;
  double lowerBound = 0;  // on a design that places every demand with a path
  double backupCost = 0;
  Vec<DesignedTree> trees;
  Vec<Unplaced> unplaced;
  IdVec<ArcId, Bandwidth> loads;   // the most in any period
  IdVec<ArcId, Bandwidth> limits;  // what it had to fit in
  Vec<BackupLoad> backupLoads;
};

}  // namespace swb
