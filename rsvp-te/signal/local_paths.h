#pragma once

#include "rsvp-te/signal/speaker.h"
#include "rsvp-te/topology/topology.h"
#include "solver-lite/shortest_path.h"

namespace swb {

/// Replaces `steps` with the path as routers see it. Throws InputError where an address is missing.
void findSteps(const Topology& topology, Path path, Vec<rsvp::Step>& steps);

/// One router's constrained shortest paths, for LSPs that no plan covers. They know nothing of load.
class LocalPaths {
 public:
  /// Whether this router can send to the neighbour on the link now.
  using Reaches = std::function<bool(std::string_view link, std::string_view neighbor)>;

  LocalPaths(Memory& memory, SharedTopology topology, Address routerId);

  bool findPath(Address to, const Affinity& affinity, const Reaches& reaches, Vec<rsvp::Step>& path);
  /// `link` and `neighbor` name the query's hop.
  bool findBackup(const rsvp::BackupQuery& query, std::string_view link, std::string_view neighbor,
                  const Reaches& reaches, Vec<rsvp::Step>& path);

 private:
  [[nodiscard]] NodeId ownerOf(Address address) const;
  void shunLink(LinkId link);
  void shunNode(NodeId node);
  void shunUnreached(const Reaches& reaches);
  bool search(NodeId to, const Affinity& affinity, std::uint32_t maxHops, const Reaches& reaches,
              Vec<rsvp::Step>& path);

  SharedTopology topology_;
  Map<Address, NodeId> owners_;
  NodeId self_;
  PathFinder finder_;
  IdVec<LinkId, char> shunned_;
};

}  // namespace swb
