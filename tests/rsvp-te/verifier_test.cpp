#include <gmock/gmock.h>

#include <sstream>

#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

using testing::HasSubstr;

/// Routes from A that are written by hand, since the planner makes no wrong ones.
class VerifierTest : public testing::Test {
 protected:
  struct Sketch {
    std::size_t hop;
    std::size_t rejoin;
    std::string path;
    std::optional<std::size_t> leave{};  // the hop, unless it is stated
    double share = 1;
  };

  std::vector<ArcId> walk(NodeId at, const std::string& names) const {
    std::vector<ArcId> arcs;
    std::istringstream stream(names);
    for (std::string name; stream >> name; at = topology_->graph().head(arcs.back())) {
      arcs.push_back(topology_->arcFrom(topology_->findLink(name), at));
    }
    return arcs;
  }

  std::string judge(double rate, const std::string& primary, const std::vector<Sketch>& backups,
                    const std::vector<Failure>& exposedTo = {}) {
    if (!verifier_) {
      topology_ = net_.topology();
      verifier_.emplace(heap(), *topology_, options_);
    }
    Demand demand(heap());
    demand.from = topology_->findNode("A");
    demand.bandwidth = Bandwidth::atLeast(rate);
    Route route(heap());
    route.start(demand.bandwidth, walk(demand.from, primary));
    demand.to = topology_->graph().head(route.arcs.back());
    std::vector<double> shares;
    for (const Sketch& backup : backups) {
      const std::size_t leave = backup.leave.value_or(backup.hop);
      route.addBackup(backup.hop, leave, backup.rejoin, walk(topology_->graph().tail(route.arcs[leave]), backup.path));
      shares.push_back(backup.share);
    }
    if (options_.split) {
      Text violation;
      const Flow flow(route, shares);
      if (!verifier_->checkShape(demand, flow, violation)) return violation.cString();
      verifier_->add(flow);
      verifier_->checkAll(0, violation);
      return violation.cString();
    }
    Text violation;
    if (verifier_->checkShape(demand, route, violation) &&
        verifier_->checkExposure(demand, route, exposedTo, violation)) {
      verifier_->add(route);
      Text whole;
      verifier_->checkAll(0, whole);
      EXPECT_EQ(verifier_->checkAround(route, violation), whole.empty());
      verifier_->remove(route);
      if (violation.empty()) verifier_->add(route);
    }
    return violation.cString();
  }

  Network net_{"AB AB2 AC CB BD CD"};
  Options options_;
  SharedTopology topology_;
  std::optional<Verifier> verifier_;
};

TEST_F(VerifierTest, FindsABackupThatOverloadsByOneBit) {
  EXPECT_EQ(judge(60, "AB", {{0, 1, "AB2"}}), "");
  EXPECT_EQ(judge(40.000001, "AC", {{0, 1, "AB CB"}}),
            "link:AC: link \"AB\" from \"A\" carries 100.000001 Mbit/s of 100 Mbit/s");
  EXPECT_EQ(judge(40, "AC", {{0, 1, "AB CB"}}), "");
}

TEST_F(VerifierTest, FindsAPrimaryThatTakesAnothersSpare) {
  EXPECT_EQ(judge(60, "AB", {{0, 1, "AB2"}}), "");
  EXPECT_THAT(judge(50, "AB2", {{0, 1, "AC CB"}}), HasSubstr("link:AB: link \"AB2\" from \"A\" carries 110"));
  EXPECT_THAT(judge(50, "AB", {{0, 1, "AC CB"}}), HasSubstr("no failure: link \"AB\""));
}

TEST_F(VerifierTest, CountsTrafficThatIsOnItsWayToADeadTail) {
  options_.nodeFailures = true;
  net_.link("AC").capacity = 30;
  EXPECT_EQ(judge(20, "AB", {{0, 1, "AC CB"}}), "");
  EXPECT_THAT(judge(20, "AB2", {{0, 1, "AC CB"}}), HasSubstr("node:B: link \"AC\" from \"A\" carries 40"));
}

TEST_F(VerifierTest, FindsFalseProtectionAndNeedlessExposure) {
  net_.group("duct", "AB AB2");
  EXPECT_EQ(judge(1, "AB", {{0, 1, "AB2"}}), "srlg:duct drops it, unreported");
  EXPECT_EQ(judge(1, "AB", {{0, 1, "AB2"}}, {{Failure::Kind::srlg, 0}}), "srlg:duct drops it, though a backup exists");
  EXPECT_EQ(judge(1, "AB", {{0, 1, "AB"}}), "link:AB drops it, unreported");
  EXPECT_EQ(judge(1, "AB", {}), "link:AB drops it, unreported");
}

TEST_F(VerifierTest, FindsBackupsOfTheWrongShape) {
  options_.maxHops = 2;
  net_.node("C").overload = true;
  EXPECT_THAT(judge(1, "AB BD", {{0, 2, "AC CD"}}), HasSubstr("does not rejoin where the scheme says"));
  EXPECT_THAT(judge(1, "AB", {{0, 1, "AC CD BD"}}), HasSubstr("over the hop limit"));
  EXPECT_THAT(judge(1, "AB", {{0, 1, "AC"}}), HasSubstr("overload"));
  EXPECT_THAT(judge(1, "AB", {{0, 1, "AB2 BD"}}), HasSubstr("does not end at \"B\""));
  EXPECT_THAT(judge(1, "AB", {{0, 1, "AB2 AB"}}), HasSubstr("loops"));
  EXPECT_THAT(judge(1, "AB", {{0, 1, "AB2"}, {0, 1, "AB2"}}), HasSubstr("several backups"));
}

TEST_F(VerifierTest, AGlobalBackupRunsFromHeadToTailAndIsTheSameForEveryHop) {
  options_.scheme = Scheme::gr;
  EXPECT_EQ(judge(1, "AB BD", {{0, 2, "AC CD", 0}, {1, 2, "AC CD", 0}}), "");
  EXPECT_THAT(judge(1, "AB BD", {{0, 2, "AC CD", 0}, {1, 2, "CB CD"}}), HasSubstr("does not leave where"));
  EXPECT_THAT(judge(1, "AB BD", {{0, 2, "AC CD", 0}, {1, 2, "AB2 CB CD", 0}}), HasSubstr("differ by hop"));
}

TEST_F(VerifierTest, ABackupThatLeavesEarlyFreesThePrimaryFromThere) {
  options_.scheme = Scheme::ur;
  EXPECT_EQ(judge(60, "AB BD", {{0, 1, "AB2"}, {1, 2, "AB CB CD", 0}}), "");
  EXPECT_THAT(judge(1, "AB BD", {{0, 1, "AB2"}, {1, 1, "AB2", 0}}), HasSubstr("does not span its hop"));
}

TEST_F(VerifierTest, CountsSharesOfABackup) {
  options_.split = true;
  net_.link("AB2").capacity = 30;
  EXPECT_THAT(judge(50, "AB", {{0, 1, "AB2", 0, 0.5}, {0, 1, "AC CB", 0, 0.4}}), HasSubstr("not parts of 1"));
  EXPECT_THAT(judge(50, "AB", {{0, 1, "AB2", 0, -1}, {0, 1, "AC CB", 0, 2}}), HasSubstr("not parts of 1"));
  EXPECT_EQ(judge(50, "AB", {{0, 1, "AB2", 0, 0.5}, {0, 1, "AC CB", 0, 0.5}}), "");
  EXPECT_THAT(judge(50, "AB", {{0, 1, "AB2", 0, 0.2}, {0, 1, "AC CB", 0, 0.8}}), HasSubstr("carries 35 Mbit/s of 30"));
}

TEST_F(VerifierTest, ALoadThatWouldWrapRoundIsStillAnOverload) {
  options_.split = true;
  // These add up to 2^64 bit/s and 1 Mbit/s.
  for (int i = 0; i < 18'446; ++i) judge(1e9, "AB", {{0, 1, "AB2"}});
  EXPECT_THAT(judge(744'073'710.551616, "AB", {{0, 1, "AB2"}}), HasSubstr("thousands of times its capacity"));
}

TEST_F(VerifierTest, CountsBypasses) {
  options_.maxBypasses = 1;
  EXPECT_EQ(judge(1, "AB", {{0, 1, "AB2"}}), "");
  EXPECT_EQ(judge(1, "AB", {{0, 1, "AB2"}}), "");
  EXPECT_THAT(judge(1, "AB", {{0, 1, "AC CB"}}), HasSubstr("has 2 bypasses to one merge point"));
}

}  // namespace
}  // namespace swb::test
