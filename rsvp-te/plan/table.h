// One router's part of a plan.
#pragma once

#include "rsvp-te/labels/entries.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

struct TableRow {
  LabelEntry entry;
  std::optional<Prefix> prefix{};  // if set, the row is the IP route beside the binding label's entry
  std::string_view lsp{};          // empty for a bypass
};

/// Calls `visit` with each row that a carried LSP needs at `router`, leaving `lsp` empty.
template <class Visit>
void forEachRow(const Plan& plan, const Lsp& lsp, NodeId router, const Visit& visit) {
  const EntryMaker maker(plan.topology(), plan.labels().sharedBackups());
  maker.forEach(lsp.labelled(), router, [&](const LabelEntry& entry) {
    visit(TableRow{entry});
    if (entry.role == LabelEntry::Role::ingress && lsp.request.prefix()) visit(TableRow{entry, lsp.request.prefix()});
  });
}

/// Label rows in order of label, then IP rows in order of prefix.
Vec<TableRow> tableOf(Memory& memory, const Plan& plan, NodeId router);

}  // namespace swb
