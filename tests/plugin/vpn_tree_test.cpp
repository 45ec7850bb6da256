// VPNs on trees, on networks small enough to work out by hand.
#include <switchback/switchback.capnp.h>

#include <capnp/serialize.h>

#include "tests/plugin/rig.h"

namespace swb::test {
namespace {

namespace schema = switchback::schema;
using testing::ElementsAre;
using testing::HasSubstr;

const Names kTreeTriangle{"AB", "BC", "AC"};

template <class Root, class Read>
auto readMessage(const switchback::Message& message, const Read& read) {
  const switchback::Bytes bytes = message.bytes();
  capnp::FlatArrayMessageReader reader({reinterpret_cast<const capnp::word*>(bytes.data()), bytes.size() / 8});
  return read(reader.getRoot<Root>());
}

class VpnTrees : public testing::TestWithParam<std::uint32_t>, public Rig {
 protected:
  void begin(const Names& links = kTreeTriangle, std::uint32_t flags = 0) {
    (engine ? *engine : start()).update(network(links));
    swb_plan_options options = withHose(GetParam());
    options.flags = flags;
    engine->plan(options);
  }
  std::uint32_t admit(const std::string& name, const std::string& routers, double rate, std::uint32_t flags = 0) {
    return engine->admit(vpn(name, routers, rate, flags)).state;
  }
  Names treeOf(const char* name) {
    return readMessage<schema::PlannedVpn>(engine->exportVpn(name), [](auto planned) {
      Names links;
      for (const auto link : planned.getTree()) links.emplace_back(link.cStr());
      return links;
    });
  }
  /// At A, to the VPN's other site.
  std::uint32_t bindingOf(const char* name) {
    return readMessage<schema::RouterTable>(engine->exportTable("A"), [&](auto table) {
      for (const auto entry : table.getEntries()) {
        if (entry.getVpn() == name) return entry.getInLabel();
      }
      return 0U;
    });
  }
};

// The paper's rule for sharing reserves 10 on AB, since v1 does not use AC. But AB carries 15 when AC fails.
TEST_P(VpnTrees, AVpnThatAFailureDoesNotTouchKeepsItsLoad) {
  for (const double capacity : {14, 15}) {
    start().update(network(kTreeTriangle));
    engine->update(network({"AB"}, {}, capacity));
    engine->plan(withHose(GetParam()));
    ASSERT_EQ(admit("v1", "AB", 10), SWB_PROTECTED);
    const swb_vpn_status status = engine->admit(vpn("v2", "AC", 5));
    EXPECT_EQ(status.state, capacity == 15 ? SWB_PROTECTED : SWB_REJECTED);
    if (capacity == 15) continue;
    EXPECT_STREQ(status.link, "AB");
    EXPECT_NEAR(status.fraction, 0.8, 1e-6);
  }
}

TEST_P(VpnTrees, RepairsOfDifferentFailuresShareBandwidthExceptUnderA) {
  begin({"AB", "CD", "AE", "CE", "EF", "BF", "DF"});
  ASSERT_EQ(admit("west", "AB", 60), SWB_PROTECTED);
  EXPECT_EQ(admit("east", "CD", 60), GetParam() == SWB_POLICY_TREE_A ? SWB_REJECTED : SWB_PROTECTED);
}

TEST_P(VpnTrees, AResizeIsAllOrNothingAndKeepsItsLabels) {
  begin();
  ASSERT_EQ(admit("v", "AB", 60), SWB_PROTECTED);
  const std::uint32_t label = bindingOf("v");
  EXPECT_EQ(admit("v", "AB", 100), SWB_PROTECTED);
  const std::string before = planBytes();
  EXPECT_EQ(admit("v", "AB", 101), SWB_REJECTED);
  EXPECT_EQ(admit("v", "BC", 1, SWB_VPN_WHAT_IF), SWB_PROTECTED);
  EXPECT_EQ(planBytes(), before);
  EXPECT_EQ(bindingOf("v"), label);
  EXPECT_EQ(admit("w", "AB", 0.001), SWB_REJECTED);
  EXPECT_EQ(engine->admit(lsp("x", "AB", 1)).state, SWB_REJECTED);
  engine->removeVpn("v");
  EXPECT_EQ(engine->admit(lsp("x", "AB", 100)).state, SWB_PROTECTED);
  EXPECT_EQ(admit("w", "AB", 0.001), SWB_REJECTED);
}

TEST_P(VpnTrees, ARouterInstallsRepairsAndRemovesItsEntries) {
  startAsA({"AB", "AC"});
  begin();
  ASSERT_EQ(admit("v", "AB", 10), SWB_PROTECTED);
  const std::uint32_t label = bindingOf("v");
  EXPECT_EQ(exitOf(label), "AB");
  engine->repair("AB");
  EXPECT_EQ(exitOf(label), "AC");
  EXPECT_EQ(engine->vpn("v").state, SWB_UNCONFIRMED);
  engine->revert("AB");
  EXPECT_EQ(exitOf(label), "AB");

  engine->update(withoutLink("AB"));
  engine->plan();
  EXPECT_THAT(drain(SWB_EVENT_VPN_EXPOSED), ElementsAre("v: exposed to link:AC, link:BC"));
  EXPECT_EQ(exitOf(label), "AC");
  engine->removeVpn("v");
  EXPECT_EQ(kernel.routeCount(), 0U);
}

TEST_P(VpnTrees, AReplanKeepsATreeThatServesAndNamesOneThatIsLost) {
  begin({"AC", "BC", "AD", "BD"});
  admit("a", "AB", 40);
  admit("b", "AB", 40);
  const Names tree = treeOf("a");
  engine->update(network({"AB"}, {}, 1));
  engine->plan();
  EXPECT_EQ(treeOf("a"), tree);
  engine->update(network({"AC", "AD"}, {}, 50));
  engine->plan();
  EXPECT_THAT(drain(SWB_EVENT_VPN_DROPPED), ElementsAre(HasSubstr("b: ")));
  EXPECT_EQ(treeOf("a"), tree);
  EXPECT_THAT(treeOf("b"), ElementsAre());
}

TEST_P(VpnTrees, ABridgeIsAnnouncedOrWithStrictRefused) {
  begin({"AB", "BC", "AC", "CD", "EF"});
  EXPECT_STREQ(engine->admit(vpn("v", "AD", 1)).reason, "exposed to link:CD");
  EXPECT_STREQ(engine->admit(vpn("w", "AE", 1)).reason, "no tree joins its sites");
  begin({}, SWB_PLAN_STRICT);
  EXPECT_THAT(drain(SWB_EVENT_VPN_DROPPED), ElementsAre("v: the topology has no repair for link:CD"));
}

TEST_P(VpnTrees, RunningOutOfLabelsIsARejectionThatLeavesNothingBehind) {
  config.first_label = 100;
  config.label_count = 6;
  begin();
  ASSERT_EQ(admit("v", "AB", 10), SWB_PROTECTED);
  std::size_t admitted = 0;
  while (admit(std::to_string(admitted), "AB", 1) == SWB_PROTECTED) ++admitted;
  EXPECT_THAT(engine->admit(vpn("one more", "AB", 1)).reason, HasSubstr("no label left"));
  for (std::size_t i = 0; i < admitted; ++i) engine->removeVpn(std::to_string(i).c_str());
  EXPECT_EQ(admit("rest", "AB", 90), SWB_PROTECTED);
}

TEST_P(VpnTrees, EachAllocationMayFailAndTheVpnThenStaysAsItWas) {
  config.spare_lsps = 1;
  startAsA({"AB", "AC"});
  begin();
  std::size_t failures = 0;
  for (int i = 0; i < 150; ++i) {
    const swb_vpn request = vpn(std::to_string(i / 2) + std::string(200, '.'), i % 2 == 0 ? "AB" : "ABC", 0.5);
    const std::string before = planBytes();
    auto status = make<swb_vpn_status>();
    for (std::size_t granted = 0;; ++granted, ++failures) {
      allowed = granted;
      const swb_status result = swb_admit_vpn(handle(), &request, &status);
      allowed = SIZE_MAX;
      if (result == SWB_OK) break;
      ASSERT_EQ(result, SWB_ERR_MEMORY);
      if (i < 10 || granted == 0) {
        ASSERT_EQ(planBytes(), before);
      }
    }
    ASSERT_EQ(status.state, SWB_PROTECTED) << status.reason;
  }
  EXPECT_GT(failures, 0U);
  for (int i = 0; i < 75; ++i) engine->removeVpn((std::to_string(i) + std::string(200, '.')).c_str());
  EXPECT_EQ(kernel.routeCount(), 0U);
  EXPECT_EQ(admit("all", "AB", 100), SWB_PROTECTED);
}

INSTANTIATE_TEST_SUITE_P(Policy, VpnTrees,
                         testing::Values(SWB_POLICY_TREE, SWB_POLICY_TREE_A, SWB_POLICY_TREE_B, SWB_POLICY_TREE_C));

}  // namespace
}  // namespace swb::test
