#include "rsvp-te/labels/hose_labels.h"

#include "rsvp-te/hose/slots.h"

namespace swb {

HoseLabels::Key HoseLabels::keyOf(Memory& memory, Kind kind, Path path) {
  Key key(1, raw(kind), memory);
  for (const ArcId arc : path) key.push_back(raw(arc));
  return key;
}

HoseLabels::Key HoseLabels::keyOf(Memory& memory, const PairRouting& pair) {
  return {{raw(Kind::pair), raw(pair.from), raw(pair.to)}, memory};
}

HoseLabels::Key HoseLabels::keyOf(Memory& memory, const DetourKey& key) {
  return {{raw(Kind::detour), raw(key.first), raw(key.last), raw(key.merge)}, memory};
}

HoseLabels::HoseLabels(Memory& memory, const Topology& topology, const HoseRouting& routing, LabelBook& book,
                       const Assigned& old)
    : topology_(topology), routing_(routing), labels_(memory) {
  Vec<NodeId> routers(memory);
  const auto assignAll = [&](Key binding, NodeId head, Kind kind, const Shares& shares) {
    assign(std::move(binding), {&head, 1}, book, old);
    for (const Share& share : shares) {
      routers.clear();
      for (const ArcId arc : share.path) routers.push_back(topology.graph().tail(arc));
      assign(keyOf(memory, kind, share.path), routers, book, old);
    }
  };
  for (const PairRouting& pair : routing.pairs) {
    if (!pair.routes.empty()) assignAll(keyOf(memory, pair), pair.from, Kind::path, pair.routes);
  }
  for (const DetourRouting& detour : routing.detours) {
    assignAll(keyOf(memory, detour.key), topology.graph().tail(detour.key.first), Kind::detourPath, detour.routes);
  }
}

void HoseLabels::assign(Key key, std::span<const NodeId> routers, LabelBook& book, const Assigned& old) {
  const auto before = old.find(key);
  const auto [entry, fresh] = labels_.try_emplace(std::move(key), labels_.get_allocator());
  for (std::size_t i = 0; i < routers.size() && fresh; ++i) {
    const bool lan = topology_.isLan(routers[i]);
    const Label label =
        lan ? Label::none : book.keepOrTake(routers[i], before == old.end() ? Label::none : before->second[i]);
    if (!lan && label == Label::none) {
      throw InputError("router ", Quoted{topology_.node(routers[i]).name}, " has too few labels for the hose routing");
    }
    entry->second.push_back(label);
  }
}

void HoseLabels::translate(const IdVec<NodeId, NodeId>& nodes, const IdVec<ArcId, ArcId>& arcs, Assigned& out) const {
  Memory& memory = out.get_allocator().memory();
  for (const auto& [key, labels] : labels_) {
    Key now(key, memory);
    for (std::size_t i = 1; i < key.size(); ++i) {
      const bool node = key[0] == raw(Kind::pair) || (key[0] == raw(Kind::detour) && i == 3);
      now[i] = node ? raw(nodes[idAt<NodeId>(key[i])]) : raw(arcs[idAt<ArcId>(key[i])]);
    }
    out.try_emplace(std::move(now), labels, memory);
  }
}

LabelEntry HoseLabels::fanOut(Memory& memory, const Key& key, Kind kind, const Shares& shares) const {
  LabelEntry entry{kind == Kind::path ? LabelEntry::Role::ingress : LabelEntry::Role::detour, labels_.at(key)[0]};
  const Slots slots = slotsOf(shares);
  for (std::size_t i = 0; i < shares.size(); ++i)
    entry.branches.add(labels_.at(keyOf(memory, kind, shares[i].path))[0], slots[i]);
  return entry;
}

LabelEntry HoseLabels::entryAt(Memory& memory, Kind kind, Path path, std::size_t index) const {
  const Vec<Label>& labels = labels_.at(keyOf(memory, kind, path));
  const auto expectedAt = [&](std::size_t place) {
    if (place < path.size()) return labels[place];
    const bool null = kind == Kind::path && topology_.node(nodeAt(topology_, path, place)).explicitNull;
    return null ? Label::explicitNull : Label::none;
  };
  const std::size_t next = nextRouter(topology_, path, index);
  LabelEntry entry{LabelEntry::Role::transit, labels[index], {path[index], nodeAt(topology_, path, next)}};
  entry.primary.push(expectedAt(next));
  if (kind != Kind::path) return entry;
  for (const std::size_t merge : {next < path.size() ? nextRouter(topology_, path, next) : next, next}) {
    const auto detour =
        labels_.find(keyOf(memory, DetourKey{path[index], path[next - 1], nodeAt(topology_, path, merge)}));
    if (detour == labels_.end()) continue;
    entry.backup.emplace().push(detour->second[0]);
    entry.backup->push(expectedAt(merge));
    break;
  }
  return entry;
}

void HoseLabels::entriesOf(NodeId router, Vec<std::pair<LabelEntry, NodeId>>& entries) const {
  Memory& memory = entries.get_allocator().memory();
  const Graph& graph = topology_.graph();
  for (const PairRouting& pair : routing_.pairs) {
    if (pair.from != router || pair.routes.empty()) continue;
    entries.emplace_back(fanOut(memory, keyOf(memory, pair), Kind::path, pair.routes), pair.to);
  }
  for (const DetourRouting& detour : routing_.detours) {
    if (graph.tail(detour.key.first) != router) continue;
    entries.emplace_back(fanOut(memory, keyOf(memory, detour.key), Kind::detourPath, detour.routes), NodeId::none);
  }
  Vec<ArcId> path(memory);
  for (const auto& [key, labels] : labels_) {
    const auto kind = idAt<Kind>(key[0]);
    if (kind != Kind::path && kind != Kind::detourPath) continue;
    path.clear();
    for (const std::uint32_t arc : std::span(key).subspan(1)) path.push_back(idAt<ArcId>(arc));
    const auto own = std::ranges::find(path, router, [&](ArcId arc) { return graph.tail(arc); });
    if (own != path.end()) entries.emplace_back(entryAt(memory, kind, path, own - path.begin()), NodeId::none);
  }
}

}  // namespace swb
