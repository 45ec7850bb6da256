#include "rsvp-te/labels/entries.h"

namespace swb {

Label EntryMaker::expectedAt(const LabelledRoute& lsp, std::size_t index) const {
  const Path primary = lsp.route.primary();
  if (index < primary.size()) return lsp.labels[index];
  return topology_.node(nodeAt(topology_, primary, index)).explicitNull ? Label::explicitNull : Label::none;
}

LabelAction EntryMaker::alongBackup(const LabelledRoute& lsp, const Backup& backup, std::size_t step) const {
  const Path path = lsp.route.path(backup);
  const std::size_t next = nextRouter(topology_, path, step);
  const bool merges = next == path.size();
  LabelAction action{path[step], nodeAt(topology_, path, next)};
  if (!merges) action.push(lsp.labels[backup.first + next]);
  // The merge point's label rides beneath a bypass from the PLR on. A detour swaps to it on its last hop.
  if (sharedBackups_ ? step == 0 : merges) action.push(expectedAt(lsp, backup.rejoin));
  return action;
}

std::optional<LabelAction> EntryMaker::backupFrom(const LabelledRoute& lsp, std::size_t index, std::size_t hop) const {
  const Backup* backup = lsp.route.backupOf(hop);
  if (backup == nullptr || backup->leave != index) return std::nullopt;
  return alongBackup(lsp, *backup, 0);
}

LabelEntry EntryMaker::entryAt(const LabelledRoute& lsp, std::size_t index) const {
  const Route& route = lsp.route;
  if (index >= route.hops) {
    const auto backup = std::ranges::find_if(
        route.backups, [&](const Backup& other) { return index >= other.first && index - other.first < other.length; });
    return {sharedBackups_ ? LabelEntry::Role::bypass : LabelEntry::Role::detour, lsp.labels[index],
            alongBackup(lsp, *backup, index - backup->first)};
  }
  const std::size_t next = nextRouter(topology_, route.primary(), index);
  LabelEntry entry{index == 0 ? LabelEntry::Role::ingress : LabelEntry::Role::transit,
                   lsp.labels[index],
                   {route.arcs[index], nodeAt(topology_, route.primary(), next)}};
  entry.primary.push(expectedAt(lsp, next));
  entry.backup = backupFrom(lsp, index, index);
  entry.route = &route;
  entry.labels = lsp.labels;
  entry.index = index;
  return entry;
}

}  // namespace swb
