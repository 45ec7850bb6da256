#pragma once

#include "solver-lite/shortest_path.h"

namespace swb {

/// The state of one search by Dijkstra's method, whose caller follows the arcs. Clearing it costs what it has reached.
class Frontier {
 public:
  Frontier(Memory& memory, const Graph& graph)
      : nodes_(graph.nodeCount(), Node{}, memory), reached_(memory), heap_(memory) {
    reached_.reserve(graph.nodeCount());
  }

  void clear() {
    for (const NodeId node : reached_) nodes_[node] = {};
    reached_.clear();
    heap_.clear();
  }
  /// Records a shorter path. Only a node that `goesOn` is queued.
  void reach(NodeId node, double distance, ArcId via, bool goesOn) {
    if (nodes_[node].distance == kInfinity) reached_.push_back(node);
    nodes_[node] = {distance, via};
    if (!goesOn) return;
    heap_.emplace_back(distance, node);
    std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
  }
  /// Takes the nearest queued node.
  NodeId take() {
    const NodeId node = heap_.front().second;
    do {
      std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
      heap_.pop_back();
    } while (!heap_.empty() && heap_.front().first > nodes_[heap_.front().second].distance);
    return node;
  }

  /// The distance of the node that take would return, or kInfinity.
  [[nodiscard]] double nearest() const {
    if (heap_.empty()) return kInfinity;
    return heap_.front().first;
  }
  [[nodiscard]] std::size_t queued() const { return heap_.size(); }
  [[nodiscard]] double distance(NodeId node) const { return nodes_[node].distance; }
  /// The arc by which the search came to the node; `none` where it began.
  [[nodiscard]] ArcId via(NodeId node) const { return nodes_[node].via; }

 private:
  struct Node {
    double distance = kInfinity;
    ArcId via = ArcId::none;
  };

  IdVec<NodeId, Node> nodes_;
  Vec<NodeId> reached_;
  Vec<std::pair<double, NodeId>> heap_;
};

}  // namespace swb
