// Takes this router's kernel from the table that it has to the one that is wanted, make before break.
#pragma once

#include <switchback/switchback.h>

#include "plugin/host.h"
#include "plugin/steering.h"
#include "rsvp-te/plan/table.h"
#include "shim/fib.h"
#include "shim/netlink_socket.h"

namespace swb {

inline shim::Key keyOf(Label label) { return shim::Key::ofLabel(shim::Label{raw(label)}); }
inline shim::Key keyOf(Prefix prefix) { return shim::Key::ofPrefix({prefix.address}, prefix.length); }

/// Prints as the label or the prefix.
struct KeyName {
  shim::Key key;
  void printTo(Text& text) const;
};

class Installer {
 public:
  enum class Kind : std::uint8_t { ingress, transit, erase };
  struct Change {
    shim::Route route;
    Kind kind;
    std::size_t order;  // of two changes to one key, the later holds
    Steering::Draft watches{};
    bool operator<(const Change& other) const {
      return route.key != other.route.key ? route.key < other.route.key : order < other.order;
    }
  };

  /// The next hop that leads back into this router.
  static constexpr shim::NextHopId kToSelf{0};

  Installer(Memory& memory, const swb_config& config);

  [[nodiscard]] std::optional<shim::NextHopId> boundNextHop(std::string_view link, std::string_view neighbor) const;
  [[nodiscard]] bool isBound(std::string_view link, std::string_view neighbor) const {
    return boundNextHop(link, neighbor).has_value();
  }
  /// A route that hands its packets to this router's own labels. A prefix can have only one.
  static shim::Route handOver(shim::Key key, const shim::Fan& fan);
  void bind(std::string_view link, std::string_view neighbor, shim::Adjacency adjacency);
  /// An empty neighbour means all on the link. Returns how many entries failed.
  std::size_t setDown(std::string_view link, std::string_view neighbor, bool down);

  /// These three change what is wanted, all or nothing, and send nothing. `table` is sorted.
  void want(Vec<Change> table);
  void want(const Plan& plan, NodeId router);
  /// For an Lsp or a PlacedTree.
  template <class Item>
  void prepare(const Plan& plan, NodeId router, const Item* before, const Item* after);
  /// After prepare, and after the plan's labels have changed.
  void follow(const Plan& plan, NodeId router) noexcept;

  /// Sends the changes of each stage up to `stage`. Returns 0, or the errno that kept the kernel's table from being
  /// read.
  int advance(std::uint32_t stage) noexcept;

  /// Whether the kernel has confirmed all of a carried LSP's entries, and no next hop of the plan is down.
  bool confirms(const Plan& plan, NodeId router, const Lsp& lsp, Text& why);
  /// The same for every entry of this engine's own plan, in constant time.
  bool confirmsAll(const Topology& topology, Text& why) const;

  shim::Fib& fib() { return fib_; }
  Steering& steering() { return steering_; }
  [[nodiscard]] int fd() const { return socket_ ? socket_->fd() : -1; }

 private:
  struct NextHop {
    String link;
    String neighbor;
  };

  [[nodiscard]] std::optional<shim::NextHopId> findNextHop(std::string_view link, std::string_view neighbor) const;
  shim::Action actionOf(const Topology& topology, const LabelAction& action);
  [[nodiscard]] std::optional<shim::NextHopId> idleNextHop() const;
  std::optional<shim::Action> actionOf(const Topology& topology, const std::optional<LabelAction>& action);
  shim::Route routeOf(const Topology& topology, const TableRow& row);
  Change changeOf(const Plan& plan, const TableRow& row);
  bool isSet(const Plan& plan, const TableRow& row);
  bool anyHopDown(const Topology& topology, Text& why) const;
  void send(std::uint32_t stage, bool labels);
  [[nodiscard]] std::uint32_t stageOf(const Change& change) const;
  void keepLatestChanges();

  Memory& memory_;
  std::size_t spareEntries_;
  HostTransport callbacks_;
  Owned<shim::NetlinkSocket> socket_;
  shim::Fib fib_;
  Steering steering_;  // every route reaches the Fib through it
  IdVec<shim::NextHopId, NextHop> nextHops_;
  Vec<Change> changes_;  // wanted, and not yet given to the Fib
  Vec<Change> prepared_;
  Vec<shim::Key> retiring_;
  std::size_t order_ = 0;
  bool wanting_ = false;  // until there is a wanted table, the kernel's routes are left alone
  bool adopted_ = false;
  bool ownPlan_ = false;
  bool replaced_ = false;  // a whole table is on its way in
};

}  // namespace swb
