// Head-end switching: routes that move when a hop further down their primary fails.
#pragma once

#include <boost/intrusive/set.hpp>
#include <span>

#include "plugin/hop_state.h"
#include "shim/sharing.h"
#include "solver-lite/pool.h"

namespace swb {

class Steering {
 public:
  struct Hop : HopState {
    bool watched = false;  // only from spare to the end of forgetUnwatched
  };
  struct Watch {
    Hop* hop;
    std::optional<shim::Action> backup;
  };
  struct Steered : boost::intrusive::set_base_hook<boost::intrusive::link_mode<boost::intrusive::auto_unlink>> {
    Steered(const shim::Route& wanted, Memory& memory) : route(wanted), watches(memory) {}
    bool operator<(const Steered& other) const { return route.importance > other.route.importance; }

    shim::Route route;
    Vec<Watch> watches;
    const shim::Action* active = nullptr;  // the backup that the Fib has in place of `route`
  };
  /// A route's watches, ready to be set without allocation. Empty for a route that has none.
  using Draft = Map<shim::Key, Steered>::node_type;

  Steering(Memory& memory, shim::Fib& fib, shim::Sharing& sharing)
      : pool_(memory), fib_(fib), sharing_(sharing), hops_(pool_), routes_(pool_) {}

  /// Keeps memory for so many more routes of a usual length.
  void reserve(std::size_t routes);
  void addWatch(Draft& draft, const shim::Route& route, std::string_view link, std::string_view neighbor,
                const std::optional<shim::Action>& backup);

  /// As the Fib's own, which these call.
  void set(const shim::Route& route, Draft draft);
  void erase(shim::Key key) noexcept;
  /// The route as it was set, or null.
  [[nodiscard]] const shim::Route* find(shim::Key key) const;
  [[nodiscard]] std::span<const Watch> watchesOf(shim::Key key) const;
  [[nodiscard]] Hop* findHop(std::string_view link, std::string_view neighbor);
  [[nodiscard]] bool uses(shim::NextHopId nextHop) const;

  /// An empty neighbour means all on the link. Returns whether any hop is known by these names.
  bool report(std::string_view link, std::string_view neighbor, bool down);
  /// After traffic has left or rejoined any hop, watched or the router's own: sends the routes that must move.
  void steer();
  [[nodiscard]] bool avoidsAWatchedHop() const;
  /// Whether avoiding this next hop keeps some route from switching for a hop that is really lost.
  [[nodiscard]] bool masksALoss(shim::NextHopId nextHop) const;
  /// The same for a watched hop, or whether it keeps some route on a next hop that leads nowhere.
  template <class Test>
  [[nodiscard]] bool strands(const Hop& hop, const Test& leadsNowhere) const {
    return std::ranges::any_of(order_, [&](const Steered& steered) {
      const Watch* watch = deciding(steered);
      if (watch == nullptr || watch->hop != &hop) return false;
      return watchesALoss(steered) || (watch->backup && leadsNowhere(watch->backup->nextHop));
    });
  }
  /// Keeps the hops of a draft through the next forgetUnwatched.
  static void spare(const Draft& draft);
  /// A draft that is still to be set must have been spared.
  void forgetUnwatched();

  template <class Visit>
  void forEachHop(const Visit& visit) {
    for (auto& [link, hops] : hops_) {
      for (auto& [neighbor, hop] : hops) visit(hop);
    }
  }
  template <class Visit>
  void forEachDown(const Visit& visit) const {
    for (const auto& [link, hops] : hops_) {
      for (const auto& [neighbor, hop] : hops) {
        if (hop.avoided) visit(link, neighbor);
      }
    }
  }

 private:
  static bool watchesALoss(const Steered& steered);
  [[nodiscard]] const Watch* deciding(const Steered& steered) const;
  [[nodiscard]] const shim::Action* choose(const Steered& steered) const;
  void apply(Steered& steered);

  Pool pool_;
  shim::Fib& fib_;
  shim::Sharing& sharing_;
  Map<String, Map<String, Hop>> hops_;                                                      // by link, then neighbour
  boost::intrusive::multiset<Steered, boost::intrusive::constant_time_size<false>> order_;  // most important first
  Map<shim::Key, Steered> routes_;
};

}  // namespace swb
