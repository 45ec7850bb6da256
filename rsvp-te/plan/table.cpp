#include "rsvp-te/plan/table.h"

#include <algorithm>

namespace swb {

Vec<TableRow> tableOf(Memory& memory, const Plan& plan, NodeId router) {
  Vec<TableRow> rows(memory);
  Map<Label, bool> bypasses(memory);
  for (const auto& named : plan.lsps()) {
    if (!named.second.carried()) continue;
    forEachRow(plan, named.second, router, [&](TableRow row) {
      if (row.entry.role != LabelEntry::Role::bypass) {
        row.lsp = named.first;
      } else if (!bypasses.try_emplace(row.entry.in).second) {
        return;
      }
      rows.push_back(row);
    });
  }
  Vec<std::pair<LabelEntry, NodeId>> hose(memory);
  if (plan.hoseLabels() != nullptr) plan.hoseLabels()->entriesOf(router, hose);
  for (const auto& [entry, site] : hose) rows.push_back({.entry = entry, .site = site});
  std::sort(rows.begin(), rows.end(), [](const TableRow& x, const TableRow& y) {
    return x.prefix != y.prefix ? x.prefix < y.prefix : x.entry.in < y.entry.in;
  });
  return rows;
}

}  // namespace swb
