#pragma once

#include "rsvp-te/sink_trees/problem.h"
#include "solver-lite/shortest_path.h"

namespace swb {

/// What one group pays for load on each arc.
class Tolls {
 public:
  struct Toll {
    double rate = 0;   // for each bit/s
    Bandwidth paid{};  // another period's peak has paid for this much
    Bandwidth room{};
    bool open = false;  // as a way towards the root
  };

  Tolls(Memory& memory, const Graph& graph) : arcs(graph.arcCount(), Toll{}, memory) {}

  [[nodiscard]] double of(ArcId arc, const Loads& loads) const {
    return arcs[arc].open ? oneWay(arc, loads.up) + oneWay(reverseOf(arc), loads.down) : kInfinity;
  }
  [[nodiscard]] double of(const Tree& tree) const {
    double sum = 0;
    for (const auto& [arc, loads] : tree) sum += of(arc, loads);
    return sum;
  }

  IdVec<ArcId, Toll> arcs;
  double overflowRate = kInfinity;  // for each bit/s beyond the room

 private:
  [[nodiscard]] double oneWay(ArcId arc, Bandwidth load) const {
    // What is paid for is not quite free, since other trees could use it.
    constexpr double kKept = 1e-3;
    const Toll& toll = arcs[arc];
    const double usual = toll.rate * (load.real() - (1 - kKept) * std::min(load, toll.paid).real());
    return load <= toll.room ? usual : usual + overflowRate * (load - toll.room).real();
  }
};

/// Calls `visit(arc, load)` for each direction that the tree loads.
template <class Visit>
void forEachLoad(const Tree& tree, const Visit& visit) {
  for (const auto& [arc, loads] : tree) {
    if (loads.up != Bandwidth()) visit(arc, loads.up);
    if (loads.down != Bandwidth()) visit(reverseOf(arc), loads.down);
  }
}

}  // namespace swb
