// Every router's labels. A path keeps its labels for as long as it is the same path, and a changed path gets new
// ones throughout, so that the old and the new can be installed side by side.
#pragma once

#include "rsvp-te/labels/label_space.h"
#include "rsvp-te/topology/topology.h"

namespace swb {

/// `labels[i]` is what the router that sends on `route.arcs[i]` receives. It is `none` at a pseudonode and at the start
/// of a backup.
struct LabelledRoute {
  const Route& route;
  std::span<const Label> labels;
};

/// `labels[0]` is the binding label, which outlasts changes of path. An only route starts with it. The labels of
/// several routes follow it, so that each starts with a binding label of its own.
struct LabelledLsp {
  [[nodiscard]] bool split() const { return routes.size() > 1; }
  /// Where the labels of a route start.
  [[nodiscard]] std::size_t offset(std::size_t index) const {
    std::size_t first = split() ? 1 : 0;
    for (const Route& route : routes.first(index)) first += route.arcs.size();
    return first;
  }
  [[nodiscard]] LabelledRoute branch(std::size_t index) const {
    return {routes[index], labels.subspan(offset(index), routes[index].arcs.size())};
  }

  NodeId head;
  std::span<const Route> routes;
  std::span<const Label> labels;
};

struct LabelPolicy {
  LabelBlock fallback = LabelBlock::all();  // for a router that states no block
  NodeId router = NodeId::none;             // this one takes `fallback` whatever it states
  bool sharedBackups = false;               // facility bypasses, in place of one-to-one detours
};

class LabelBook {
 public:
  /// Holds the labels of `old`, if given, until finishRenewal.
  LabelBook(Memory& memory, const Topology& topology, const LabelPolicy& policy, const LabelBook* old);

  /// During renewal: remembers the labels of an old LSP's bypasses for whichever LSP uses those paths now.
  void recall(const LabelledLsp& old);
  /// For a stored plan. Until finishRenewal, every label must be an old one that is still free in these spaces, and
  /// any other throws InputError.
  void restore(IdVec<NodeId, LabelSpace> spaces);
  void finishRenewal();
  void reserve(std::size_t labelsPerRouter);

  /// Starts a change that may fail. If it does, free what it took and then rewind, so that no label is passed over.
  void mark();
  void rewind();

  /// Labels `routes`, with the labels of `previous` where their paths are the same. An old arc that is gone is `none`.
  /// Returns the router that has no label left, or `none`. A failure frees what it took.
  NodeId assign(std::span<const Route> routes, const LabelledLsp* previous, Vec<Label>& labels);
  /// Frees the labels of `gone`, except those that it shares with `staying`.
  void release(const LabelledLsp& gone, const LabelledLsp* staying);

  /// For labels that are not an LSP's. Returns `none` if the router has none left.
  Label keepOrTake(NodeId router, Label old);
  void free(NodeId router, Label label) { spaces_[router].free(label); }

  /// As LabelSpace::moveTo.
  Label moveTo(NodeId router, LabelBlock block) { return spaces_[router].moveTo(block); }

  [[nodiscard]] const LabelSpace& space(NodeId router) const { return spaces_[router]; }
  [[nodiscard]] bool inUse(NodeId router, Label label) const { return spaces_[router].inUse(label); }
  [[nodiscard]] bool sharedBackups() const { return sharedBackups_; }

 private:
  struct Tunnel {
    Vec<ArcId> path;
    Vec<Label> labels;
    std::size_t users;
  };

  Label take(NodeId router);
  Tunnel* findTunnel(Path path);
  Tunnel& tunnelOn(Path path);
  /// Fills `labels` from the second on, preferring `old`. Returns as assign does, leaving what it took.
  NodeId labelPath(Path path, std::span<const Label> old, std::span<Label> labels);
  /// Sets `heirs_`.
  void matchRoutes(std::span<const Route> routes, std::span<const Route> old);
  NodeId labelRoute(const LabelledLsp& lsp, std::size_t index, const LabelledLsp* previous, std::span<Label> labels);
  NodeId labelDetours(const Route& route, const LabelledRoute* samePrimary, std::span<Label> labels);
  NodeId joinTunnels(const Route& route, std::span<Label> labels);
  void freeOwn(const LabelledLsp& gone, const LabelledLsp* staying);
  /// With each label that is the LSP's alone, and the space that it is from.
  template <class Visit>
  void forEachOwn(const LabelledLsp& lsp, const Visit& visit);
  void leaveTunnels(std::span<const Route> routes);
  void leaveTunnel(Path path);
  void freeAll(Path path, std::span<const Label> labels);

  const Topology& topology_;
  bool sharedBackups_;
  bool renewing_ = true;
  bool restoring_ = false;
  bool otherKindHeld_;  // the old plan's backups were of the other kind, so their labels mean something else
  IdVec<NodeId, LabelSpace> spaces_;
  IdVec<NodeId, std::uint8_t> isMarked_;
  Vec<NodeId> marked_;                 // the routers that have given out a label since the mark
  IdVec<ArcId, Vec<Tunnel>> tunnels_;  // by first arc
  Vec<const Route*> heirs_;            // for each old route, the new one that takes its labels, or null
};

}  // namespace swb
