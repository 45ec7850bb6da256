#include "tools/lab/lab.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/tools/networks.h"
#include "tools/formats/schemes.h"
#include "tools/lab/drill.h"

namespace swb::tools {
namespace {

using test::kTriangle;
using test::planOptions;
using test::replaced;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// A reaches B and C over a LAN, and x goes on from B to D. The way round is A, E, D.
constexpr const char* kLan = R"({
 "nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}, {"name": "D"}, {"name": "E"},
           {"name": "L", "pseudonode": true}],
 "links": [{"name": "AL", "a": "A", "b": "L", "capacity": 100}, {"name": "BL", "a": "L", "b": "B", "capacity": 100},
           {"name": "CL", "a": "C", "b": "L", "capacity": 100}, {"name": "BD", "a": "B", "b": "D", "capacity": 100},
           {"name": "CD", "a": "C", "b": "D", "capacity": 100}, {"name": "AE", "a": "A", "b": "E", "capacity": 100},
           {"name": "ED", "a": "E", "b": "D", "capacity": 100}],
 "lsps": [{"name": "x", "from": "A", "to": "D", "bandwidth": 10, "path": ["AL", "BL", "BD"]},
          {"name": "y", "from": "A", "to": "C", "bandwidth": 10, "path": ["AL", "CL"]}]})";

void deploy(Lab& lab, const std::string& network, const swb_plan_options& options = planOptions()) {
  lab.update(test::parseNetwork(network).update());
  lab.deploy(options);
}

std::vector<std::string> routersOn(const Trace& trace) {
  std::vector<std::string> routers;
  routers.reserve(trace.steps.size());
  for (const TraceStep& step : trace.steps) routers.push_back(step.router);
  return routers;
}

std::vector<std::string> faultsIn(const LabReport& report) {
  std::vector<std::string> faults;
  for (const auto& loss : report.firstLosses) faults.push_back(loss.lsp + ", " + loss.when + ": " + loss.cause);
  for (const auto& overload : report.firstOverloads) faults.push_back(overload.when + " overloads " + overload.link);
  return faults;
}

shim::Key labelInto(const TraceStep& step) { return shim::Key::ofLabel(shim::Label{step.labelsIn.at(0)}); }

TEST(Lab, ATriangleLosesOnlyThePacketsSentBeforeTheRepair) {
  Lab lab;
  deploy(lab, kTriangle);
  const CarriedLsp& lsp = lab.lsp("x");
  shim::MockKernel& kernel = lsp.head->kernel();
  const auto deviceInKernel = [&] { return kernel.find(shim::Key::ofPrefix(lsp.address, 32))->hops.at(0).ifindex; };
  const uint32_t primaryDevice = deviceInKernel();

  std::vector<uint32_t> lost;
  std::vector<uint32_t> detoured;
  for (uint32_t number = 0; number < 10; ++number) {
    if (number == 2) kernel.setCarrier(primaryDevice, false);
    if (number == 4) lab.fabric().fail(lab.failure("link:AB"));
    if (number == 7) lab.fabric().restore(lab.failure("link:AB"));
    shim::Packet packet;
    packet.destination = lsp.address;
    packet.source = {number};
    const Journey journey = lab.fabric().send(*lsp.head, packet);
    if (!journey.dropCause.empty() || journey.last != lsp.tail) lost.push_back(number);
    if (deviceInKernel() != primaryDevice) detoured.push_back(number);
  }
  EXPECT_THAT(lost, ElementsAre(2, 3));
  EXPECT_THAT(detoured, ElementsAre(4, 5, 6));
}

TEST(Lab, ATraceFollowsEachSchemesBackup) {
  Lab facility;
  deploy(facility, kTriangle);
  EXPECT_THAT(routersOn(facility.trace("x")), ElementsAre("A", "B", "C"));
  const Trace bypassed = facility.trace("x", "link:AB");
  ASSERT_THAT(routersOn(bypassed), ElementsAre("A", "C", "B", "C"));
  EXPECT_EQ(bypassed.steps[0].labelsOut.size(), 2U);
  EXPECT_EQ(bypassed.steps[2].labelsIn, facility.trace("x").steps[1].labelsIn);

  Lab toTheTail;
  deploy(toTheTail, kTriangle, planOptions(SWB_SCHEME_LR));
  EXPECT_THAT(routersOn(toTheTail.trace("x", "link:AB")), ElementsAre("A", "C"));
}

TEST(Lab, ACorruptLabelOnThePrimaryFailsIt) {
  Lab lab;
  deploy(lab, kTriangle);
  ASSERT_TRUE(lab.run().passed());
  ASSERT_TRUE(lab.fabric().router("B").kernel().corruptLabel(labelInto(lab.trace("x").steps[1]), shim::Label{9999}));
  const LabReport report = lab.run();
  EXPECT_FALSE(report.passed());
  EXPECT_THAT(faultsIn(report).at(0), HasSubstr("x, no failure: the IP packet ended at C"));
}

TEST(Lab, ACorruptLabelOnABypassFailsItInThatFailureAlone) {
  Lab lab;
  deploy(lab, kTriangle);
  const shim::Key bypass = labelInto(lab.trace("x", "link:AB").steps[1]);
  ASSERT_TRUE(lab.fabric().router("C").kernel().corruptLabel(bypass, shim::Label{9999}));
  const Trace trace = lab.trace("x", "link:AB");
  EXPECT_NE(trace.loss, "");
  EXPECT_FALSE(trace.expected);
  EXPECT_THAT(faultsIn(lab.run()), ElementsAre(HasSubstr("x, link:AB: ")));
}

TEST(Lab, ACorruptBindingLabelFailsItThoughIpArrives) {
  Lab lab;
  deploy(lab, kTriangle);
  const CarriedLsp& lsp = lab.lsp("x");
  ASSERT_TRUE(lsp.head->kernel().corruptLabel(shim::Key::ofLabel(lsp.bindingLabel), shim::Label{9999}));
  EXPECT_THAT(faultsIn(lab.run()).at(0), HasSubstr("under the binding label ended at B"));
}

TEST(Lab, ALoopIsALoss) {
  Lab lab;
  deploy(lab, kTriangle);
  // B hands the packet back to A under the binding label, where its backup for BC would go.
  const shim::Key key = labelInto(lab.trace("x").steps[1]);
  shim::MockKernel& kernel = lab.fabric().router("B").kernel();
  lab.fabric().fail(lab.failure("link:BC"));
  shim::MockRoute back = *kernel.find(key);
  lab.fabric().restore(lab.failure("link:BC"));
  back.hops.at(0).labels = {lab.lsp("x").bindingLabel};
  kernel.putRoute(key, back);
  EXPECT_GT(lab.trace("x").steps.size(), 100U);
  EXPECT_GT(lab.run().lost, 0U);
}

TEST(Lab, AnExposureDoesNotExcuseALoop) {
  Lab lab;
  deploy(lab, kTriangle);
  // C hands the bypass of AB back to A under the binding label.
  const shim::Key bypass = labelInto(lab.trace("x", "link:AB").steps[1]);
  shim::MockKernel& kernel = lab.fabric().router("C").kernel();
  const std::vector<Adjacency> adjacencies = lab.fabric().workingAdjacencies();
  const auto back = std::ranges::find_if(adjacencies, [](const Adjacency& each) {
    return each.from.router->name() == "C" && each.to.router->name() == "A";
  });
  kernel.putRoute(bypass, {200, {{back->from.ifindex, back->remote, {lab.lsp("x").bindingLabel}}}});
  std::vector<CarriedLsp> exposed{lab.lsp("x")};
  exposed[0].exposedTo = {"link:AB"};
  const LabReport report = drill(lab.fabric(), exposed, {lab.failure("link:AB")});
  EXPECT_EQ(report.lost, 1U);
  EXPECT_EQ(report.exposed, 0U);
}

TEST(Lab, NoticesHarmToAnLspThatDoesNotCrossTheFailure) {
  for (const std::size_t step : {0, 1}) {
    Lab lab;
    deploy(lab, kTriangle);
    const CarriedLsp& lsp = lab.lsp("x");
    const shim::Key key = step == 0 ? shim::Key::ofPrefix(lsp.address, 32) : labelInto(lab.trace("x").steps[1]);
    lab.fabric().onFailure = [&] { lab.fabric().router(step == 0 ? "A" : "B").kernel().removeRoutes(key); };
    EXPECT_THAT(faultsIn(drill(lab.fabric(), lab.lsps(), {lab.failure("link:CA")})),
                ElementsAre(HasSubstr("x, link:CA: "), HasSubstr("x, after link:CA: ")));
  }
}

TEST(Lab, StayingOnTheBackupIsAFault) {
  Lab lab;
  deploy(lab, kTriangle);
  lab.fabric().router("A").repair("AB", lab.fabric().router("B"));
  EXPECT_THAT(faultsIn(lab.run()).at(0), HasSubstr("not by the primary"));
}

TEST(Lab, CountsTheLoadOfWhatPacketsCross) {
  Lab lab;
  deploy(lab,
         replaced(kTriangle, R"("b": "A", "capacity": 100)", R"("b": "A", "capacity": 100, "reverseCapacity": 70)"));
  std::vector<CarriedLsp> heavier{lab.lsp("x")};
  const std::vector<Failure> failures{lab.failure("link:AB"), lab.failure("link:BC"), lab.failure("link:CA")};
  heavier[0].bandwidth = 70;
  EXPECT_TRUE(drill(lab.fabric(), heavier, failures).passed());
  heavier[0].bandwidth = 71;
  const LabReport report = drill(lab.fabric(), heavier, failures);
  EXPECT_FALSE(report.passed());
  EXPECT_THAT(faultsIn(report), ElementsAre("link:AB overloads CA", "link:BC overloads CA"));
}

TEST(Lab, TrafficForADeadTailStillLoadsLinks) {
  Lab lab;
  deploy(lab,
         replaced(kTriangle, R"("b": "B", "capacity": 100)", R"("b": "B", "capacity": 100, "reverseCapacity": 70)"),
         planOptions(SWB_SCHEME_EKFLR, SWB_PLAN_NODE_FAILURES));
  std::vector<CarriedLsp> heavier{lab.lsp("x")};
  heavier[0].bandwidth = 71;
  const LabReport report = drill(lab.fabric(), heavier, {lab.failure("node:A"), lab.failure("node:C")});
  EXPECT_EQ(report.probes, 0U);
  EXPECT_THAT(faultsIn(report), ElementsAre("node:C overloads AB"));
}

TEST(Lab, ADropCountsAsExposedOnlyIfItWasAnnounced) {
  Lab lab;
  deploy(lab, replaced(kTriangle, R"("name": "CA",)", R"("name": "CA", "advertisedBy": "a",)"));
  const LabReport report = lab.run();
  EXPECT_TRUE(report.passed());
  EXPECT_EQ(report.failures, 2U);
  EXPECT_EQ(report.exposed, 2U);
  std::vector<CarriedLsp> silent{lab.lsp("x")};
  silent[0].exposedTo.clear();
  EXPECT_EQ(drill(lab.fabric(), silent, {lab.failure("link:AB")}).lost, 1U);
}

TEST(Lab, AOneWayFailureLeavesTheOtherDirectionAlone) {
  Lab lab;
  deploy(lab, kTriangle, planOptions(SWB_SCHEME_EKFLR, SWB_PLAN_ONE_WAY_FAILURES));
  EXPECT_THAT(routersOn(lab.trace("x", "link:AB from B")), ElementsAre("A", "B", "C"));
  EXPECT_THAT(routersOn(lab.trace("x", "link:AB from A")), ElementsAre("A", "C", "B", "C"));
  const LabReport report = lab.run();
  EXPECT_TRUE(report.passed());
  EXPECT_EQ(report.failures, 6U);
  EXPECT_EQ(report.probes, 2U);
}

TEST(Lab, ExplicitNullReachesTheTailOnThePrimaryAndTheBackups) {
  for (const Scheme& scheme : kSchemes) {
    Lab lab;
    deploy(lab, replaced(kTriangle, R"({"name": "C"})", R"({"name": "C", "explicitNull": true})"),
           planOptions(scheme.value, SWB_PLAN_NODE_FAILURES));
    EXPECT_THAT(lab.trace("x").steps.back().labelsIn, ElementsAre(0)) << scheme.name;
    EXPECT_THAT(lab.trace("x", "link:BC").steps.back().labelsIn, testing::Contains(0)) << scheme.name;
    EXPECT_THAT(faultsIn(lab.run()), IsEmpty()) << scheme.name;
  }
}

TEST(Lab, AnOverloadedRouterCarriesNoBackup) {
  Lab lab;
  deploy(lab, replaced(kLan, R"({"name": "E"})", R"({"name": "E", "overload": true})"));
  EXPECT_TRUE(lab.trace("x", "lan:L").expected);
  EXPECT_THAT(faultsIn(lab.run()), IsEmpty());
}

TEST(Lab, ALanFailsWholeOrAtOneMember) {
  for (const Scheme& scheme : kSchemes) {
    SCOPED_TRACE(scheme.name);
    Lab lab;
    deploy(lab, kLan, planOptions(scheme.value, SWB_PLAN_NODE_FAILURES));
    for (const char* failure : {"lan:L", "link:AL", "link:BL", "node:B"}) {
      EXPECT_THAT(routersOn(lab.trace("x", failure)), ElementsAre("A", "E", "D")) << failure;
    }
    EXPECT_THAT(routersOn(lab.trace("y", "link:BL")), ElementsAre("A", "C"));
    const LabReport report = lab.run();
    EXPECT_THAT(faultsIn(report), IsEmpty());
    EXPECT_EQ(report.failures, 7U + 1 + 5);
    EXPECT_EQ(report.exposed, 0U);
  }
}

TEST(Lab, RandomNetworksLoseNothing) {
  LabReport total;
  for (uint32_t seed = 0; seed < 384; ++seed) {
    // The seed's low bits run through every scheme with every mix of --node, --strict and --one-way-failures.
    auto options = planOptions(kSchemes.at(seed % 6).value, seed / 6 % 8);
    options.effort = 1;
    options.max_hops = seed % 5 == 0 ? 3 : 0;
    const std::string network = test::randomNetwork(seed, test::Features::Extended);
    Lab lab;
    deploy(lab, network, options);
    const LabReport report = lab.run();
    ASSERT_THAT(faultsIn(report), IsEmpty()) << "seed " << seed << "\n" << network;

    // Each exposure that the plan announces must be real, too.
    const switchback::Message message = lab.planner().exportPlan();
    const MessageView<switchback::schema::Plan> plan(message.bytes());
    uint64_t announced = 0;
    for (const auto lsp : plan.root().getLsps()) announced += lsp.getExposedTo().size();
    EXPECT_EQ(report.exposed, announced) << "seed " << seed;
    EXPECT_EQ(report.failures, lab.planner().verify(options, message.bytes()).failures) << "seed " << seed;
    total.probes += report.probes;
    total.exposed += report.exposed;
  }
  EXPECT_GT(total.exposed, 0U);
  EXPECT_GT(total.probes, 2 * total.exposed);
}

TEST(Lab, RandomNetworksLoseNothingSplitOrWithRoutedPrimaries) {
  std::size_t splitLsps = 0;
  for (uint32_t seed = 0; seed < 144; ++seed) {
    const std::array<uint32_t, 3> kinds{SWB_PLAN_SPLIT, SWB_PLAN_ROUTE_PRIMARIES,
                                        SWB_PLAN_SPLIT | SWB_PLAN_ROUTE_PRIMARIES};
    auto options = planOptions(kSchemes.at(seed % 6).value, seed / 6 % 8 | kinds.at(seed / 48));
    options.max_hops = seed % 5 == 0 ? 3 : 0;
    options.effort = 2;
    Lab lab;
    deploy(lab, test::randomNetwork(seed, test::Features::Extended), options);
    ASSERT_THAT(faultsIn(lab.run()), IsEmpty()) << "seed " << seed;
    const switchback::Message message = lab.planner().exportPlan();
    EXPECT_EQ(lab.planner().verify(options, message.bytes()).violation, nullptr) << "seed " << seed;
    const MessageView<switchback::schema::Plan> plan(message.bytes());
    for (const auto lsp : plan.root().getLsps()) splitLsps += lsp.getUsableBandwidth() > 0 ? 1 : 0;
  }
  EXPECT_GT(splitLsps, 20U);
}

// The only ways round AB have room for 3 and 4.
constexpr const char* kThinBypasses = R"({"nodes": [{"name": "A"}, {"name": "B"}],
 "links": [{"name": "AB", "a": "A", "b": "B", "capacity": 10}, {"name": "three", "a": "A", "b": "B", "capacity": 3},
           {"name": "four", "a": "A", "b": "B", "capacity": 4}],
 "lsps": [{"name": "x", "from": "A", "to": "B", "bandwidth": 7, "path": ["AB"]}]})";

TEST(Lab, ASplitBackupDividesFlowsAsTheKernelsTableSays) {
  Lab lab;
  deploy(lab, kThinBypasses, planOptions(SWB_SCHEME_RLR, SWB_PLAN_SPLIT));
  const CarriedLsp& lsp = lab.lsp("x");
  EXPECT_EQ(lsp.bandwidth, 7);
  EXPECT_EQ(lab.run().probes, 2U);
  EXPECT_THAT(faultsIn(lab.run()), IsEmpty());

  const shim::Key binding = shim::Key::ofLabel(lsp.bindingLabel);
  shim::MockRoute uneven = *lsp.head->kernel().find(binding);
  ASSERT_EQ(uneven.hops.size(), 7U);
  uneven.hops.pop_back();
  lsp.head->kernel().putRoute(binding, uneven);
  EXPECT_THAT(faultsIn(lab.run()), ElementsAre(HasSubstr("link:AB overloads ")));
}

TEST(Lab, WithGlobalRecoveryTheHeadSwitchesForAFarHop) {
  Lab lab;
  deploy(lab, kTriangle, planOptions(SWB_SCHEME_GR));
  EXPECT_THAT(routersOn(lab.trace("x", "link:BC")), ElementsAre("A", "C"));
  EXPECT_THAT(routersOn(lab.trace("x")), ElementsAre("A", "B", "C"));
}

TEST(MakeBeforeBreak, MovingAPrimaryLosesNothingAndLeavesNoOldLabel) {
  for (const Scheme& scheme : kSchemes) {
    SCOPED_TRACE(scheme.name);
    Lab lab;
    deploy(lab, kLan, planOptions(scheme.value));
    const shim::Key oldLabel = labelInto(lab.trace("x").steps[1]);
    lab.update(test::parseUpdate(R"({"removeLinks": ["BL"], "set": {"lsps": [
        {"name": "x", "from": "A", "to": "D", "bandwidth": 20, "path": ["AE", "ED"]}]}})")
                   .bytes());
    const LabReport transition = lab.deploy(planOptions(scheme.value));
    EXPECT_THAT(faultsIn(transition), IsEmpty());
    EXPECT_EQ(transition.probes, 2U * 5 * 4);  // LSPs, routers, steps
    EXPECT_THAT(routersOn(lab.trace("x")), ElementsAre("A", "E", "D"));
    EXPECT_EQ(lab.fabric().router("B").kernel().find(oldLabel), nullptr);
    EXPECT_THAT(faultsIn(lab.run()), IsEmpty());
  }
}

TEST(MakeBeforeBreak, TheProbesNoticeALossDuringTheInstall) {
  Lab lab;
  deploy(lab, kTriangle);
  lab.fabric().router("B").kernel().removeRoutes(labelInto(lab.trace("x").steps[1]));
  EXPECT_THAT(faultsIn(lab.deploy(planOptions())).at(0), HasSubstr("x, load at A: "));
}

TEST(MakeBeforeBreak, RandomChangesLoseNothing) {
  uint64_t probes = 0;
  for (uint32_t seed = 0; seed < 60; ++seed) {
    Lab lab;
    deploy(lab, test::randomNetwork(seed, test::Features::Extended), planOptions(kSchemes.at(seed % 6).value));
    const std::string updates[] = {
        fmt::format(R"({{"removeLinks": ["L{}"], "removeLsps": ["p0"]}})", seed % 4),
        R"({"set": {"links": [{"name": "new", "a": "R0", "b": "R3", "capacity": 500, "metric": 0.5}],
                    "lsps": [{"name": "p0", "from": "R1", "to": "R2", "bandwidth": 5}]}})",
        "{}"};
    for (uint32_t round = 0; round < std::size(updates); ++round) {
      SCOPED_TRACE(fmt::format("seed {}, round {}", seed, round));
      lab.update(test::parseUpdate(updates[round]).bytes());
      // The last round changes the scheme and the failures too.
      const bool last = round == 2;
      const uint32_t flags = (round > 0 ? SWB_PLAN_FROM_SCRATCH : 0) | (last ? SWB_PLAN_NODE_FAILURES : 0) |
                             ((seed / 6 + round) % 3 != 0 ? SWB_PLAN_SPLIT : 0);
      const LabReport transition = lab.deploy(planOptions(kSchemes.at((seed + (last ? 1 : 0)) % 6).value, flags));
      ASSERT_THAT(faultsIn(transition), IsEmpty());
      ASSERT_THAT(faultsIn(lab.run()), IsEmpty());
      probes += transition.probes;
    }
  }
  EXPECT_GT(probes, 10'000U);
}

}  // namespace
}  // namespace swb::tools
