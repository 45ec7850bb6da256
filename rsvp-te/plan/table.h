// One router's part of a plan.
#pragma once

#include "rsvp-te/labels/spread.h"
#include "rsvp-te/plan/router_index.h"

namespace swb {

struct TableRow {
  LabelEntry entry;
  std::optional<Prefix> prefix{};     // if set, the row is the IP route beside the binding label's entry
  std::string_view lsp{};             // empty for a bypass
  NodeId site = NodeId::none;         // for a binding label that is not an LSP's: where it leads
  std::string_view vpn{};             // if that is over a VPN's own tree
  const VpnDemand* demand = nullptr;  // if that is over a designed tree
  float importance = kShared;         // a repair moves the rows with more of it first

  /// Above the revenue of any one LSP.
  static constexpr float kShared = 1e30F;
};

/// Calls `visit` with each row that a carried LSP needs at `router`, leaving `lsp` empty.
template <class Visit>
void forEachRow(const Plan& plan, const Lsp& lsp, NodeId router, const Visit& visit) {
  const LabelledLsp labelled = lsp.labelled();
  const auto& prefix = lsp.request.prefix();
  if (labelled.split() && router == lsp.head) {
    TableRow binding{{LabelEntry::Role::ingress, lsp.labels[0]}};
    TableRow route{binding.entry, prefix};
    const Spread spread(labelled.routes);
    for (const auto [index, slots] : spread.parts())
      binding.entry.branches.add(labelled.branch(index).labels[0], slots);
    route.entry.branches.add(lsp.labels[0], 1);
    visit(binding);
    if (prefix) visit(route);
  }
  for (std::size_t i = 0; i < labelled.routes.size(); ++i) {
    plan.entryMaker().forEach(labelled.branch(i), router, [&](const LabelEntry& entry) {
      TableRow row{entry};
      if (entry.role != LabelEntry::Role::bypass) row.importance = static_cast<float>(lsp.request.revenue());
      if (labelled.split() && entry.role == LabelEntry::Role::ingress) row.entry.role = LabelEntry::Role::transit;
      visit(row);
      row.prefix = prefix;
      if (row.entry.role == LabelEntry::Role::ingress && prefix) visit(row);
    });
  }
}

/// Calls `visit` with the binding labels of a VPN at `router`. Each row refers to `watches()`, an empty list.
template <class Watches, class Visit>
void forEachBinding(const Plan& plan, const PlacedTree& tree, NodeId router, const Watches& watches,
                    const Visit& visit) {
  for (const NodeId site : tree.labels.sites()) {
    if (tree.labels.binding(router, site) == Label::none) continue;
    visit(TableRow{.entry = tree.labels.entryOf(plan.topology(), tree.paths, router, site, watches()), .site = site});
  }
}

/// Calls `visit` with each row that a VPN's tree needs at `router`. A row lasts only for that call.
template <class Visit>
void forEachRow(const Plan& plan, const PlacedTree& tree, NodeId router, const Visit& visit) {
  Vec<LabelWatch> watches(tree.sites.get_allocator());
  const auto fresh = [&]() -> Vec<LabelWatch>& {
    watches.clear();
    return watches;
  };
  forEachBinding(plan, tree, router, fresh, visit);
  for (const auto shared : tree.labels.held().labels) {
    if (plan.mergedLabels().routerOf(shared->second.entry) == router) visit(TableRow{shared->second.entry});
  }
}

struct Table {
  Table(Memory& memory, const Plan& plan, NodeId router, NamedLsps lsps);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  Vec<TableRow> rows;            // labels in order of label, then IP rows in order of prefix
  Vec<Vec<LabelWatch>> watches;  // what the rows refer to
};

}  // namespace swb
