#include "rsvp-te/plan/design_replan.h"

#include "rsvp-te/labels/sink_labels.h"
#include "rsvp-te/sink_trees/designer.h"
#include "rsvp-te/topology/changes.h"
#include "rsvp-te/verify/design_verifier.h"

namespace swb {

DesignReplan::DesignReplan(Memory& scratch, Plan& plan, const std::optional<DesignOptions>& options, SharedBrief brief,
                           const Plan* old, const Strategy& strategy)
    : scratch_(scratch),
      plan_(plan),
      options_(options),
      brief_(std::move(brief)),
      effort_(strategy.effort),
      pricesLinks_(strategy.pricesLinks),
      bindings_(scratch) {
  if (!options) return;
  bindings_.assign(brief_->demands.size(), Label::none);
  if (old != nullptr && old->design() != nullptr) copyDesign(*old, strategy.fromScratch);
}

void DesignReplan::copyDesign(const Plan& old, bool fromScratch) {
  const PlannedDesign& before = *old.design();
  const auto arcs = mapArcs(scratch_, old.topology(), plan_.topology());
  Design& earlier = earlier_.emplace(scratch_);
  earlier.lowerBound = before.design.lowerBound;
  earlier.overCandidates = before.design.overCandidates;
  earlier.limits = before.design.limits;
  for (const DesignedTree& tree : before.design.trees) {
    DesignedTree& copy = earlier.trees.emplace_back(scratch_);
    for (const LinkId link : tree.links) copy.links.push_back(mapLink(arcs, link));
    for (const std::uint32_t index : tree.demands) {
      const VpnDemand& demand = before.brief->demands[index];
      const std::size_t now = brief_->lowerBound(demand.key());
      if (now == brief_->demands.size() || brief_->demands[now].key() != demand.key() ||
          brief_->demands[now].from != demand.from)
        continue;
      copy.demands.push_back(static_cast<std::uint32_t>(now));
      bindings_[now] = before.bindings[index].in;
    }
  }
  sameTask_ = !fromScratch && before.finished && before.design.unplaced.empty() && before.brief == brief_ &&
              before.options == options_ && before.effort == effort_ && old.options() == plan_.options() &&
              old.topology() == plan_.topology();
  if (fromScratch) earlier_.reset();
}

void DesignReplan::run(Progress& progress) {
  if (!options_) return;
  Plan::Books& books = *plan_.books_;
  Memory& pool = plan_.pool_;
  const DesignTask task{plan_.topology(),
                        books.failures,
                        plan_.options(),
                        *brief_,
                        *options_,
                        effort_,
                        earlier_ ? &*earlier_ : nullptr,
                        sameTask_,
                        pricesLinks_ ? &plan_.prices_ : nullptr};
  Timed timed(progress, options_->timeLimit);
  Design design = makeDesign(pool, scratch_, task, books.ledger, timed);

  DesignVerifier checker(scratch_, plan_.topology(), plan_.options(), *brief_, *options_);
  if (Text violation; !checker.checkAll(design, books.verifier, violation)) {
    throw InternalError("the design failed verification: ", violation);
  }
  Vec<LabelEntry> bindings = labelDesign(pool, plan_.merged_, *brief_, design, bindings_);
  plan_.design_ =
      makeOwned<PlannedDesign>(pool, PlannedDesign{brief_, *options_, effort_, sameTask_ || progress.report(1),
                                                   std::move(design), std::move(bindings)});
}

}  // namespace swb
