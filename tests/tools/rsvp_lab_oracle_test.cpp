// The slow tests of the lab's signalling: tshark on its capture, and a whole backbone.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <set>

#include "tests/support/shared_files.h"
#include "tests/tools/lab_checks.h"
#include "tests/tools/networks.h"
#include "tests/tools/process.h"
#include "tests/tools/tshark.h"

namespace swb::tools {
namespace {

TEST(RsvpLabCapture, TsharkFindsNothingMalformed) {
  const test::Scratch scratch;
  const std::string capture = scratch.path("lab.pcap");
  for (const std::string scheme : {"ekflr", "rlr"}) {
    SCOPED_TRACE(scheme);
    const test::Outcome outcome = test::runSwitchback(
        test::withOptions({"lab", test::sourceDir() / "tools/examples/coast.json", "--pcap", capture},
                          "--rsvp --node --loss 0.05 --scheme " + scheme));
    ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;

    std::map<std::string, std::set<std::string>> seen;
    for (const test::Dissection& frame :
         test::dissect(capture, {"rsvp.msg", "mpls.bottom", "rsvp.session_attribute.name", "rsvp.error.error_code"})) {
      ASSERT_THAT(frame.findings, testing::IsEmpty()) << "frame " << frame.frame;
      ASSERT_EQ(frame.fields.at("rsvp.msg").size(), 1U) << "frame " << frame.frame;
      for (const auto& [field, values] : frame.fields) seen[field].insert(values.begin(), values.end());
    }
    EXPECT_THAT(test::framesWithBadRsvpChecksum(capture), testing::IsEmpty());
    // Path, Resv, PathErr, PathTear, ResvTear, Ack and Srefresh.
    EXPECT_THAT(seen["rsvp.msg"], testing::IsSupersetOf({"1", "2", "3", "5", "6", "13", "15"}));
    EXPECT_THAT(seen["rsvp.session_attribute.name"], testing::IsSupersetOf({"video", "voice", "ferry"}));
    EXPECT_THAT(seen["rsvp.error.error_code"], testing::Contains("25"));
    EXPECT_EQ(seen["mpls.bottom"].empty(), scheme == "rlr");
  }
}

struct BackboneCase {
  const char* name;
  uint32_t scheme;
  uint32_t flags;
  double loss;
};

class SignalledExodus : public testing::TestWithParam<BackboneCase> {
 protected:
  /// Tries one failure in `stride`, and then replans around the link that most LSPs cross.
  static void exercise(std::size_t stride, uint32_t effort) {
    swb_plan_options options = test::planOptions(GetParam().scheme, GetParam().flags);
    options.effort = effort;
    Lab lab(Signalling{.loss = GetParam().loss, .jitter = std::chrono::milliseconds(GetParam().loss > 0 ? 5 : 0)});
    lab.update(test::parseNetwork(test::readFile(test::sharedDir() / "cases/protect-exodus.json")).update());
    const LabReport setup = lab.deploy(options);
    expectPassed(setup);
    ASSERT_GT(setup.carried, 2000U);

    LabReport report = lab.run(stride);
    expectPassed(report);
    EXPECT_GE(report.failures, 147 / stride);
    EXPECT_GT(report.probes, 10 * report.failures);

    std::map<std::string, std::vector<CarriedLsp>> users;
    for (const CarriedLsp& lsp : lab.lsps()) {
      if (!lsp.exposedTo.empty()) continue;
      for (const std::string& link : lsp.primaries.at(0)) users[link].push_back(lsp);
    }
    const auto& [busiest, hit] =
        *std::ranges::max_element(users, {}, [](const auto& each) { return each.second.size(); });
    lab.fabric().fail(lab.failure("link:" + busiest));
    lab.controlPlane().advance(std::chrono::seconds(5));
    const swb_hop down{sizeof(swb_hop), busiest.c_str(), nullptr};
    lab.planner().setDownHops({&down, 1});
    // The file pins them to paths over that link.
    std::string freed;
    for (const CarriedLsp& lsp : hit) {
      freed += fmt::format(R"(,{{"name": "{}", "from": "{}", "to": "{}", "bandwidth": {}}})", lsp.name,
                           lsp.head->name(), lsp.tail->name(), lsp.bandwidth);
    }
    lab.update(test::parseUpdate(R"({"set": {"lsps": [)" + freed.substr(1) + "]}}").bytes());
    LabReport move = lab.deploy(options);
    const auto isCarried = [&](const CarriedLsp& lsp) { return lab.planner().lsp(lsp.name.c_str()).bandwidth > 0; };
    const auto moved = std::ranges::count_if(hit, isCarried);
    RecordProperty("moved", static_cast<int>(moved));
    EXPECT_GT(moved, 0);
    expectPassed(lab.run(SIZE_MAX));  // they are on their new primaries
    lab.tearDown(move);
    expectPassed(move);
  }
};

TEST_P(SignalledExodus, ComesUpProtectedAndSurvivesSomeFailures) {
  SWB_REQUIRE_SHARED();
  exercise(30, 1);
}

TEST_P(SignalledExodus, DISABLED_SurvivesEveryFailure) {
  SWB_REQUIRE_SHARED();
  exercise(1, 3);
}

INSTANTIATE_TEST_SUITE_P(
    , SignalledExodus,
    testing::Values(BackboneCase{"Bypasses", SWB_SCHEME_EKFLR, 0, 0},
                    BackboneCase{"NodeBypassesWithLoss", SWB_SCHEME_EKFLR, SWB_PLAN_NODE_FAILURES, 0.05},
                    BackboneCase{"Detours", SWB_SCHEME_RLR, 0, 0},
                    BackboneCase{"NodeDetoursWithLoss", SWB_SCHEME_RLR, SWB_PLAN_NODE_FAILURES, 0.05}),
    [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace swb::tools
