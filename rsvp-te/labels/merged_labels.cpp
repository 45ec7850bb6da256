#include "rsvp-te/labels/merged_labels.h"

namespace swb {
namespace {

MergedLabels::Key keyOf(const LabelAction& primary, const std::optional<LabelAction>& backup) {
  MergedLabels::Key key{};
  auto* next = key.begin();
  for (const LabelAction& action : {primary, backup.value_or(LabelAction{})}) {
    *next++ = raw(action.arc);
    *next++ = raw(action.neighbor);
    for (std::size_t i = 0; i < action.stack.size(); ++i)
      *next++ = raw(i < action.depth ? action.stack[i] : Label::none);
  }
  return key;
}

}  // namespace

void MergedLabels::recall(const MergedLabels& old, const IdVec<NodeId, NodeId>& nodes,
                          const IdVec<ArcId, ArcId>& arcs) {
  const auto translate = [&](LabelAction& action) {
    action.arc = arcs[action.arc];
    action.neighbor = nodes[action.neighbor];
    return action.arc != ArcId::none && action.neighbor != NodeId::none;
  };
  for (const auto& [key, shared] : old.labels_) {
    LabelEntry entry = shared.entry;
    if (translate(entry.primary) && (!entry.backup || translate(*entry.backup))) recall(entry);
  }
}

void MergedLabels::recall(const LabelEntry& entry) { old_.emplace(keyOf(entry.primary, entry.backup), entry.in); }

Label MergedLabels::hold(const LabelAction& primary, const std::optional<LabelAction>& backup, Held& held) {
  if (held.id == 0) held.id = ++holders_;
  makeRoom(held.labels, 1);
  const Key key = keyOf(primary, backup);
  const auto [found, fresh] =
      labels_.try_emplace(key, Shared{{LabelEntry::Role::transit, Label::none, primary, backup}, 0, 0});
  Shared& shared = found->second;
  if (fresh) {
    Undo erase([this, added = found] { labels_.erase(added); });
    const auto old = old_.extract(key);
    shared.entry.in = book_.keepOrTake(routerOf(shared.entry), old.empty() ? Label::none : old.mapped());
    if (shared.entry.in == Label::none) return Label::none;
    erase.dismiss();
  }
  if (std::exchange(shared.holder, held.id) != held.id) {
    ++shared.users;
    held.labels.push_back(found);
  }
  return shared.entry.in;
}

void MergedLabels::release(Held& held) {
  for (const auto label : held.labels) {
    if (--label->second.users != 0) continue;
    book_.free(routerOf(label->second.entry), label->second.entry.in);
    labels_.erase(label);
  }
  held.labels.clear();
  held.id = 0;
}

}  // namespace swb
