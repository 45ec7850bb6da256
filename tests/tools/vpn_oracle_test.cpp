// The hose, admit and design commands against the reference checker and the known optima.
#include <gmock/gmock.h>

#include "tests/support/shared_files.h"
#include "tests/tools/networks.h"
#include "tests/tools/process.h"
#include "tools/bench/cases.h"

namespace swb::test {
namespace {

class VpnOracle : public testing::Test {
 protected:
  void SetUp() override { SWB_REQUIRE_SHARED(); }

  /// Returns the result, which the checker and verify have accepted. The checker does not take `strategy`.
  std::string checked(const std::string& job, const std::string& network, const std::string& options,
                      const std::string& strategy = "") {
    SCOPED_TRACE(network + " " + options + " " + strategy);
    const Outcome plan = runSwitchback(withOptions({job, network, "--json"}, options + " " + strategy));
    EXPECT_EQ(plan.status, 0) << plan.err;
    const std::string result = scratch.write("result.json", plan.out);
    const Outcome checker = runChecker(network, result, options, job);
    EXPECT_EQ(checker.status, 0) << checker.out << checker.err;
    const Outcome verified = runSwitchback(withOptions({"verify", network, result}, options));
    EXPECT_EQ(verified.status, 0) << verified.out << verified.err;
    return plan.out;
  }

  void expectOptimal(const tools::KnownOptimum& row, const std::string& strategy, double gap) {
    const std::string result = checked("hose", tools::casesDir() / row.file, row.options, strategy);
    // The known optima have eight digits.
    EXPECT_GE(numberIn(result, "theta"), row.optimum * (1 - gap - 1e-7)) << row.file << " " << row.options;
    EXPECT_GE(numberIn(result, "upperBound"), row.optimum * (1 - 1e-7)) << row.file << " " << row.options;
  }

  Scratch scratch;
};

TEST_F(VpnOracle, EveryCaseIsWithinOnePerCent) {
  ASSERT_FALSE(tools::knownOptima("hose").empty());
  for (const tools::KnownOptimum& row : tools::knownOptima("hose")) expectOptimal(row, "", 0.01);
}

TEST_F(VpnOracle, EveryCaseIsWithinATightGap) {
  for (const tools::KnownOptimum& row : tools::knownOptima("hose")) expectOptimal(row, "--gap 0.0001", 0.0001);
}

TEST_F(VpnOracle, EightPathsCostLittle) {
  const std::vector<tools::KnownOptimum> rows = tools::knownOptima("hose");
  double shares = 0;
  for (const tools::KnownOptimum& row : rows)
    shares +=
        numberIn(checked("hose", tools::casesDir() / row.file, row.options, "--max-paths 8"), "theta") / row.optimum;
  EXPECT_GE(shares / static_cast<double>(rows.size()), 0.97);
}

TEST_F(VpnOracle, ThePublishedMethodsAreAccepted) {
  for (const tools::KnownOptimum& row : tools::knownOptima("hose")) {
    if (row.file == "hose-abilene.json") expectOptimal(row, "--method exact", 1e-6);
  }
  for (const std::string method : {"decomposition", "ni1", "ni2", "shortest"})
    checked("hose", tools::casesDir() / "hose-bics-bridges.json", "--max-hops 6", "--method " + method);
}

TEST_F(VpnOracle, RandomNetworksAreAccepted) {
  for (uint32_t seed = 0; seed < 16; ++seed) {
    const std::string network = randomNetwork(seed, seed % 2 == 0 ? Features::Contract : Features::Symmetric);
    checked("hose", scratch.write("random.json", network), seed % 3 == 0 ? "--max-hops 3" : "");
  }
}

TEST_F(VpnOracle, EveryPolicyIsAcceptedAndTheBetterOnesAdmitMore) {
  for (const std::string name : {"att", "random-20"}) {
    const auto accepted = [&](const std::string& policy) {
      const std::string result =
          checked("admit", tools::casesDir() / ("hose-" + name + ".json"),
                  "--requests " + (tools::casesDir() / ("requests-" + name + ".json")).string(), "--policy " + policy);
      std::size_t count = 0;
      for (std::size_t at = 0; (at = result.find("true", at + 1)) != std::string::npos;) ++count;
      return count;
    };
    const std::size_t atEdges = accepted("edge");
    EXPECT_GT(atEdges, 0U);
    EXPECT_GE(accepted("links"), atEdges);
    std::size_t fewer = 0;
    for (const std::string policy : {"tree-a", "tree-b", "tree-c", "tree"}) {
      const std::size_t count = accepted(policy);
      EXPECT_GT(count, std::exchange(fewer, count)) << policy;
    }
  }
}

TEST_F(VpnOracle, EveryDesignIsAcceptedAndReachesItsOptimum) {
  ASSERT_FALSE(tools::knownOptima("design").empty());
  for (const tools::KnownOptimum& row : tools::knownOptima("design")) {
    const auto costOf = [&](const std::string& strategy) {
      const std::string result = checked("design", tools::casesDir() / row.file, "", strategy);
      EXPECT_LE(numberIn(result, "lowerBound"), row.optimum);
      return numberIn(result, "cost");
    };
    EXPECT_LE(costOf(""), 1.01 * row.optimum);
    EXPECT_EQ(costOf("--exact"), row.optimum);
  }
}

TEST_F(VpnOracle, EveryOrderOfMcstaIsAccepted) {
  for (const tools::KnownOptimum& row : tools::knownOptima("design")) {
    for (const std::string method : {"mcsta", "apl", "spl", "dpl"})
      EXPECT_GE(numberIn(checked("design", tools::casesDir() / row.file, "", "--method " + method), "cost"),
                row.optimum);
  }
}

TEST_F(VpnOracle, TheTreesOfARequestStreamPassTheLab) {
  for (const std::string options : {"--policy tree-c", "--policy tree --node"}) {
    const Outcome lab = runSwitchback(withOptions(
        {"lab", tools::casesDir() / "hose-att.json", "--json", "--requests", tools::casesDir() / "requests-att.json"},
        options));
    EXPECT_EQ(lab.status, 0) << lab.out << lab.err;
    EXPECT_GT(numberIn(lab.out, "probes"), 500);
  }
}

}  // namespace
}  // namespace swb::test
