// A plan is one topology with every wanted LSP decided on it: routes, reservations and labels, all verified.
// It owns its memory, so a worker can build it and hand it to the host's thread whole.
#pragma once

#include "rsvp-te/labels/entries.h"
#include "rsvp-te/plan/request.h"
#include "rsvp-te/plan/vpns.h"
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

struct PlanSettings {
  Options options{};
  LabelBlock labels = LabelBlock::all();  // for `router`, and for routers that state none
  std::string_view router{};
};

class Plan {
 public:
  /// Lets forwarding state follow a single change, all or nothing.
  class Follower {
   public:
    virtual ~Follower() = default;
    /// May throw, which undoes the change. Either LSP is null if it is not carried.
    virtual void prepare(const Lsp* /*before*/, const Lsp* /*after*/) {}
    virtual void follow(const Lsp* /*before*/, const Lsp* /*after*/) noexcept {}
  };

  /// Replan fills it in.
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
  [[nodiscard]] const Outages& outages() const { return books_->verifier.outages(); }
  /// Adds to `text` why an LSP of this plan is rejected.
  void describe(const Lsp& lsp, Text& text) const;

  /// Adds the LSP or replaces the one with its name, moving no other. A rejection or an exception changes nothing.
  Rejection admit(const LspSpec& spec, Follower& follower);
  /// Returns false if there is no such LSP.
  bool remove(std::string_view name, Follower& follower);

  /// Null if the plan has no hose routing, or none that can be installed.
  [[nodiscard]] const HosePlan* hose() const { return hose_.get(); }
  HosePlan* hose() { return hose_.get(); }
  [[nodiscard]] const HoseLabels* hoseLabels() const { return hoseLabels_.get(); }
  [[nodiscard]] const Map<String, Vpn>& vpns() const { return vpns_; }
  [[nodiscard]] const Vpn* findVpn(std::string_view name) const;
  /// Adds the VPN or replaces the one with its name, and returns it as decided. That lasts until the next call.
  /// A rejection, an exception or a mere `trial` changes nothing.
  const Vpn& admitVpn(std::string_view name, std::span<const SiteSpec> sites, bool trial);
  bool removeVpn(std::string_view name);

 private:
  friend class Replan;
  friend class HoseReplan;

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
  void dropPrefix(const Lsp& lsp);

  Pool pool_;
  SharedTopology topology_;
  Options options_;
  LabelBook labels_;
  Owned<Books> books_;
  Map<String, Lsp> lsps_;
  Map<PrefixKey, const Lsp*> prefixes_;  // of carried LSPs
  Demand demand_;
  Bounds bounds_;
  Owned<HosePlan> hose_;
  Owned<HoseLabels> hoseLabels_;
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
