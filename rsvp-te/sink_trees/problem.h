#pragma once

#include "rsvp-te/sink_trees/group.h"
#include "rsvp-te/topology/topology.h"

namespace swb {

/// A brief on one topology: a group for each tree.
class DesignProblem {
 public:
  /// Demands that no path can serve, and if it is `strict` those of broadcasts, go to `stranded` and are in no group.
  DesignProblem(Memory& memory, const Topology& topology, const Brief& brief, const DesignOptions& options, bool strict,
                Vec<Unplaced>& stranded);
  DesignProblem(const DesignProblem&) = delete;
  DesignProblem& operator=(const DesignProblem&) = delete;

  [[nodiscard]] Memory& memory() const { return memory_; }
  [[nodiscard]] const Topology& topology() const { return topology_; }
  [[nodiscard]] const Vec<Group>& groups() const { return groups_; }
  /// At least 1.
  [[nodiscard]] std::size_t periods() const { return std::max<std::size_t>(brief_.periods.size(), 1); }
  /// The largest hop limit, or 0.
  [[nodiscard]] std::uint32_t mostHops() const { return mostHops_; }
  /// Whether a tree with this root may have the arc.
  [[nodiscard]] bool allows(NodeId root, ArcId arc) const {
    const Graph& graph = topology_.graph();
    return graph.present(arc) && graph.tail(arc) != root && (!topology_.entersOverload(arc) || graph.head(arc) == root);
  }
  /// The fewest links from each node, or kFar.
  const IdVec<NodeId, std::uint32_t>& hopsTo(NodeId root);
  static constexpr std::uint32_t kFar = UINT32_MAX / 2;

 private:
  struct Resolved {
    std::uint32_t index;
    NodeId root;
    NodeId leaf;
    std::uint32_t maxHops;
  };

  std::optional<Resolved> resolve(std::uint32_t index, Vec<Unplaced>& stranded);
  void addGroup(std::span<const Resolved> demands, Vec<Unplaced>& stranded);
  void addStreams(Group& group, std::span<const Resolved> demands, Vec<Unplaced>& stranded);

  Memory& memory_;
  const Topology& topology_;
  const Brief& brief_;
  DesignOptions options_;
  Map<std::string_view, Tariff> tariffs_;
  Vec<Group> groups_;
  std::uint32_t mostHops_ = 0;
  NodeId measured_ = NodeId::none;
  IdVec<NodeId, std::uint32_t> hops_;
  Vec<NodeId> queue_;
};

}  // namespace swb
