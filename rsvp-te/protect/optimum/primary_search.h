// The cheapest primary for an LSP, its backups included.
//
// With link failures alone and backups to the next router, that price is a sum over the arcs, and this is a
// shortest-path search. Otherwise what a hop costs depends on the others, so it is a branch and bound over loop-free
// paths, whose lower bounds leave out what is not yet certain. It takes a limited number of steps, and its bound
// says whether they were enough.
#pragma once

#include "rsvp-te/protect/optimum/prices.h"

namespace swb {

class PrimarySearch {
 public:
  struct Result {
    Path path;  // empty if none was found below the cutoff; lasts until the next run
    double price;
    double bound;  // no primary costs less
  };

  PrimarySearch(Memory& memory, Protector& protector, Prices& prices, bool withBackups);

  /// Call it when the prices have changed.
  void refresh() {
    ++round_;
    cutShort_ = false;
  }
  /// Allows more steps from now on. Returns false if that could not help.
  bool deepen();
  Result run(const Demand& demand, double cutoff);

 private:
  struct Branch {
    double estimate;
    double price;
    ArcId arc;
  };
  struct Remembered {
    double price;
    std::uint64_t round;
  };

  void prepare();
  /// The least that a backup for the hop could pay. `onward` is an arc into the merge point, if that is not the hop's
  /// end.
  double backupPrice(ArcId hop, ArcId onward);
  /// The same, whichever arc follows.
  double leastBackupPrice(ArcId hop);
  /// The least that the arc could cost after `before`. That matters only to backups that skip a router.
  double leastPrice(ArcId before, ArcId arc);
  /// What taking `arc` adds to the lower bound of `path_`.
  double stepPrice(ArcId arc);
  [[nodiscard]] bool staysLoaded(FailureId failure) const;
  void estimate();
  void estimateByPairs();
  void extend(NodeId at, double price);
  void evaluate();
  [[nodiscard]] bool touchesLan(ArcId arc) const;

  Memory& memory_;
  Protector& protector_;
  Prices& prices_;
  const Topology& topology_;
  const FailureModel& failures_;
  bool withBackups_;
  bool toNextRouter_;  // backups rejoin at the next router or the one after, so the rest of the primary stays loaded
  bool skipsOne_;
  bool provable_;  // the lower bounds hold; with head-end switching they only guide the search
  std::uint64_t round_ = 1;
  SparseTable<Remembered> backupPrices_;    // by hop and merge point
  IdVec<FailureId, std::uint8_t> mayDrop_;  // some hop has no backup for it

  const Demand* demand_ = nullptr;
  std::size_t steps_;
  bool cutShort_ = false;
  IdVec<ArcId, double> leastBackup_;
  IdVec<ArcId, double> least_;      // without the tolls
  IdVec<ArcId, double> remaining_;  // a lower bound on all that follows the arc
  IdVec<NodeId, double> distances_;
  Vec<std::pair<double, ArcId>> queue_;
  IdVec<NodeId, std::uint8_t> visited_;
  Vec<Branch> branches_;
  Vec<ArcId> path_;
  Vec<ArcId> best_;
  double cutoff_ = 0;
  double bound_ = 0;
  std::size_t stepsLeft_ = 0;
};

}  // namespace swb
