// Turns a labelled route into the forwarding entries of one router.
#pragma once

#include <array>
#include <optional>

#include "rsvp-te/labels/label_book.h"
#include "rsvp-te/topology/hops.h"

namespace swb {

/// Without an arc, the router looks the packet up again under the new labels.
struct LabelAction {
  ArcId arc = ArcId::none;
  NodeId neighbor = NodeId::none;
  std::array<Label, 2> stack{};
  std::size_t depth = 0;

  /// They replace the incoming label, outermost first.
  [[nodiscard]] std::span<const Label> labels() const { return {stack.data(), depth}; }
  /// Beneath the others, unless it is `none`.
  void push(Label label) {
    if (label != Label::none) stack[depth++] = label;
  }
};

/// A router's own labels, among which an entry divides its flows.
class LabelBranches {
 public:
  static constexpr std::size_t kMost = 16;
  struct Branch {
    Label label;
    unsigned weight;
  };

  void add(Label label, unsigned weight) { branches_[count_++] = {label, weight}; }
  [[nodiscard]] std::span<const Branch> all() const { return {branches_.data(), count_}; }

 private:
  std::array<Branch, kMost> branches_{};
  std::size_t count_ = 0;
};

/// A hop further down the primary, which a router must hear of because it switches for that hop or a later one.
struct LabelWatch {
  ArcId arc;
  NodeId neighbor;
  std::optional<LabelAction> backup;  // if the traffic leaves at this router
};

struct LabelEntry {
  enum class Role : std::uint8_t { ingress, transit, detour, bypass };

  Role role = Role::transit;
  Label in = Label::none;
  LabelAction primary{};
  std::optional<LabelAction> backup{};  // for the primary's own next hop
  LabelBranches branches{};             // in place of the actions, if there are any
  // Its place, which its watches follow from.
  const Route* route = nullptr;
  std::span<const Label> labels{};
  std::size_t index = 0;
  std::span<const LabelWatch> watches{};  // of an entry that has no route
};

class EntryMaker {
 public:
  EntryMaker(const Topology& topology, bool sharedBackups) : topology_(topology), sharedBackups_(sharedBackups) {}

  /// A bypass's entry comes once for each backup that uses the bypass.
  template <class Visit>
  void forEach(const LabelledRoute& lsp, NodeId router, const Visit& visit) const {
    for (std::size_t i = 0; i < lsp.labels.size(); ++i) {
      if (topology_.graph().tail(lsp.route.arcs[i]) == router && lsp.labels[i] != Label::none) visit(entryAt(lsp, i));
    }
  }

  /// In the order of the primary. While the entry's own next hop works, the first of these that is down decides.
  template <class Visit>
  void forEachWatch(const LabelEntry& entry, const Visit& visit) const {
    for (const LabelWatch& watch : entry.watches) visit(watch);
    if (entry.route == nullptr) return;
    std::size_t last = 0;
    for (const Backup& backup : entry.route->backups) last = backup.leave == entry.index ? backup.hop : last;
    if (last <= entry.index) return;
    const LabelledRoute lsp{*entry.route, entry.labels};
    const Path primary = lsp.route.primary();
    for (std::size_t hop = nextRouter(topology_, primary, entry.index); hop <= last;) {
      const std::size_t next = nextRouter(topology_, primary, hop);
      visit(LabelWatch{primary[hop], nodeAt(topology_, primary, next), backupFrom(lsp, entry.index, hop)});
      hop = next;
    }
  }

 private:
  [[nodiscard]] LabelEntry entryAt(const LabelledRoute& lsp, std::size_t index) const;
  /// The label that node `index` of the primary expects; `none` after a penultimate-hop pop.
  [[nodiscard]] Label expectedAt(const LabelledRoute& lsp, std::size_t index) const;
  [[nodiscard]] LabelAction alongBackup(const LabelledRoute& lsp, const Backup& backup, std::size_t step) const;
  /// The start of the backup of `hop`, if it leaves at node `index`.
  [[nodiscard]] std::optional<LabelAction> backupFrom(const LabelledRoute& lsp, std::size_t index,
                                                      std::size_t hop) const;

  const Topology& topology_;
  bool sharedBackups_;
};

}  // namespace swb
