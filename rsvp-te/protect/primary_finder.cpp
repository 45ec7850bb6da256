#include "rsvp-te/protect/primary_finder.h"

namespace swb {

PrimaryFinder::PrimaryFinder(Memory& memory, const Topology& topology, PathFinder& finder)
    : topology_(topology),
      finder_(finder),
      lengths_(memory),
      rows_(topology.nodes().size(), nullptr, memory),
      distances_(memory),
      row_(rows_.size(), 0, memory) {
  double least = 1;
  lengths_.reserve(topology.graph().arcCount());
  for (const ArcId arc : topology.graph().arcs()) {
    lengths_.push_back(topology.metric(arc));
    if (lengths_.back() > 0) least = std::min(least, lengths_.back());
  }
  // Too small to outweigh a metric, it breaks ties in favour of fewer links.
  for (double& length : lengths_) length += least / 16384;
  distances_.reserve(rows_.size() * rows_.size());
}

const double* PrimaryFinder::distancesTo(NodeId tail) {
  if (rows_[tail] == nullptr) {
    finder_.costsTo(
        tail, [&](ArcId arc) { return lengths_[arc]; }, row_);
    rows_[tail] = &*distances_.insert(distances_.end(), row_.begin(), row_.end());
  }
  return rows_[tail];
}

}  // namespace swb
