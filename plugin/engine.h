// Joins the plan, the planning jobs and the kernel. All of it belongs to the host's thread.
//
// Updates gather in the backlog. A job takes a snapshot of the installed plan and the backlog, and its plan replaces
// both, unless something changed meanwhile: then it is thrown away and started again.
#pragma once

#include "plugin/installer.h"
#include "plugin/jobs.h"
#include "plugin/message.h"
#include "plugin/signaller.h"
#include "plugin/structs.h"

namespace swb {

struct ReviewTerms;

class Engine final : private FollowerOf<Lsp>, private FollowerOf<PlacedTree> {
 public:
  /// `config` has been through readConfig, and outlives the engine.
  Engine(HostMemory& memory, const swb_config& config);

  void getCounters(swb_counters& counters);
  /// Null before the first.
  [[nodiscard]] const Plan* adoptedPlan() const { return plan_.get(); }
  void update(Update& update);
  void setDownHops(std::span<const HopSpec> hops);

  void plan(const std::optional<PlanOptions>& options);
  void cancel();
  bool runJob() { return !jobs_.hasWorker() && jobs_.runOne(); }
  int fd();
  void nextEvent(swb_event& event);

  void admit(const swb_lsp& lsp, swb_lsp_status& status);
  void removeLsp(std::string_view name);
  void getLsp(std::string_view name, swb_lsp_status& status);

  void admit(const swb_vpn& vpn, swb_vpn_status& status);
  void removeVpn(std::string_view name);
  void getVpn(std::string_view name, swb_vpn_status& status);

  Owned<swb_message> exportNetwork();
  Owned<swb_message> exportPlan();
  Owned<swb_message> exportVpn(std::string_view name);
  Owned<swb_message> exportTable(std::string_view router, bool signalled);
  Owned<swb_message> exportRouterStatus();
  Owned<swb_message> exportSnapshot();
  void restore(const void* snapshot, std::size_t bytes);
  void verify(const PlanOptions& options, MessageIn& plan, swb_verdict& verdict);
  Owned<swb_message> exportLoads(const PlanOptions& options, MessageIn& plan);

  void setNextHop(const swb_next_hop& nextHop);
  void loadTable(MessageIn& table);
  void install(std::uint32_t stage);
  void setDown(std::string_view link, std::string_view neighbor, bool down);
  void reconcile();

  Signaller& signaller();
  Time runSignalling(Time now);
  Owned<swb_message> exportSessions();

 private:
  void prepare(const Lsp* before, const Lsp* after) override;
  void prepare(const PlacedTree* before, const PlacedTree* after) override;
  void follow() noexcept override;

  ReviewTerms termsOf(const Topology& topology, const PlanOptions& options) const;
  Plan& installed();
  Installer& installer();
  void checkPlansAllowed() const;
  [[nodiscard]] LabelBlock grantedLabels() const;
  [[nodiscard]] bool topologyChanged() const;
  /// Whether the installed plan promises nothing, whatever the kernel holds. If so, it sets `why`.
  bool doubtsPlan(Text& why) const;
  /// The topology as described, less what is down and what this router cannot reach.
  SharedTopology usableTopology() { return usableTopology(backlog_.topology(), backlog_.down()); }
  SharedTopology usableTopology(const SharedTopology& described, const DownHops& down);
  Owned<Job> makeJob(const PlanOptions& options);
  void overtakeJob();
  /// Returns false if the job was overtaken and has been started again.
  bool finishJob(Owned<Job> job, swb_event& event);
  void adopt(Job& job);
  bool takeEvent(swb_event& event);
  /// Before `plan` replaces the installed one. `self` is this router in it, or none, and then `plan` may be null.
  void wantEntries(const Plan* plan, NodeId self);
  /// Sends what is wanted, unless the host installs in stages.
  void sync();
  /// Makes the descriptor readable for what a call has left to swb_next_event, now or later.
  void announceWork();
  void scheduleWork();
  /// Does the work that the kernel's replies, its news and the clock bring.
  bool takeKernelEvent(swb_event& event);
  void describe(const Lsp& lsp, swb_lsp_status& status);
  void describe(const Rejection& rejection, swb_lsp_status& status);
  const Vpn& vpnNamed(std::string_view name);
  void describe(const Vpn& vpn, swb_vpn_status& status);

  HostMemory& memory_;
  const swb_config& config_;
  String router_;
  Backlog backlog_;
  Owned<Plan> plan_;
  Owned<RouterIndex> index_;       // made by the first export of a table since its LSPs changed
  SharedTopology plannedFrom_;     // the backlog's topology when the installed plan was made
  DownHops plannedDown_{memory_};  // and its down hops
  bool nextHopsChanged_ = false;
  bool loadsTables_ = false;
  NodeId self_ = NodeId::none;  // in the installed plan
  Owned<Installer> installer_;
  Owned<Signaller> signaller_;

  PlanOptions options_;
  bool cancelled_ = false;
  bool planAwaited_ = false;  // otherwise a restore or a table has ended the job that is out
  Vec<String> dropped_;       // yet to be announced, last first
  Vec<String> weakenedVpns_;
  swb_counters counters_{};

  Vec<std::string_view> path_;
  Vec<SiteSpec> sites_;
  Text name_;  // these three hold the strings of the latest result
  Text text_;
  Text neighbor_;

  Notifier notifier_;
  Jobs jobs_;  // last, so that the worker stops first
};

}  // namespace swb
