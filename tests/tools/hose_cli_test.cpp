// Results written by hand, so that these tests do not depend on what the planner chooses.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/tools/networks.h"
#include "tests/tools/process.h"

namespace swb::test {
namespace {

using testing::HasSubstr;

constexpr const char* kHoseNetwork = R"({"nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}],
 "links": [{"name": "AB", "a": "A", "b": "B", "capacity": 100}, {"name": "BC", "a": "B", "b": "C", "capacity": 60},
           {"name": "CA", "a": "C", "b": "A", "capacity": 100}],
 "hoses": [{"node": "A", "ingress": 2, "egress": 0}, {"node": "B", "ingress": 0, "egress": 3}]})";

constexpr const char* kRouting = R"({"theta": 30, "upperBound": 31,
 "pairs": [{"from": "A", "to": "B", "routes": [{"path": ["AB"], "share": 1}]}],
 "detours": [{"link": "AB", "from": "A", "routes": [{"path": ["CA", "BC"], "share": 1.0}]}]})";

constexpr const char* kRequests = R"({"events": [
 {"add": "v", "sites": [{"node": "A", "ingress": 40, "egress": 0}, {"node": "B", "ingress": 0, "egress": 40}]},
 {"add": "w", "sites": [{"node": "A", "ingress": 25, "egress": 0}, {"node": "B", "ingress": 0, "egress": 99}]},
 {"remove": "w"}]})";

class HoseCommands : public testing::Test {
 protected:
  Outcome run(const std::string& command, const std::string& options, const std::string& input = "") {
    return runSwitchback(withOptions({command, network}, options), input);
  }

  Scratch scratch;
  std::string network = scratch.write("net.json", kHoseNetwork);
  std::string requests = scratch.write("requests.json", kRequests);
};

TEST_F(HoseCommands, FindTheThetaThatTheThinDetourAllows) {
  EXPECT_NEAR(numberIn(run("hose", "--json --gap 0.00001").out, "theta"), 30, 1e-3);
  EXPECT_NEAR(numberIn(run("hose", "--json --gap 0.00001 --unprotected").out, "theta"), 80, 1e-3);
  EXPECT_THAT(run("hose", "--max-hops 1").out, HasSubstr("no detour for these"));
}

TEST_F(HoseCommands, VerifyRefusesEachFlawInARouting) {
  ASSERT_EQ(run("verify", "-", kRouting).status, 0);
  const std::vector<std::array<const char*, 3>> flaws{
      {"30,", "30.1,", "link:AB"},
      {"31", "29", "upperBound"},
      {R"("theta": 30,)", R"("theta": -1,)", "theta"},
      {"1.0", "0.5", "shares"},
      {R"(["CA", "BC"])", R"(["AB"])", "no working detour"},
      {R"(["CA", "BC"])", R"(["CA"])", "the detour of"},
      {R"("link": "AB", "from": "A", "routes": [{"path": ["CA", "BC"])",
       R"("link": "AB", "from": "B", "routes": [{"path": ["BC", "CA"])", "no working detour"},
      {R"([{"path": ["AB"], "share": 1}])", "[]", "no route"},
      {R"("to": "B")", R"("to": "Q")", R"(no router "Q")"}};
  for (const auto& [from, to, cause] : flaws) {
    const Outcome outcome = run("verify", "-", replaced(kRouting, from, to));
    EXPECT_EQ(outcome.status, 1) << to;
    EXPECT_THAT(outcome.out, HasSubstr(cause));
  }
  EXPECT_THAT(run("verify", "- --max-hops 1", kRouting).out, HasSubstr("hop limit"));
}

TEST_F(HoseCommands, VerifyPassesNothingForProtectedThatItHasNotChecked) {
  EXPECT_EQ(numberIn(run("verify", "- --json", kRouting).out, "exposed"), 0);
  EXPECT_EQ(numberIn(run("verify", "- --json --unprotected", kRouting).out, "exposed"), 1);
  EXPECT_THAT(run("verify", "- --strict --unprotected", kRouting).err, HasSubstr("must be protected"));
  EXPECT_THAT(run("verify", "-", replaced(kRouting, "30,", R"(30, "lsps": [],)")).err, HasSubstr("mixes the results"));
}

TEST_F(HoseCommands, VerifyRefusesOneVpnTooManyThoughItLeavesAgain) {
  const auto verify = [&](const char* second) {
    return run(
        "verify", "- --requests " + requests,
        fmt::format(R"({{"routing": {}, "decisions": [{{"name": "v", "accepted": true}}{}]}})", kRouting, second));
  };
  EXPECT_EQ(verify(R"(, {"name": "w", "accepted": false, "reason": "full"})").status, 0);
  EXPECT_THAT(verify(R"(, {"name": "w", "accepted": true})").out, HasSubstr(R"(after VPN "w")"));
  EXPECT_THAT(verify(R"(, {"name": "w", "accepted": false})").out, HasSubstr("without a reason"));
  EXPECT_EQ(verify("").status, 1);
}

TEST_F(HoseCommands, AdmitNamesTheBottleneck) {
  const Outcome outcome = run("admit", "--method shortest --requests " + requests);
  EXPECT_THAT(outcome.out, HasSubstr("Accepted 1 of 2"));
  EXPECT_THAT(outcome.out, HasSubstr(R"(link "BC" from "C" is full in failure link:AB; 80.0% of the VPN would fit)"));
}

TEST_F(HoseCommands, ASiteThatIsCutOffRulesOutOnlyItsOwnVpns) {
  scratch.write("net.json", replaced(replaced(kHoseNetwork, R"({"name": "C"})", R"({"name": "C"}, {"name": "D"})"),
                                     R"("hoses": [)", R"("hoses": [{"node": "D", "ingress": 0, "egress": 1}, )"));
  scratch.write("requests.json",
                replaced(kRequests, R"("B", "ingress": 0, "egress": 99)", R"("D", "ingress": 0, "egress": 1)"));
  const std::string result = run("admit", "--json --requests " + requests).out;
  EXPECT_THAT(result, HasSubstr(R"("name":"v","accepted":true)"));
  EXPECT_THAT(result, testing::Not(HasSubstr(R"("routes":[])")));
  EXPECT_EQ(run("verify", "- --requests " + requests, result).status, 0);
  const std::string forged = replaced(result, R"("name":"w","accepted":false)", R"("name":"w","accepted":true)");
  EXPECT_THAT(run("verify", "- --requests " + requests, forged).out, HasSubstr(R"(no route from "A" to "D")"));
}

TEST_F(HoseCommands, AHoseThatNoOtherSiteCouldFillChangesNothing) {
  scratch.write("net.json", R"({"nodes": [{"name": "A"}, {"name": "B"}],
    "links": [{"name": "1", "a": "A", "b": "B", "capacity": 1000}, {"name": "2", "a": "A", "b": "B", "capacity": 100},
              {"name": "3", "a": "A", "b": "B", "capacity": 1000}, {"name": "4", "a": "A", "b": "B", "capacity": 1000}],
    "hoses": [{"node": "A", "ingress": 1e9, "egress": 100}, {"node": "B", "ingress": 100, "egress": 100}]})");
  const Outcome outcome = run("hose", "--json");
  EXPECT_NEAR(numberIn(outcome.out, "theta"), 21, 0.21);
  EXPECT_EQ(outcome.err, "");
}

TEST_F(HoseCommands, BadRequestsAreRefusedWithTheirPlace) {
  const std::vector<std::array<const char*, 3>> faults{{R"("ingress": 25)", R"("ingress": -25)", "ingress"},
                                                       {R"("ingress": 25, )", "", "ingress"},
                                                       {R"("A", "ingress": 25)", R"("Q", "ingress": 25)", R"("Q")"},
                                                       {R"("A", "ingress": 25)", R"("B", "ingress": 25)", "twice"},
                                                       {R"("add": "w")", R"("add": "w", "remove": "v")", "remove"}};
  for (const auto& [from, to, cause] : faults) {
    const Outcome outcome = run("admit", "--requests -", replaced(kRequests, from, to));
    EXPECT_EQ(outcome.status, 2) << to;
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr(":3:"));
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace swb::test
