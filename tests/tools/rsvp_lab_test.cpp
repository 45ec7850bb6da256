#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/tools/lab_checks.h"
#include "tests/tools/networks.h"
#include "tests/tools/process.h"
#include "tools/formats/schemes.h"

namespace swb::tools {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;
using test::kTriangle;
using test::planOptions;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// Two rows of four, with rungs. x and y run along the top in opposite directions.
constexpr const char* kLadder = R"({
 "nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}, {"name": "D"},
           {"name": "E"}, {"name": "F"}, {"name": "G"}, {"name": "H"}],
 "links": [{"name": "AB", "a": "A", "b": "B", "capacity": 100}, {"name": "BC", "a": "B", "b": "C", "capacity": 100},
           {"name": "CD", "a": "C", "b": "D", "capacity": 100}, {"name": "EF", "a": "E", "b": "F", "capacity": 100},
           {"name": "FG", "a": "F", "b": "G", "capacity": 100}, {"name": "GH", "a": "G", "b": "H", "capacity": 100},
           {"name": "AE", "a": "A", "b": "E", "capacity": 100}, {"name": "BF", "a": "B", "b": "F", "capacity": 100},
           {"name": "CG", "a": "C", "b": "G", "capacity": 100}, {"name": "DH", "a": "D", "b": "H", "capacity": 100}],
 "lsps": [{"name": "x", "from": "A", "to": "D", "bandwidth": 40}, {"name": "y", "from": "D", "to": "A", "bandwidth": 30}]})";

constexpr std::array<uint32_t, 4> kLocalSchemes{SWB_SCHEME_EKFLR, SWB_SCHEME_RLR, SWB_SCHEME_FLR, SWB_SCHEME_LR};

Signalling lossy(uint64_t seed = 1) { return {.loss = 0.05, .jitter = milliseconds(20), .seed = seed}; }

LabReport signal(Lab& lab, const std::string& network, const swb_plan_options& options = planOptions()) {
  lab.update(test::parseNetwork(network).update());
  return lab.deploy(options);
}

std::string wayOf(Lab& lab, const std::string& lsp) {
  std::string way;
  for (const TraceStep& step : lab.trace(lsp).steps) way += step.router;
  return way;
}

shim::Key labelOfXAt(Lab& lab, std::size_t step) {
  return shim::Key::ofLabel(shim::Label{lab.trace("x").steps.at(step).labelsIn.at(0)});
}

/// The lab without signalling, which installs the planner's own labels, must count the same.
LabReport expectAsPlanned(const Signalling& signalling, const std::string& network, const swb_plan_options& options) {
  Lab plain;
  signal(plain, network, options);
  const LabReport planned = plain.run();

  Lab lab(signalling);
  expectPassed(signal(lab, network, options));
  LabReport report = lab.run();
  lab.tearDown(report);
  expectPassed(report);
  EXPECT_EQ(report.carried, planned.carried);
  EXPECT_EQ(report.probes, planned.probes);
  EXPECT_EQ(report.exposed, planned.exposed);
  return report;
}

TEST(RsvpLab, EachLocalSchemeSurvivesEveryLinkAndRouter) {
  for (const uint32_t scheme : kLocalSchemes) {
    for (const uint32_t flags : {0, +SWB_PLAN_NODE_FAILURES}) {
      SCOPED_TRACE(fmt::format("{}, flags {}", kSchemes.at(scheme).name, flags));
      const LabReport report = expectAsPlanned({}, kLadder, planOptions(scheme, flags));
      EXPECT_EQ(report.probes, flags == SWB_PLAN_NODE_FAILURES ? 10U : 6U);
      EXPECT_EQ(report.exposed, 0U);
    }
  }
}

TEST(RsvpLab, SoTheyDoWithLossAndReordering) {
  for (uint32_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    expectAsPlanned(lossy(seed), kLadder, planOptions(kLocalSchemes.at(seed % 4), SWB_PLAN_NODE_FAILURES));
  }
}

TEST(RsvpLab, SoTheyDoWithHellosAndWithoutRefreshReduction) {
  for (const uint32_t scheme : {SWB_SCHEME_EKFLR, SWB_SCHEME_RLR}) {
    SCOPED_TRACE(kSchemes.at(scheme).name);
    expectAsPlanned({.hello = seconds(5), .reducesRefresh = false}, kLadder,
                    planOptions(scheme, SWB_PLAN_NODE_FAILURES));
  }
}

TEST(RsvpLab, RandomNetworksLoseNothing) {
  uint64_t probes = 0;
  for (uint32_t seed = 0; seed < 24 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    probes += expectAsPlanned(seed / 8 % 2 == 0 ? Signalling{} : lossy(seed),
                              test::randomNetwork(seed, test::Features::Extended),
                              planOptions(kLocalSchemes.at(seed % 4), seed / 4 % 2 == 0 ? 0 : SWB_PLAN_NODE_FAILURES))
                  .probes;
  }
  EXPECT_GT(probes, 200U);
}

TEST(RsvpLab, RefreshesGoThroughTheBypassAndWithoutThemTheStateEnds) {
  unsigned labelled = 0;
  Lab lab(Signalling{.tap = [&](const Crossing& crossing) { labelled += crossing.label ? 1 : 0; }});
  signal(lab, kLadder);
  EXPECT_EQ(labelled, 0U);
  lab.fabric().fail(lab.failure("link:BC"));
  lab.controlPlane().advance(seconds(300));
  EXPECT_EQ(wayOf(lab, "x"), "ABFGCD");
  EXPECT_GE(labelled, 2U * 2 * 6);  // LSPs, labelled hops, and the fewest refreshes
  EXPECT_THAT(lab.fabric().router("A").heardOf(SWB_EVENT_TUNNEL_REPAIRED), ElementsAre("x"));

  const shim::Key atMergePoint = labelOfXAt(lab, 4);
  const shim::Key ofBypass = labelOfXAt(lab, 2);
  lab.fabric().router("F").kernel().removeRoutes(ofBypass);
  lab.controlPlane().advance(seconds(300));
  EXPECT_EQ(lab.fabric().router("C").kernel().find(atMergePoint), nullptr);
}

TEST(RsvpLab, StateLivesOnABypassSoLongThatMostMessagesAreLost) {
  constexpr int kRouters = 18;
  std::string nodes;
  std::string links;
  std::string lsps;
  for (int i = 0; i < kRouters; ++i) {
    nodes += fmt::format(R"(,{{"name": "R{}"}})", i);
    links += fmt::format(R"(,{{"name": "L{0}", "a": "R{0}", "b": "R{1}", "capacity": 999}})", i, (i + 1) % kRouters);
  }
  for (int i = 0; i < 500; ++i)
    lsps += fmt::format(R"(,{{"name": "p{}", "from": "R0", "to": "R2", "bandwidth": 1}})", i);
  Lab lab(lossy());
  signal(lab, fmt::format(R"({{"nodes": [{}], "links": [{}], "lsps": [{}]}})", nodes.substr(1), links.substr(1),
                          lsps.substr(1)));
  const LabReport report = lab.run(kRouters);
  expectPassed(report);
  EXPECT_EQ(report.probes, 500U);
}

TEST(RsvpLab, HellosFindARouterThatDiesSilently) {
  Lab lab(Signalling{.hello = milliseconds(100)});
  signal(lab, kLadder, planOptions(SWB_SCHEME_EKFLR, SWB_PLAN_NODE_FAILURES));
  lab.controlPlane().advance(seconds(1));
  lab.fabric().setSilentlyBroken(lab.failure("node:C"), true);
  EXPECT_NE(lab.trace("x").loss, "");
  lab.controlPlane().advance(seconds(1));
  EXPECT_EQ(wayOf(lab, "x"), "ABFGHD");
}

TEST(RsvpLab, AReplanAfterAFailureMovesLspsWithoutLoss) {
  for (uint32_t seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    const swb_plan_options options = planOptions(kLocalSchemes.at(seed % 4));
    Lab lab(seed < 4 ? Signalling{} : lossy(seed));
    signal(lab, kLadder, options);
    const shim::Key old = labelOfXAt(lab, 1);
    lab.fabric().fail(lab.failure("link:AB"));
    lab.controlPlane().advance(seconds(5));
    ASSERT_THAT(lab.fabric().router("D").doubts(), testing::SizeIs(1));

    const swb_hop down{sizeof(swb_hop), "AB", nullptr};
    lab.planner().setDownHops({&down, 1});
    const LabReport move = lab.deploy(options);
    expectPassed(move);
    EXPECT_GE(move.probes, 4U);  // each LSP before and after
    EXPECT_THAT(wayOf(lab, "x"), testing::MatchesRegex("AEF..D"));
    EXPECT_THAT(lab.fabric().router("A").heardOf(SWB_EVENT_TUNNEL_DOWN), IsEmpty());
    LabReport report = lab.run();
    EXPECT_EQ(lab.fabric().router("B").kernel().find(old), nullptr);
    lab.tearDown(report);
    expectPassed(report);
  }
}

TEST(RsvpLab, RandomChangesLoseNothing) {
  uint64_t probes = 0;
  for (uint32_t seed = 0; seed < 12 && !HasFailure(); ++seed) {
    Lab lab(seed < 8 ? Signalling{} : lossy(seed));
    signal(lab, test::randomNetwork(seed, test::Features::Extended), planOptions(kLocalSchemes.at(seed % 4)));
    const std::string updates[] = {
        fmt::format(R"({{"removeLinks": ["L{}"], "removeLsps": ["p0"]}})", seed % 4),
        R"({"set": {"links": [{"name": "new", "a": "R0", "b": "R3", "capacity": 500, "metric": 0.5}],
                    "lsps": [{"name": "p0", "from": "R1", "to": "R2", "bandwidth": 5}]}})",
        "{}"};
    for (uint32_t round = 0; round < std::size(updates); ++round) {
      SCOPED_TRACE(fmt::format("seed {}, round {}", seed, round));
      lab.update(test::parseUpdate(updates[round]).bytes());
      // The last round changes the scheme and the failures too.
      const uint32_t flags = (round > 0 ? SWB_PLAN_FROM_SCRATCH : 0) | (round == 2 ? SWB_PLAN_NODE_FAILURES : 0);
      const LabReport move = lab.deploy(planOptions(kLocalSchemes.at((seed + round / 2) % 4), flags));
      expectPassed(move);
      probes += move.probes;
    }
    SCOPED_TRACE(seed);
    LabReport report = lab.run();
    lab.tearDown(report);
    expectPassed(report);
  }
  EXPECT_GT(probes, 200U);
}

TEST(RsvpLab, TeardownNeedsNoTimeout) {
  for (const uint32_t scheme : {SWB_SCHEME_EKFLR, SWB_SCHEME_RLR}) {
    Lab lab(Signalling{});
    LabReport report = signal(lab, kLadder, planOptions(scheme));
    EXPECT_GT(lab.fabric().router("F").holdings().routes, 0U);
    lab.tearDown(report);
    expectPassed(report);
    EXPECT_LT(report.waited, seconds(60));
  }
}

TEST(RsvpLab, KeepsTheAddressesAndLabelBlocksThatANetworkHas) {
  // The first three are where the lab would start its own.
  std::string network = test::replaced(kTriangle, R"({"name": "B"})", R"({"name": "B", "address": "172.16.0.1",
      "firstLabel": 900000, "labelCount": 100})");
  network = test::replaced(network, R"({"name": "C"})", R"({"name": "C", "address": "10.0.0.1"})");
  network = test::replaced(network, R"("name": "CA",)", R"("name": "CA", "aAddress": "100.64.0.1",)");
  Lab lab(Signalling{});
  expectPassed(signal(lab, network));
  EXPECT_EQ(dotted(lab.fabric().router("A").id()), "172.16.0.2");
  EXPECT_EQ(dotted(lab.fabric().router("B").id()), "172.16.0.1");
  EXPECT_EQ(dotted(lab.lsp("x").address), "10.0.0.2");
  EXPECT_LT(labelOfXAt(lab, 1).label(), shim::Label{900'000});
  expectPassed(lab.run());
}

// ---- The lab must be able to fail ----

TEST(RsvpLab, ReportsWhatNeverComesUp) {
  Lab lab(Signalling{.loss = 1});
  EXPECT_THAT(signal(lab, kTriangle).firstFaults, ElementsAre(HasSubstr("x, while signalling: ")));
  EXPECT_GT(lab.run().lost, 0U);
}

TEST(RsvpLab, ReportsStateThatEndsDuringAFailure) {
  Lab lab(Signalling{});
  signal(lab, kTriangle);
  lab.controlPlane().settings().loss = 1;
  const LabReport report = lab.run();
  ASSERT_GT(report.lost, 0U);
  EXPECT_EQ(report.firstLosses[0].when, "during link:AB");
}

TEST(RsvpLab, ReportsALossThatLastsOnlyAMoment) {
  Lab* running = nullptr;
  shim::Key key;
  std::optional<shim::MockRoute> route;
  // B lacks its entry from one packet of its own until the next.
  Lab lab(Signalling{.tap = [&](const Crossing& crossing) {
    if (running == nullptr || crossing.from != running->fabric().router("B").id()) return;
    shim::MockKernel& kernel = running->fabric().router("B").kernel();
    if (route) {
      kernel.putRoute(key, *route);
      running = nullptr;
    } else if (crossing.time > seconds(10)) {
      route = *kernel.find(key);
      kernel.removeRoutes(key);
    }
  }});
  signal(lab, kTriangle);
  key = labelOfXAt(lab, 1);
  lab.controlPlane().advance(seconds(10));
  running = &lab;
  EXPECT_EQ(lab.deploy(planOptions()).lost, 1U);
  lab.controlPlane().advance(seconds(60));
  EXPECT_EQ(lab.trace("x").loss, "");
}

TEST(RsvpLab, ReportsAHeadThatConfirmsABrokenTunnel) {
  Lab lab(Signalling{});
  // It keeps off the link that fails first, so its head has no cause to signal it again.
  signal(lab, test::replaced(kLadder, R"("from": "A", "to": "D")", R"("from": "F", "to": "H")"));
  lab.fabric().router("G").kernel().removeRoutes(labelOfXAt(lab, 1));
  EXPECT_THAT(lab.run().firstFaults, Contains(HasSubstr("its head confirms it")));
}

TEST(RsvpLab, ReportsWhatTeardownLeaves) {
  Lab lab(Signalling{});
  LabReport report = signal(lab, kTriangle);
  lab.fabric().router("C").kernel().putRoute(shim::Key::ofLabel(shim::Label{77}), {200, {{shim::kLoopback}}});
  lab.tearDown(report);
  EXPECT_THAT(report.firstFaults, ElementsAre("router C, after teardown: sessions 0, labels 0, reserved 0, routes 1"));
}

// ---- The command ----

test::Outcome runOnLadder(const std::string& options) {
  return test::runSwitchback(test::withOptions({"lab", "-"}, options), kLadder);
}

TEST(RsvpLabCommand, ASeedRepeatsARun) {
  const test::Scratch scratch;
  const auto captureOf = [&](const std::string& seed) {
    const test::Outcome outcome =
        runOnLadder("--rsvp --loss 0.05 --jitter 5 --json --seed " + seed + " --pcap " + scratch.path("lab.pcap"));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_EQ(test::numberIn(outcome.out, "probes"), 6);
    EXPECT_THAT(outcome.out, testing::ContainsRegex(R"("dropped":[1-9][0-9]*,"faults":0)"));
    return test::readFile(scratch.path("lab.pcap"));
  };
  const std::string first = captureOf("7");
  EXPECT_TRUE(first == captureOf("7"));
  EXPECT_FALSE(first == captureOf("8"));
}

TEST(RsvpLabCommand, DelaySlowsTheSetup) {
  // Three hops there and three back.
  EXPECT_THAT(runOnLadder("--rsvp --delay 100").out, testing::ContainsRegex("setup (0\\.[6-9]|1\\.)"));
  EXPECT_THAT(runOnLadder("--rsvp").out, HasSubstr("setup 0.0"));
}

TEST(RsvpLabCommand, TracesSignalledLabels) {
  const test::Outcome outcome = runOnLadder("--rsvp --trace x --fail link:BC");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, testing::ContainsRegex("\\[[5-9][0-9]{5} [5-9][0-9]{5}\\] +over BF to F"));
}

TEST(RsvpLabCommand, InstallsVpnsBesideTheSignalledLsps) {
  const test::Outcome outcome = runOnLadder("--rsvp --hose --node --json");
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  EXPECT_EQ(test::numberIn(outcome.out, "pairs"), 8 * 7);
}

TEST(RsvpLabCommand, FailsIfNothingComesUp) {
  const test::Outcome outcome = runOnLadder("--rsvp --loss 1");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, HasSubstr("x, while signalling: "));
}

TEST(RsvpLabCommand, RefusesBadOptions) {
  for (const auto& [options, cause] : {std::pair("--loss 0.1", "--rsvp"),
                                       {"--rsvp --loss 5", "--loss: 5 is not from 0 to 1"},
                                       {"--rsvp --loss nan", "--loss"},
                                       {"--rsvp --delay -1", "--delay"},
                                       {"--rsvp --jitter 1e9", "--jitter"},
                                       {"--rsvp --seed -1", "--seed"},
                                       {"--rsvp --pcap -", "needs a file"},
                                       {"--rsvp --pcap /dev/full", "/dev/full"},
                                       {"--rsvp --scheme gr", "cannot be signalled"},
                                       {"--rsvp --one-way-failures", "both directions"},
                                       {"--rsvp --split", "cannot be signalled"}}) {
    const test::Outcome outcome = runOnLadder(options);
    EXPECT_EQ(outcome.status, 2) << options;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace swb::tools
