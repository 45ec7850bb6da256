#include "plugin/backlog.h"

#include "rsvp-te/model/limits.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

Hoses Backlog::hosesAfter(const Update& update, const Topology& topology) const {
  Hoses hoses(memory_);
  for (std::size_t i = 0; i < update.hoses.size(); ++i) {
    const SiteSpec& site = update.hoses[i];
    const Place place{"hoses", i, site.node};
    checkSites(place, {&site, 1});
    const NodeId node = topology.findNode(site.node);
    if (node == NodeId::none || topology.isLan(node)) throw InputError(place, "there is no such router");
    if (!hoses.try_emplace(String(site.node, memory_), site.ingress, site.egress).second) {
      throw InputError(place, "an earlier hose has the same router");
    }
  }
  if (!update.topology.replace) {
    Hoses kept = now_.hoses;
    for (const std::string_view router : update.removeHoses) kept.erase(String(router, memory_));
    hoses.merge(kept);
  }
  checkCount("hoses", hoses.size(), kMaxNodes);
  return hoses;
}

bool Backlog::apply(Update& update, const Plan* plan) {
  SharedTopology topology =
      update.topology.empty() ? now_.topology : applyChanges(memory_, *now_.topology, update.topology);
  if (topology != now_.topology && *topology == *now_.topology) topology = now_.topology;
  checkCount("lsps", update.lspCount(), kMaxLsps);

  LspChanges fresh(memory_);
  Demand demand(memory_);
  for (std::size_t i = 0; i < update.lspCount(); ++i) {
    const LspSpec spec = update.lsp(i);
    const Place place{"lsps", i, spec.name};
    Request request(memory_, place, spec);
    if (Text why; !request.resolve(*topology, false, demand, why)) throw InputError(place, why);
    if (!fresh.byName.try_emplace(String(spec.name, memory_), std::move(request)).second) {
      throw InputError(place, "an earlier LSP has the same name");
    }
  }
  for (const std::string_view name : update.removeLsps) fresh.byName.try_emplace(String(name, memory_));
  if (!update.topology.replace && !now_.lsps.replace) {
    std::erase_if(fresh.byName, [&](const auto& change) {
      if (now_.lsps.byName.contains(change.first)) return false;
      const Lsp* planned = plan == nullptr ? nullptr : plan->find(change.first);
      return planned == nullptr ? !change.second : change.second == planned->request;
    });
  }

  Hoses hoses = hosesAfter(update, *topology);
  SharedBrief brief = applyChanges(memory_, now_.brief, update.brief, update.topology.replace, *topology);

  const bool changed = update.topology.replace || topology != now_.topology || !fresh.byName.empty() ||
                       hoses != now_.hoses || brief != now_.brief;
  now_.brief = std::move(brief);
  now_.hoses = std::move(hoses);
  now_.topology = std::move(topology);
  if (update.topology.replace) {
    now_.lsps.byName.clear();
    now_.lsps.replace = true;
  }
  if (now_.lsps.byName.empty()) now_.lsps.byName.swap(fresh.byName);
  while (!fresh.byName.empty()) {
    auto node = fresh.byName.extract(fresh.byName.begin());
    now_.lsps.byName.erase(node.key());
    now_.lsps.byName.insert(std::move(node));
  }
  return changed;
}

bool Backlog::setDown(std::span<const HopSpec> hops) {
  DownHops down(memory_, hops);
  if (down == now_.down) return false;
  now_.down = std::move(down);
  return true;
}

bool Backlog::withdraw(std::string_view name) {
  const auto found = now_.lsps.byName.find(name);
  if (found == now_.lsps.byName.end()) return false;
  const bool wanted = found->second.has_value();
  now_.lsps.byName.erase(found);
  return wanted;
}

void Backlog::clearLspChanges() {
  now_.lsps.replace = false;
  now_.lsps.byName.clear();
}

}  // namespace swb
