#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

/// Each router has a block of its own, A from 100 and B from 200, so a label shows whose it is.
void numberBlocks(Network& net) {
  for (NodeSpec& node : net.nodes) node.labels = {(node.name[0] - 'A' + 1U) * 100, 100};
}

Names tableAt(const Network& net, std::string_view router) {
  const Topology& topology = net.current->topology();
  const auto spell = [&](const LabelAction& action) {
    std::string text(topology.node(action.neighbor).name);
    for (const Label label : action.labels()) text += " " + std::to_string(raw(label));
    return text;
  };
  Names rows;
  const NodeId node = topology.findNode(router);
  const Table table(heap(), *net.current, node, RouterIndex(heap(), *net.current).at(node));
  for (const TableRow& row : table.rows) {
    std::string watches;
    net.current->entryMaker().forEachWatch(row.entry, [&](const LabelWatch& watch) {
      watches +=
          ", " + std::string(topology.link(watch.arc).name) + " | " + (watch.backup ? spell(*watch.backup) : "-");
    });
    rows.push_back((row.prefix ? "ip" : std::to_string(raw(row.entry.in))) + " > " + spell(row.entry.primary) +
                   (row.entry.backup ? " | " + spell(*row.entry.backup) : "") + watches);
  }
  return rows;
}

class Labels : public testing::Test {
 protected:
  void plan(Scheme scheme) {
    numberBlocks(net_);
    net_.want("x", "AD", 1, "AB BC CD").prefix = "192.0.2.0/24";
    net_.plan({.scheme = scheme, .maxHops = 2, .nodeFailures = true});
  }
  Network net_{"AB BC CD AE EC BF FD"};
};

TEST_F(Labels, ABypassCarriesTheMergePointsLabelBeneathItsOwn) {
  plan(Scheme::facility);
  EXPECT_EQ(tableAt(net_, "A"), (Names{"100 > B 200 | E 500 300", "ip > B 200 | E 500 300"}));
  EXPECT_EQ(tableAt(net_, "B"), Names{"200 > C 300 | F 600"});
  EXPECT_EQ(tableAt(net_, "C"), Names{"300 > D"});
  EXPECT_EQ(tableAt(net_, "D"), Names{});
  EXPECT_EQ(tableAt(net_, "E"), Names{"500 > C"});
}

TEST_F(Labels, ADetourSwapsToTheMergePointsLabel) {
  plan(Scheme::rlr);
  EXPECT_EQ(tableAt(net_, "A")[0], "100 > B 200 | E 500");
  EXPECT_EQ(tableAt(net_, "E"), Names{"500 > C 300"});
  EXPECT_EQ(tableAt(net_, "F"), Names{"600 > D"});
}

TEST_F(Labels, ExplicitNullReachesTheTailOnThePrimaryAndOnBackups) {
  net_.node("D").explicitNull = true;
  plan(Scheme::facility);
  EXPECT_EQ(tableAt(net_, "B"), Names{"200 > C 300 | F 600 0"});
  EXPECT_EQ(tableAt(net_, "C"), Names{"300 > D 0"});
}

TEST_F(Labels, LspsShareABypassUntilTheLastGoes) {
  plan(Scheme::facility);
  ASSERT_FALSE(net_.admit(net_.spec("y", "AD", 1, "AB BC CD")));
  net_.remove("x");
  EXPECT_EQ(tableAt(net_, "A"), Names{"101 > B 201 | E 500 301"});
  EXPECT_EQ(tableAt(net_, "E"), Names{"500 > C"});
  net_.remove("y");
  EXPECT_FALSE(net_.current->labels().inUse(net_.current->topology().findNode("E"), Label{500}));
}

TEST_F(Labels, ABypassLabelIsNotReusedForADetour) {
  plan(Scheme::facility);
  plan(Scheme::rlr);
  EXPECT_EQ(tableAt(net_, "E"), Names{"501 > C 300"});
}

TEST_F(Labels, AChangedBlockRenumbersThatRouterAlone) {
  plan(Scheme::facility);
  net_.node("B").labels = {900, 10};
  net_.node("C").labels = {250, 100};
  net_.plan(net_.current->options());
  EXPECT_EQ(tableAt(net_, "B"), Names{"900 > C 300 | F 600"});
}

TEST(HeadEndLabels, TheHeadWatchesEveryHopAndTransitRoutersHaveNoBackup) {
  Network net("AB BC CD AE ED");
  numberBlocks(net);
  net.want("x", "AD", 1, "AB BC CD");
  net.plan({.scheme = Scheme::gr});
  EXPECT_EQ(tableAt(net, "A"), Names{"100 > B 200 | E 500, BC | E 500, CD | E 500"});
  EXPECT_EQ(tableAt(net, "B"), Names{"200 > C 300"});
  EXPECT_EQ(tableAt(net, "E"), Names{"500 > D"});
}

RC_GTEST_PROP(Spread, NoRouteGetsMoreThanItReservedAndNoSlotsAllowMore, (std::uint64_t seed)) {
  Dice dice(seed);
  std::vector<Route> routes(dice.oneIn(2) ? 2 : dice.between(1, 20), Route(heap()));
  for (Route& route : routes) route.bandwidth = Bandwidth(dice.between(1, dice.oneIn(4) ? 1000 : 1'000'000));
  const Spread spread(routes);
  unsigned slots = 0;
  for (const Spread::Part& part : spread.parts()) slots += part.slots;
  RC_ASSERT(slots <= Spread::kMostSlots);
  for (const Spread::Part& part : spread.parts()) {
    RC_ASSERT(spread.rate() * part.slots <= routes[part.route].bandwidth * slots);
  }
  if (routes.size() != 2) return;
  std::int64_t best = std::max(routes[0].bandwidth, routes[1].bandwidth).bits();
  for (int x = 1; x < int{Spread::kMostSlots}; ++x) {
    for (int y = 1; x + y <= int{Spread::kMostSlots}; ++y) {
      best =
          std::max(best, std::min(routes[0].bandwidth.bits() * (x + y) / x, routes[1].bandwidth.bits() * (x + y) / y));
    }
  }
  RC_ASSERT(spread.rate().bits() == best);
}

TEST(LabelExhaustion, RejectsByRouterAndReturnsTheBandwidth) {
  Network net("AB BC CA");
  net.node("C").labels = {16, 1};
  net.want("x", "AB", 1, "AB");
  net.want("y", "AB", 2, "AB");
  const Plan& plan = net.plan({.scheme = Scheme::rlr});
  EXPECT_EQ(net.reason("y"), "router \"C\" has no free label");
  EXPECT_EQ(net.admit(net.spec("z", "AB", 4, "AB")).cause, Rejection::Cause::noLabel);
  EXPECT_EQ(plan.ledger().working(forwardArc(plan.topology().findLink("AB"))), Bandwidth::atLeast(1));
  net.remove("x");
  EXPECT_FALSE(net.admit(net.spec("z", "AB", 4, "AB")));
}

TEST(LabelSpace, AFreedLabelWaitsForTheOthersToHaveTheirTurn) {
  LabelSpace space(heap(), {16, 4});
  const Label first = space.take();
  space.free(first);
  for (int i = 0; i < 3; ++i) EXPECT_NE(space.take(), first);
  EXPECT_EQ(space.take(), first);
  EXPECT_EQ(space.take(), Label::none);
}

RC_GTEST_PROP(LabelSpace, WhatIsRewoundLeavesNoTrace, ()) {
  const LabelBlock block{16, *rc::gen::inRange(1U, 300U)};
  LabelSpace plain(heap(), block);
  LabelSpace tried(heap(), block);
  std::vector<Label> used;
  for (int step = 0; step < 100; ++step) {
    tried.mark();
    std::vector<Label> taken(*rc::gen::inRange(0, 200));
    for (Label& label : taken) label = tried.take();
    std::erase(taken, Label::none);
    for (const Label label : taken) tried.free(label);
    tried.rewind();
    RC_ASSERT(tried.state().window == plain.state().window);
    RC_ASSERT(tried.state().cursor == plain.state().cursor);
    RC_ASSERT(tried.restingWords() == plain.restingWords());
    for (std::size_t i = 0; i < plain.restingWords(); ++i) RC_ASSERT(tried.resting(i) == plain.resting(i));

    for (int i = 0; i < 5 && used.size() < block.count; ++i) RC_ASSERT(used.emplace_back(plain.take()) == tried.take());
    for (int i = *rc::gen::inRange(0, 9); i > 0 && !used.empty(); --i) {
      const auto gone = used.begin() + *rc::gen::inRange<std::ptrdiff_t>(0, std::ssize(used));
      for (LabelSpace* space : {&plain, &tried}) space->free(*gone);
      used.erase(gone);
    }
  }
}

TEST(LabelSpace, TheOldPlansLabelsAreNotGivenToOthers) {
  LabelSpace old(heap(), {16, 2});
  const Label kept = old.take();
  const Label dropped = old.take();
  LabelSpace space(heap(), {16, 2}, old);
  EXPECT_EQ(space.take(), Label::none);
  EXPECT_TRUE(space.keep(kept));
  space.finishRenewal();
  EXPECT_EQ(space.take(), dropped);
}

}  // namespace
}  // namespace swb::test
