#include "solver-lite/graph.h"

#include <numeric>

namespace swb {

Graph::Graph(Memory& memory, std::size_t nodes, std::span<const Arc> arcs)
    : arcs_(arcs.begin(), arcs.end(), memory),
      out_(memory),
      in_(memory),
      outStart_(nodes + 1, 0, memory),
      inStart_(nodes + 1, 0, memory) {
  group(&Arc::tail, out_, outStart_);
  group(&Arc::head, in_, inStart_);
}

void Graph::group(NodeId Arc::*end, Vec<ArcId>& arcs, Vec<std::uint32_t>& start) const {
  for (const Arc& arc : arcs_) start[raw(arc.*end)] += arc.present ? 1 : 0;
  std::partial_sum(start.begin(), start.end(), start.begin());
  arcs.resize(start.back());
  for (std::size_t i = arcs_.size(); i-- > 0;) {
    const Arc& arc = arcs_[idAt<ArcId>(i)];
    if (arc.present) arcs[--start[raw(arc.*end)]] = idAt<ArcId>(i);
  }
}

}  // namespace swb
