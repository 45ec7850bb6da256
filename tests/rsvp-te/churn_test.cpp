// Random changes of every kind. After each, packets are walked through the label tables in every failure, and what
// they load and where they are lost must be what the ledger and the plan say.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "tests/rsvp-te/network.h"
#include "tests/support/metered_memory.h"

namespace swb::test {
namespace {

class Walker {
 public:
  explicit Walker(const Plan& plan)
      : plan_(plan), topology_(plan.topology()), failures_(heap(), topology_, plan.options()) {
    for (const NodeId router : topology_.nodes().ids()) {
      std::size_t labels = 0;
      const Table table(heap(), plan, router, RouterIndex(heap(), plan).at(router));
      for (const TableRow& row : table.rows) {
        if (row.prefix) continue;
        RC_ASSERT(tables_.emplace(std::pair(router, row.entry.in), row.entry).second);
        RC_ASSERT(plan.labels().inUse(router, row.entry.in));
        ++labels;
      }
      for (std::uint32_t label = 16; label < 16 + kBlock; ++label)
        labels -= plan.labels().inUse(router, Label{label}) ? 1 : 0;
      RC_ASSERT(labels == 0U);
    }
  }

  void checkEveryFailure() {
    check(FailureId::none);
    for (const FailureId failure : IdRange<FailureId>(failures_.size())) check(failure);
  }

  static constexpr std::uint32_t kBlock = 24;

 private:
  void check(FailureId failure) {
    failure_ = failure;
    loads_.clear();
    for (const auto& [name, lsp] : plan_.lsps()) {
      if (!lsp.carried() || failed(lsp.head)) continue;
      const NodeId tail = topology_.graph().head(lsp.outcome.routes[0].primary().back());
      const bool announced = std::ranges::count(lsp.outcome.exposedTo, failures_[failure]) != 0;
      bool arrives = true;
      for (std::size_t i = 0; i < lsp.outcome.routes.size(); ++i) {
        const NodeId end = send(lsp.head, lsp.labelled().branch(i).labels[0], lsp.outcome.routes[i].bandwidth);
        RC_ASSERT(end == tail || end == NodeId::none);
        arrives = arrives && end == tail;
      }
      RC_ASSERT(arrives == (!announced && !failed(tail)));
    }
    const Ledger& ledger = plan_.ledger();
    for (const ArcId arc : topology_.graph().arcs()) {
      if (dead(arc)) continue;
      const Bandwidth shift = failure == FailureId::none ? Bandwidth() : ledger.shift(arc, failure);
      RC_ASSERT(loads_[arc].bits() == (ledger.working(arc) + shift).bits());
      RC_ASSERT(loads_[arc] <= topology_.capacity(arc));
    }
  }

  [[nodiscard]] bool failed(NodeId router) const {
    return failure_ != FailureId::none && failures_.isFailureOf(failure_, router);
  }
  [[nodiscard]] bool dead(ArcId arc) const { return failure_ != FailureId::none && failures_.kills(failure_, arc); }
  [[nodiscard]] std::vector<ArcId> arcsOf(const LabelAction& action) const {
    std::vector<ArcId> arcs{action.arc};
    const NodeId middle = topology_.graph().head(action.arc);
    for (const ArcId arc : topology_.graph().out(middle)) {
      if (topology_.isLan(middle) && topology_.graph().head(arc) == action.neighbor) arcs.push_back(arc);
    }
    return arcs;
  }

  [[nodiscard]] LabelAction actionOf(const LabelEntry& entry) const {
    std::vector<LabelWatch> hops{{entry.primary.arc, entry.primary.neighbor, entry.backup}};
    plan_.entryMaker().forEachWatch(entry, [&](const LabelWatch& watch) { hops.push_back(watch); });
    for (const LabelWatch& hop : hops) {
      const bool down = std::ranges::any_of(arcsOf({hop.arc, hop.neighbor}), [&](ArcId arc) { return dead(arc); });
      if (down) return hop.backup.value_or(entry.primary);
    }
    return entry.primary;
  }

  /// Where the packet comes out, or `none`.
  NodeId send(NodeId at, Label binding, Bandwidth rate) {
    std::vector<Label> stack{binding};
    for (int ttl = 255; !stack.empty() && stack != std::vector{Label::explicitNull}; --ttl) {
      RC_ASSERT(ttl > 0);
      const LabelAction action = actionOf(tables_.at({at, stack[0]}));
      for (const ArcId arc : arcsOf(action)) {
        if (dead(arc)) return NodeId::none;
        loads_[arc] += rate;
      }
      stack.insert(stack.erase(stack.begin()), action.labels().begin(), action.labels().end());
      at = action.neighbor;
    }
    return at;
  }

  const Plan& plan_;
  const Topology& topology_;
  FailureModel failures_;
  std::map<std::pair<NodeId, Label>, LabelEntry> tables_;
  FailureId failure_ = FailureId::none;
  std::map<ArcId, Bandwidth> loads_;
};

void changeTopology(Network& net, Dice& dice) {
  LinkSpec& link = net.links[dice.below(net.links.size())];
  if (dice.oneIn(3)) link.oneSided = !link.oneSided;
  if (dice.oneIn(2)) link.capacity = dice.below(100);
  if (dice.oneIn(4)) net.group("g0", link.name);
  if (dice.oneIn(4)) net.link("A" + std::string(link.b) + "+" + std::to_string(dice.below(9)));
  if (dice.oneIn(4)) net.nodes[dice.below(net.nodes.size())].labels = {16 + dice.below(4), dice.between(1, 20)};
  if (dice.oneIn(4) && net.links.size() > 6) net.cut(net.links[dice.below(net.links.size())].name);
}

struct Refuser : Plan::Follower {
  void prepare(const Lsp* /*before*/, const Lsp* /*after*/) override { throw std::bad_alloc(); }
};

/// Sometimes memory runs out on the way, or at the last step.
void admitOne(Network& net, Dice& dice, const LspSpec& lsp, MeteredMemory& memory) {
  const std::string before = net.digest();
  if (dice.oneIn(3)) memory.allowed = dice.below(12);
  Refuser refuser;
  bool changed = false;
  try {
    changed = !(dice.oneIn(8) ? net.current->admit(lsp, refuser) : net.admit(lsp));
  } catch (const std::bad_alloc&) {
  }
  memory.allowed = SIZE_MAX;
  RC_ASSERT(changed || net.digest() == before);
  if (changed) RC_ASSERT(net.lsp(lsp.name).request.mbps() == lsp.bandwidth);
}

RC_GTEST_PROP(Churn, TheTablesTheLedgerAndTheExposureAlwaysAgree, (std::uint64_t seed)) {
  Dice dice(seed);
  MeteredMemory memory;
  Network net;
  net.memory = &memory;
  net.settings.plan.labels = {16, Walker::kBlock};
  fillAtRandom(net, dice);
  Options options = randomOptions(dice);
  net.plan(options);
  std::map<std::string, LspSpec> admitted;
  for (int step = 0; step < 40; ++step) {
    const std::string name = "x" + std::to_string(dice.below(12));
    if (dice.oneIn(6)) {
      changeTopology(net, dice);
      if (dice.oneIn(4)) options = randomOptions(dice);
      if (dice.oneIn(2)) net.wanted.push_back(randomLsp(net, dice, name));
      net.settings.strategy = {.effort = dice.between(1, 2), .fromScratch = dice.oneIn(3)};
      for (int i = 0; i < 3 && options.split; ++i) net.wanted.push_back(randomLsp(net, dice, "y" + std::to_string(i)));
      net.plan(options);
      admitted.clear();
    } else if (dice.oneIn(6)) {
      net.remove(name);
    } else {
      if (!admitted.contains(name) || dice.oneIn(3)) admitted[name] = randomLsp(net, dice, name);
      admitted[name].bandwidth = dice.below(30);
      admitOne(net, dice, admitted[name], memory);
    }
    Walker(*net.current).checkEveryFailure();
    RC_ASSERT(net.current->upperBound() >= net.current->revenue());
  }
}

}  // namespace
}  // namespace swb::test
