#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

using testing::HasSubstr;

constexpr Options kNode{.nodeFailures = true};

TEST(Protect, TheLastHopOfATriangleGetsALinkBypassThoughNodeProtectionWasAsked) {
  Network net("AB BC CA");
  net.want("x", "AB", 1, "AB");
  net.plan(kNode);
  EXPECT_EQ(net.backup("x", 0), "CA BC");
  EXPECT_EQ(net.exposure("x"), Names{});
}

TEST(Protect, EachSchemeMergesWhereItShould) {
  const auto firstBackup = [](const Options& options) {
    Network net("AB BC CD AE EB EC ED");
    net.want("x", "AD", 1, "AB BC CD");
    net.plan(options);
    return net.backup("x", 0);
  };
  EXPECT_EQ(firstBackup({}), "AE EB");
  EXPECT_EQ(firstBackup(kNode), "AE EC");
  EXPECT_EQ(firstBackup({.scheme = Scheme::rlr}), "AE EB");
  EXPECT_EQ(firstBackup({.scheme = Scheme::lr}), "AE ED");
}

TEST(Protect, OnALanTheBypassAvoidsTheRealNeighbourAndMergesAtARouter) {
  Network net("AZ ZB ZD BC AD DB DE EC");
  net.node("Z").pseudonode = true;
  net.want("x", "AC", 1, "AZ ZB BC");
  net.plan(kNode);
  EXPECT_EQ(net.backup("x", 0), "AD DE EC");
  EXPECT_EQ(net.backup("x", 1), "");
  EXPECT_EQ(net.exposure("x"), Names{});
  net.plan();
  EXPECT_EQ(net.backup("x", 0), "AD DB");
}

TEST(Protect, ALanIsAFailureOfItsOwn) {
  Network net("AZ ZB");
  net.node("Z").pseudonode = true;
  net.want("x", "AB", 1);
  net.plan();
  EXPECT_EQ(net.exposure("x"), (Names{"lan:Z", "link:AZ", "link:ZB"}));
}

TEST(Protect, ParallelLinksProtectEachOtherUnlessTheyShareAGroup) {
  Network net("AB1 AB2");
  net.want("x", "AB", 1, "AB1");
  net.want("y", "AB", 1, "AB2");
  net.plan();
  EXPECT_EQ(net.backup("x", 0), "AB2");
  EXPECT_EQ(net.backup("y", 0), "AB1");
  EXPECT_EQ(net.exposure("x"), Names{});
  net.group("duct", "AB1 AB2");
  net.plan();
  EXPECT_EQ(net.exposure("x"), Names{"srlg:duct"});
  net.link("AC");
  net.link("CB");
  net.plan();
  EXPECT_EQ(net.backup("x", 0), "AC CB");
}

TEST(Protect, ACutVertexCostsNodeProtectionButNotTheGroups) {
  Network net("AB AB2 AD DB BC BC2");
  net.group("duct", "AB AB2");
  net.want("x", "AC", 1, "AB BC");
  net.plan(kNode);
  EXPECT_EQ(net.backup("x", 0), "AD DB");
  EXPECT_EQ(net.exposure("x"), Names{"node:B"});
}

TEST(Protect, ABridgeOrTheHopLimitExposesAndStrictRejects) {
  Network net("AB BC CD DA DE");
  net.want("ring", "AB", 1);
  net.want("spur", "DE", 1);
  net.plan({.maxHops = 3});
  EXPECT_EQ(net.exposure("ring"), Names{});
  EXPECT_EQ(net.exposure("spur"), Names{"link:DE"});
  net.plan({.maxHops = 2});
  EXPECT_EQ(net.exposure("ring"), Names{"link:AB"});
  EXPECT_EQ(net.plan({.strict = true}).revenue(), 1);
  EXPECT_THAT(net.reason("spur"), HasSubstr("exposed to link:DE"));
}

TEST(Protect, StrictAcceptsAGroupThatAnEarlierBackupCarriesTheTrafficPast) {
  Network net("AB BC AD DC");
  net.group("site", "AB BC");
  net.want("x", "AC", 1, "AB BC");
  EXPECT_EQ(net.plan({.nodeFailures = true, .strict = true}).revenue(), 1);
}

TEST(Protect, LackOfCapacityRejectsAndNamesTheLinkTheFailureAndTheAmount) {
  Network net("AB CA");
  net.link("BC", 30);
  net.want("x", "AB", 42.5, "AB");
  net.want("y", "AB", 101, "AB");
  net.plan();
  EXPECT_EQ(net.reason("x"),
            "link \"BC\" from \"C\" lacks 12.5 Mbit/s in failure link:AB, for the backup of link \"AB\" from \"A\"");
  EXPECT_EQ(net.reason("y"), "link \"AB\" from \"A\" lacks 1 Mbit/s with no failure");
  EXPECT_FALSE(net.admit(net.spec("x", "AB", 30, "AB")));
}

TEST(Protect, ADemandThatOnlyFitsSplitIsRejected) {
  Network net;
  net.link("AB1", 10);
  net.link("AB2", 5);
  net.want("x", "AB", 12);
  net.plan();
  EXPECT_EQ(net.reason("x"), "link \"AB1\" from \"A\" lacks 2 Mbit/s with no failure");
}

TEST(Protect, BackupsShareBandwidthUnlessOneFailureStartsBoth) {
  Network net("AB CD AE CE FB FD", 1000);
  net.link("EF", 10);
  net.want("x", "AB", 10, "AB");
  net.want("y", "CD", 10, "CD");
  EXPECT_EQ(net.plan({.maxHops = 3}).revenue(), 20);
  net.group("duct", "AB CD");
  EXPECT_EQ(net.plan({.maxHops = 3}).revenue(), 10);
}

TEST(Protect, ABypassThatDoublesBackOverItsOwnPrimaryCountsTwice) {
  // Hop B-C fails. The only way round is B-A-D-C by another link, where A-D already carries the LSP.
  Network net("DB DB2 BC BA DC", 100);
  net.link("AD", 15);
  net.group("duct", "DB DB2 BC");
  net.want("x", "AC", 10, "AD DB BC");
  net.plan({.scheme = Scheme::rlr});
  EXPECT_THAT(net.reason("x"), HasSubstr("link \"AD\" from \"A\" lacks 5 Mbit/s"));
}

TEST(Protect, ADetourToTheTailFreesTheRestOfThePrimary) {
  const auto shiftOnLastHop = [](Scheme scheme) {
    Network net("AB BC AE EB EC");
    net.want("x", "AC", 10, "AB BC");
    const Plan& plan = net.plan({.scheme = scheme});
    const Path primary = net.lsp("x").outcome.routes[0].primary();
    return plan.ledger().shift(primary[1], FailureModel(heap(), plan.topology(), {}).threats(primary[0])[0]).mbps();
  };
  EXPECT_EQ(shiftOnLastHop(Scheme::lr), -10);
  EXPECT_EQ(shiftOnLastHop(Scheme::rlr), 0);
}

TEST(Protect, AnInterfaceHasAtMostKBypassesToOneMergePoint) {
  for (const unsigned k : {1U, 2U, 3U, 4U}) {
    Network net("AB1 AB2 AB3", 10);
    net.link("AB", 100);
    for (const char* name : {"w", "x", "y", "z"}) net.want(name, "AB", 10, "AB");
    EXPECT_EQ(net.plan({.maxBypasses = k}).revenue(), 10 * std::min(k, 3U));
  }
}

TEST(Protect, AnOverloadedRouterEndsLspsButCarriesNoTransit) {
  Network net("AB BC AD DE EC AC");
  net.link("AC").metric = 10;
  net.node("B").overload = true;
  net.want("to", "AB", 1);
  net.want("past", "AC", 1);
  net.want("direct", "AC", 1, "AC");
  net.want("through", "AC", 1, "AB BC");
  net.plan();
  EXPECT_EQ(net.primary("to"), "AB");
  EXPECT_EQ(net.primary("past"), "AD DE EC");
  EXPECT_EQ(net.backup("direct", 0), "AD DE EC");
  EXPECT_EQ(net.reason("through"), "its path crosses the overloaded router \"B\"");
}

TEST(Protect, AdminGroupsBindThePrimaryAndItsBackups) {
  Network net("AB0 AB1 AB2 AB3");
  for (unsigned i = 0; i < 4; ++i) net.links[i].adminGroups = i;
  net.want("any", "AB", 1).affinity.includeAny = 2;
  net.want("all", "AB", 1).affinity.includeAll = 3;
  net.want("not", "AB", 1).affinity.excludeAny = 1;
  net.want("pinned", "AB", 1, "AB1").affinity.excludeAny = 1;
  net.want("nowhere", "AB", 1).affinity.includeAny = 8;
  net.plan();
  EXPECT_EQ(net.primary("any") + " " + net.backup("any", 0), "AB2 AB3");
  EXPECT_EQ(net.primary("not") + " " + net.backup("not", 0), "AB0 AB2");
  EXPECT_EQ(net.exposure("all"), Names{"link:AB3"});
  EXPECT_THAT(net.reason("pinned"), HasSubstr("admin groups rule out link \"AB1\""));
  EXPECT_THAT(net.reason("nowhere"), HasSubstr("no path"));
}

TEST(Protect, AnLspWithoutAPathTakesTheShortestWithRoomInItsDirection) {
  Network net("AB AC CB AD DE EB");
  net.link("AB").capacity = 5;
  net.link("AB").reverseMetric = 9;
  net.want("small", "AB", 1);
  net.want("large", "AB", 20);
  net.want("back", "BA", 1);
  net.plan();
  EXPECT_EQ(net.primary("small"), "AB");
  EXPECT_EQ(net.primary("large"), "AC CB");
  EXPECT_EQ(net.primary("back"), "CB AC");
}

TEST(Protect, LackOfCapacityNeverMovesAnLspOntoAnExposedPath) {
  Network net("AC CD DE EB");
  net.link("AB1", 5);
  net.link("AB2", 5);
  net.want("x", "AB", 20);
  net.plan({.maxHops = 2});
  EXPECT_THAT(net.reason("x"), HasSubstr("lacks 15 Mbit/s"));
}

TEST(Protect, OneWayFailuresAreNamedByTheirSender) {
  Network net("AB");
  net.want("x", "BA", 1);
  net.plan({.oneWayFailures = true});
  EXPECT_EQ(net.exposure("x"), Names{"link:AB from B"});
}

TEST(Protect, AHeadGivesAPrefixToOneLspOnly) {
  Network net("AB BC CA");
  net.want("x", "AB", 1).prefix = "192.0.2.0/24";
  net.want("y", "AC", 1).prefix = "192.0.2.0/24";
  net.want("z", "BC", 1).prefix = "192.0.2.0/24";
  EXPECT_EQ(net.plan().revenue(), 2);
  EXPECT_THAT(net.reason("y"), HasSubstr("has its prefix"));
  net.remove("x");
  EXPECT_TRUE(net.plan().find("y")->carried());
}

RC_GTEST_PROP(Protect, NoSubsetWhosePrimariesFitEarnsMoreThanTheBound, (std::uint64_t seed)) {
  Dice dice(seed);
  Network net("AB BC CD", 20);
  struct Offer {
    unsigned first, last, rate, revenue;
  };
  std::vector<Offer> offers;
  for (int i = 0; i < 9; ++i) {
    const unsigned first = dice.below(3);
    const Offer offer = offers.emplace_back(Offer{first, dice.between(first, 2), dice.below(15), dice.below(30)});
    const std::string ends{"ABCD"[offer.first], "ABCD"[offer.last + 1]};
    const std::string path = std::string("AB BC CD").substr(3UL * first, 3UL * (offer.last - first + 1));
    net.want(std::to_string(i), ends, offer.rate, path).revenue = offer.revenue;
  }
  const double bound = net.plan().upperBound();
  for (unsigned subset = 0; subset < 1U << offers.size(); ++subset) {
    std::array<unsigned, 3> load{};
    unsigned revenue = 0;
    for (std::size_t i = 0; i < offers.size(); ++i) {
      if ((subset >> i & 1U) == 0) continue;
      revenue += offers[i].revenue;
      for (unsigned link = offers[i].first; link <= offers[i].last; ++link) load[link] += offers[i].rate;
    }
    RC_ASSERT(*std::ranges::max_element(load) > 20 || revenue <= bound + 1e-9);
  }
}

}  // namespace
}  // namespace swb::test
