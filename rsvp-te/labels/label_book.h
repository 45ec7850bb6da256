// Every router's labels. A path keeps its labels for as long as it is the same path, and a changed path gets new
// ones throughout, so that the old and the new can be installed side by side.
#pragma once

#include "rsvp-te/labels/label_space.h"
#include "rsvp-te/topology/topology.h"

namespace swb {

/// `labels[i]` is what the router that sends on `route.arcs[i]` receives. It is `none` at a pseudonode and at the start
/// of a backup. `labels[0]` is the binding label, which outlasts changes of path.
struct LabelledRoute {
  NodeId head;
  const Route& route;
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

  /// During renewal: remembers the labels of an old route's bypasses for whichever LSP uses those paths now.
  void recall(const LabelledRoute& old);
  void finishRenewal();
  void reserve(std::size_t labelsPerRouter);

  /// Labels `route`, with the labels of `previous` where its paths are the same. An old arc that is gone is `none`.
  /// Returns the router that has no label left, or `none`. A failure changes no label's state.
  NodeId assign(const Route& route, const LabelledRoute* previous, Vec<Label>& labels);
  /// Frees the labels of `gone`, except those that it shares with `staying`.
  void release(const LabelledRoute& gone, const LabelledRoute* staying);

  [[nodiscard]] bool inUse(NodeId router, Label label) const { return spaces_[router].inUse(label); }
  [[nodiscard]] bool sharedBackups() const { return sharedBackups_; }

 private:
  struct Tunnel {
    Vec<ArcId> path;
    Vec<Label> labels;
    std::size_t users;
  };

  Tunnel* findTunnel(Path path);
  Tunnel& tunnelOn(Path path);
  /// Fills `labels` from the second on, preferring `old`. Returns as assign does, leaving what it took.
  NodeId labelPath(Path path, std::span<const Label> old, std::span<Label> labels);
  NodeId labelBackups(const Route& route, const LabelledRoute* samePrimary, std::span<Label> labels);
  Label keepOrTake(NodeId router, Label old);
  void freeOwn(const LabelledRoute& gone, const LabelledRoute* staying);
  void leaveTunnel(Path path);
  void freeAll(Path path, std::span<const Label> labels);

  const Topology& topology_;
  bool sharedBackups_;
  bool renewing_ = true;
  bool otherKindHeld_;  // the old plan's backups were of the other kind, so their labels mean something else
  IdVec<NodeId, LabelSpace> spaces_;
  IdVec<ArcId, Vec<Tunnel>> tunnels_;  // by first arc
};

}  // namespace swb
