// The planner follows a real FRRouting, which tools/frr-test has started. The MPLS kernels are mocks whose links keep
// their carrier, so all news of a failure comes through the IGP.
#include <fmt/core.h>

#include "tests/tools/daemon/mock_site.h"

namespace swb::test {
namespace {

using testing::HasSubstr;

class RealFrr : public MockSite {
 protected:
  RealFrr() {
    plannerFields +=
        fmt::format(R"(, "frr": {{"protocol": "{0}", "socket": "/run/frr/A/{0}d.vty", "pollMs": 100}})", protocol());
  }

  static std::string protocol() {
    const char* name = std::getenv("SWITCHBACK_IGP");
    return name != nullptr ? name : throw std::runtime_error("run this through tools/frr-test");
  }
};

TEST_F(RealFrr, GivesTheLinksAndTheirReservableBandwidth) {
  writeNetworkWithoutLinks();
  startAll();
  ASSERT_TRUE(becomes("x", "protected AC"));
  EXPECT_EQ(admit("wide", "B", "D", 81)->getState(), schema::Protection::REJECTED);
  EXPECT_EQ(admit("wide", "B", "D", 70)->getState(), schema::Protection::PROTECTED);
}

TEST_F(RealFrr, ItsDatabaseIsANetworkForTheCommand) {
  const Outcome ted = runProgram({"/usr/bin/python3", "tests/frr/ted.py"});
  const Outcome plan = runSwitchback({"protect", "-", "--mesh", "1M", "--node"}, ted.out);
  EXPECT_THAT(plan.out, HasSubstr("Carried 12 of 12 LSPs (12 Mbit/s): 12 protected")) << ted.err << plan.err;
}

// It comes last and leaves the link down: FRR 8.4's OSPF does not always list a link's TE data again after a flap.
TEST_F(RealFrr, ThePlannerGoesRoundALinkThatIsDown) {
  startAll();
  ASSERT_TRUE(becomes("x", "protected AB BC"));
  ASSERT_EQ(runProgram({"/bin/ip", "-n", "B", "link", "set", "BC", "down"}).status, 0);
  ASSERT_TRUE(becomes("x", "protected AC")) << log("A");
  EXPECT_EQ(trace(), "AC");
}

}  // namespace
}  // namespace swb::test
