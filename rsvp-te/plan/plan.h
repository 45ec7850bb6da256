// A plan is one topology with every wanted LSP decided on it: routes, reservations and labels, all verified.
// It owns its memory, so a worker can build it and hand it to the host's thread whole.
#pragma once

#include "rsvp-te/labels/entries.h"
#include "rsvp-te/labels/hose_labels.h"
#include "rsvp-te/model/design.h"
#include "rsvp-te/plan/hose_plan.h"
#include "rsvp-te/plan/request.h"
#include "rsvp-te/plan/tree_plan.h"
#include "rsvp-te/protect/planner.h"
#include "rsvp-te/verify/verifier.h"
#include "solver-lite/pool.h"

namespace swb {

struct Lsp {
  Lsp(Memory& memory, Request wanted) : request(std::move(wanted)), outcome(memory), labels(memory) {}

  [[nodiscard]] bool carried() const { return !outcome.rejection; }
  [[nodiscard]] LabelledLsp labelled() const { return {head, outcome.routes, labels}; }
  /// The fraction of its bandwidth that is reserved.
  [[nodiscard]] double part() const;
  /// The fraction that it may send, which is less where the head cannot divide it exactly as reserved.
  [[nodiscard]] double usablePart() const;

  Request request;
  Outcome outcome;
  Vec<Label> labels;
  NodeId head = NodeId::none;
};

struct PlannedDesign {
  SharedBrief brief;
  DesignOptions options;
  unsigned effort;
  bool finished;  // it was not cancelled
  Design design;
  Vec<LabelEntry> bindings;  // by demand
};

struct PlanSettings {
  Options options{};
  LabelBlock labels = LabelBlock::all();  // for `router`, and for routers that state none
  std::string_view router{};
};

class Plan {
 public:
  using Follower = FollowerOf<Lsp>;

  /// Replan or Restorer fills it in.
  Plan(Memory& memory, SharedTopology topology, const PlanSettings& settings, const Plan* old);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  [[nodiscard]] const Topology& topology() const { return *topology_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const LabelBook& labels() const { return labels_; }
  [[nodiscard]] EntryMaker entryMaker() const { return {*topology_, labels_.sharedBackups()}; }
  [[nodiscard]] const Ledger& ledger() const { return books_->ledger; }
  [[nodiscard]] const Map<String, Lsp>& lsps() const { return lsps_; }
  [[nodiscard]] const Lsp* find(std::string_view name) const;
  [[nodiscard]] double revenue() const;
  [[nodiscard]] double upperBound() const;
  /// If it was asked for, and until a single LSP is added or removed.
  [[nodiscard]] std::optional<double> unprotectedBound() const { return bounds_.unprotected; }
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// As they were when the plan was made.
  [[nodiscard]] const PlanPrices& prices() const { return prices_; }
  [[nodiscard]] const IdVec<ArcId, Forecast>& forecast() const { return std::as_const(books_->protector).forecast(); }
  [[nodiscard]] const Outages& outages() const { return books_->verifier.outages(); }
  /// Adds to `text` why an LSP of this plan is rejected.
  void describe(const Lsp& lsp, Text& text) const;

  /// Adds the LSP or replaces the one with its name, moving no other. A rejection or an exception changes nothing.
  Rejection admit(const LspSpec& spec, Follower& follower);
  /// Returns false if there is no such LSP.
  bool remove(std::string_view name, Follower& follower);

  /// Null if the plan has no hose routing, or none that can be installed.
  [[nodiscard]] const HosePlan* hose() const { return hose_.get(); }
  [[nodiscard]] bool hoseFinished() const { return hoseFinished_; }
  /// Null unless VPNs get trees.
  [[nodiscard]] const TreePlan* trees() const { return trees_.get(); }
  [[nodiscard]] bool admitsVpns() const { return hose_ || trees_; }
  [[nodiscard]] const MergedLabels& mergedLabels() const { return merged_; }
  [[nodiscard]] const HoseLabels* hoseLabels() const { return hoseLabels_.get(); }
  [[nodiscard]] const Map<String, Vpn>& vpns() const { return vpns_; }
  [[nodiscard]] const Vpn* findVpn(std::string_view name) const;
  /// Adds the VPN or replaces the one with its name, and returns it as decided. That lasts until the next call.
  /// A rejection, an exception or a mere `trial` changes nothing.
  const Vpn& admitVpn(std::string_view name, std::span<const SiteSpec> sites, bool trial,
                      FollowerOf<PlacedTree>& follower);
  bool removeVpn(std::string_view name, FollowerOf<PlacedTree>& follower);
  /// Adds to `text` what can drop the traffic of a VPN that is not rejected, and returns whether anything can.
  bool describeExposure(const Vpn& vpn, Text& text);

  /// Null if none was asked for.
  [[nodiscard]] const PlannedDesign* design() const { return design_.get(); }

 private:
  friend class DesignReplan;
  friend class Replan;
  friend class Restorer;
  friend class VpnReplan;

  /// The parts whose size is links times failures. They are built by the job, not by the thread that starts it.
  struct Books {
    Books(Memory& memory, const Topology& topology, const Options& options);
    FailureModel failures;
    Ledger ledger;
    Protector protector;
    Verifier verifier;
  };
  using PrefixKey = std::pair<NodeId, Prefix>;

  /// Throws InternalError unless the LSP passes the checks that concern it alone.
  void verifyAlone(std::string_view name, const Demand& demand, const Outcome& outcome);
  /// Everything that can fail after `fresh` has its reservation and labels; then the swap with `slot`, if any.
  void commit(std::string_view name, Lsp& fresh, Lsp* slot, Follower& follower);
  /// Decides `vpn`, in place of `old` if that is not null.
  void decide(const Place& place, Vpn& vpn, Vpn* old, bool trial, FollowerOf<PlacedTree>& follower);
  void dropPrefix(const Lsp& lsp);
  void keepMemoryFor(std::size_t lsps);

  Pool pool_;
  SharedTopology topology_;
  Options options_;
  LabelBook labels_;
  MergedLabels merged_;
  Owned<Books> books_;
  Map<String, Lsp> lsps_;
  Map<PrefixKey, const Lsp*> prefixes_;  // of carried LSPs
  Demand demand_;
  Bounds bounds_;
  PlanPrices prices_{pool_};
  Owned<HosePlan> hose_;
  Owned<HoseLabels> hoseLabels_;
  Owned<TreePlan> trees_;
  Owned<PlannedDesign> design_;
  bool hoseFinished_ = false;  // its search was not cut short
  Map<String, Vpn> vpns_;
  Map<String, Vpn> asked_;  // the latest request, unless it has joined the others
};

/// Calls `visit(name, request)` in name order for each LSP that is wanted once `changes` are made to `plan`.
template <class Visit>
void forEachWanted(const Plan* plan, const LspChanges& changes, const Visit& visit) {
  auto change = changes.byName.begin();
  const auto visitChange = [&] {
    if (change->second) visit(std::string_view(change->first), *change->second);
    ++change;
  };
  if (plan != nullptr && !changes.replace) {
    for (const auto& [name, lsp] : plan->lsps()) {
      while (change != changes.byName.end() && change->first < name) visitChange();
      if (change == changes.byName.end() || change->first != name) visit(std::string_view(name), lsp.request);
    }
  }
  while (change != changes.byName.end()) visitChange();
}

}  // namespace swb
