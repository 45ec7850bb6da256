// In a triangle with links of 100, traffic between two routers takes their link, or the other two when it fails.
#include "tests/plugin/rig.h"

namespace swb::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const Names kTriangle{"AB", "BC", "CA"};

class Vpns : public testing::TestWithParam<std::uint32_t>, public Rig {
 protected:
  /// With hoses at A and B alone, the best routing carries 100 between them.
  swb_event begin(const Names& links = kTriangle, const std::vector<swb_lsp>& lsps = {}) {
    swb_changes changes = network(links, lsps);
    changes.hoses = vpn("", "AB", 1).sites;
    changes.hose_count = 2;
    start().update(changes);
    hose.method = SWB_HOSE_METHOD_SHORTEST;
    return engine->plan(withHose(GetParam()));
  }
  std::uint32_t admit(const std::string& name, double rate, std::uint32_t flags = 0) {
    return engine->admit(vpn(name, "AB", rate, flags)).state;
  }
  std::string errorOf(const swb_vpn& request) {
    auto status = make<swb_vpn_status>();
    return swb_admit_vpn(handle(), &request, &status) == SWB_OK ? "" : swb_last_error(handle());
  }
};

TEST_P(Vpns, FillTheNetworkAndARejectionSaysWhatWouldFit) {
  EXPECT_DOUBLE_EQ(begin().theta, 100);
  EXPECT_EQ(admit("first", 60), SWB_PROTECTED);
  const swb_vpn_status status = engine->admit(vpn("second", "AB", 80));
  EXPECT_EQ(status.state, SWB_REJECTED);
  EXPECT_NEAR(status.fraction, 0.5, 1e-6);
  EXPECT_THAT(status.reason, HasSubstr(" is full"));
  EXPECT_STRNE(status.router, "");
  EXPECT_EQ(std::string(status.link).empty(), GetParam() == SWB_POLICY_EDGE);
  EXPECT_EQ(admit("second", 39.999), SWB_PROTECTED);
  EXPECT_EQ(admit("third", 0.01), SWB_REJECTED);
  engine->removeVpn("first");
  EXPECT_EQ(admit("third", 60), SWB_PROTECTED);
  EXPECT_EQ(swb_remove_vpn(handle(), "first"), SWB_ERR_NOT_FOUND);
}

TEST_P(Vpns, AResizeIsAllOrNothingAndAWhatIfChangesNothing) {
  begin();
  EXPECT_EQ(admit("v", 60), SWB_PROTECTED);
  EXPECT_EQ(admit("v", 90), SWB_PROTECTED);
  const std::string before = planBytes();
  EXPECT_EQ(admit("v", 101), SWB_REJECTED);
  EXPECT_EQ(admit("v", 1, SWB_VPN_WHAT_IF), SWB_PROTECTED);
  EXPECT_EQ(admit("w", 9, SWB_VPN_WHAT_IF), SWB_PROTECTED);
  EXPECT_EQ(planBytes(), before);
  EXPECT_EQ(engine->vpn("v").state, SWB_PROTECTED);
  EXPECT_EQ(admit("w", 11), SWB_REJECTED);
  EXPECT_EQ(admit("w", 9), SWB_PROTECTED);
}

TEST_P(Vpns, ShareTheLedgerWithLsps) {
  begin(kTriangle, {lsp("x", "AB", 70)});
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_EQ(admit("v", 31), SWB_REJECTED);
  EXPECT_EQ(admit("v", 29), SWB_PROTECTED);
  EXPECT_EQ(engine->admit(lsp("y", "AB", 2)).state, SWB_REJECTED);
  EXPECT_EQ(engine->verify(withHose(), engine->exportPlan().bytes()).violation, nullptr);
  // A richer LSP does not push an admitted VPN out.
  engine->update(network({}, {lsp("x", "AB", 100)}));
  engine->plan();
  EXPECT_EQ(engine->vpn("v").state, SWB_PROTECTED);
}

TEST_P(Vpns, TheHostHearsOfALostGuaranteeAndALaterPlanRestoresIt) {
  begin();
  admit("a", 40);
  admit("b", 40);
  engine->update(network({"BC"}, {}, 50));
  EXPECT_EQ(engine->vpn("a").state, SWB_UNCONFIRMED);
  EXPECT_THAT(errorOf(vpn("c", "AB", 1)), HasSubstr("changes await a plan"));
  engine->plan();
  EXPECT_THAT(drain(SWB_EVENT_VPN_DROPPED), ElementsAre(HasSubstr("b: ")));
  EXPECT_EQ(engine->vpn("a").state, SWB_PROTECTED);
  EXPECT_EQ(engine->vpn("b").state, SWB_REJECTED);
  engine->update(network({"BC"}));
  engine->plan();
  EXPECT_EQ(engine->vpn("b").state, SWB_PROTECTED);

  engine->plan(make<swb_plan_options>());
  EXPECT_THAT(drain(SWB_EVENT_VPN_DROPPED),
              ElementsAre("a: the plan has no hose routing", "b: the plan has no hose routing"));
}

TEST_P(Vpns, TheHostHearsWhenOneLosesItsDetour) {
  begin();
  admit("v", 40);
  engine->update(withoutLink("BC"));
  engine->plan();
  EXPECT_THAT(drain(SWB_EVENT_VPN_EXPOSED), ElementsAre(R"(v: link:AB drops traffic from "A" to "B")"));
  EXPECT_EQ(engine->vpn("v").state, SWB_EXPOSED);
  engine->plan();
  EXPECT_THAT(drain(SWB_EVENT_VPN_EXPOSED), ElementsAre());
}

TEST_P(Vpns, AreNeverCalledProtectedWithoutDetours) {
  hose.flags = SWB_HOSE_UNPROTECTED;
  begin();
  EXPECT_EQ(admit("v", 1), SWB_EXPOSED);
}

TEST_P(Vpns, BadRequestsAreNamedAndChangeNothing) {
  begin();
  admit("v", 10);
  const std::string before = planBytes();
  EXPECT_THAT(errorOf(vpn("v", "ABA", 1)), HasSubstr(R"("A" is listed twice)"));
  EXPECT_THAT(errorOf(vpn("v", "AQ", 1)), HasSubstr(R"("Q")"));
  EXPECT_THAT(errorOf(vpn("v", "AB", -1)), HasSubstr("ingress"));
  EXPECT_THAT(errorOf(vpn("", "AB", 1)), HasSubstr("name"));
  EXPECT_THAT(errorOf(vpn("v", "AB", 1, 64)), HasSubstr("flag"));
  EXPECT_THAT(engine->admit(vpn("v", "AC", 1)).reason, HasSubstr(R"("C" has no hose)"));
  EXPECT_EQ(planBytes(), before);
}

INSTANTIATE_TEST_SUITE_P(Policy, Vpns, testing::Values(SWB_POLICY_LINKS, SWB_POLICY_EDGE));

class HosePlans : public testing::Test, public Rig {
 protected:
  void SetUp() override { start().update(network({"AB", "AC", "AD", "BC", "CD", "BE", "CE", "DF", "EF", "CF"})); }
  const char* violation() { return engine->verify(withHose(), engine->exportPlan().bytes()).violation; }
};

TEST_F(HosePlans, AreValidWhenCancelledOrOutOfTimeAndTheNextPlanGoesOn) {
  engine->startPlan(withHose());
  engine->cancel();
  engine->runJob();
  const swb_event cancelled = engine->nextEvent();
  ASSERT_EQ(cancelled.type, SWB_EVENT_PLAN);
  EXPECT_GT(cancelled.theta, 0);
  EXPECT_LT(cancelled.theta, 0.99 * cancelled.theta_bound);
  EXPECT_EQ(violation(), nullptr);

  hose.time_limit = 1e-9;
  EXPECT_GE(engine->plan(withHose()).theta, cancelled.theta);
  EXPECT_EQ(violation(), nullptr);

  hose.time_limit = 0;
  const swb_event finished = engine->plan(withHose());
  EXPECT_GE(finished.theta, 0.99 * finished.theta_bound);
  EXPECT_LE(finished.theta, cancelled.theta_bound);
}

TEST_F(HosePlans, StartFromTheOldRoutingAfterAChange) {
  const double best = engine->plan(withHose()).theta;
  engine->update(network({"AB"}, {}, 101));
  hose.time_limit = 1e-9;
  swb_plan_options options = withHose();
  EXPECT_GT(engine->plan(options).theta, 0.98 * best);
  options.flags = SWB_PLAN_FROM_SCRATCH;
  EXPECT_LT(engine->plan(options).theta, 0.9 * best);
}

}  // namespace
}  // namespace swb::test
