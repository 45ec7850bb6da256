#include "rsvp-te/labels/sink_labels.h"

#include "rsvp-te/topology/tree_walk.h"

namespace swb {
namespace {

class SinkLabeller {
 public:
  SinkLabeller(Memory& memory, MergedLabels& merged)
      : merged_(merged),
        topology_(merged.topology()),
        walk_(memory, topology_.graph()),
        held_(memory),
        entries_(topology_.nodes().size(), LabelEntry{}, memory) {}

  void label(const DesignedTree& tree) {
    walk_.set(tree.links);
    entries_[tree.root].in = merged_.lastLabel(tree.root);
    for (const NodeId node : walk_.from(tree.root).subspan(1)) {
      if (topology_.isLan(node)) continue;
      const NodeId next = walk_.parent(node);
      LabelEntry entry{.primary = {walk_.up(node), topology_.isLan(next) ? walk_.parent(next) : next}};
      entry.primary.push(expectedAt(entry.primary.neighbor, tree.root));
      for (const Vec<ArcId>& bypass : tree.bypasses) {
        if (topology_.graph().tail(bypass[0]) != node) continue;
        entry.backup = enter(bypass);
        entry.backup->push(expectedAt(topology_.graph().head(bypass.back()), tree.root));
      }
      entries_[node] = entry;
    }
  }

  /// For a source of the latest tree.
  LabelEntry bind(NodeId source, Label old) {
    return {LabelEntry::Role::ingress, required(merged_.book().keepOrTake(source, old), source),
            entries_[source].primary, entries_[source].backup};
  }

 private:
  [[nodiscard]] Label required(Label label, NodeId router) const {
    if (label == Label::none)
      throw InputError("router ", Quoted{topology_.node(router).name}, " has too few labels for the design");
    return label;
  }

  /// A router gets its label once another sends to it.
  Label expectedAt(NodeId router, NodeId root) {
    LabelEntry& entry = entries_[router];
    if (router != root && entry.in == Label::none)
      entry.in = required(merged_.hold(entry.primary, entry.backup, held_), router);
    return entry.in;
  }

  /// Labels the bypass from its end, and returns the PLR's action.
  LabelAction enter(Path bypass) {
    const Graph& graph = topology_.graph();
    LabelAction action;
    for (std::size_t i = bypass.size(); i-- > 0;) {
      if (topology_.isLan(graph.tail(bypass[i]))) continue;
      const NodeId next = nodeAt(topology_, bypass, nextRouter(topology_, bypass, i));
      const Label onward =
          action.arc == ArcId::none ? Label::none : required(merged_.hold(action, std::nullopt, held_), next);
      action = {bypass[i], next};
      action.push(onward);
    }
    return action;
  }

  MergedLabels& merged_;
  const Topology& topology_;
  TreeWalk walk_;
  MergedLabels::Held held_;  // never released: a design lasts as long as its plan
  IdVec<NodeId, LabelEntry> entries_;
};

}  // namespace

Vec<LabelEntry> labelDesign(Memory& memory, MergedLabels& merged, const Brief& brief, const Design& design,
                            std::span<const Label> old) {
  Vec<LabelEntry> bindings(brief.demands.size(), LabelEntry{}, memory);
  SinkLabeller labeller(memory, merged);
  for (const DesignedTree& tree : design.trees) {
    if (!isSink(brief.demands[tree.demands[0]].connection)) continue;
    labeller.label(tree);
    for (const std::uint32_t demand : tree.demands)
      bindings[demand] = labeller.bind(merged.topology().findNode(brief.demands[demand].from), old[demand]);
  }
  return bindings;
}

}  // namespace swb
