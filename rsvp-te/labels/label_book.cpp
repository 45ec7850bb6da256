#include "rsvp-te/labels/label_book.h"

#include <algorithm>

namespace swb {

LabelBook::LabelBook(Memory& memory, const Topology& topology, const LabelPolicy& policy, const LabelBook* old)
    : topology_(topology),
      sharedBackups_(policy.sharedBackups),
      otherKindHeld_(old != nullptr && old->sharedBackups_ != sharedBackups_),
      spaces_(memory),
      isMarked_(topology.nodes().size(), 0, memory),
      marked_(memory),
      tunnels_(topology.graph().arcCount(), Vec<Tunnel>(memory), memory),
      heirs_(memory) {
  spaces_.reserve(topology.nodes().size());
  marked_.reserve(topology.nodes().size());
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

void LabelBook::recall(const LabelledLsp& old) {
  if (!sharedBackups_ || otherKindHeld_) return;
  for (std::size_t i = 0; i < old.routes.size(); ++i) {
    const LabelledRoute branch = old.branch(i);
    for (const Backup& backup : branch.route.backups) {
      const Path path = branch.route.path(backup);
      if (std::ranges::count(path, ArcId::none) != 0) continue;
      std::ranges::copy(branch.labels.subspan(backup.first, backup.length), tunnelOn(path).labels.begin());
    }
  }
}

void LabelBook::restore(IdVec<NodeId, LabelSpace> spaces) {
  spaces_ = std::move(spaces);
  restoring_ = true;
}

void LabelBook::finishRenewal() {
  for (LabelSpace& space : spaces_) space.finishRenewal();
  for (Vec<Tunnel>& tunnels : tunnels_) std::erase_if(tunnels, [](const Tunnel& tunnel) { return tunnel.users == 0; });
  renewing_ = restoring_ = otherKindHeld_ = false;
}

void LabelBook::reserve(std::size_t labelsPerRouter) {
  for (LabelSpace& space : spaces_) space.reserve(labelsPerRouter);
}

void LabelBook::mark() {
  for (const NodeId router : marked_) isMarked_[router] = 0;
  marked_.clear();
}

void LabelBook::rewind() {
  for (const NodeId router : marked_) spaces_[router].rewind();
}

Label LabelBook::take(NodeId router) {
  if (std::exchange(isMarked_[router], 1) == 0) {
    marked_.push_back(router);
    spaces_[router].mark();
  }
  return spaces_[router].take();
}

Label LabelBook::keepOrTake(NodeId router, Label old) {
  if (!restoring_) return spaces_[router].keep(old) ? old : take(router);
  if (spaces_[router].claim(old)) return old;
  const Quoted name{topology_.node(router).name};
  if (old == Label::none) throw InputError("router ", name, " lacks a label");
  throw InputError("label ", raw(old), " of router ", name, " is used twice, resting, or outside its window");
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

void LabelBook::matchRoutes(std::span<const Route> routes, std::span<const Route> old) {
  heirs_.assign(old.size(), nullptr);
  for (const bool exactly : {true, false}) {
    for (const Route& route : routes) {
      for (std::size_t i = 0; i < old.size() && std::ranges::count(heirs_, &route) == 0; ++i) {
        const bool same = exactly ? old[i].samePaths(route) : std::ranges::equal(old[i].primary(), route.primary());
        if (same && heirs_[i] == nullptr) heirs_[i] = &route;
      }
    }
  }
}

NodeId LabelBook::assign(std::span<const Route> routes, const LabelledLsp* previous, Vec<Label>& labels) {
  LabelledLsp lsp{topology_.graph().tail(routes[0].arcs[0]), routes, {}};
  labels.assign(lsp.offset(routes.size()), Label::none);
  lsp.labels = labels;
  matchRoutes(routes, previous != nullptr ? previous->routes : std::span<const Route>());

  std::size_t done = 0;
  Undo giveBack([&] {
    freeOwn(lsp, previous);
    leaveTunnels(routes.first(done));
  });
  const bool sameHead = previous != nullptr && previous->head == lsp.head;
  labels[0] = keepOrTake(lsp.head, sameHead ? previous->labels[0] : Label::none);
  if (labels[0] == Label::none) return lsp.head;
  for (; done < routes.size(); ++done) {
    const NodeId full = labelRoute(lsp, done, previous, std::span(labels).subspan(lsp.offset(done)));
    if (full != NodeId::none) return full;
  }
  giveBack.dismiss();
  return NodeId::none;
}

NodeId LabelBook::labelRoute(const LabelledLsp& lsp, std::size_t index, const LabelledLsp* previous,
                             std::span<Label> labels) {
  const Route& route = lsp.routes[index];
  const auto heir = std::ranges::find(heirs_, &route);
  const bool inherits = previous != nullptr && heir != heirs_.end();
  const LabelledRoute old = inherits ? previous->branch(heir - heirs_.begin()) : LabelledRoute{route, {}};
  if (lsp.split()) {
    labels[0] = keepOrTake(lsp.head, inherits && previous->split() ? old.labels[0] : Label::none);
    if (labels[0] == Label::none) return lsp.head;
  }
  const NodeId full = labelPath(route.primary(), old.labels, labels);
  if (full != NodeId::none) return full;
  if (sharedBackups_) return joinTunnels(route, labels);
  return labelDetours(route, inherits && !otherKindHeld_ ? &old : nullptr, labels);
}

NodeId LabelBook::labelDetours(const Route& route, const LabelledRoute* samePrimary, std::span<Label> labels) {
  for (const Backup& backup : route.backups) {
    // Hops that share a detour share its labels.
    if (&*std::ranges::find(route.backups, backup.first, &Backup::first) != &backup) continue;
    const Path path = route.path(backup);
    std::span<const Label> old;
    if (samePrimary != nullptr) {
      const Route& before = samePrimary->route;
      const auto same = std::ranges::find_if(
          before.backups, [&](const Backup& other) { return std::ranges::equal(before.path(other), path); });
      if (same != before.backups.end()) old = samePrimary->labels.subspan(same->first);
    }
    const NodeId full = labelPath(path, old, labels.subspan(backup.first));
    if (full != NodeId::none) return full;
  }
  return NodeId::none;
}

NodeId LabelBook::joinTunnels(const Route& route, std::span<Label> labels) {
  std::size_t joined = 0;
  Undo leave([&] {
    for (const Backup& backup : std::span(route.backups).first(joined)) leaveTunnel(route.path(backup));
  });
  for (const Backup& backup : route.backups) {
    const Path path = route.path(backup);
    const std::span<Label> own = labels.subspan(backup.first, backup.length);
    Tunnel& tunnel = tunnelOn(path);
    if (tunnel.users == 0) {
      Undo giveBack([&] { freeAll(path, own); });
      const NodeId full = labelPath(path, tunnel.labels, own);
      if (full != NodeId::none) return full;
      giveBack.dismiss();
      std::ranges::copy(own, tunnel.labels.begin());
    } else {
      std::ranges::copy(tunnel.labels, own.begin());
    }
    ++tunnel.users;
    ++joined;
  }
  leave.dismiss();
  return NodeId::none;
}

void LabelBook::release(const LabelledLsp& gone, const LabelledLsp* staying) {
  freeOwn(gone, staying);
  leaveTunnels(gone.routes);
}

template <class Visit>
void LabelBook::forEachOwn(const LabelledLsp& lsp, const Visit& visit) {
  if (lsp.split() && lsp.labels[0] != Label::none) visit(spaces_[lsp.head], lsp.labels[0]);
  for (std::size_t i = 0; i < lsp.routes.size(); ++i) {
    const LabelledRoute branch = lsp.branch(i);
    const std::size_t count = sharedBackups_ ? branch.route.hops : branch.labels.size();
    for (std::size_t j = 0; j < count; ++j) {
      if (branch.labels[j] != Label::none)
        visit(spaces_[topology_.graph().tail(branch.route.arcs[j])], branch.labels[j]);
    }
  }
}

void LabelBook::freeOwn(const LabelledLsp& gone, const LabelledLsp* staying) {
  forEachOwn(gone, [](LabelSpace& space, Label label) { space.free(label); });
  // During renewal the old plan's labels are held, so freeing one of them only takes it out of use.
  if (staying != nullptr && !renewing_)
    forEachOwn(*staying, [](LabelSpace& space, Label label) { space.unfree(label); });
}

void LabelBook::leaveTunnels(std::span<const Route> routes) {
  if (!sharedBackups_) return;
  for (const Route& route : routes) {
    for (const Backup& backup : route.backups) leaveTunnel(route.path(backup));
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
