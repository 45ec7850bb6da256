#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

using testing::HasSubstr;

struct StopAtOnce : Progress {
  bool report(double /*done*/) override { return false; }
};

RC_GTEST_PROP(Replan, WithNoChangeOrAnUnrelatedOneNothingMoves, (std::uint64_t seed)) {
  Dice dice(seed);
  Network net;
  fillAtRandom(net, dice);
  for (int i = 0; i < 20; ++i) net.wanted.push_back(randomLsp(net, dice, "x" + std::to_string(i)));
  const Options options = randomOptions(dice);
  std::map<std::string, std::vector<Label>> before;
  for (const auto& [name, lsp] : net.plan(options).lsps()) {
    if (lsp.carried()) before[std::string(name)].assign(lsp.labels.begin(), lsp.labels.end());
  }
  net.link("01");  // every id shifts
  const double revenue = net.summary.revenue;
  net.plan(options);
  RC_PRE(!options.split || net.summary.revenue <= revenue);  // an LSP may move to be carried whole
  RC_ASSERT(net.summary.moved == 0U);
  RC_ASSERT(net.summary.dropped.empty());
  for (const auto& [name, labels] : before) RC_ASSERT(std::ranges::equal(net.lsp(name).labels, labels));
}

TEST(Replan, ALostLinkMovesOnlyWhatUsedIt) {
  Network net("AB AC CB AD DB BE BE2");
  net.want("x", "AE", 1, "AB BE");
  net.want("y", "BE", 1, "BE");
  net.plan();
  ASSERT_EQ(net.backup("x", 0), "AC CB");
  const Vec<Label> labels(net.lsp("x").labels, heap());
  net.cut("AC");
  net.plan();
  EXPECT_EQ(net.summary.moved, 1U);
  EXPECT_EQ(net.backup("x", 0), "AD DB");
  EXPECT_EQ(net.lsp("x").labels[1], labels[1]);
}

TEST(Replan, APinnedLspIsDroppedWithItsLinkAndReturnsWithIt) {
  Network net("AB BC CA");
  net.want("pinned", "AB", 1, "AB");
  net.want("free", "AB", 1);
  const Label binding = net.plan().find("free")->labels[0];
  net.cut("AB");
  net.plan();
  ASSERT_EQ(net.summary.dropped.size(), 1U);
  EXPECT_EQ(net.summary.dropped[0], "pinned");
  EXPECT_THAT(net.reason("pinned"), HasSubstr("unknown link \"AB\""));
  EXPECT_EQ(net.primary("free"), "CA BC");
  EXPECT_EQ(net.lsp("free").labels[0], binding);
  net.link("AB");
  EXPECT_EQ(net.plan().revenue(), 2);
  EXPECT_EQ(net.primary("free"), "CA BC");
  EXPECT_EQ(net.exposure("free"), Names{});
}

TEST(Replan, ACarriedLspKeepsItsPlaceUnlessPlanningIsFromScratch) {
  Network net("AB AB2");
  net.want("cheap", "AB", 100, "AB").revenue = 1;
  net.plan();
  net.want("dear", "AB", 100, "AB").revenue = 9;
  EXPECT_EQ(net.plan().revenue(), 1);
  net.settings.strategy.fromScratch = true;
  EXPECT_EQ(net.plan().revenue(), 9);
  EXPECT_EQ(net.summary.dropped.size(), 1U);
}

TEST(Replan, AnLspThatGrowsDoesNotDisplaceOneThatHasNotChanged) {
  Network net("AB AB2");
  net.want("grows", "AB", 10, "AB").revenue = 1000;
  net.want("stays", "AB", 80, "AB").revenue = 1;
  net.plan();
  net.want("grows", "AB", 30, "AB").revenue = 1000;
  net.plan();
  EXPECT_TRUE(net.lsp("stays").carried());
  EXPECT_FALSE(net.lsp("grows").carried());
}

TEST(Replan, AChangedLspDoesNotTakeThePrefixThatAnotherHas) {
  Network net("AB AB2");
  net.want("a", "AB", 1);
  net.want("b", "AB", 1).prefix = "192.0.2.0/24";
  net.plan();
  net.want("a", "AB", 1).prefix = "192.0.2.0/24";
  net.plan();
  EXPECT_TRUE(net.lsp("b").carried());
  EXPECT_THAT(net.reason("a"), HasSubstr("has its prefix"));
}

TEST(Replan, ACancelledPlanKeepsTheCarriedLsps) {
  for (const bool fromScratch : {false, true}) {
    Network net("AB AB2");
    net.want("old", "AB", 1);
    net.plan();
    net.want("new", "AB", 1);
    net.settings.strategy.fromScratch = fromScratch;
    net.plan({}, StopAtOnce());
    EXPECT_TRUE(net.lsp("old").carried());
    EXPECT_THAT(net.reason("new"), HasSubstr("cancelled"));
  }
}

TEST(Resize, KeepsPathsAndLabelsWhileTheyFitAndARejectionKeepsAll) {
  Network net("AB AD DE EB");
  net.link("AC", 20);
  net.link("CB", 20);
  net.want("x", "AB", 10, "AB");
  net.plan({.scheme = Scheme::rlr});
  ASSERT_EQ(net.backup("x", 0), "AC CB");
  const Vec<Label> labels(net.lsp("x").labels, heap());
  EXPECT_FALSE(net.admit(net.spec("x", "AB", 20, "AB")));
  EXPECT_EQ(net.lsp("x").labels, labels);
  EXPECT_FALSE(net.admit(net.spec("x", "AB", 100, "AB")));
  EXPECT_EQ(net.backup("x", 0), "AD DE EB");
  const std::string before = net.digest();
  EXPECT_EQ(net.admit(net.spec("x", "AB", 101, "AB")).missing, Bandwidth::atLeast(1));
  EXPECT_EQ(net.digest(), before);
}

TEST(Resize, TheOnlyUserOfABypassMayTakeItElsewhere) {
  Network net("AB AD DE EB");
  net.link("AB2", 60);
  net.want("x", "AB", 1, "AB");
  net.plan({.maxBypasses = 1});
  ASSERT_EQ(net.backup("x", 0), "AB2");
  EXPECT_FALSE(net.admit(net.spec("x", "AB", 70, "AB")));
  EXPECT_EQ(net.backup("x", 0), "AD DE EB");
}

}  // namespace
}  // namespace swb::test
