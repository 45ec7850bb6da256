#include "rsvp-te/plan/replan.h"

#include "rsvp-te/model/limits.h"
#include "rsvp-te/topology/changes.h"

namespace swb {
namespace {

constexpr std::size_t kSpareLabelsPerLsp = 4;

}  // namespace

Replan::Replan(Memory& memory, SharedTopology topology, const Settings& settings, const Plan* old,
               const LspChanges& changes)
    : scratch_(memory),
      plan_(makeOwned<Plan>(memory, memory, std::move(topology), settings.plan, old)),
      vpns_(scratch_, *plan_, settings.hose, settings.hoses, old, settings.strategy),
      design_(scratch_, *plan_, settings.design, settings.brief, old, settings.strategy),
      strategy_(settings.strategy),
      spareLsps_(settings.spareLsps),
      items_(scratch_),
      candidates_(scratch_),
      owners_(scratch_) {
  checkLedgerSize(plan_->topology(), plan_->options());
  Memory& pool = plan_->pool_;
  const auto arcs = mapArcs(scratch_, old != nullptr ? old->topology() : plan_->topology(), plan_->topology());
  if (old != nullptr) plan_->merged_.recall(old->merged_, mapNodes(scratch_, old->topology(), plan_->topology()), arcs);
  forEachWanted(old, changes, [&](std::string_view name, const Request& request) {
    if (items_.size() == kMaxLsps) throw InputError("lsps: over the limit of ", kMaxLsps);
    const auto added = plan_->lsps_.try_emplace(plan_->lsps_.end(), String(name, pool), pool, Request(pool, request));
    Item& item = items_.emplace_back(Item{added->first, &added->second, nullptr});
    const Lsp* before = old != nullptr ? old->find(name) : nullptr;
    if (before == nullptr || !before->carried()) return;
    item.past = makeOwned<Past>(
        scratch_, Past{plan_->topology().findNode(before->request.from()), Vec<Route>(scratch_),
                       Vec<Label>(before->labels, scratch_),
                       before->request.prefix() == request.prefix() && before->request.from() == request.from()});
    for (const Route& route : before->outcome.routes) {
      Route& copy = item.past->routes.emplace_back(scratch_);
      copy = route;  // assignment keeps our memory, where a copy would share the old plan's
      for (ArcId& arc : copy.arcs) arc = arcs[arc];
    }
  });
}

Owned<Plan> Replan::run(Crew& crew, Progress& progress, PlanSummary& summary) {
  plan_->books_ = makeOwned<Plan::Books>(plan_->pool_, plan_->pool_, plan_->topology(), plan_->options());
  const double unclaimed = resolve();
  const double routing = vpns_.plansRouting() ? 1 : 0;
  const double designing = routing + (design_.wanted() ? 1 : 0);
  const double all = std::max(designing + (candidates_.empty() ? 0 : 1), 1.0);
  Stage first(progress, 0, routing / all);
  vpns_.begin(crew, first);
  Stage second(progress, routing / all, designing / all);
  design_.run(second);
  Stage third(progress, designing / all, 1);
  Bounds bounds = planAll(scratch_, plan_->books_->protector, candidates_, strategy_, third,
                          strategy_.pricesLinks ? &plan_->prices_ : nullptr);
  vpns_.finish(summary.weakenedVpns, third);
  bounds.upper += unclaimed;
  if (bounds.unprotected) *bounds.unprotected += unclaimed;
  plan_->bounds_ = bounds;
  label();
  verify();
  for (const Item& item : items_) {
    if (item.lsp->carried()) plan_->books_->protector.settle(item.lsp->outcome.routes);
  }
  std::erase_if(plan_->prefixes_, [](const auto& claim) { return !claim.second->carried(); });
  summarize(summary);
  plan_->labels_.reserve(spareLsps_ * kSpareLabelsPerLsp);
  plan_->keepMemoryFor(spareLsps_);
  return std::move(plan_);
}

double Replan::resolve() {
  double unclaimed = 0;
  candidates_.reserve(items_.size());
  owners_.reserve(items_.size());
  for (const Item& item : items_) {
    const auto& prefix = item.lsp->request.prefix();
    if (prefix && item.past && item.past->samePrefix) {
      plan_->prefixes_.emplace(Plan::PrefixKey(item.past->head, *prefix), item.lsp);
    }
  }
  // Those that were carried go first: they have first claim to prefixes and labels.
  for (const bool wasCarried : {true, false}) {
    for (const Item& item : items_) {
      if ((item.past != nullptr) != wasCarried) continue;
      Lsp& lsp = *item.lsp;
      Demand demand(scratch_);
      if (Text why; !lsp.request.resolve(plan_->topology(), plan_->options().routePrimaries, demand, why)) {
        lsp.outcome.rejection = {Rejection::Cause::brokenPath};
        continue;
      }
      lsp.head = demand.from;
      const auto& prefix = lsp.request.prefix();
      if (prefix && plan_->prefixes_.emplace(Plan::PrefixKey(lsp.head, *prefix), &lsp).first->second != &lsp) {
        lsp.outcome.rejection = {Rejection::Cause::prefixTaken};
        unclaimed += demand.revenue;
        continue;
      }
      candidates_.push_back(
          {std::move(demand), wasCarried ? item.past->routes : std::span<const Route>(), &lsp.outcome});
      owners_.push_back(&item);
    }
  }
  return unclaimed;
}

void Replan::label() {
  LabelBook& book = plan_->labels_;
  for (const Item& item : items_) {
    if (item.past) book.recall(item.past->labelled());
  }
  for (const Item* item : owners_) {
    Lsp& lsp = *item->lsp;
    if (!lsp.carried()) continue;
    const std::optional<LabelledLsp> past = item->past ? std::optional(item->past->labelled()) : std::nullopt;
    const NodeId full = book.assign(lsp.outcome.routes, past ? &*past : nullptr, lsp.labels);
    if (full == NodeId::none) continue;
    plan_->books_->protector.release(lsp.outcome.routes);
    lsp.outcome.routes.clear();
    lsp.outcome.rejection = {.cause = Rejection::Cause::noLabel, .node = full};
  }
  book.finishRenewal();
  plan_->merged_.forget();
}

void Replan::verify() {
  Verifier& verifier = plan_->books_->verifier;
  for (std::size_t i = 0; i < candidates_.size(); ++i) {
    const Lsp& lsp = *owners_[i]->lsp;
    if (!lsp.carried()) continue;
    plan_->verifyAlone(owners_[i]->name, candidates_[i].demand, lsp.outcome);
    for (const Route& route : lsp.outcome.routes) verifier.add(route);
  }
  Text violation;
  verifier.checkAll(0, violation);
  if (!violation.empty()) throw InternalError("the plan failed verification: ", violation);
}

void Replan::summarize(PlanSummary& summary) const {
  summary.revenue = plan_->revenue();
  summary.upperBound = plan_->upperBound();
  for (const Item& item : items_) {
    const Outcome& outcome = item.lsp->outcome;
    if (outcome.rejection) {
      ++summary.rejected;
      if (item.past) summary.dropped.emplace_back(item.name, summary.dropped.get_allocator());
      continue;
    }
    ++summary.carried;
    summary.exposed += outcome.exposedTo.empty() ? 0 : 1;
    summary.partial += item.lsp->usablePart() < 1 ? 1 : 0;
    const auto same = [](const Route& x, const Route& y) { return x.samePaths(y); };
    summary.moved += item.past && !std::ranges::is_permutation(item.past->routes, outcome.routes, same) ? 1 : 0;
  }
}

}  // namespace swb
