// How the planner follows FRRouting.
#include "tools/daemon/planner.h"

namespace swb::daemon {

bool Planner::applySettings(const Settings& settings, bool forget) {
  const auto frr = settings.config->getPlanner().getFrr();
  if (!settings.config->getPlanner().hasFrr()) return keeper_.apply(settings);
  const bool polled = frr_ && same(frr, *frr_->config);
  const TeMerge merge = keeper_.merge(*settings.network, polled ? frr_->seen : Frr().seen, fleet_->nextHops(), forget);
  Settings merged = settings;
  merged.network = merge.network;
  return keeper_.apply(merged);
}

void Planner::pollFrr() {
  const auto planner = settings_.config->getPlanner();
  if (frr_ && planner.hasFrr() && same(planner.getFrr(), *frr_->config)) {
    frr_->due = Clock::now();
    return;
  }
  frr_.reset();
  if (!planner.hasFrr()) return;
  frr_ = std::make_shared<Frr>();
  frr_->config = Frozen<files::Frr>(planner.getFrr());
  frr_->down = keeper_.plannedDown();
  frr_->poller.emplace(planner.getFrr(), [this, weak = std::weak_ptr(frr_)](const TeView& seen) {
    mailbox_.post([weak, seen] {
      if (const auto frr = weak.lock()) {
        frr->seen = seen;
        frr->due = Clock::now();
        frr->doubt = seen.trouble.empty() ? "a change in FRR's TE database is yet to be planned" : seen.trouble;
      }
    });
  });
}

bool Planner::frrIsDue() const {
  return frr_ && (frr_->due ? Clock::now() >= *frr_->due : frr_->nextHops != fleet_->nextHops());
}

void Planner::followFrr() {
  frr_->due.reset();
  frr_->nextHops = fleet_->nextHops();
  TeMerge merge = keeper_.merge(*settings_.network, frr_->seen, frr_->nextHops, false);
  if (merge.doubt.empty()) frr_->down = merge.down;
  // News may come while it plans, and must not be forgotten.
  frr_->doubt = merge.doubt;
  Settings merged = settings_;
  merged.network = merge.network;
  const std::string before = std::exchange(unsent_.all, kPlanning);
  bool changed = false;
  const std::string error = errorOf([&] {
    changed = keeper_.apply(merged);
    if (changed) commit();
  });
  if (!changed || !error.empty()) unsent_.all = before;
  if (!error.empty()) {
    keeper_.rollBack();
    merge.doubt = frr_->doubt = "FRR's TE database cannot be applied: " + error;
    frr_->due = frr_->due.value_or(Clock::now() + std::chrono::seconds(5));
  }
  if (changed && !held_.empty()) followed_.reset();

  if (frr_->seen.passing) return;
  if (!merge.doubt.empty()) merge.warnings.insert(merge.doubt);
  for (const std::string& warning : merge.warnings) {
    if (!frr_->warnings.contains(warning)) journal_.warn(warning);
  }
  frr_->warnings = std::move(merge.warnings);
}

DownHops Planner::down() const {
  DownHops all = fleet_->down();
  if (frr_) all.insert(frr_->down.begin(), frr_->down.end());
  return all;
}

}  // namespace swb::daemon
