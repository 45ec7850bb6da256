#include "tools/daemon/reports.h"

#include <algorithm>

namespace swb::daemon {
namespace {

using schema::Protection;
using Path = capnp::List<capnp::Text>::Reader;

template <class Builder>
void writeProtection(Protection state, const char* reason, const std::string& doubt, Builder out) {
  const bool doubted = !doubt.empty() && state != Protection::REJECTED && state != Protection::UNCONFIRMED;
  out.setState(doubted ? Protection::UNCONFIRMED : state);
  if (doubted || state != Protection::PROTECTED) out.setReason(doubted ? doubt.c_str() : reason);
}

Protection protectionOf(uint32_t state) {
  switch (state) {
    case SWB_REJECTED:
      return Protection::REJECTED;
    case SWB_PROTECTED:
      return Protection::PROTECTED;
    case SWB_EXPOSED:
      return Protection::EXPOSED;
    case SWB_PARTIAL:
      return Protection::PARTIAL;
    default:
      return Protection::UNCONFIRMED;
  }
}

/// The network and the plan, and the way from names to their items.
class PlanView {
 public:
  explicit PlanView(switchback::Engine& engine)
      : network_(engine.exportNetwork().bytes()), plan_(engine.exportPlan().bytes()) {
    for (const auto link : network_->getLinks()) links_.emplace(view(link.getName()), link);
    for (const auto lsp : network_->getLsps()) lsps_.emplace(view(lsp.getName()), lsp);
  }

  [[nodiscard]] schema::Plan::Reader plan() const { return *plan_; }
  [[nodiscard]] const auto& lsps() const { return lsps_; }

  /// The node after `hops` links of the path. Empty if an update that awaits its plan has removed one.
  [[nodiscard]] std::string_view nodeAfter(std::string_view node, Path path, unsigned hops) const {
    for (unsigned i = 0; i < hops; ++i) {
      const auto link = links_.find(view(path[i]));
      if (link == links_.end()) return "";
      node = view(view(link->second.getA()) == node ? link->second.getB() : link->second.getA());
    }
    return node;
  }

 private:
  Frozen<schema::Network> network_;
  Frozen<schema::Plan> plan_;
  std::map<std::string_view, schema::Link::Reader> links_;
  std::map<std::string_view, schema::Lsp::Reader> lsps_;
};

class BypassList {
 public:
  explicit BypassList(const PlanView& plan) : plan_(plan) {}

  void addBackups(std::string_view head, schema::Route::Reader route) {
    for (const auto backup : route.getBackups()) {
      Use& use = add(plan_.nodeAfter(head, route.getPath(), backup.getLeave()), route.getPath()[backup.getHop()],
                     backup.getPath());
      ++use.lsps;
      use.bandwidth += route.getBandwidth() * backup.getShare();
    }
  }

  void addDetours(schema::Detour::Reader detour) {
    for (const auto route : detour.getRoutes()) add(view(detour.getFrom()), detour.getLink(), route.getPath());
  }

  void write(const DownHops& down, schema::Report::Builder report) const {
    auto list = report.initBypasses(countOf(uses_));
    unsigned next = 0;
    for (const auto& [key, use] : uses_) {
      const std::string& link = std::get<1>(key);
      auto out = list[next++];
      out.setFrom(std::get<0>(key));
      out.setLink(link);
      out.setMerge(std::string(plan_.nodeAfter(std::get<0>(key), use.path, use.path.size())));
      out.setPath(use.path);
      out.setLsps(use.lsps);
      out.setBandwidth(use.bandwidth);
      out.setActive(std::ranges::any_of(down, [&](const auto& each) { return each.second.link == link; }));
    }
  }

 private:
  struct Use {
    Path path;
    uint32_t lsps = 0;
    double bandwidth = 0;
  };

  Use& add(std::string_view from, capnp::Text::Reader link, Path path) {
    return uses_.try_emplace({std::string(from), link, tools::strings(path)}, Use{path}).first->second;
  }

  const PlanView& plan_;
  std::map<std::tuple<std::string, std::string, std::vector<std::string>>, Use> uses_;
};

}  // namespace

void writeStatus(const char* name, const swb_lsp_status& status, const Doubts& doubts, schema::LspStatus::Builder out) {
  out.setName(name);
  writeProtection(protectionOf(status.state), status.reason, doubts.about(doubts.lsps, name), out);
  out.setBandwidth(status.bandwidth);
  out.setBindingLabel(status.binding_label);
}

void writeStatus(const char* name, const swb_vpn_status& status, const Doubts& doubts, schema::VpnStatus::Builder out) {
  out.setName(name);
  writeProtection(protectionOf(status.state), status.reason, doubts.about(doubts.vpns, name), out);
  if (status.state == SWB_REJECTED) out.setFraction(status.fraction);
}

void writeRequest(schema::Lsp::Reader lsp, schema::LspStatus::Builder out) {
  out.setFrom(lsp.getFrom());
  out.setTo(lsp.getTo());
  if (lsp.getPrefix().size() != 0) out.setPrefix(lsp.getPrefix());
}

void reportLsps(switchback::Engine& engine, const Doubts& doubts, schema::Report::Builder out) {
  const PlanView plan(engine);
  std::map<std::string_view, schema::PlannedLsp::Reader> planned;
  for (const auto lsp : plan.plan().getLsps()) planned.emplace(view(lsp.getName()), lsp);
  auto list = out.initLsps(countOf(plan.lsps()));
  unsigned next = 0;
  for (const auto& [name, lsp] : plan.lsps()) {
    auto status = list[next++];
    writeStatus(lsp.getName().cStr(), engine.lsp(lsp.getName().cStr()), doubts, status);
    writeRequest(lsp, status);
    status.setRoutes(planned[name].getRoutes());
  }
}

void reportVpns(switchback::Engine& engine, const Doubts& doubts, schema::Report::Builder out) {
  const Frozen<schema::Plan> plan(engine.exportPlan().bytes());
  auto list = out.initVpns(plan->getVpns().size());
  for (unsigned i = 0; i < list.size(); ++i) {
    const auto vpn = plan->getVpns()[i];
    writeStatus(vpn.getName().cStr(), engine.vpn(vpn.getName().cStr()), doubts, list[i]);
    list[i].setSites(vpn.getSites());
  }
}

void reportBypasses(switchback::Engine& engine, const DownHops& down, schema::Report::Builder out) {
  const PlanView plan(engine);
  BypassList bypasses(plan);
  for (const auto lsp : plan.plan().getLsps()) {
    const auto request = plan.lsps().find(view(lsp.getName()));
    if (request == plan.lsps().end()) continue;
    for (const auto route : lsp.getRoutes()) bypasses.addBackups(view(request->second.getFrom()), route);
  }
  for (const auto detour : plan.plan().getHose().getDetours()) bypasses.addDetours(detour);
  bypasses.write(down, out);
}

void addCounters(const swb_counters& counters, schema::Counters::Builder out) {
  out.setMemoryInUse(out.getMemoryInUse() + counters.memory_in_use);
  out.setMemoryPeak(out.getMemoryPeak() + counters.memory_peak);
  out.setPlansAdopted(out.getPlansAdopted() + counters.plans_adopted);
  out.setAdmissions(out.getAdmissions() + counters.admissions);
  out.setRejections(out.getRejections() + counters.rejections);
  out.setRepairs(out.getRepairs() + counters.repairs);
  out.setReverts(out.getReverts() + counters.reverts);
  out.setReconciliations(out.getReconciliations() + counters.reconciliations);
  out.setEntriesInstalled(out.getEntriesInstalled() + counters.entries_installed);
  out.setEntriesPending(out.getEntriesPending() + counters.entries_pending);
  out.setEntriesFailed(out.getEntriesFailed() + counters.entries_failed);
}

}  // namespace swb::daemon
