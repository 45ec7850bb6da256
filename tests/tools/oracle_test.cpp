// The command against the reference checker and the reference cases.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <sstream>

#include "tests/support/shared_files.h"
#include "tests/tools/networks.h"
#include "tests/tools/process.h"
#include "tools/bench/cases.h"
#include "tools/formats/schemes.h"

namespace swb::test {
namespace {

// Plans, and has the checker and verify both accept the result, with the same figures.
// `strategy` holds the options that the checker does not take.
void expectAccepted(const std::string& network, const std::string& options, const std::string& strategy = "",
                    double optimum = 0) {
  SCOPED_TRACE(network + " " + options + " " + strategy);
  const Outcome plan = runSwitchback(withOptions({"protect", network, "--json"}, options + " " + strategy));
  ASSERT_EQ(plan.status, 0) << plan.err;
  const Scratch scratch;
  const std::string result = scratch.write("result.json", plan.out);
  const Outcome checked = runChecker(network, result, options);
  ASSERT_EQ(checked.status, 0) << checked.err;
  const Outcome verified = runSwitchback(withOptions({"verify", network, result, "--json"}, options));
  ASSERT_EQ(verified.status, 0) << verified.out << verified.err;

  std::string word;
  double revenue = -1;
  double exposed = -1;
  std::istringstream(checked.out) >> word >> word >> revenue >> word >> exposed;
  EXPECT_NEAR(numberIn(verified.out, "revenue"), revenue, revenue * 1e-6);
  EXPECT_EQ(numberIn(verified.out, "exposed"), exposed);
  if (optimum == 0) return;
  EXPECT_NEAR(revenue, optimum, optimum * 1e-6);
  EXPECT_NEAR(numberIn(plan.out, "upperBound"), optimum, optimum * 1e-6);
}

void expectLabPasses(const std::string& network, const std::string& options, double leastProbes) {
  const Outcome lab = runSwitchback(withOptions({"lab", network, "--json"}, options));
  ASSERT_EQ(lab.status, 0) << options << ": " << lab.out << lab.err;
  EXPECT_EQ(numberIn(lab.out, "lost"), 0);
  EXPECT_EQ(numberIn(lab.out, "overloads"), 0);
  EXPECT_GE(numberIn(lab.out, "probes"), leastProbes);
}

// The checker reads no gzip, and only the case that is too large for it is gzipped.
std::vector<std::string> protectCases() {
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::directory_iterator(tools::casesDir())) {
    const std::string name = entry.path().filename();
    if (name.starts_with("protect-") && name.ends_with(".json")) paths.push_back(entry.path());
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

class EachScheme : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { SWB_REQUIRE_SHARED(); }
  static std::string with(const std::string& options) { return "--scheme " + GetParam() + " " + options; }

  /// A third of the cases, by turns, so that each case meets every scheme and every option.
  static void expectCasesAccepted(const std::string& options, std::size_t turn) {
    const std::vector<std::string> cases = protectCases();
    const std::size_t stride = std::getenv("SWITCHBACK_EVERY_CASE") != nullptr ? 1 : 3;
    ASSERT_GE(cases.size(), stride);
    for (std::size_t i = (tools::schemeNamed(GetParam()) + turn) % stride; i < cases.size(); i += stride) {
      expectAccepted(cases[i], with(options), "--effort 2");
    }
  }
};

TEST_P(EachScheme, CasesAreAccepted) { expectCasesAccepted("", 0); }

TEST_P(EachScheme, CasesAreAcceptedWithNodeFailures) { expectCasesAccepted("--node", 1); }

TEST_P(EachScheme, CasesAreAcceptedWhenStrict) { expectCasesAccepted("--strict", 2); }

TEST_P(EachScheme, CasesAreAcceptedWithAHopLimit) { expectCasesAccepted("--max-hops 5", 3); }

TEST_P(EachScheme, CombinedOptionsAreAccepted) {
  for (const char* options : {"--node --max-hops 5", "--node --strict -k 3", "--one-way-failures -k 3",
                              "--one-way-failures --node --max-hops 3", "--split --node", "--split --max-hops 4"}) {
    expectAccepted(tools::casesDir() / "protect-tinet-srlg.json", with(options));
  }
}

TEST_P(EachScheme, RandomNetworksPassTheCheckerAndTheLab) {
  const Scratch scratch;
  for (uint32_t mix = 0; mix < 16; ++mix) {
    const uint32_t seed = 16 * tools::schemeNamed(GetParam()) + mix;
    SCOPED_TRACE(seed);
    const std::string network = scratch.write("random.json", randomNetwork(seed, Features::Contract));
    const auto ifBit = [&](uint32_t bit, const char* option) { return (mix & bit) != 0 ? option : ""; };
    const std::string options = with(fmt::format("{} {} {} {}", ifBit(1, "--node"), ifBit(2, "--strict"),
                                                 ifBit(4, "--one-way-failures"), ifBit(8, "--max-hops 3")) +
                                     (mix % 3 == 0 ? " --split" : "") + (mix % 5 == 0 ? " --route-primaries" : ""));
    expectAccepted(network, options);
    expectLabPasses(network, options, 0);
  }
}

TEST_P(EachScheme, TheLabLosesNothingOnRealNetworks) {
  for (const char* name : {"protect-exodus.json", "protect-tinet-srlg.json"}) {
    SCOPED_TRACE(name);
    for (const char* options : {"", "--node"})
      expectLabPasses(tools::casesDir() / name, with(options) + " --effort 1", 1000);
  }
  expectLabPasses(tools::casesDir() / "protect-geant.json", with("--split"), 1000);
}

TEST_P(EachScheme, SplitReachesTheKnownOptima) {
  for (const tools::KnownOptimum& row : tools::knownOptimaOfScheme(GetParam())) {
    expectAccepted(tools::casesDir() / row.file, row.options + " --split", "", row.optimum);
  }
}

TEST_P(EachScheme, ThePublishedMethodsAndRoutedPrimariesAreAccepted) {
  const std::string network = tools::casesDir() / "protect-eli.json";
  for (const char* options : {"--strict", "--node --route-primaries"}) {
    for (const char* method : {"--method rounding", "--method approximation", "--effort 2"}) {
      expectAccepted(network, with(options), method);
    }
  }
}

TEST_P(EachScheme, RevenueIsNearTheOptimumAndNeverBelowThePapers) {
  const tools::RevenueShares shares = tools::measureRevenue(GetParam());
  EXPECT_GE(shares.leastOfPaper, 1);
  EXPECT_GE(shares.ofOptimum, GetParam() == "flr" ? 0.82 : GetParam() == "ekflr" ? 0.92 : 0.97);
  EXPECT_LE(shares.ofOptimum, 1);
}

INSTANTIATE_TEST_SUITE_P(Oracle, EachScheme, testing::Values("flr", "ekflr", "rlr", "lr", "gr", "ur"));

}  // namespace
}  // namespace swb::test
