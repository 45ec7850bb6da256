// Turns a labelled route into the forwarding entries of one router.
#pragma once

#include <array>
#include <optional>

#include "rsvp-te/labels/label_book.h"

namespace swb {

struct LabelAction {
  ArcId arc = ArcId::none;
  NodeId neighbor = NodeId::none;
  std::array<Label, 2> stack{};
  std::size_t depth = 0;

  /// They replace the incoming label, outermost first.
  [[nodiscard]] std::span<const Label> labels() const { return {stack.data(), depth}; }
};

struct LabelEntry {
  enum class Role : std::uint8_t { ingress, transit, detour, bypass };

  Role role = Role::transit;
  Label in = Label::none;
  LabelAction primary{};
  std::optional<LabelAction> backup{};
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

 private:
  [[nodiscard]] LabelEntry entryAt(const LabelledRoute& lsp, std::size_t index) const;
  /// The label that node `index` of the primary expects; `none` after a penultimate-hop pop.
  [[nodiscard]] Label expectedAt(const LabelledRoute& lsp, std::size_t index) const;
  [[nodiscard]] LabelAction alongBackup(const LabelledRoute& lsp, const Backup& backup, std::size_t step) const;

  const Topology& topology_;
  bool sharedBackups_;
};

}  // namespace swb
