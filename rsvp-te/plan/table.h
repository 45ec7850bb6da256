// One router's part of a plan.
#pragma once

#include "rsvp-te/labels/spread.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

struct TableRow {
  LabelEntry entry;
  std::optional<Prefix> prefix{};  // if set, the row is the IP route beside the binding label's entry
  std::string_view lsp{};          // empty for a bypass
  NodeId site = NodeId::none;      // for the binding label of a pair of hose sites: the far one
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
      if (labelled.split() && entry.role == LabelEntry::Role::ingress) row.entry.role = LabelEntry::Role::transit;
      visit(row);
      if (row.entry.role == LabelEntry::Role::ingress && prefix) visit(TableRow{entry, prefix});
    });
  }
}

/// Label rows in order of label, then IP rows in order of prefix.
Vec<TableRow> tableOf(Memory& memory, const Plan& plan, NodeId router);

}  // namespace swb
