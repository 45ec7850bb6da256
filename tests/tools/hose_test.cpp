// Hose routings of random networks, judged by the exact method and by packets in the lab.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/tools/lab_checks.h"
#include "tests/tools/networks.h"

namespace swb::tools {
namespace {

using test::Features;

struct Case {
  explicit Case(uint32_t seed)
      : network(test::randomNetwork(
            seed, std::array{Features::Extended, Features::Symmetric, Features::Contract}.at(seed % 3))) {
    options.flags = (seed % 4 == 1 ? SWB_PLAN_NODE_FAILURES : 0) | (seed % 5 == 2 ? SWB_PLAN_ONE_WAY_FAILURES : 0) |
                    (seed % 11 == 3 ? SWB_PLAN_STRICT : 0);
    options.max_hops = seed % 7 == 0 ? 3 : 0;
    options.effort = 1;
    options.hose = &hose;
  }
  Case(const Case&) = delete;
  Case& operator=(const Case&) = delete;

  /// The plan is verified from its message too.
  swb_event plan(uint32_t method) {
    hose.method = method;
    switchback::Engine engine;
    engine.update(test::parseNetwork(network).update());
    const swb_event event = engine.plan(options);
    const char* violation = engine.verify(options, engine.exportPlan().bytes()).violation;
    // Overloaded routers and strictness can leave a pair without a path, and then the hoses are not carried.
    const bool mayBeCut = (options.flags & SWB_PLAN_STRICT) != 0 || network.find("overload") != std::string::npos;
    if (!mayBeCut || violation == nullptr || !std::string_view(violation).starts_with("there is no route")) {
      EXPECT_STREQ(violation, nullptr);
    }
    return event;
  }

  std::string network;
  swb_plan_options options = test::planOptions();
  swb_hose_options hose = switchback::make<swb_hose_options>();
};

TEST(Hose, TheDefaultMethodBracketsTheExactOptimumWithinItsGap) {
  for (uint32_t seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    Case each(seed);
    const swb_event exact = each.plan(SWB_HOSE_METHOD_EXACT);
    const swb_event best = each.plan(SWB_HOSE_METHOD_BEST);
    EXPECT_GE(exact.theta, exact.theta_bound * (1 - 1e-5));
    EXPECT_LE(best.theta, exact.theta_bound * (1 + 1e-9));
    EXPECT_GE(best.theta_bound, exact.theta * (1 - 1e-9));
    EXPECT_GE(best.theta, 0.99 * best.theta_bound);
  }
}

TEST(Hose, ThePublishedMethodsAreValidAndTheirBoundsHold) {
  for (uint32_t seed = 0; seed < 40; seed += 2) {
    SCOPED_TRACE(seed);
    Case each(seed);
    const swb_event exact = each.plan(SWB_HOSE_METHOD_EXACT);
    for (const uint32_t method :
         {SWB_HOSE_METHOD_DECOMPOSITION, SWB_HOSE_METHOD_NI1, SWB_HOSE_METHOD_NI2, SWB_HOSE_METHOD_SHORTEST}) {
      const swb_event plan = each.plan(method);
      EXPECT_EQ(plan.theta > 0, exact.theta > 0) << "method " << method;
      EXPECT_LE(plan.theta, exact.theta_bound * (1 + 1e-9)) << "method " << method;
      EXPECT_GE(plan.theta_bound, exact.theta * (1 - 1e-9)) << "method " << method;
    }
  }
}

TEST(Hose, InstalledRoutingsCarryTheirThetaThroughFailuresAndChanges) {
  uint64_t pairs = 0;
  for (uint32_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Case each(seed);
    each.hose.max_paths = 1 + seed % 8;
    Lab lab;
    lab.update(test::parseNetwork(each.network).update());
    lab.deploy(each.options);
    expectPassed(lab.run());
    lab.update(test::parseUpdate(fmt::format(R"({{"removeLinks": ["L{}"], "set": {{"links": [
        {{"name": "new", "a": "R0", "b": "R3", "capacity": 90}}]}}}})",
                                             seed % 4))
                   .bytes());
    expectPassed(lab.deploy(each.options));
    const LabReport report = lab.run();
    expectPassed(report);
    pairs += report.pairs;
  }
  EXPECT_GT(pairs, 600U);
}

TEST(Hose, TheLabNoticesAMissingRouteAndASkewedSplit) {
  Case each(1);
  each.options.flags = 0;
  each.hose.max_paths = 4;
  const std::string network = R"({"nodes": [{"name": "A"}, {"name": "B"}], "links": [
      {"name": "one", "a": "A", "b": "B", "capacity": 10}, {"name": "two", "a": "A", "b": "B", "capacity": 10},
      {"name": "three", "a": "A", "b": "B", "capacity": 10}]})";
  Lab lab;
  lab.update(test::parseNetwork(network).update());
  lab.deploy(each.options);
  ASSERT_TRUE(lab.run().passed());
  shim::MockKernel& kernel = lab.customers().at(0).pairs.at(0).head->kernel();
  const shim::Key binding = shim::Key::ofLabel(lab.customers().at(0).pairs.at(0).bindingLabel);
  shim::MockRoute skewed = *kernel.find(binding);
  skewed.hops.resize(1);
  kernel.putRoute(binding, skewed);
  EXPECT_GT(lab.run().overloads, 0U);
  kernel.removeRoutes(binding);
  EXPECT_GT(lab.run().lost, 0U);
}

TEST(Hose, TheLabNoticesHarmToAPairThatDoesNotCrossTheFailure) {
  Case each(1);
  each.options.flags = 0;
  each.hose.max_paths = 1;
  Lab lab;
  lab.update(test::parseNetwork(R"({"nodes": [{"name": "A"}, {"name": "B"}, {"name": "C"}], "links": [
      {"name": "AB", "a": "A", "b": "B", "capacity": 10}, {"name": "BC", "a": "B", "b": "C", "capacity": 10}]})")
                 .update());
  lab.deploy(each.options);
  const auto drillFromA = [&](const char* tail, std::function<void()> harm) {
    std::vector<Customer> customers = lab.customers();
    std::erase_if(customers.at(0).pairs,
                  [&](const SitePair& pair) { return pair.name() != std::string("A to ") + tail; });
    lab.fabric().onFailure = std::move(harm);
    LabReport report;
    drillVpns(lab.fabric(), customers, {lab.failure("link:BC")}, report);
    return report;
  };
  EXPECT_EQ(drillFromA("C", {}).exposed, 1U);
  EXPECT_EQ(drillFromA("B", {}).probes, 0U);

  // The packets cross the same links as before, and are dropped at their site.
  shim::MockKernel& kernel = lab.fabric().router("B").kernel();
  const shim::Key vpnLabel = shim::Key::ofLabel(shim::Label{1'048'574});
  const shim::MockRoute toCustomer = *kernel.find(vpnLabel);
  EXPECT_EQ(drillFromA("B", [&] { kernel.removeRoutes(vpnLabel); }).lost, 2U);
  kernel.putRoute(vpnLabel, toCustomer);

  // Nor does the exposure of A to C excuse packets that come out at B.
  const LabReport misdelivered = drillFromA("C", [&] {
    const auto routes = kernel.tables().labels;
    for (const auto& [label, route] : routes) kernel.putRoute(shim::Key::ofLabel(label), toCustomer);
  });
  EXPECT_EQ(misdelivered.exposed, 0U);
  EXPECT_EQ(misdelivered.firstLosses.at(0).cause, "some packets ended at B: not their site");
}

}  // namespace
}  // namespace swb::tools
