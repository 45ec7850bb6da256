#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "rsvp-te/model/address.h"
#include "rsvp-te/model/route.h"
#include "rsvp-te/model/units.h"
#include "solver-lite/graph.h"

namespace swb {

enum class SrlgId : std::uint32_t {};

/// Link i has arcs 2i (a to b) and 2i+1.
constexpr LinkId linkOf(ArcId arc) { return idAt<LinkId>(raw(arc) / 2); }
constexpr ArcId forwardArc(LinkId link) { return idAt<ArcId>(std::size_t{raw(link)} * 2); }
constexpr ArcId reverseOf(ArcId arc) { return idAt<ArcId>(raw(arc) ^ 1U); }

struct NodeSpec {
  std::string_view name;
  bool pseudonode = false;
  bool overload = false;
  bool explicitNull = false;
  LabelBlock labels{};
  Address address = Address::none;
  bool operator==(const NodeSpec&) const = default;
};

struct LinkSpec {
  std::string_view name;
  std::string_view a;
  std::string_view b;
  double capacity = 0;  // Mbit/s
  double reverseCapacity = 0;
  double metric = 1;
  double reverseMetric = 1;
  std::span<const std::string_view> srlgs{};
  std::uint32_t adminGroups = 0;
  bool oneSided = false;
  bool noNextHop = false;
  double cost = 1;         // of a Mbit/s, in a design
  double utilization = 1;  // the part of the capacity that a design may fill
  bool down = false;
  Address aAddress = Address::none;
  Address bAddress = Address::none;
  bool operator==(const LinkSpec& other) const;
};

/// An immutable network. Ids follow the order of names, so nothing depends on the order of description.
/// Every name that it returns is followed by a NUL.
class Topology {
 public:
  /// The names are distinct and the links' ends exist; applyChanges sees to that.
  Topology(Memory& memory, std::span<const NodeSpec> nodes, std::span<const LinkSpec> links);
  Topology(const Topology&) = delete;
  Topology& operator=(const Topology&) = delete;
  bool operator==(const Topology& other) const { return nodes_ == other.nodes_ && links_ == other.links_; }

  /// Holds every link's arcs; those of skipped links are absent.
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const IdVec<NodeId, NodeSpec>& nodes() const { return nodes_; }
  [[nodiscard]] const IdVec<LinkId, LinkSpec>& links() const { return links_; }
  [[nodiscard]] const IdVec<SrlgId, std::string_view>& srlgs() const { return srlgs_; }
  [[nodiscard]] const NodeSpec& node(NodeId id) const { return nodes_[id]; }
  [[nodiscard]] const LinkSpec& link(ArcId arc) const { return links_[linkOf(arc)]; }
  [[nodiscard]] bool isLan(NodeId id) const { return nodes_[id].pseudonode; }
  [[nodiscard]] Bandwidth capacity(ArcId arc) const { return arcs_[arc].capacity; }
  [[nodiscard]] std::uint32_t adminGroups(ArcId arc) const { return arcs_[arc].adminGroups; }
  [[nodiscard]] bool entersOverload(ArcId arc) const { return arcs_[arc].entersOverload; }
  /// Of the interface at its head.
  [[nodiscard]] Address entryOf(ArcId arc) const { return raw(arc) % 2 == 0 ? link(arc).bAddress : link(arc).aAddress; }
  /// Whether a sender may reach that address over another link too, skipped or not.
  [[nodiscard]] bool entryIsAmbiguous(ArcId arc) const { return arcs_[arc].entryIsAmbiguous; }
  [[nodiscard]] double metric(ArcId arc) const;
  [[nodiscard]] std::span<const SrlgId> srlgsOf(LinkId link) const;
  /// Empty for a link that is in use.
  [[nodiscard]] std::string_view skipReason(LinkId link) const { return skipReasons_[link]; }

  /// These return `none` for an unknown name.
  [[nodiscard]] NodeId findNode(std::string_view name) const;
  [[nodiscard]] LinkId findLink(std::string_view name) const;
  /// The direction of `link` that leaves `node`, or `none`.
  [[nodiscard]] ArcId arcFrom(LinkId link, NodeId node) const;

 private:
  /// Open addressing over ids, whose names are in the tables.
  using NameIndex = Vec<std::uint32_t>;
  /// What path searches read, packed together.
  struct ArcFacts {
    Bandwidth capacity;
    std::uint32_t adminGroups;
    bool entersOverload;
    bool entryIsAmbiguous = false;
  };

  std::string_view keep(std::string_view name);
  void keepSrlgs(std::span<const LinkSpec> links);
  Graph connect(Memory& memory);
  void findAmbiguousEntries(Memory& memory);

  Vec<char> names_;
  IdVec<NodeId, NodeSpec> nodes_;
  IdVec<LinkId, LinkSpec> links_;
  IdVec<SrlgId, std::string_view> srlgs_;
  Vec<std::string_view> memberNames_;  // each link's groups, one link after another
  Vec<SrlgId> memberIds_;
  NameIndex nodeIndex_;
  NameIndex linkIndex_;
  IdVec<LinkId, std::string_view> skipReasons_;
  IdVec<ArcId, ArcFacts> arcs_;
  Graph graph_;
};

using SharedTopology = std::shared_ptr<const Topology>;

/// Prints as `link "AB" from "A"`.
struct ArcName {
  const Topology& topology;
  ArcId arc;
  void printTo(Text& text) const;
};

/// Prints as `srlg:duct7`, or as nothing for no failure.
struct FailureName {
  const Topology& topology;
  Failure failure;
  void printTo(Text& text) const;
};

}  // namespace swb
