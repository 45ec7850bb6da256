#include "plugin/backlog.h"

#include "rsvp-te/model/limits.h"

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
  if (!update.topology.replace) hoses.insert(hoses_.begin(), hoses_.end());
  checkCount("hoses", hoses.size(), kMaxNodes);
  return hoses;
}

bool Backlog::apply(Update& update) {
  SharedTopology topology = update.topology.empty() ? topology_ : applyChanges(memory_, *topology_, update.topology);
  if (topology != topology_ && *topology == *topology_) topology = topology_;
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

  Hoses hoses = hosesAfter(update, *topology);
  SharedBrief brief = applyChanges(memory_, brief_, update.brief, update.topology.replace, *topology);

  const bool changed =
      update.topology.replace || topology != topology_ || !fresh.byName.empty() || hoses != hoses_ || brief != brief_;
  brief_ = std::move(brief);
  hoses_ = std::move(hoses);
  topology_ = std::move(topology);
  if (update.topology.replace) {
    lsps_.byName.clear();
    lsps_.replace = true;
  }
  if (lsps_.byName.empty()) lsps_.byName.swap(fresh.byName);
  while (!fresh.byName.empty()) {
    auto node = fresh.byName.extract(fresh.byName.begin());
    lsps_.byName.erase(node.key());
    lsps_.byName.insert(std::move(node));
  }
  return changed;
}

bool Backlog::withdraw(std::string_view name) {
  const auto found = lsps_.byName.find(name);
  if (found == lsps_.byName.end()) return false;
  const bool wanted = found->second.has_value();
  lsps_.byName.erase(found);
  return wanted;
}

void Backlog::clearLspChanges() {
  lsps_.replace = false;
  lsps_.byName.clear();
}

}  // namespace swb
