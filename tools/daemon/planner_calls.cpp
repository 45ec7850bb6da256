// What each call on the planner does to the engine, and how it is answered.
#include <cmath>

#include "tools/daemon/planner.h"
#include "tools/daemon/reports.h"

namespace swb::daemon {
namespace {

using Unchanged = std::optional<AnyFrozen>;

AnyFrozen nothing(const Doubts& /*doubts*/) { return {}; }

swb_lsp_status admitLsp(switchback::Engine& engine, schema::Lsp::Reader in) {
  std::vector<const char*> path;
  for (const auto link : in.getPath()) path.push_back(wholeName(link));
  const bool hasRevenue = !std::isnan(in.getRevenue());
  return engine.admit(swb_lsp{.size = sizeof(swb_lsp),
                              .name = wholeName(in.getName()),
                              .from = wholeName(in.getFrom()),
                              .to = wholeName(in.getTo()),
                              .bandwidth = in.getBandwidth(),
                              .revenue = hasRevenue ? in.getRevenue() : 0,
                              .path = path.data(),
                              .path_count = path.size(),
                              .prefix = in.getPrefix().size() != 0 ? wholeName(in.getPrefix()) : nullptr,
                              .include_any = in.getIncludeAny(),
                              .include_all = in.getIncludeAll(),
                              .exclude_any = in.getExcludeAny(),
                              .flags = hasRevenue ? uint32_t{SWB_LSP_HAS_REVENUE} : 0});
}

swb_vpn_status admitSites(switchback::Engine& engine, schema::Daemon::AdmitVpnParams::Reader in) {
  std::vector<swb_site> sites;
  for (const auto site : in.getSites()) {
    sites.push_back({sizeof(swb_site), wholeName(site.getNode()), site.getIngress(), site.getEgress()});
  }
  return engine.admit(swb_vpn{sizeof(swb_vpn), wholeName(in.getName()), sites.data(), sites.size(),
                              in.getWhatIf() ? uint32_t{SWB_VPN_WHAT_IF} : 0});
}

/// A later change in the same batch may have removed what was admitted.
template <class Status>
Status statusNow(switchback::Engine& engine, swb_status (*get)(swb_engine*, const char*, Status*), const char* name) {
  auto status = switchback::make<Status>();
  if (get(engine.get(), name, &status) == SWB_OK) return status;
  status.state = SWB_UNCONFIRMED;
  status.reason = "it has been removed since";
  return status;
}

}  // namespace

AnyFrozen Planner::summary() const {
  return Frozen<schema::PlanSummary>::build([&](schema::PlanSummary::Builder out) {
    const swb_event& plan = keeper_.latestPlan();
    out.setCarried(plan.carried);
    out.setRejected(plan.rejected);
    out.setExposed(plan.exposed);
    out.setMoved(plan.moved);
    out.setRevenue(plan.revenue);
    if (!stalled_.empty()) out.setStalled(stalled_);
  });
}

void Planner::reconfigure(const Settings& settings, const Reply& reply) {
  const auto apply = [this, settings]() -> Unchanged {
    const bool changed = applySettings(settings, true);
    // The rest of the settings take effect only if these are stored.
    if (changed) commit();
    settings_ = settings;
    fleet_->configure(settings.config->getPlanner().getRouters());
    pollFrr();
    return changed ? std::nullopt : Unchanged(AnyFrozen());
  };
  submit({true, apply, nothing, reply});
}

void Planner::update(const Frozen<schema::Update>& update, const Reply& reply) {
  const auto apply = [this, update]() -> Unchanged {
    // The next change in FRR would undo it, and might lose a shared-risk group.
    if (frr_ &&
        (update->getReplace() ||
         update->getSet().getLinks().size() + update->getRemoveLinks().size() + update->getRemoveNodes().size() != 0)) {
      throw std::invalid_argument("this planner follows FRR, so edit its network file to change links or remove nodes");
    }
    keeper_.update(update.bytes());
    return std::nullopt;
  };
  submit({true, apply, [this](const Doubts&) { return summary(); }, reply});
}

void Planner::replan(bool fromScratch, const Reply& reply) {
  const auto apply = [this, fromScratch]() -> Unchanged {
    keeper_.replan(down(), fromScratch);
    return std::nullopt;
  };
  submit({true, apply, [this](const Doubts&) { return summary(); }, reply});
}

void Planner::admit(const Frozen<schema::Lsp>& lsp, const Reply& reply) {
  const auto describe = [lsp](const swb_lsp_status& status, const Doubts& doubts) {
    return Frozen<schema::LspStatus>::build([&](schema::LspStatus::Builder out) {
      writeStatus(lsp->getName().cStr(), status, doubts, out);
      writeRequest(*lsp, out);
    });
  };
  const auto apply = [this, lsp, describe]() -> Unchanged {
    const swb_lsp_status status = admitLsp(keeper_.engine(), *lsp);
    if (status.state == SWB_REJECTED) return describe(status, {});
    unsent_.lsps.emplace(lsp->getName(), "");
    return std::nullopt;
  };
  const auto answer = [this, lsp, describe](const Doubts& doubts) {
    return describe(statusNow(keeper_.engine(), swb_get_lsp, lsp->getName().cStr()), doubts);
  };
  submit({false, apply, answer, reply});
}

void Planner::admitVpn(const Frozen<schema::Daemon::AdmitVpnParams>& vpn, const Reply& reply) {
  const auto describe = [vpn](const swb_vpn_status& status, const Doubts& doubts) {
    return Frozen<schema::VpnStatus>::build([&](schema::VpnStatus::Builder out) {
      writeStatus(vpn->getName().cStr(), status, doubts, out);
      out.setSites(vpn->getSites());
    });
  };
  const auto apply = [this, vpn, describe]() -> Unchanged {
    const swb_vpn_status status = admitSites(keeper_.engine(), *vpn);
    if (status.state == SWB_REJECTED || vpn->getWhatIf()) return describe(status, doubts());
    unsent_.vpns.emplace(vpn->getName(), "");
    return std::nullopt;
  };
  const auto answer = [this, vpn, describe](const Doubts& doubts) {
    return describe(statusNow(keeper_.engine(), swb_get_vpn, vpn->getName().cStr()), doubts);
  };
  submit({false, apply, answer, reply});
}

void Planner::removeLsp(const std::string& name, const Reply& reply) {
  const auto apply = [this, name]() -> Unchanged {
    keeper_.engine().removeLsp(name.c_str());
    return std::nullopt;
  };
  submit({false, apply, nothing, reply});
}

void Planner::removeVpn(const std::string& name, const Reply& reply) {
  const auto apply = [this, name]() -> Unchanged {
    keeper_.engine().removeVpn(name.c_str());
    return std::nullopt;
  };
  submit({false, apply, nothing, reply});
}

void Planner::show(schema::Topic topic, const std::string& router, const swb_counters& own, const Reply& reply) {
  const auto fill = [this, topic, router, own](schema::Report::Builder out) {
    switch (topic) {
      case schema::Topic::LSPS:
        return reportLsps(keeper_.engine(), doubts(), out);
      case schema::Topic::VPNS:
        return reportVpns(keeper_.engine(), doubts(), out);
      case schema::Topic::BYPASSES:
        return reportBypasses(keeper_.engine(), fleet_->down(), out);
      case schema::Topic::LABELS:
        if (router.empty()) throw std::invalid_argument("this daemon is no router: say whose labels to show");
        return fleet_->report(router, out);
      case schema::Topic::HOPS:
        return fleet_->report("", out);
      case schema::Topic::COUNTERS:
        addCounters(own, out.initCounters());
        return addCounters(keeper_.engine().counters(), out.getCounters());
      case schema::Topic::SESSIONS:
        break;
    }
    throw std::invalid_argument("this daemon does not know the topic");
  };
  mailbox_.post([fill, reply] { reply(answerOf([&] { return Frozen<schema::Report>::build(fill); })); });
}

}  // namespace swb::daemon
