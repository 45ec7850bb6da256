// A plan's calls on single VPNs.
#include "rsvp-te/model/limits.h"
#include "rsvp-te/plan/plan.h"

namespace swb {

const Vpn* Plan::findVpn(std::string_view name) const {
  const auto found = vpns_.find(name);
  return found == vpns_.end() ? nullptr : &found->second;
}

void Plan::decide(const Place& place, Vpn& vpn, Vpn* old, bool trial, FollowerOf<PlacedTree>& follower) {
  if (trees_) return trees_->admit(place, vpn, {old != nullptr ? old->tree.get() : nullptr, nullptr, trial}, follower);
  vpn.rejection = hose_->admit(place, vpn.sites, old != nullptr ? &old->sites : nullptr, trial);
  if (Text why; !vpn.rejection) vpn.exposed = hose_->describeExposure(vpn.sites, why);
}

const Vpn& Plan::admitVpn(std::string_view name, std::span<const SiteSpec> sites, bool trial,
                          FollowerOf<PlacedTree>& follower) {
  const Place place{"vpn", Place::kAlone, name};
  checkName(place, "name", name);
  checkSites(place, sites);
  if (sites.size() < 2) throw InputError(place, "it has fewer than two sites");
  if (trees_ && sites.size() > kMaxSitesOnTree) throw InputError(place, "it has over ", kMaxSitesOnTree, " sites");
  const auto found = vpns_.find(name);
  if (found == vpns_.end() && vpns_.size() >= kMaxVpns)
    throw InputError(place, "there are already ", kMaxVpns, " VPNs");
  // Made apart, so that nothing can fail once it has its reservation.
  asked_.clear();
  Vpn& fresh = asked_.try_emplace(String(name, pool_), Vpn{SiteList(pool_, sites)}).first->second;
  labels_.mark();
  Undo rewind([&] { labels_.rewind(); });
  decide(place, fresh, found != vpns_.end() && !found->second.rejection ? &found->second : nullptr, trial, follower);
  if (fresh.rejection.cause == VpnRejection::Cause::unknownNode) {
    throw InputError(place, "a site is at the unknown router ", Quoted{sites[fresh.rejection.site].node});
  }
  if (fresh.rejection || trial) return fresh;
  rewind.dismiss();
  if (found != vpns_.end()) vpns_.erase(found);
  return vpns_.insert(asked_.extract(asked_.begin())).position->second;
}

bool Plan::removeVpn(std::string_view name, FollowerOf<PlacedTree>& follower) {
  const auto found = vpns_.find(name);
  if (found == vpns_.end()) return false;
  if (Vpn& vpn = found->second; !vpn.rejection)
    trees_ ? trees_->release(*vpn.tree, follower) : hose_->release(vpn.sites);
  vpns_.erase(found);
  return true;
}

bool Plan::describeExposure(const Vpn& vpn, Text& text) {
  if (!vpn.exposed) return false;
  if (!vpn.tree) return hose_->describeExposure(vpn.sites, text);
  const char* separator = "exposed to ";
  for (const Failure failure : vpn.tree->exposedTo)
    text.add(std::exchange(separator, ", "), FailureName{*topology_, failure});
  return true;
}

}  // namespace swb
