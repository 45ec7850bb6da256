// The design command and the tree policies, with results worked out by hand.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/tools/networks.h"
#include "tests/tools/process.h"

namespace swb::test {
namespace {

using testing::HasSubstr;

/// A and B reach D through C, or each by a dearer link of its own.
constexpr const char* kTreeNetwork = R"({"nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}, {"name": "D"}],
 "links": [{"name": "AC", "a": "A", "b": "C", "capacity": 100}, {"name": "BC", "a": "B", "b": "C", "capacity": 100},
           {"name": "CD", "a": "C", "b": "D", "capacity": 1000, "cost": 2},
           {"name": "AD", "a": "A", "b": "D", "capacity": 100, "cost": 4},
           {"name": "BD", "a": "B", "b": "D", "capacity": 100, "cost": 5}],
 "classes": [{"name": "voice", "kind": "premium", "peakRate": 1, "blocking": 0.01},
             {"name": "data", "kind": "assured", "peakRate": 2, "blocking": 0.01, "activity": 0.5, "burst": 0.1, "buffer": 1, "loss": 1e-6}],
 "vpns": [{"name": "v", "connection": "unicast", "demands": [
   {"from": "A", "to": "D", "bandwidth": 10},
   {"from": "B", "to": "D", "bandwidth": 20}]}]})";

class TreeCommands : public testing::Test {
 protected:
  Outcome run(const std::string& command, const std::string& options, const std::string& input = "") {
    return runSwitchback(withOptions({command, scratch.write("net.json", network)}, options), input);
  }
  /// The result has passed verify.
  double cost(const std::string& options = "") {
    const Outcome design = run("design", "--json " + options);
    const Outcome verified = run("verify", "- " + options, design.out);
    EXPECT_EQ(verified.status, 0) << design.err << verified.out << verified.err;
    return numberIn(design.out, "cost");
  }
  void change(const std::string& from, const std::string& to) { network = replaced(network, from, to); }
  void setDemands(const std::string& first, const std::string& second) {
    network = replaced(replaced(kTreeNetwork, R"("bandwidth": 10)", first), R"("bandwidth": 20)", second);
  }
  void expectRefusals(const std::string& result, const std::string& options,
                      const std::vector<std::array<const char*, 3>>& flaws) {
    ASSERT_EQ(run("verify", "- " + options, result).status, 0);
    for (const auto& [from, to, cause] : flaws) {
      const Outcome outcome = run("verify", "- " + options, replaced(result, from, to));
      EXPECT_EQ(outcome.status, 1) << to;
      EXPECT_THAT(outcome.out, HasSubstr(cause));
    }
  }

  Scratch scratch;
  std::string network = kTreeNetwork;
};

TEST_F(TreeCommands, ConnectionsPeriodsAndLimitsSetTheCost) {
  EXPECT_EQ(cost(), 10 + 20 + 2 * 30);
  EXPECT_EQ(cost("--max-path-hops 1"), 4 * 10 + 5 * 20);
  EXPECT_EQ(cost("--extra-hops 0"), 4 * 10 + 5 * 20);
  EXPECT_THAT(run("design", "--extra-hops 0 --json").out, HasSubstr(R"("options":{"extraHops":0})"));
  EXPECT_EQ(cost("--exact --candidates 1"), 4 * 10 + 5 * 20);
  EXPECT_THAT(run("design", "--exact --candidates 1").out, HasSubstr("optimal over the candidate trees"));
  change("unicast", "merge");
  EXPECT_EQ(cost(), 10 + 20 + 2 * 20);
  EXPECT_EQ(cost("--full-mesh"), 10 + 20 + 2 * 30);
  setDemands(R"("bandwidth": 10, "period": "day")", R"("bandwidth": 20, "period": "night")");
  EXPECT_EQ(cost(), 10 + 20 + 2 * 20);
  setDemands(R"("bandwidth": 10)", R"("bandwidth": 20)");
  change(R"("cost": 2)", R"("cost": 2, "utilization": 0.025)");
  EXPECT_EQ(cost(), 4 * 10 + 3 * 20);
}

// Erlang's tables give 18 circuits for 10 erlangs at 1% blocking, 30 for 20, and 42 for 30.
TEST_F(TreeCommands, CallsNeedFewerCircuitsTogether) {
  setDemands(R"("class": "voice", "erlangs": 10)", R"("class": "voice", "erlangs": 20)");
  EXPECT_EQ(cost(), 18 + 30 + 2 * 42);
  EXPECT_EQ(cost("--no-aggregation"), 3 * 18 + 3 * 30);
  // A call needs 1.5106 Mbit/s alone, by the fluid formula with a = 1.3816. Gaussian sums of so few need more.
  setDemands(R"("class": "data", "erlangs": 10)", R"("class": "data", "erlangs": 20)");
  EXPECT_NEAR(cost(), (18 + 30 + 2 * 42) * 1.51061, 0.01);
}

// By the full recursion from 0 circuits, a million erlangs need 990,099.
TEST_F(TreeCommands, ErlangBIsStableForLargeLoads) {
  setDemands(R"("class": "voice", "erlangs": 1e6)", R"("bandwidth": 20)");
  change(R"("peakRate": 1,)", R"("peakRate": 0.00001,)");
  EXPECT_NEAR(cost(), 3 * 20 + 3 * 9.90099, 1e-9);
}

TEST_F(TreeCommands, ADesignThatCannotFitNamesItsDemandsAndLinks) {
  change(R"("bandwidth": 20)", R"("bandwidth": 130)");
  const Outcome outcome = run("design", "--json");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr(R"("status":"infeasible")"));
  EXPECT_THAT(outcome.out, HasSubstr(R"({"from":"B","to":"D","bandwidth":130})"));
  EXPECT_THAT(outcome.out, HasSubstr(R"(link \"BC\" from \"B\" lacks 30 Mbit/s","links":["BC"])"));
  EXPECT_EQ(run("verify", "-", outcome.out).status, 0);
}

TEST_F(TreeCommands, VerifyRefusesEachFlawInADesign) {
  expectRefusals(R"({"cost": 90, "trees": [{"vpn": "v", "root": "D", "links": ["AC", "BC", "CD"]}]})", "",
                 {{"90", "89", "cost is 90"},
                  {R"("BC", )", "", "off its tree"},
                  {R"("BC")", R"("AD")", "not one tree"},
                  {R"("root": "D")", R"("root": "C")", "has no demand"},
                  {R"("v")", R"("w")", "not in the network"},
                  {"90,", R"(90, "lowerBound": 91,)", "lowerBound"},
                  {"90,", R"(90, "lowerBound": 89, "status": "optimal",)", "called optimal"},
                  {"90,", R"(90, "status": "infeasible",)", "status"},
                  {R"("links")", R"("protected": true, "links")", "link:AC"}});
  const std::string guarded =
      R"({"cost": 140, "trees": [{"vpn": "v", "root": "D", "links": ["AD", "BD"], "protected": true,
      "bypasses": [{"from": "A", "path": ["AC", "CD"]}, {"from": "B", "path": ["BC", "CD"]}]}]})";
  expectRefusals(guarded, "",
                 {{R"(["AC", "CD"])", R"(["AD"])", "link:AD"}, {R"(["AC", "CD"])", R"(["AC"])", "come back"}});
  change(R"("capacity": 1000)", R"("capacity": 19)");
  EXPECT_THAT(run("verify", "-", guarded).out, HasSubstr("link:BD"));
  change(R"("cost": 5)", R"("cost": 5, "utilization": 0.1)");
  EXPECT_THAT(run("verify", "-", guarded).out, HasSubstr("utilization"));
}

TEST_F(TreeCommands, ProtectionMovesATreeWhoseBypassHasNoRoom) {
  EXPECT_THAT(run("design", "--protect").out, HasSubstr("Cost 90 for 1 tree, 1 protected"));
  change(R"("capacity": 100, "cost": 4)", R"("capacity": 20, "cost": 4)");
  change(R"("capacity": 100, "cost": 5)", R"("capacity": 20, "cost": 5)");
  EXPECT_GT(cost("--protect"), 90);
  EXPECT_THAT(run("lab", "--design --protect").out,
              HasSubstr("Lost 0; dropped as announced 0; failures that overload a link 0."));
}

TEST_F(TreeCommands, ProtectionKeepsTheTreesThatItCan) {
  network = R"({"nodes": [{"name": "A"}, {"name": "B"}],
    "links": [{"name": "thin", "a": "A", "b": "B", "capacity": 20}, {"name": "wide", "a": "A", "b": "B", "capacity": 25}],
    "vpns": [{"name": "v", "demands": [{"from": "A", "to": "B", "bandwidth": 15}]},
             {"name": "w", "demands": [{"from": "A", "to": "B", "bandwidth": 15}]},
             {"name": "x", "connection": "broadcast", "demands": [{"from": "B", "to": "A", "bandwidth": 1}]}]})";
  EXPECT_EQ(cost("--protect"), 16);
  EXPECT_EQ(cost("--protect --strict"), 15);
  EXPECT_THAT(run("design", "--protect").out, HasSubstr(R"(lacks 10 Mbit/s on link "thin")"));
  EXPECT_THAT(run("verify", "- --protect --strict", run("design", "--protect --json").out).out,
              HasSubstr("is not protected"));
}

TEST_F(TreeCommands, AnOverloadedRouterIsALeafOfASharedTree) {
  change(R"({"name": "D"})", R"({"name": "D", "overload": true})");
  change("unicast", "sharedBroadcast");
  EXPECT_EQ(cost("--exact"), 90);
  const std::string star = R"({"cost": 140, "trees": [{"vpn": "v", "root": "D", "links": ["AD", "BD"]}]})";
  EXPECT_THAT(run("verify", "-", star).out, HasSubstr("is no leaf"));
}

TEST_F(TreeCommands, ATreeWithTooManyCandidatesToListIsStillPlaced) {
  std::string nodes = R"({"name": "hub"})";
  std::string links;
  std::string demands;
  for (int i = 0; i < 60; ++i) {
    nodes += fmt::format(R"(, {{"name": "{}"}})", i);
    for (const int step : {1, 7})
      links +=
          fmt::format(R"({{"name": "{0}+{1}", "a": "{0}", "b": "{2}", "capacity": 99}}, )", i, step, (i + step) % 60);
    if (i % 3 == 0)
      demands += fmt::format(R"({}{{"from": "{}", "to": "hub", "bandwidth": {}}})", i == 0 ? "" : ", ", i, 1 + i);
  }
  network = fmt::format(R"({{"nodes": [{}], "links": [{}{{"name": "up", "a": "0", "b": "hub", "capacity": 99}}],
      "vpns": [{{"name": "v", "connection": "merge", "demands": [{}]}}]}})",
                        nodes, links, demands);
  const std::string result = run("design", "--json --effort 1 --candidates 5").out;
  EXPECT_THAT(result, HasSubstr(R"("over":"allTrees")"));
  EXPECT_THAT(result, HasSubstr(R"("unplaced":[])"));
}

TEST_F(TreeCommands, LikelySlipsGiveAWarning) {
  EXPECT_THAT(run("design", "--node").err, HasSubstr("--node has no effect without --protect"));
  setDemands(R"("bandwidth": 10, "period": "day")", R"("bandwidth": 20, "period": "Day")");
  EXPECT_THAT(run("design", "").err, HasSubstr(R"(net.json:8: the periods "Day" and "day" differ only in case)"));
}

TEST_F(TreeCommands, BadDesignInputIsNamedWithItsLine) {
  const std::vector<std::array<const char*, 3>> flaws{
      {R"("from": "A")", R"("from": "Q")", R"(net.json:8: vpns[0] "v": a demand's from is the unknown router "Q")"},
      {R"("from": "A")", R"("from": "B")", "is listed twice"},
      {R"("from": "A")", R"("from": "D")", "goes nowhere"},
      {R"("bandwidth": 10)", R"("bandwidth": -1)", "bandwidth is not from"},
      {R"("bandwidth": 10)", R"("erlangs": 1)", "demands state erlangs in a premium or assured class"},
      {R"("bandwidth": 10)", R"("class": "video", "erlangs": 1)", R"(unknown class "video")"},
      {R"(, "loss": 1e-6)", "", R"(net.json:7: classes[1] "data": loss is missing)"},
      {R"("kind": "premium", )", "", "peakRate has no meaning"},
      {"unicast", "anycast", "expected one of"},
      {R"("cost": 2)", R"("utilization": 80)", "utilization"}};
  for (const auto& [from, to, cause] : flaws) {
    network = replaced(kTreeNetwork, from, to);
    const Outcome outcome = run("design", "");
    EXPECT_EQ(outcome.status, 2) << to;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

TEST_F(TreeCommands, VerifyRefusesEachFlawInAVpnsTree) {
  const auto vpn = [](const char* name) {
    return fmt::format(
        R"({{"add": "{}", "sites": [{{"node": "A", "ingress": 60, "egress": 0}}, {{"node": "D", "ingress": 0, "egress": 70}}]}})",
        name);
  };
  const std::string requests =
      "--requests " + scratch.write("requests.json", fmt::format(R"({{"events": [{}, {}]}})", vpn("v"), vpn("w")));
  expectRefusals(
      R"({"decisions": [{"name": "v", "accepted": true, "tree": ["AD"], "repairs": [{"link": "AD", "tree": ["AC", "CD"]}]},
                                   {"name": "w", "accepted": false, "reason": "full"}]})",
      requests,
      {{R"(["AC", "CD"])", R"(["AC"])", R"(leaves out "D")"},
       {R"(["AC", "CD"])", R"(["AD"])", "though a repair exists"},
       {R"("link": "AD")", R"("link": "BD")", "which it does not use"},
       {R"("tree": ["AD"], )", "", "neither a tree nor a hose routing"},
       {R"(false, "reason": "full")",
        R"(true, "tree": ["AC", "CD"], "repairs": [{"link": "AC", "tree": ["AD"]}, {"link": "CD", "tree": ["AC", "BC", "BD"]}])",
        R"(after VPN "w")"}});
  EXPECT_THAT(run("admit", requests + " --policy tree").out,
              HasSubstr("Accepted 1 of 2 requests: 1 protected, 0 exposed.\n"));
  EXPECT_THAT(run("lab", requests).out, HasSubstr("Passed: 0 LSPs and 2 pairs of sites installed"));
}

}  // namespace
}  // namespace swb::test
