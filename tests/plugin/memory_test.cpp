#include "tests/plugin/rig.h"
#include "tests/support/malloc_counter.h"

namespace swb::test {
namespace {

#ifdef SWITCHBACK_SANITIZED
constexpr bool kPooling = false;
#else
constexpr bool kPooling = true;
#endif

const Names kLinks{"AB", "AC", "AD", "BC", "CD", "BE", "CE", "DF", "EF", "CF", "FG"};

class Memory : public testing::Test, public Rig {
 protected:
  void SetUp() override {
    // The mock stands in for the kernel, whose memory is not the process's.
    onKernel = [this](bool entering) { excused_ += entering ? -mallocCalls() : mallocCalls(); };
  }
  [[nodiscard]] std::size_t processAllocations() const { return mallocCalls() - excused_; }

  std::vector<swb_lsp> mesh(const std::string& tag) {
    std::vector<swb_lsp> lsps;
    for (const char from : std::string("ABCDEFG")) {
      for (const char to : std::string("ABCDEFG")) {
        if (from != to) lsps.push_back(lsp(tag + " with a long name " + from + to, {from, to}, 1));
      }
    }
    lsps.front().prefix = tag == "old" ? "198.51.100.0/24" : "203.0.113.0/24";
    return lsps;
  }

 private:
  std::size_t excused_ = 0;
};

TEST_F(Memory, WarmRepairRevertAndAdmissionAllocateNothingInTheProcess) {
  if (!kPooling) GTEST_SKIP() << "pooling is off under the sanitizers";
  for (const std::uint32_t scheme :
       {SWB_SCHEME_EKFLR, SWB_SCHEME_FLR, SWB_SCHEME_RLR, SWB_SCHEME_LR, SWB_SCHEME_GR, SWB_SCHEME_UR}) {
    startAsA({"AB", "AC", "AD"}).update(network(kLinks, mesh("old")));
    engine->plan({sizeof(swb_plan_options), SWB_PLAN_NODE_FAILURES, scheme, 0, 4, 0, 0, nullptr, nullptr});
    std::vector<swb_lsp> lsps = mesh("new");
    const std::uint64_t requests = kernel.changeRequests();

    const std::size_t before = processAllocations();
    for (int round = 0; round < 100; ++round) {
      for (swb_lsp& each : lsps) {
        for (const double bandwidth : {0.5, 1000.0, 1.0 + round % 7}) {
          each.bandwidth = bandwidth;
          engine->admit(each);
        }
      }
      engine->repair("AB");
      engine->revert("AB");
      if (scheme == SWB_SCHEME_GR) {
        engine->repair("BE");
        engine->revert("BE");
      }
      for (const swb_lsp& each : lsps) engine->removeLsp(each.name);
    }
    EXPECT_EQ(processAllocations(), before) << "scheme " << scheme;
    EXPECT_GT(engine->counters().admissions, 100 * lsps.size());
    EXPECT_GE(engine->counters().rejections, 100 * lsps.size());
    EXPECT_GT(kernel.changeRequests(), requests + 1000);
  }
}

TEST_F(Memory, VpnDecisionsAllocateNothingInTheProcess) {
  if (!kPooling) GTEST_SKIP() << "pooling is off under the sanitizers";
  const std::vector<swb_vpn> requests{vpn("the first of the VPNs", "ABCDEFG", 1), vpn("the second VPN of all", "AF", 2),
                                      vpn("the first of the VPNs", "BCE", 3), vpn("one that is too large", "AB", 1e4),
                                      vpn("one that is only tried", "CD", 1, SWB_VPN_WHAT_IF)};
  for (const std::uint32_t policy : {SWB_POLICY_LINKS, SWB_POLICY_EDGE}) {
    start().update(network(kLinks, mesh("old")));
    engine->plan(withHose(policy));
    const std::size_t before = processAllocations();
    for (int round = 0; round < 100; ++round) {
      for (const swb_vpn& request : requests) engine->admit(request);
      engine->removeVpn(requests[0].name);
      engine->removeVpn(requests[1].name);
    }
    EXPECT_EQ(processAllocations(), before) << "policy " << policy;
    EXPECT_EQ(engine->counters().admissions, 300U);
    EXPECT_EQ(engine->counters().rejections, 100U);
  }
}

TEST_F(Memory, AllOfAPlansMemoryComesFromTheHost) {
  startAsA({"AB", "AC", "AD"});
  const swb_changes changes = network(kLinks, mesh("old"));
  const std::size_t before = processAllocations() - allocations;
  engine->update(changes);
  engine->plan();
  engine->exportTable("A");
  EXPECT_EQ(engine->verify(make<swb_plan_options>(), engine->exportPlan().bytes()).violation, nullptr);
  EXPECT_EQ(processAllocations() - allocations, before);
  EXPECT_EQ(engine->counters().memory_in_use, bytesInUse);
}

TEST_F(Memory, ABudgetThatIsTooSmallIsAnErrorAndTheOldPlanStays) {
  config.spare_lsps = 1;
  config.memory_budget = 1 << 20;
  start().update(network(kLinks, mesh("old")));
  engine->plan();
  const std::string before = planBytes();
  swb_status status = SWB_OK;
  for (int i = 0; status == SWB_OK; ++i) {
    const swb_changes changes = network({}, mesh(std::to_string(i)));
    status = swb_update(handle(), &changes);
  }
  EXPECT_EQ(status, SWB_ERR_MEMORY);
  EXPECT_EQ(swb_plan(handle(), nullptr), SWB_ERR_MEMORY);
  EXPECT_LE(engine->counters().memory_peak, config.memory_budget);
  EXPECT_EQ(engine->lsp("old with a long name AB").state, SWB_PROTECTED);
}

// Every name is new, so that nothing can be kept by name unnoticed.
TEST_F(Memory, IsFlatOverALongChurn) {
  const char* setting = std::getenv("SWITCHBACK_CHURN_ROUNDS");
  const int rounds = setting != nullptr ? std::stoi(setting) : 40;
  startAsA({"AB", "AC", "AD"}).update(network(kLinks, mesh("old")));
  engine->plan(withHose(SWB_POLICY_TREE));
  std::array<std::size_t, 2> most{};
  for (int round = 0; round < rounds; ++round) {
    const std::string tag = std::to_string(1'000'000 + round);
    const std::vector<swb_lsp> lsps = mesh(tag);
    for (const swb_lsp& each : lsps) ASSERT_NE(engine->admit(each).state, SWB_REJECTED);
    ASSERT_EQ(engine->admit(vpn(tag, "ACE", 1)).state, SWB_PROTECTED);
    engine->repair("AB");
    engine->revert("AB");
    // Only in part of the rounds, since a new plan starts with fresh memory.
    if (round % 10 == 0) {
      const std::string link = "BD" + tag;
      engine->update(network({link}));
      engine->plan();
      engine->update(withoutLink(link.c_str()));
      engine->plan();
      engine->restore(engine->exportSnapshot().bytes());
    }
    engine->exportTable("B");
    for (const swb_lsp& each : lsps) engine->removeLsp(each.name);
    engine->removeVpn(tag.c_str());
    drain(SWB_EVENT_NONE);
    std::size_t& half = most[2 * round / rounds];
    half = std::max<std::size_t>(half, bytesInUse);
  }
  EXPECT_LE(most[1], most[0] + most[0] / 100);
  std::cout << most[0] << " bytes at most in the first half, and " << most[1] << " in the second\n";
}

}  // namespace
}  // namespace swb::test
