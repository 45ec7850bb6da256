// Head-end switching: routes that move when a hop further down their primary fails.
#pragma once

#include <span>

#include "shim/fib.h"
#include "solver-lite/pool.h"

namespace swb {

class Steering {
 public:
  struct Hop {
    bool down = false;
    bool watched = false;  // only within forgetUnwatched
  };
  struct Watch {
    Hop* hop;
    std::optional<shim::Action> backup;
  };
  struct Steered {
    Steered(const shim::Route& wanted, Memory& memory) : route(wanted), watches(memory) {}

    shim::Route route;
    Vec<Watch> watches;
    const shim::Action* active = nullptr;  // the backup that the Fib has in place of `route`
  };
  /// A route's watches, ready to be set without allocation. Empty for a route that has none.
  using Draft = Map<shim::Key, Steered>::node_type;

  Steering(Memory& memory, shim::Fib& fib) : pool_(memory), fib_(fib), hops_(pool_), routes_(pool_) {}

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
  bool setDown(std::string_view link, std::string_view neighbor, bool down);
  /// After any hop, watched or the router's own, has changed: queues the routes that must move, and says if any must.
  bool steer();
  /// No draft may be outstanding.
  void forgetUnwatched();

  template <class Visit>
  void forEachDown(const Visit& visit) const {
    for (const auto& [link, hops] : hops_) {
      for (const auto& [neighbor, hop] : hops) {
        if (hop.down) visit(link, neighbor);
      }
    }
  }

 private:
  [[nodiscard]] const shim::Action* choose(const Steered& steered) const;
  void apply(Steered& steered);

  Pool pool_;
  shim::Fib& fib_;
  Map<String, Map<String, Hop>> hops_;  // by link, then neighbour
  Map<shim::Key, Steered> routes_;
};

}  // namespace swb
