// Turns the master's prices, however rough, into a proved bound on theta and into the paths that would raise it.
//
// Give each arc any price in each failure. A unit of reservation then costs at least its arc's prices plus its cheapest
// detour. Split that cost among the pairs as some traffic matrix within the hoses would. Every plan pays at least theta
// times the sum of the pairs' cheapest paths, and no plan can pay more than the price of all capacity.
#pragma once

#include "rsvp-te/hose/master.h"
#include "rsvp-te/hose/path_search.h"

namespace swb {

class HosePricing {
 public:
  HosePricing(Memory& memory, const HoseProblem& problem, Crew& crew);

  /// Gives each pair and each guard that has no path a short and wide one, and makes all shares add up to 1.
  void complete(Flows& flows);

  struct Result {
    double bound;
    std::size_t added;
  };
  /// Adds to the master each cheapest path that costs less than those that it has.
  Result run(HoseMaster& master);
  /// Packs up to `most` paths, widest first, into the room that the master's reservations leave a pair.
  void pack(const HoseMaster& master, std::size_t pair, std::size_t most, Shares& shares);
  /// For a master without pairs.
  std::size_t addDetours(HoseMaster& master);

 private:
  struct Worker {
    Worker(Memory& memory, const HoseProblem& problem);

    HosePathSearch paths;
    PathFinder arcs;
    IdVec<LoadId, double> own;  // the present pair's prices; otherwise all 0
  };
  struct Found {
    double price;
    double bound;
    bool better;
    Vec<ArcId> path;
  };
  /// What is known of a site's pi or lambda on a load.
  struct Slot {
    double scale;  // first the sum of its pairs' prices
    double left;
  };

  /// Calls `search(worker, item, found)` for a batch of items at a time, and then `take(item, found)` in order.
  template <class Search, class Take>
  void searchAll(std::size_t items, const Search& search, const Take& take);
  template <class Cost>
  void findPath(Worker& worker, const HoseProblem::Pair& pair, const Cost& cost, Found& found) const;
  template <class Cost>
  void findDetour(Worker& worker, const Guard& guard, const Cost& cost, Found& found) const;
  std::size_t priceDetours(HoseMaster& master);
  void sharePrices(const HoseMaster& master);
  void pricePair(const HoseMaster& master, Worker& worker, std::size_t index, Found& found);
  Slot& slot(std::size_t site, LoadId load) { return slots_[site * problem_.loadCount() + raw(load)]; }

  const HoseProblem& problem_;
  Crew& crew_;
  Vec<Worker> workers_;
  Vec<Found> batch_;
  IdVec<LoadId, double> loadPrices_;
  Vec<Slot> slots_;
  IdVec<GuardId, Vec<ArcId>> cheapest_;
  double lean_ = 0;  // added for each arc, so that the shorter of two paths wins a tie
};

}  // namespace swb
