// One router's part of a plan.
#pragma once

#include "rsvp-te/labels/spread.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

struct TableRow {
  LabelEntry entry;
  std::optional<Prefix> prefix{};  // if set, the row is the IP route beside the binding label's entry
  std::string_view lsp{};          // empty for a bypass
  const Lsp* split = nullptr;      // if set, the entry has no action: it hands its packets to other labels
};

/// Calls `visit` with each row that a carried LSP needs at `router`, leaving `lsp` empty.
template <class Visit>
void forEachRow(const Plan& plan, const Lsp& lsp, NodeId router, const Visit& visit) {
  const LabelledLsp labelled = lsp.labelled();
  const auto emit = [&](const LabelEntry& entry, const Lsp* split) {
    visit(TableRow{entry, {}, {}, split});
    if (entry.role == LabelEntry::Role::ingress && lsp.request.prefix()) {
      visit(TableRow{entry, lsp.request.prefix(), {}, split});
    }
  };
  if (labelled.split() && router == lsp.head) emit({LabelEntry::Role::ingress, lsp.labels[0]}, &lsp);
  for (std::size_t i = 0; i < labelled.routes.size(); ++i) {
    plan.entryMaker().forEach(labelled.branch(i), router, [&](LabelEntry entry) {
      if (labelled.split() && entry.role == LabelEntry::Role::ingress) entry.role = LabelEntry::Role::transit;
      emit(entry, nullptr);
    });
  }
}

/// Calls `visit(label, weight)` with each of the router's own labels that the row hands packets to.
template <class Visit>
void forEachBranch(const TableRow& row, const Visit& visit) {
  if (row.split == nullptr) return;
  if (row.prefix) return visit(row.entry.in, 1U);
  const Spread spread(row.split->outcome.routes);
  for (const auto [route, slots] : spread.parts()) visit(row.split->labelled().branch(route).labels[0], slots);
}

/// Label rows in order of label, then IP rows in order of prefix.
Vec<TableRow> tableOf(Memory& memory, const Plan& plan, NodeId router);

}  // namespace swb
