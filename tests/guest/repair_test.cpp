// One router that watches the real kernel, in each mode of repair, judged by the packets that leave it.
#include <gmock/gmock.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include <fstream>
#include <thread>

#include "tests/guest/plr.h"

namespace swb::guest {
namespace {

using namespace std::chrono_literals;
using test::bypassed;
using test::Row;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsSupersetOf;
using testing::Not;

class Watched : public Plr, public testing::Test {
 protected:
  explicit Watched(std::uint32_t mode = SWB_REPAIR_BATCH, bool lateEvents = false) : Plr(mode, lateEvents) {}

  void boot() {
    start();
    test::loadRows(*engine, rows_);
    EXPECT_THAT(drain(), Not(Contains(HasSubstr("failed"))));
  }
  std::optional<Captured> pass(const Datagram& datagram) {
    source.send(datagram, feed.a.mac);
    return sink.receive(500ms);
  }
  /// Several flows of each row, since a route with gates would divide them if both were open.
  testing::AssertionResult allOn(bool backup) {
    for (const Row& row : rows_) {
      Datagram datagram = datagramFor(row);
      for (int flow = 0; flow < 6; ++flow, ++datagram.source[3]) {
        const test::Way way = wayOf(pass(datagram).value_or(Captured{}));
        if (way == (backup ? row.backup : row.primary)) continue;
        return testing::AssertionFailure() << row.label << " " << row.prefix << " leaves by \"" << way.link
                                           << "\" with " << testing::PrintToString(way.labels);
      }
    }
    return testing::AssertionSuccess();
  }
  Descriptor listenToRoutes() {
    Descriptor listener(router.inside([] { return socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE); }),
                        "socket");
    const sockaddr_nl groups{AF_NETLINK, 0, 0, RTMGRP_IPV4_ROUTE | 1U << (RTNLGRP_MPLS_ROUTE - 1)};
    EXPECT_EQ(bind(listener.get(), reinterpret_cast<const sockaddr*>(&groups), sizeof groups), 0);
    return listener;
  }
  void ipBatch(const std::string& lines) {
    std::ofstream("/tmp/batch") << lines;
    router.ip("-batch /tmp/batch");
  }

  // A bypass to the next router, the same at the last hop, one to the router after it, and the first one's prefix.
  std::vector<Row> rows_{bypassed(100),
                         {101, {"AB"}, test::Way{"AC", {900}}},
                         {102, {"AB", {7000}}, test::Way{"AC", {901, 8000}}},
                         test::prefixOf(bypassed(100))};
};

class EachMode : public Watched, public testing::WithParamInterface<std::uint32_t> {
 protected:
  EachMode() : Watched(GetParam()) {}
};

std::string modeName(const testing::TestParamInfo<std::uint32_t>& mode) { return test::kModeNames[mode.param]; }
INSTANTIATE_TEST_SUITE_P(Repair, EachMode, testing::Values(SWB_REPAIR_BATCH, SWB_REPAIR_TWO_STAGE, SWB_REPAIR_GATE),
                         modeName);

TEST_P(EachMode, RepairsEveryKindOfLossAndReturnsAfterTheHoldDown) {
  config.hold_down_ms = 30;
  boot();
  EXPECT_TRUE(allOn(false));
  const Link& link = *links["AB"];
  const std::vector<std::function<void(bool)>> losses{
      [&](bool lost) { lost ? engine->repair("AB") : engine->revert("AB"); },
      [&](bool lost) { lost ? Network::cut(link) : network.mend(link); }, [&](bool lost) { link.a.setUp(!lost); },
      [&](bool lost) {
        if (lost) return link.a.remove();
        attach("AB");
        setNextHop("AB");
      }};
  for (const auto& lose : losses) {
    SCOPED_TRACE(&lose - losses.data());
    lose(true);
    ASSERT_TRUE(await("AB down"));
    EXPECT_TRUE(allOn(true));
    lose(false);
    ASSERT_TRUE(await("AB up"));
    EXPECT_TRUE(allOn(false));
  }
}

TEST_P(EachMode, CostsTheTtlAndTheMtuThatTheManualSays) {
  boot();
  Datagram swapped = datagramFor(rows_[0]);
  swapped.labels[0].trafficClass = 5;
  const auto stackOf = [&](const Datagram& datagram) { return pass(datagram).value_or(Captured{}).datagram.labels; };
  const auto hops = [](int byBatch, int byTwoStages, int byGate) {
    return static_cast<std::uint8_t>(64 - std::array{byBatch, byTwoStages, byGate}[GetParam()]);
  };
  EXPECT_THAT(stackOf(swapped), testing::ElementsAre(StackEntry{1100, hops(1, 1, 1), 0}));
  EXPECT_EQ(pass(datagramFor(rows_[1])).value_or(Captured{}).datagram.ttl, hops(1, 2, 1));
  EXPECT_THAT(stackOf(datagramFor(rows_[3])), testing::ElementsAre(StackEntry{1100, hops(1, 1, 2)}));

  engine->repair("AB");
  Datagram largest = datagramFor(rows_[3]);
  largest.payload.resize(1492 - Datagram::kHeaderBytes);
  EXPECT_EQ(stackOf(largest).size(), 2U);
  const std::string mtu = std::array{"dev AC", "mtu 1500", "mtu 1496"}[GetParam()];
  EXPECT_THAT(router.ip("route show 172.16.100.0/24"), HasSubstr(mtu));
}

TEST_P(EachMode, ARestartChangesNothingAndThenRemovesOnlyItsOwnOrphans) {
  boot();
  Network::cut(*links["AB"]);
  ASSERT_TRUE(await("AB down"));
  network.mend(*links["AB"]);
  ASSERT_TRUE(await("AB up"));
  const Descriptor changes = listenToRoutes();
  boot();
  EXPECT_EQ(recv(changes.get(), nullptr, 0, MSG_DONTWAIT), -1);
  EXPECT_TRUE(allOn(false));
  engine->repair("AB");
  EXPECT_TRUE(allOn(true));

  Network::cut(*links["AB"]);
  boot();
  EXPECT_TRUE(allOn(true));

  ipBatch("route add 172.17.0.0/24 dev AC proto 201\nlink add swbc90123456789 link AC type macvlan\n");
  rows_.clear();
  boot();
  EXPECT_EQ(recv(changes.get(), nullptr, 0, MSG_DONTWAIT), 0);
  EXPECT_EQ(router.ip("-M route"), "");
  EXPECT_THAT(router.ip("route"), testing::AllOf(HasSubstr("proto 201"), Not(HasSubstr("proto 200"))));
  EXPECT_THAT(router.ip("link"), testing::AllOf(HasSubstr("swbc9"), Not(HasSubstr("swbc8"))));
}

class LateEvents : public Watched {
 protected:
  LateEvents() : Watched(SWB_REPAIR_GATE, true) {}
};

TEST_F(LateEvents, ThePollFindsASecondLossOfCarrier) {
  boot();
  Network::cut(*links["AD"]);
  Network::cut(*links["AB"]);
  std::this_thread::sleep_for(11ms);
  EXPECT_THAT(drain(), IsSupersetOf({"AB down", "AD down"}));
  EXPECT_TRUE(allOn(true));
}

TEST_F(Watched, RestoresAPrefixThatItsDeviceTookWithoutAWord) {
  rows_ = {{100, {"AB", {500}}}, test::prefixOf({100, {"AB", {500}}})};
  boot();
  links["AB"]->a.setUp(false);
  links["AB"]->a.setUp(true);
  ASSERT_TRUE(await("AB up"));
  network.mend(*links["AB"]);
  EXPECT_TRUE(allOn(false));
}

TEST_F(Watched, RestoresARouteWhoseDeletionWasLostInAFlood) {
  boot();
  std::string flood;
  for (int i = 0; i < 1000; ++i) {
    flood += "route add 172.20." + std::to_string(i / 256) + "." + std::to_string(i % 256) + " dev AD\n";
  }
  ipBatch(flood + "route del 172.16.100.0/24\n");
  EXPECT_THAT(drain(), IsEmpty());
  EXPECT_TRUE(allOn(false));
}

TEST_F(Watched, ItsOwnChangesCauseNoDump) {
  rows_ = test::manyBypassed(1000);
  boot();
  const std::uint64_t dumps = engine->counters().reconciliations;
  engine->repair("AB");
  engine->revert("AB");
  drain();
  EXPECT_EQ(engine->counters().reconciliations, dumps);
}

TEST_F(Watched, LeavesALabelThatAnotherOwnerTakesUntilItIsFree) {
  boot();
  router.ip("-M route replace 101 dev lo proto 201");
  EXPECT_THAT(drain(), testing::ElementsAre("101 failed"));
  EXPECT_EQ(swb_repair(engine->get(), "AB", nullptr), SWB_ERR_SYSTEM);
  EXPECT_THAT(router.ip("-M route"), HasSubstr("101 dev lo proto 201"));
  router.ip("-M route del 101");
  drain();
  EXPECT_TRUE(allOn(true));
}

TEST_F(Watched, ResolvesNeighborsAndLeavesPermanentOnesSo) {
  links["AB"]->a.pinNeighbor(links["AB"]->b.address, links["AB"]->b.mac);
  links["AC"]->b.router->ip("link set " + links["AC"]->b.name + " arp off");
  boot();
  EXPECT_THAT(test::statusLines(*engine), IsSupersetOf({"AB up", "AC up unresolved", "AD up",
                                                        "100: its backup has a neighbour that is unresolved"}));
  links["AC"]->b.router->ip("link set " + links["AC"]->b.name + " arp on");
  router.ip("neigh flush all");
  EXPECT_TRUE(eventually([&] {
    return drain().empty() && test::statusLines(*engine) == std::vector<std::string>{"AB up", "AC up", "AD up"};
  }));
  EXPECT_THAT(router.ip("neigh show dev AB"), HasSubstr("PERMANENT"));
}

TEST_F(Watched, AGateFollowsItsNeighborsAddressAndAnswersNoArp) {
  config.repair_mode = SWB_REPAIR_GATE;
  boot();
  const Link& link = *links["AB"];
  link.b.router->ip("neigh flush all");
  link.b.router->sysctl("net/ipv4/neigh/" + link.b.name + "/locktime", 0);  // the last answer wins
  const UdpSocket listener(router);
  UdpSocket(*link.b.router).send(link.a.address, "hello");
  EXPECT_EQ(listener.receive(10s), "hello");
  EXPECT_THAT(link.b.router->ip("neigh show dev " + link.b.name), HasSubstr("lladdr 02:00:00:00:00:"));

  link.a.pinNeighbor(link.b.address, {2, 0, 0, 0, 7, 7});
  drain();
  EXPECT_THAT(router.ip("-M route"), HasSubstr("via link 02:00:00:00:07:07"));
}

}  // namespace
}  // namespace swb::guest
