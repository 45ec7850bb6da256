#include "rsvp-te/plan/table.h"

#include <algorithm>

namespace swb {

Table::Table(Memory& memory, const Plan& plan, NodeId router, NamedLsps lsps) : rows(memory), watches(memory) {
  Map<Label, bool> bypasses(memory);
  for (const auto* named : lsps) {
    forEachRow(plan, named->second, router, [&](TableRow row) {
      if (row.entry.role != LabelEntry::Role::bypass) {
        row.lsp = named->first;
      } else if (!bypasses.try_emplace(row.entry.in).second) {
        return;
      }
      rows.push_back(row);
    });
  }
  Vec<std::pair<LabelEntry, NodeId>> hose(memory);
  if (plan.hoseLabels() != nullptr) plan.hoseLabels()->entriesOf(router, hose);
  for (const auto& [entry, site] : hose) rows.push_back({.entry = entry, .site = site});
  for (const auto& [key, shared] : plan.mergedLabels().all()) {
    if (plan.mergedLabels().routerOf(shared.entry) == router) rows.push_back({shared.entry});
  }
  const auto fresh = [&]() -> Vec<LabelWatch>& { return watches.emplace_back(memory); };
  for (const auto& named : plan.vpns()) {
    if (!named.second.tree) continue;
    forEachBinding(plan, *named.second.tree, router, fresh,
                   [&](const TableRow& row) { rows.emplace_back(row).vpn = named.first; });
  }
  for (std::size_t i = 0; plan.design() != nullptr && i < plan.design()->bindings.size(); ++i) {
    const LabelEntry& entry = plan.design()->bindings[i];
    const VpnDemand& demand = plan.design()->brief->demands[i];
    if (entry.in != Label::none && plan.mergedLabels().routerOf(entry) == router)
      rows.push_back({.entry = entry, .site = plan.topology().findNode(demand.to), .demand = &demand});
  }
  std::sort(rows.begin(), rows.end(), [](const TableRow& x, const TableRow& y) {
    return x.prefix != y.prefix ? x.prefix < y.prefix : x.entry.in < y.entry.in;
  });
}

}  // namespace swb
