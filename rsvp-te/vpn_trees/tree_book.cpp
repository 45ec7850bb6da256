#include "rsvp-te/vpn_trees/tree_book.h"

namespace swb {
namespace {
constexpr std::uint32_t kUntouched = UINT32_MAX;
}

TreeBook::TreeBook(Memory& memory, Members& members, const FailureModel& failures, const Ledger& ledger, bool shares)
    : members_(members),
      failures_(failures),
      ledger_(ledger),
      shares_(shares),
      loads_(memory),
      starts_(memory),
      switches_(memory),
      treeIn_(failures.size(), kUntouched, memory),
      most_(members.topology().graph().arcCount(), Bandwidth(), memory),
      footprint_(memory) {}

void TreeBook::read(const VpnTree& vpn) {
  for (const Switch& old : switches_) treeIn_[old.failure] = kUntouched;
  switches_.clear();
  exposure_ = 0;
  const auto touch = [&](LinkId link, std::uint32_t tree) {
    for (const ArcId arc : {forwardArc(link), reverseOf(forwardArc(link))}) {
      for (const FailureId failure : failures_.threats(arc)) {
        if (treeIn_[failure] != kUntouched) continue;
        switches_.push_back({failure, tree});
        treeIn_[failure] = tree;
        const auto lost = std::ranges::count_if(vpn.trees[tree], [&](LinkId each) {
          return failures_.kills(failure, forwardArc(each)) || failures_.kills(failure, reverseOf(forwardArc(each)));
        });
        // A router that is a leaf takes only its own traffic with it.
        exposure_ += lost > (failures_[failure].kind == Failure::Kind::node ? 1 : 0) ? 1 : 0;
      }
    }
  };
  for (const auto [link, tree] : vpn.repairs) touch(link, tree);
  for (const LinkId link : vpn.trees[0]) touch(link, 0);

  loads_.clear();
  starts_.assign(1, 0);
  for (const Links& tree : vpn.trees) {
    members_.forEachLoad(tree, [&](ArcId arc, Bandwidth load) { loads_.push_back({arc, load}); });
    starts_.push_back(loads_.size());
  }
  if (!shares_) flatten();
}

void TreeBook::flatten() {
  for (const auto [arc, load] : loads_) most_[arc] = std::max(most_[arc], load);
  for (auto& [arc, load] : loads_) load = std::exchange(most_[arc], Bandwidth());
  starts_[1] = loads_.size();
  for (const Switch& old : switches_) treeIn_[old.failure] = kUntouched;
  switches_.clear();
}

FailureId TreeBook::worstOther(ArcId arc) const {
  const auto stays = [&](FailureId id) { return treeIn_[id] == kUntouched || treeIn_[id] == 0; };
  auto worst = ledger_.worstFailure(arc);
  if (worst == FailureId::none || stays(worst)) return worst;
  worst = FailureId::none;
  Bandwidth most;
  for (const FailureId id : treeIn_.ids()) {
    if (ledger_.shift(arc, id) > most && stays(id)) most = ledger_.shift(arc, worst = id);
  }
  return worst;
}

TreeBook::Appraisal TreeBook::appraise(const TreePrices& prices) {
  Appraisal appraisal{exposure_};
  const auto add = [&](ArcId arc, Bandwidth load, FailureId failure) {
    const Bandwidth others = failure == FailureId::none ? Bandwidth() : ledger_.shift(arc, failure);
    most_[arc] = std::max(most_[arc], others + load - ledger_.spare(arc));
    const Bandwidth room = ledger_.capacity(arc) - ledger_.working(arc) - others;
    if (load <= room || (appraisal.arc != ArcId::none && room.real() >= appraisal.fraction * load.real())) return;
    appraisal = {exposure_, std::min(room.real() / load.real(), 1 - 1e-9), arc, failure};
  };
  for (const auto [arc, load] : loadsOf(0)) add(arc, load, worstOther(arc));
  for (const auto [failure, tree] : switches_) {
    for (const auto [arc, load] : loadsOf(tree)) add(arc, load, failure);
  }
  for (const auto [arc, load] : loads_) appraisal.cost += prices.ofGrowth(arc, std::exchange(most_[arc], Bandwidth()));
  return appraisal;
}

const Footprint& TreeBook::footprint() {
  footprint_.working.assign(loadsOf(0).begin(), loadsOf(0).end());
  footprint_.shifts.clear();
  for (const auto [failure, tree] : switches_) {
    if (tree == 0) continue;
    for (const auto [arc, load] : loadsOf(0)) footprint_.shifts.push_back({failure, arc, -load});
    for (const auto [arc, load] : loadsOf(tree)) footprint_.shifts.push_back({failure, arc, load});
  }
  return footprint_;
}

}  // namespace swb
