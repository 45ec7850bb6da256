#include "rsvp-te/labels/label_book.h"

#include <algorithm>

namespace swb {

LabelBook::LabelBook(Memory& memory, const Topology& topology, const LabelPolicy& policy, const LabelBook* old)
    : topology_(topology),
      sharedBackups_(policy.sharedBackups),
      otherKindHeld_(old != nullptr && old->sharedBackups_ != sharedBackups_),
      spaces_(memory),
      tunnels_(topology.graph().arcCount(), Vec<Tunnel>(memory), memory) {
  spaces_.reserve(topology.nodes().size());
  for (const NodeId id : topology.nodes().ids()) {
    const NodeSpec& node = topology.node(id);
    const LabelBlock block = node.labels.count == 0 || id == policy.router ? policy.fallback : node.labels;
    const NodeId before = old != nullptr ? old->topology_.findNode(node.name) : NodeId::none;
    if (before == NodeId::none) {
      spaces_.emplace_back(memory, block);
    } else {
      spaces_.emplace_back(memory, block, old->spaces_[before]);
    }
  }
}

LabelBook::Tunnel* LabelBook::findTunnel(Path path) {
  for (Tunnel& tunnel : tunnels_[path.front()]) {
    if (std::ranges::equal(tunnel.path, path)) return &tunnel;
  }
  return nullptr;
}

LabelBook::Tunnel& LabelBook::tunnelOn(Path path) {
  if (Tunnel* tunnel = findTunnel(path)) return *tunnel;
  Memory& memory = tunnels_.get_allocator().memory();
  return tunnels_[path.front()].emplace_back(
      Tunnel{Vec<ArcId>(path.begin(), path.end(), memory), Vec<Label>(path.size(), Label::none, memory), 0});
}

void LabelBook::recall(const LabelledRoute& old) {
  if (!sharedBackups_ || otherKindHeld_) return;
  for (const Backup& backup : old.route.backups) {
    const Path path = old.route.path(backup);
    if (std::ranges::count(path, ArcId::none) != 0) continue;
    std::ranges::copy(old.labels.subspan(backup.first, backup.length), tunnelOn(path).labels.begin());
  }
}

void LabelBook::finishRenewal() {
  for (LabelSpace& space : spaces_) space.finishRenewal();
  for (Vec<Tunnel>& tunnels : tunnels_) std::erase_if(tunnels, [](const Tunnel& tunnel) { return tunnel.users == 0; });
  renewing_ = otherKindHeld_ = false;
}

void LabelBook::reserve(std::size_t labelsPerRouter) {
  for (LabelSpace& space : spaces_) space.reserve(labelsPerRouter);
}

Label LabelBook::keepOrTake(NodeId router, Label old) {
  return spaces_[router].keep(old) ? old : spaces_[router].take();
}

NodeId LabelBook::labelPath(Path path, std::span<const Label> old, std::span<Label> labels) {
  for (std::size_t i = 1; i < path.size(); ++i) {
    const NodeId router = topology_.graph().tail(path[i]);
    if (topology_.isLan(router)) continue;
    labels[i] = keepOrTake(router, old.empty() ? Label::none : old[i]);
    if (labels[i] == Label::none) return router;
  }
  return NodeId::none;
}

NodeId LabelBook::assign(const Route& route, const LabelledRoute* previous, Vec<Label>& labels) {
  labels.assign(route.arcs.size(), Label::none);
  const NodeId head = topology_.graph().tail(route.arcs[0]);
  Undo giveBack([&] { freeOwn({head, route, labels}, previous); });
  labels[0] = keepOrTake(head, previous != nullptr && previous->head == head ? previous->labels[0] : Label::none);
  if (labels[0] == Label::none) return head;

  const bool samePrimary = previous != nullptr && std::ranges::equal(previous->route.primary(), route.primary());
  NodeId full = labelPath(route.primary(), samePrimary ? previous->labels : std::span<const Label>(), labels);
  if (full == NodeId::none) full = labelBackups(route, samePrimary && !otherKindHeld_ ? previous : nullptr, labels);
  if (full == NodeId::none) giveBack.dismiss();
  return full;
}

NodeId LabelBook::labelBackups(const Route& route, const LabelledRoute* samePrimary, std::span<Label> labels) {
  std::size_t joined = 0;
  Undo leave([&] {
    for (const Backup& backup : std::span(route.backups).first(joined)) leaveTunnel(route.path(backup));
  });
  for (const Backup& backup : route.backups) {
    const Path path = route.path(backup);
    const std::span<Label> own = labels.subspan(backup.first, backup.length);
    NodeId full = NodeId::none;
    if (!sharedBackups_) {
      const Backup* old = samePrimary != nullptr ? samePrimary->route.backupOf(backup.hop) : nullptr;
      const bool same = old != nullptr && std::ranges::equal(samePrimary->route.path(*old), path);
      full = labelPath(path, same ? samePrimary->labels.subspan(old->first) : std::span<const Label>(), own);
    } else if (Tunnel& tunnel = tunnelOn(path); tunnel.users == 0) {
      Undo giveBack([&] { freeAll(path, own); });
      full = labelPath(path, tunnel.labels, own);
      if (full != NodeId::none) return full;
      giveBack.dismiss();
      std::ranges::copy(own, tunnel.labels.begin());
      tunnel.users = 1;
      ++joined;
    } else {
      std::ranges::copy(tunnel.labels, own.begin());
      ++tunnel.users;
      ++joined;
    }
    if (full != NodeId::none) return full;
  }
  leave.dismiss();
  return NodeId::none;
}

void LabelBook::release(const LabelledRoute& gone, const LabelledRoute* staying) {
  freeOwn(gone, staying);
  if (!sharedBackups_) return;
  for (const Backup& backup : gone.route.backups) leaveTunnel(gone.route.path(backup));
}

void LabelBook::freeOwn(const LabelledRoute& gone, const LabelledRoute* staying) {
  const std::size_t count = sharedBackups_ ? gone.route.hops : gone.labels.size();
  const Graph& graph = topology_.graph();
  for (std::size_t i = 0; i < count; ++i) {
    const Label label = gone.labels[i];
    const NodeId router = graph.tail(gone.route.arcs[i]);
    // During renewal the old plan's labels are held, so freeing one of them only takes it out of use.
    bool stays = false;
    for (std::size_t j = 0; staying != nullptr && !renewing_ && j < staying->labels.size(); ++j) {
      stays = stays || (staying->labels[j] == label && graph.tail(staying->route.arcs[j]) == router);
    }
    if (label != Label::none && !stays) spaces_[router].free(label);
  }
}

void LabelBook::leaveTunnel(Path path) {
  Tunnel& tunnel = *findTunnel(path);
  if (--tunnel.users != 0) return;
  freeAll(path, tunnel.labels);
  Vec<Tunnel>& tunnels = tunnels_[path.front()];
  tunnels.erase(tunnels.begin() + (&tunnel - tunnels.data()));
}

void LabelBook::freeAll(Path path, std::span<const Label> labels) {
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (labels[i] != Label::none) spaces_[topology_.graph().tail(path[i])].free(labels[i]);
  }
}

}  // namespace swb
