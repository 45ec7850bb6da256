#include "rsvp-te/topology/failures.h"

#include "rsvp-te/model/limits.h"

namespace swb {

void checkLedgerSize(const Topology& topology, const Options& options) {
  const std::size_t arcs = topology.graph().arcCount();
  const std::size_t failures =
      (options.oneWayFailures ? arcs : arcs / 2) + topology.srlgs().size() + topology.nodes().size();
  if (arcs * failures > kMaxLedgerCells) {
    throw InputError("the network is too large: ", arcs, " link directions times ", failures,
                     " links, groups and nodes is over the limit of ", kMaxLedgerCells);
  }
}

FailureModel::FailureModel(Memory& memory, const Topology& topology, const Options& options)
    : arcCount_(topology.graph().arcCount()), failures_(memory), threats_(memory), start_(1, 0, memory), dead_(memory) {
  checkLedgerSize(topology, options);
  Map<Failure, FailureId> ids(memory);
  const auto threaten = [&](Failure::Kind kind, std::uint32_t element) {
    const auto [found, fresh] = ids.emplace(Failure{kind, element}, idAt<FailureId>(failures_.size()));
    if (fresh) failures_.push_back(found->first);
    threats_.push_back(found->second);
  };
  const Graph& graph = topology.graph();
  for (const ArcId arc : graph.arcs()) {
    if (graph.present(arc)) {
      if (options.oneWayFailures) {
        threaten(Failure::Kind::arc, raw(arc));
      } else {
        threaten(Failure::Kind::link, raw(linkOf(arc)));
      }
      for (const SrlgId group : topology.srlgsOf(linkOf(arc))) threaten(Failure::Kind::srlg, raw(group));
      for (const NodeId end : {graph.tail(arc), graph.head(arc)}) {
        if (topology.isLan(end)) {
          threaten(Failure::Kind::lan, raw(end));
        } else if (options.nodeFailures) {
          threaten(Failure::Kind::node, raw(end));
        }
      }
    }
    start_.push_back(static_cast<std::uint32_t>(threats_.size()));
  }
  dead_.assign(size() * arcCount_ / 64 + 1, 0);
  for (const ArcId arc : graph.arcs()) {
    for (const FailureId failure : threats(arc)) {
      const std::size_t bit = raw(failure) * arcCount_ + raw(arc);
      dead_[bit / 64] |= std::uint64_t{1} << bit % 64;
    }
  }
}

}  // namespace swb
