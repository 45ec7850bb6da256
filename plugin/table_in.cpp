// Reads the entries of a RouterTable message.
#include <algorithm>
#include <cmath>

#include "plugin/known_fields.h"
#include "plugin/messages_in.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

constexpr std::size_t kMaxEntries = 4 * kMaxLsps;

shim::Action readAction(const Place& place, schema::Action::Reader action, Installer& installer) {
  checkKnown(place, action);
  if (action.getLabels().size() > shim::LabelStack::kCapacity) {
    throw InputError(place, "it pushes over ", shim::LabelStack::kCapacity, " labels");
  }
  shim::LabelStack labels;
  for (const std::uint32_t label : action.getLabels()) {
    if (label > raw(shim::kLastLabel) || (label != 0 && label < LabelBlock::kFirstUnreserved)) {
      throw InputError(place, label, " is not a label that can be pushed");
    }
    labels.append(shim::Label{label});
  }
  if (!action.hasLink() && !action.hasNeighbor() && !labels.empty()) {
    const KeyName top{shim::Key::ofLabel(labels[0])};
    if (installer.isPrivate(top.key)) throw InputError(place, "label ", top, " is private");
    return {Installer::kToSelf, labels};
  }
  checkName(place, "link", viewOf(action.getLink()));
  checkName(place, "neighbor", viewOf(action.getNeighbor()));
  const Quoted link{viewOf(action.getLink())};
  const Quoted neighbor{viewOf(action.getNeighbor())};
  const auto nextHop = installer.boundNextHop(link.name, neighbor.name);
  if (!nextHop) throw InputError(place, "this router has no next hop to ", neighbor, " on link ", link);
  return {*nextHop, labels};
}

shim::Fan readFan(const Place& place, schema::Entry::Reader entry, LabelBlock block) {
  if (entry.hasPrimary() || entry.hasBackup() || entry.getWatches().size() != 0) {
    throw InputError(place, "it has both branches and actions");
  }
  if (entry.hasPrefix() && entry.getBranches().size() > 1) throw InputError(place, "a prefix has several branches");
  shim::Fan fan;
  for (const auto branch : entry.getBranches()) {
    checkKnown(place, branch);
    if (!block.contains(idAt<Label>(branch.getLabel()))) {
      throw InputError(place, "label ", branch.getLabel(), " is outside this router's block");
    }
    if (!fan.add(shim::Label{branch.getLabel()}, branch.getWeight())) {
      throw InputError(place, "it may have ", shim::Fan::kMostBranches,
                       " branches, with weights from 1 that add up to ", shim::Fan::kMostWeight, " at most");
    }
  }
  return fan;
}

void readActions(const Place& place, schema::Entry::Reader entry, Installer& installer, Installer::Change& change) {
  change.route.primary = readAction(place, entry.getPrimary(), installer);
  if (entry.hasBackup()) change.route.backup = readAction(place, entry.getBackup(), installer);
  if (!std::isfinite(entry.getImportance()) || entry.getImportance() < 0) {
    throw InputError(place, "importance is negative or not finite");
  }
  change.route.importance = entry.getImportance();
  if (entry.getBindingLabel() != 0) change.route.binding = shim::Label{entry.getBindingLabel()};
  checkCount("watches", entry.getWatches().size(), kMaxNodes);
  for (const auto watch : entry.getWatches()) {
    checkKnown(place, watch);
    checkName(place, "link", viewOf(watch.getLink()));
    checkName(place, "neighbor", viewOf(watch.getNeighbor()));
    const auto backup =
        watch.hasBackup() ? std::optional(readAction(place, watch.getBackup(), installer)) : std::nullopt;
    installer.steering().addWatch(change.watches, change.route, viewOf(watch.getLink()), viewOf(watch.getNeighbor()),
                                  backup);
  }
}

shim::Key readKey(const Place& place, schema::Entry::Reader entry, LabelBlock block) {
  if (entry.hasPrefix()) {
    if (entry.getInLabel() != 0) throw InputError(place, "it has both a prefix and an incoming label");
    return keyOf(Prefix::parse(place, viewOf(entry.getPrefix())));
  }
  if (entry.getBindingLabel() != 0) throw InputError(place, "only an IP route has a binding label");
  const auto label = idAt<Label>(entry.getInLabel());
  if (!block.contains(label)) throw InputError(place, "label ", raw(label), " is outside this router's block");
  return keyOf(label);
}

/// A prefix may be installed as a hand-over to its binding label. `table` is sorted.
void checkBindings(std::span<const Installer::Change> table) {
  for (const Installer::Change& change : table) {
    if (!change.route.binding) continue;
    const KeyName name{shim::Key::ofLabel(*change.route.binding)};
    const auto found = std::ranges::lower_bound(table, name.key, {}, [](const auto& other) { return other.route.key; });
    if (found == table.end() || found->route.key != name.key || found->route.primary != change.route.primary ||
        found->route.backup != change.route.backup) {
      throw InputError(Place{"entries", change.order, ""}, "binding label ", name,
                       " has no entry with the same actions");
    }
  }
}

}  // namespace

Vec<Installer::Change> readTable(Memory& memory, schema::RouterTable::Reader table, std::string_view router,
                                 LabelBlock block, Installer& installer) {
  checkKnown({"the table", Place::kAlone, ""}, table);
  checkName({"the table", Place::kAlone, ""}, "router", viewOf(table.getRouter()));
  if (viewOf(table.getRouter()) != router) {
    throw InputError("the table is for router ", Quoted{viewOf(table.getRouter())}, ", not ", Quoted{router});
  }
  const auto entries = table.getEntries();
  checkCount("entries", entries.size(), kMaxEntries);
  Vec<Installer::Change> wanted(memory);
  wanted.reserve(entries.size());
  for (const auto entry : entries) {
    const Place place{"entries", wanted.size(), viewOf(entry.getLsp())};
    checkKnown(place, entry);
    const auto kind = entry.getIngress() ? Installer::Kind::ingress : Installer::Kind::transit;
    Installer::Change change{{readKey(place, entry, block)}, kind, wanted.size()};
    if (entry.getBranches().size() != 0) {
      change.route = Installer::handOver(change.route.key, readFan(place, entry, block));
    } else {
      readActions(place, entry, installer, change);
    }
    wanted.push_back(std::move(change));
  }
  std::sort(wanted.begin(), wanted.end());
  const auto twice = std::ranges::adjacent_find(wanted, {}, [](const auto& change) { return change.route.key; });
  if (twice != wanted.end()) {
    throw InputError(Place{"entries", twice[1].order, ""}, KeyName{twice->route.key}, " already has an entry");
  }
  checkBindings(wanted);
  return wanted;
}

}  // namespace swb
