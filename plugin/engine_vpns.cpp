// The engine's calls on VPNs.
#include "plugin/engine.h"
#include "plugin/errors.h"
#include "plugin/messages_out.h"

namespace swb {
namespace {

void blank(swb_vpn_status& status) { status.reason = status.link = status.router = status.failure = ""; }

}  // namespace

void Engine::prepare(const PlacedTree* before, const PlacedTree* after) {
  if (self_ != NodeId::none) installer_->prepare(*plan_, self_, before, after);
}

void Engine::admit(const swb_vpn& vpn, swb_vpn_status& status) {
  blank(status);
  checkFlags("swb_vpn", vpn.flags, SWB_VPN_WHAT_IF);
  checkPlansAllowed();
  Plan& plan = installed();
  if (!plan.admitsVpns()) throw StatusError(SWB_ERR_STATE, "the plan has no hose routing: plan with hose options");
  if (topologyChanged())
    throw StatusError(SWB_ERR_NEEDS_PLAN, "changes await a plan: call swb_plan and await its event");
  const bool trial = (vpn.flags & SWB_VPN_WHAT_IF) != 0;
  const Vpn& decided =
      plan.admitVpn(nameOf(vpn.name), readSites("sites", vpn.sites, vpn.site_count, sites_), trial, *this);
  if (!trial) ++(decided.rejection ? counters_.rejections : counters_.admissions);
  if (!trial && !decided.rejection) {
    overtakeJob();
    if (decided.tree) sync();
  }
  describe(decided, status);
}

void Engine::removeVpn(std::string_view name) {
  checkPlansAllowed();
  if (!plan_ || !plan_->removeVpn(name, *this)) throw StatusError(SWB_ERR_NOT_FOUND, "there is no VPN ", Quoted{name});
  overtakeJob();
  if (plan_->hose() == nullptr) sync();
}

const Vpn& Engine::vpnNamed(std::string_view name) {
  const Vpn* vpn = plan_ ? plan_->findVpn(name) : nullptr;
  if (vpn == nullptr) throw StatusError(SWB_ERR_NOT_FOUND, "there is no VPN ", Quoted{name});
  return *vpn;
}

void Engine::getVpn(std::string_view name, swb_vpn_status& status) {
  blank(status);
  describe(vpnNamed(name), status);
}

Owned<swb_message> Engine::exportVpn(std::string_view name) {
  const Vpn& vpn = vpnNamed(name);
  return writeVpn(memory_, plan_->topology(), name, vpn);
}

void Engine::describe(const Vpn& vpn, swb_vpn_status& status) {
  using Cause = VpnRejection::Cause;
  const Topology& topology = plan_->topology();
  status.reason = text_.set().cString();
  if (const VpnRejection& rejection = vpn.rejection) {
    status.state = SWB_REJECTED;
    status.fraction = rejection.fraction;
    rejection.describe(topology, vpn.sites, text_);
    if (rejection.cause == Cause::ingress || rejection.cause == Cause::egress)
      status.router = vpn.sites[rejection.site].node.data();
    if (rejection.cause != Cause::capacity) return;
    status.link = topology.link(rejection.arc).name.data();
    status.router = topology.node(topology.graph().tail(rejection.arc)).name.data();
    status.failure = name_.set(FailureName{topology, rejection.failure}).cString();
    return;
  }
  status.state = SWB_UNCONFIRMED;
  if (doubtsPlan(text_) || (installer_ && !installer_->confirmsAll(topology, text_))) return;
  status.state = plan_->describeExposure(vpn, text_) ? SWB_EXPOSED : SWB_PROTECTED;
}

}  // namespace swb
