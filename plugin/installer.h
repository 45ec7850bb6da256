// Takes this router's kernel from the table that it has to the one that is wanted, make before break.
#pragma once

#include <switchback/switchback.h>

#include "plugin/repairer.h"
#include "rsvp-te/plan/table.h"

namespace swb {

inline shim::Key keyOf(Label label) { return shim::Key::ofLabel(shim::Label{raw(label)}); }
inline shim::Key keyOf(Prefix prefix) { return shim::Key::ofPrefix({prefix.address}, prefix.length); }
inline shim::Key keyOf(const TableRow& row) { return row.prefix ? keyOf(*row.prefix) : keyOf(row.entry.in); }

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

  static constexpr shim::NextHopId kToSelf = Repairer::kToSelf;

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

  /// Reading a table makes known the hops that it watches. If it is then refused, this takes them back.
  void forgetUnwantedHops() noexcept;

  /// Sends the changes of each stage up to `stage`. Returns 0, or the errno that kept the kernel's table from being
  /// read.
  int advance(std::uint32_t stage) noexcept;

  /// RSVP's entries go out at once, and no table removes them. Most are in its own block.
  void reserveForSignalling(LabelBlock labels) {
    signalledLabels_ = labels;
    sparesSignalled_ = true;
  }
  void setSignalled(const shim::Route& route);
  void eraseSignalled(shim::Key key) noexcept;
  /// Removes what an earlier run left in that block, which until then keeps forwarding. False if the kernel's routes
  /// cannot be read.
  bool dropSignalledOrphans() noexcept;
  /// Whether the kernel has the entry, and could use its backup.
  [[nodiscard]] bool isSound(shim::Key key) const;

  /// Returns as advance does.
  int reconcile() noexcept;
  /// One slice of the work that the kernel's replies, its notifications and the clock bring.
  void work() noexcept;
  [[nodiscard]] bool hasWork() const;

  /// False if describeFault would find nothing, without a look at each entry.
  [[nodiscard]] bool mayHaveFaults() const;
  /// Why no entry is sure to be protected, apart from the state of the next hops. Usually empty.
  [[nodiscard]] std::string_view doubt() const;
  /// Whether the entry has failed, its neighbour is unresolved, or a backup of it could not be used.
  bool describeFault(shim::Key key, Text& why) const;
  /// Whether the kernel has confirmed all of a carried LSP's entries, and no next hop of the plan is down.
  bool confirms(const Plan& plan, NodeId router, const Lsp& lsp, Text& why);
  /// The same for every entry of this engine's own plan, in constant time.
  bool confirmsAll(const Topology& topology, Text& why) const;

  shim::Fib& fib() { return fib_; }
  [[nodiscard]] const shim::Fib& fib() const { return fib_; }
  Repairer& repairer() { return repairer_; }
  [[nodiscard]] const Repairer& repairer() const { return repairer_; }
  Steering& steering() { return steering_; }
  [[nodiscard]] bool isPrivate(shim::Key key) const { return kernel_.sharing.isPrivate(key); }
  [[nodiscard]] std::array<int, 2> fds() const { return kernel_.fds(); }

 private:
  shim::Action actionOf(const Topology& topology, const LabelAction& action);
  std::optional<shim::Action> actionOf(const Topology& topology, const std::optional<LabelAction>& action);
  shim::Route routeOf(const Topology& topology, const TableRow& row);
  Change changeOf(const Plan& plan, const TableRow& row);
  bool isSet(const Plan& plan, const TableRow& row);
  bool anyDoubt(const Topology& topology, Text& why) const;
  [[nodiscard]] std::string_view troubleOf(shim::NextHopId nextHop) const;
  [[nodiscard]] std::string_view backupTroubleOf(shim::Key key) const;
  [[nodiscard]] bool reconciliationDue() const;
  [[nodiscard]] bool dumpFailed() const;
  [[nodiscard]] bool unchecked() const;
  [[nodiscard]] bool strays() const;
  void startReconciling(bool atOnce);
  /// Reads the kernel's routes if that has not been done. Returns as advance does.
  int adoptOnce();
  [[nodiscard]] bool isSignalled(shim::Key key) const;
  void removeOrphans() noexcept;
  void tidy();
  void send(std::uint32_t stage, bool labels);
  [[nodiscard]] std::uint32_t stageOf(const Change& change) const;
  void keepLatestChanges();

  Memory& memory_;
  const swb_config& config_;
  std::size_t spareEntries_;
  KernelAccess kernel_;
  shim::Fib& fib_;
  Steering steering_;  // every route reaches the Fib through it
  Repairer repairer_;
  Vec<Change> changes_;  // wanted, and not yet given to the Fib
  Vec<Change> prepared_;
  Vec<shim::Key> retiring_;
  LabelBlock signalledLabels_{};
  Map<shim::Key, bool> signalledKeys_;  // those outside that block
  bool sparesSignalled_ = false;
  std::optional<std::uint64_t> spared_;  // the dump whose other orphans have been removed
  std::size_t order_ = 0;
  std::uint64_t revertsSettled_ = 0;  // their count when nothing was last pending
  bool wanting_ = false;              // until there is a wanted table, the kernel's routes are left alone
  bool adopted_ = false;
  bool restoring_ = false;  // what the latest dump found missing may still be on its way
  bool replaced_ = false;   // a whole table is on its way in
  bool finished_ = false;   // the latest stage was the last
};

}  // namespace swb
