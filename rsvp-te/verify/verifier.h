// Checks routes against the guarantee. It reads the topology and the routes as data, and calls nothing that the
// planners or the ledger use: it has its own failures, its own replay, its own loads and its own search.
#pragma once

#include "rsvp-te/model/options.h"
#include "rsvp-te/verify/outages.h"
#include "rsvp-te/verify/reach.h"
#include "solver-lite/sparse_table.h"

namespace swb {

/// For checks that return false and say why.
template <class... Parts>
bool violate(Text& violation, const Parts&... parts) {
  violation.set(parts...);
  return false;
}

/// A route as the verifier takes it. Only a result from elsewhere has shares: one for each backup, of which a hop may
/// then have several. Without them, all arithmetic is exact.
struct Flow {
  Flow(const Route& paths, std::span<const double> parts = {}) : route(paths), shares(parts) {}
  [[nodiscard]] double shareOf(const Backup& backup) const {
    return shares.empty() ? 1 : shares[&backup - route.backups.data()];
  }

  const Route& route;
  std::span<const double> shares;
};

class Verifier {
 public:
  /// What shares may be off by, as other programs compute in floating point.
  static constexpr double kTolerance = 1e-6;

  Verifier(Memory& memory, const Topology& topology, const Options& options);

  /// Checks that the routes of a carried LSP have its bandwidth, or with Options::split a part of it.
  bool checkRates(const Demand& demand, std::span<const Route> routes, Text& violation) const;
  /// Checks that the route serves the demand and obeys the scheme and policy. If not, returns false and says why.
  /// The other calls take only routes that have passed this one.
  bool checkShape(const Demand& demand, const Flow& flow, Text& violation);
  /// Checks that each failure that drops the route is in `exposedTo`, and had no backup.
  bool checkExposure(const Demand& demand, const Flow& flow, std::span<const Failure> exposedTo, Text& violation);
  /// Whether some failure drops the route that checkExposure saw last.
  [[nodiscard]] bool exposed() const { return exposed_; }

  /// Counts a checked route's traffic and bypasses. Running out of memory changes nothing.
  /// Neither removing a route, nor adding it straight back, allocates.
  void add(const Flow& flow);
  void remove(const Route& route) { tally(route, -1); }

  /// Checks the capacity and bypass counts that adding `route` could have broken.
  bool checkAround(const Route& route, Text& violation) const;

  /// Checks all capacity and bypass counts, allowing loads to pass capacity by the fraction `tolerance`.
  /// Returns the number of failures that overload a link. Sets `violation` unless it is set already.
  std::size_t checkAll(double tolerance, Text& violation) const;

  [[nodiscard]] const Outages& outages() const { return outages_; }

  /// For traffic that is not a route's: in bit/s, with no failure, or on top of that in one.
  void addLoad(ArcId arc, std::int64_t amount) { count(normal_[arc], amount); }
  void addLoad(ArcId arc, std::size_t outage, std::int64_t amount) { count(changes_.at(raw(arc), outage), amount); }
  [[nodiscard]] Bandwidth load(ArcId arc) const { return Bandwidth(normal_[arc]); }
  /// It means nothing in an outage that takes the arc down.
  [[nodiscard]] Bandwidth load(ArcId arc, std::size_t outage) const {
    return Bandwidth(normal_[arc] + changes_.get(raw(arc), outage));
  }
  /// Whether no link is ever overloaded. It allocates nothing.
  [[nodiscard]] bool fits() const;
  bool checkPath(const Demand& demand, Path path, NodeId from, NodeId to, Text& violation);
  [[nodiscard]] std::size_t routerAfter(Path primary, std::size_t index) const;

 private:
  struct Tunnel {
    NodeId merge;
    std::uint64_t digest;  // of its path
    std::int64_t users;
  };

  bool checkBackup(const Demand& demand, const Route& route, const Backup& backup, Text& violation);
  bool checkSpan(Path primary, const Backup& backup, Text& violation) const;
  bool checkShares(const Flow& flow, Text& violation) const;
  bool couldBeSaved(const Demand& demand, const Route& route, Failure failure);
  bool hasBackup(const Demand& demand, Path primary, std::size_t hop, bool linkAlone);
  /// Calls `carry` for each arc that traffic crosses, with the fraction that does. Returns the fraction that arrives.
  template <class Carry>
  double send(const Flow& flow, Failure failure, const Carry& carry) const;
  void count(std::int64_t& load, std::int64_t amount) {
    // Thousands of times any capacity, and yet sums of such loads do not wrap.
    constexpr std::int64_t kMostLoad = std::int64_t{1} << 61;
    if (std::abs(load + amount) > kMostLoad) {
      uncounted_ = true;
    } else {
      load += amount;
    }
  }

  void tally(const Flow& flow, std::int64_t sign);
  void tallyTunnel(ArcId hop, Path path, std::int64_t sign);
  bool checkTunnels(ArcId hop, Text& violation) const;
  void reportOverload(ArcId arc, std::size_t outage, Text& violation) const;
  [[nodiscard]] bool limitsTunnels() const { return options_.scheme == Scheme::facility && !options_.split; }
  [[nodiscard]] bool allowed(const Demand& demand, ArcId arc, NodeId end) const;
  /// The first outage that adds more than `limit` to the arc, or their number. A limit below 0 is left to the caller.
  [[nodiscard]] std::size_t firstOver(ArcId arc, std::int64_t limit) const;

  const Topology& topology_;
  const Graph& graph_;
  Options options_;
  Outages outages_;
  Reach reach_;
  IdVec<ArcId, std::int64_t> normal_;              // bit/s with no failure
  SparseTable<std::int64_t> changes_;              // arcs by outages
  IdVec<ArcId, std::optional<std::int64_t>> net_;  // in tally, for the arcs of the primary
  IdVec<ArcId, Vec<Tunnel>> tunnels_;
  IdVec<NodeId, std::uint64_t> visited_;
  std::uint64_t walk_ = 0;
  Vec<Failure> avoid_;
  mutable Vec<double> rejoining_;  // in send, by node of the primary; otherwise all 0
  bool exposed_ = false;
  bool uncounted_ = false;  // some load grew too large to count
};

}  // namespace swb
