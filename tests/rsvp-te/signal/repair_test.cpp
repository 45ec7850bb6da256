// Speakers with each other: setup, repair, make-before-break and teardown.
#include <gmock/gmock.h>

#include "tests/rsvp-te/signal/net.h"

namespace swb::test {
namespace {

using rsvp::MessageType;
using rsvp::Method;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr rsvp::Time kLifetime = 158s;

// A - B - C - D
//  \  |   |  /
//    E  -  F
const std::vector<std::string> kLadder{"AB", "BC", "CD", "AE", "BE", "CF", "EF", "FD"};

struct Manner {
  Method method;
  bool reduces;
};

class Signalling : public testing::TestWithParam<Manner> {
 protected:
  SignalledLsp lsp{"x", "ABCD", {"AEFC", "BEFD", "CFD"}, GetParam().method};
  SignalNet net{kLadder, [](char, rsvp::Settings& settings) { settings.reducesRefresh = GetParam().reduces; }};

  void bringUp() {
    net.plan({lsp});
    net.run(1s);
    ASSERT_EQ(net.doubt("x"), "");
    ASSERT_EQ(net.trace("x"), "ABCD");
  }
  void expectTrafficThroughout(rsvp::Time duration) {
    for (const rsvp::Time end = net.now + duration; net.now < end; net.run(1ms)) {
      ASSERT_EQ(net.trace("x").back(), 'D') << net.trace("x") << " at " << net.now.count();
    }
  }
};

INSTANTIATE_TEST_SUITE_P(, Signalling,
                         testing::Values(Manner{Method::facility, true}, Manner{Method::facility, false},
                                         Manner{Method::detour, true}, Manner{Method::detour, false}),
                         [](const auto& manner) {
                           return std::string(manner.param.method == Method::facility ? "facility" : "detour") +
                                  (manner.param.reduces ? "" : "WithFullRefreshes");
                         });

TEST_P(Signalling, StaysUpAndIsTornDownAtOnce) {
  bringUp();
  constexpr unsigned kFlags = rsvp::kProtectionAvailable | rsvp::kBandwidthProtection;
  const auto flagsAt = [&](char router) {
    return std::ranges::max(net.sessions(router, "x"), {}, &rsvp::SessionView::protection).protection;
  };
  EXPECT_EQ(flagsAt('B'), kFlags | rsvp::kNodeProtection);
  EXPECT_EQ(flagsAt('C'), kFlags);
  net.log.clear();
  net.run(10 * kLifetime);
  EXPECT_EQ(net.doubt("x"), "");
  EXPECT_EQ(net.total(&rsvp::Counters::timeouts), 0U);
  EXPECT_EQ(net.sent(MessageType::path).empty(), GetParam().reduces);
  EXPECT_EQ(net.sent(MessageType::srefresh).empty(), !GetParam().reduces);
  net.plan({});
  net.run(3s);
  EXPECT_EQ(net.routersWithState(), "");
  EXPECT_THAT(net.notices, testing::ElementsAre("A up x", "A down x"));
}

TEST_P(Signalling, LivesOnEachBackupForTenRefreshes) {
  const std::map<std::string, std::string> ways{{"AB", "AEFCD"}, {"BC", "ABEFD"}, {"CD", "ABCFD"}};
  for (const auto& [link, way] : ways) {
    SCOPED_TRACE(link);
    bringUp();
    net.notices.clear();
    net.setLink(link, false);
    EXPECT_EQ(net.trace("x"), way);
    expectTrafficThroughout(100ms);
    EXPECT_THAT(net.doubt("x"), HasSubstr("on a backup"));
    net.run(15 * 30s);
    EXPECT_EQ(net.trace("x"), way);
    EXPECT_THAT(net.notices, testing::ElementsAre("A repaired x"));
    net.setLink(link, true);
    expectTrafficThroughout(12s);
    net.run(20s);
  }
  bringUp();
}

TEST_P(Signalling, OutlivesADeadRouterAndIsTornDownThroughTheBackup) {
  bringUp();
  net.kill('B');
  net.run(15 * 30s);
  EXPECT_EQ(net.trace("x"), "AEFCD");
  net.plan({});
  net.run(3s);
  EXPECT_EQ(net.routersWithState(), "");
}

TEST_P(Signalling, MovesWithoutLossWhenThePlanChanges) {
  bringUp();
  net.setLink("BC", false);
  net.run(1s);
  net.plan({{"x", "AEFD", {"ABE", "FCD"}, lsp.method}});
  EXPECT_NE(net.doubt("x"), "");
  expectTrafficThroughout(2s);
  EXPECT_EQ(net.trace("x"), "AEFD");
  EXPECT_EQ(net.doubt("x"), "");
}

TEST_P(Signalling, TakesANewBackupWithoutMoving) {
  bringUp();
  const auto before = net.sessions('D', "x").at(0).lspId;
  lsp.backups[1] = "BEFC";
  net.plan({lsp});
  expectTrafficThroughout(1s);
  EXPECT_EQ(net.doubt("x"), "");
  EXPECT_EQ(net.sessions('D', "x").at(0).lspId, before);
  net.setLink("BC", false);
  EXPECT_EQ(net.trace("x"), "ABEFCD");
}

TEST_P(Signalling, IsNotProtectedWhileABackupIsBroken) {
  bringUp();
  net.setLink("EF", false);
  net.run(50ms);
  EXPECT_THAT(net.doubt("x"), HasSubstr("reports no backup"));
  EXPECT_EQ(net.trace("x"), "ABCD");
  net.setLink("EF", true);
  net.run(11s);
  EXPECT_EQ(net.doubt("x"), "");
}

TEST_P(Signalling, IsNotProtectedWhileAKernelLacksAnEntry) {
  bringUp();
  for (const char router : {'A', 'B', 'E'}) {
    SCOPED_TRACE(router);
    net.setSound(router, false);
    net.run(router == 'E' ? 11s : 10ms);
    EXPECT_NE(net.doubt("x"), "");
    net.setSound(router, true);
    net.run(11s);
    EXPECT_EQ(net.doubt("x"), "");
  }
}

TEST_P(Signalling, IsNotProtectedByAPlrThatLacksTheMemoryToNoteALoss) {
  bringUp();
  net.memory('B').allowed = 0;
  net.setLink("BE", false);
  net.run(100ms);
  EXPECT_EQ(net.doubt("x"), "router 10.255.0.66 reports no backup");
}

TEST_P(Signalling, ComputesNoBackupOnTheBandwidthOfAGrant) {
  bringUp();
  net.roomsMbps["EF"] = 0;
  net.plan({lsp});
  net.speaker('B').setGrants(
      {}, std::array{rsvp::Room{'C', Bandwidth::atMost(100)}, rsvp::Room{'E', Bandwidth::atMost(100)}});
  net.run(2 * kLifetime);
  EXPECT_EQ(net.doubt("x"), "router 10.255.0.66 does not guarantee its backup");
}

TEST_P(Signalling, LosesTheGuaranteeWithTheGrantAndKeepsTheBackupForALifetime) {
  bringUp();
  net.speaker('B').setGrants({}, {});
  net.run(10ms);
  EXPECT_EQ(net.doubt("x"), "router 10.255.0.66 does not guarantee its backup");
  net.run(kLifetime - 2s);
  EXPECT_EQ(net.trace("x"), "ABCD");
  net.run(3s);
  EXPECT_EQ(net.doubt("x"), "it is down: router 10.255.0.66 has no bandwidth for it");
}

TEST_P(Signalling, GoesDownWhenTheBackupInUseFails) {
  bringUp();
  net.setLink("BC", false);
  net.run(1s);
  net.setLink("EF", false);
  net.run(1s);
  EXPECT_EQ(net.trace("x"), "A!");
  EXPECT_THAT(net.notices, Contains("A down x"));
}

TEST_P(Signalling, ComesBackAfterEachRouterRestarts) {
  for (const char router : std::string("ABCDEF")) {
    SCOPED_TRACE(router);
    bringUp();
    net.restart(router);
    // Without epochs or hellos, only the next refresh tells.
    net.run(GetParam().reduces ? 2s : 100s);
  }
  bringUp();
}

TEST_P(Signalling, ComputesReservedBackupsForAForeignLsp) {
  lsp.foreign = true;
  bringUp();
  // Those of A and B, side by side.
  EXPECT_EQ(net.speaker('E').counters().reserved, Bandwidth::atLeast(20));
  net.kill('C');
  net.run(kLifetime * 2);
  EXPECT_EQ(net.trace("x"), "ABEFD");
  net.plan({});
  net.run(kLifetime + 5s);
  EXPECT_EQ(net.routersWithState(), "");
}

TEST_P(Signalling, ClaimsNoBandwidthWhereThereIsNoRoomForAForeignBackup) {
  lsp.foreign = true;
  net.roomsMbps["FD"] = 5;
  net.plan({lsp});
  net.run(20s);
  EXPECT_THAT(net.doubt("x"), HasSubstr("does not guarantee its backup"));
  net.setLink("CD", false);
  EXPECT_EQ(net.trace("x"), "ABCFD");
}

TEST_P(Signalling, ClaimsNoBandwidthWhileAForeignBackupsResvHasLessThanWasAsked) {
  lsp.foreign = true;
  bringUp();
  std::vector<SentPacket> resvs = net.sent(MessageType::resv, 'E', 'A');
  std::erase_if(resvs, [](const SentPacket& sent) { return sent.contents().flowspec->bucket.rate == 0; });
  ASSERT_FALSE(resvs.empty());
  const rsvp::Message resv = resvs.back().message();
  const float asked = resvs.back().contents().flowspec->bucket.rate;
  const auto reserve = [&](float rate) {
    const auto objects = [&](rsvp::Writer& out) {
      for (const rsvp::Object object : resv.objects()) {
        if (object.classNum == rsvp::ClassNum::messageId) continue;
        object.classNum == rsvp::ClassNum::flowspec ? encode(out, rsvp::Flowspec{{rate}}) : encode(out, object);
      }
    };
    net.say('E', 'A', MessageType::resv, objects, resv.header.flags);
  };
  reserve(asked / 2);
  EXPECT_EQ(net.doubt("x"), "router 10.255.0.65 does not guarantee its backup");
  reserve(asked);
  EXPECT_EQ(net.doubt("x"), "");
}

TEST_P(Signalling, FallsBackToTheLinkForAForeignLsp) {
  SignalNet bowtie({"AB", "BC", "AE", "EB"});
  bowtie.plan({{"x", "ABC", {"A"}, lsp.method, 10, true}});
  bowtie.run(1s);
  EXPECT_EQ(bowtie.doubt("x"), "router 10.255.0.65 protects only the link");
  bowtie.setLink("AB", false);
  bowtie.run(2 * kLifetime);
  EXPECT_EQ(bowtie.trace("x"), "AEBC");
}

TEST_P(Signalling, RepairsWithExplicitNull) {
  SignalNet other(kLadder, [](char, rsvp::Settings& settings) { settings.explicitNull = true; });
  other.plan({lsp});
  other.run(1s);
  EXPECT_EQ(other.sessions('D', "x").at(0).in, Label::explicitNull);
  other.setLink("BC", false);
  other.run(2 * kLifetime);
  EXPECT_EQ(other.trace("x"), "ABEFD");
}

TEST_P(Signalling, AllocatesNothingForRefreshes) {
  bringUp();
  net.run(kLifetime);
  const std::size_t before = net.memory('B').calls;
  net.run(3 * kLifetime);
  EXPECT_EQ(net.memory('B').calls, before);
}

TEST_P(Signalling, RecoversFromEachFailedAllocation) {
  for (const char router : {'A', 'B'}) {
    for (std::size_t allowed = 0;; ++allowed) {
      SCOPED_TRACE(router + std::to_string(allowed));
      SignalNet starved(kLadder);
      starved.plan({lsp});
      starved.memory(router).allowed = allowed;
      starved.run(1s);
      const bool wasProtected = starved.doubt("x").empty();
      starved.setLink("BC", false);
      if (wasProtected) {
        EXPECT_EQ(starved.trace("x"), "ABEFD");
      }
      starved.run(1s);
      if (std::exchange(starved.memory(router).allowed, SIZE_MAX) != 0) break;
      starved.setLink("BC", true);
      starved.run(60s);
      ASSERT_EQ(starved.doubt("x"), "");
    }
  }
}

TEST(SignalledAdmission, PreemptsOnlyWhatItMustAndMay) {
  SignalNet net({"AB", "BC", "EB"});
  const auto foreign = [](const char* name, const char* route, double mbps, std::uint8_t priority) {
    return SignalledLsp{name, route, {}, Method::facility, mbps, true, priority};
  };
  std::vector lsps{foreign("low", "ABC", 40, 7), foreign("middle", "ABC", 50, 4), {"planned", "ABC", {}, {}, 500}};
  net.plan(lsps);
  net.run(1s);
  lsps.push_back(foreign("equal", "EBC", 60, 4));
  net.plan(lsps);
  net.run(1s);
  EXPECT_THAT(net.doubt("equal"), HasSubstr("10.255.0.66 has no bandwidth"));
  EXPECT_EQ(net.trace("low"), "ABC");

  lsps.back() = foreign("high", "EBC", 30, 0);
  net.plan(lsps);
  net.run(1s);
  EXPECT_THAT(net.notices, Contains("B preempted low"));
  EXPECT_EQ(net.trace("low"), "A!");
  for (const char* name : {"middle", "high", "planned"}) EXPECT_EQ(net.doubt(name), "") << name;
  EXPECT_EQ(net.speaker('B').counters().reserved, Bandwidth::atLeast(580));

  net.roomsMbps["BC"] = 35;
  net.plan(lsps);
  net.run(1s);
  EXPECT_EQ(net.trace("middle"), "A!");
  EXPECT_EQ(net.trace("high"), "EBC");
}

TEST(SignalledAdmission, CountsBothLspsOfAMoveOnceAndListsBothInOneResv) {
  SignalNet net(kLadder);
  SignalledLsp lsp{"x", "ABCD", {}, Method::facility, 90, true};
  net.plan({lsp});
  net.run(1s);
  lsp.route = "ABEFD";
  lsp.mbps = 100;
  net.plan({lsp});
  net.run(500ms);
  EXPECT_THAT(net.sessions('A', "x"), SizeIs(2));
  EXPECT_EQ(net.speaker('A').counters().reserved, Bandwidth::atLeast(100));
  EXPECT_EQ(net.trace("x"), "ABEFD");
  EXPECT_EQ(net.sent(MessageType::resv, 'B', 'A').back().contents().filters, 2U);
  net.run(2 * kLifetime);
  EXPECT_THAT(net.sessions('C', "x"), IsEmpty());
  EXPECT_EQ(net.sent(MessageType::resv, 'B', 'A').back().contents().filters, 1U);
  EXPECT_EQ(net.total(&rsvp::Counters::timeouts), 0U);
}

TEST(SignalledAdmission, SaysWhenLabelsRunOut) {
  SignalNet net({"AB", "BC"}, [](char, rsvp::Settings& settings) { settings.labels.count = 1; });
  net.plan({{"x", "ABC"}});
  net.run(1s);
  net.plan({{"x", "ABC"}, {"y", "ABC"}});
  net.run(1s);
  EXPECT_EQ(net.doubt("y"), "it is down: router 10.255.0.66 could not install a label");
  EXPECT_EQ(net.trace("x"), "ABC");
}

TEST(SignalledSoftState, EndsAfterALifetimeOfSilence) {
  SignalNet net({"AB", "BC"});
  net.plan({{"x", "ABC"}});
  net.run(1s);
  net.setLink("AB", false, false);
  net.run(kLifetime - 3s);
  EXPECT_EQ(net.routersWithState(), "ABC");
  net.run(4s);
  EXPECT_EQ(net.routersWithState(), "A");
  EXPECT_NE(net.doubt("x"), "");
}

TEST(SignalledHellos, FindASilentFailureAndItsEnd) {
  SignalNet net(kLadder, [](char, rsvp::Settings& settings) { settings.hello = 100ms; });
  net.plan({{"x", "ABCD", {"BEFD"}}});
  net.run(1s);
  net.setLink("BC", false, false);
  net.run(200ms);
  EXPECT_EQ(net.trace("x"), "AB!");
  net.run(160ms);
  EXPECT_EQ(net.trace("x"), "ABEFD");
  net.setLink("BC", true, false);
  net.run(3s);
  EXPECT_EQ(net.trace("x"), "ABCD");
  EXPECT_EQ(net.doubt("x"), "");
}

TEST(SignalledHellos, AreNotMadeUpForByOtherMessagesAndStartAfreshWithANewAddress) {
  SignalNet net({"AB"}, [](char, rsvp::Settings& settings) { settings.hello = 100ms; });
  net.plan({{"x", "AB"}});
  net.run(1s);
  const SentPacket resv = net.sent(MessageType::resv, 'B', 'A').at(0);
  net.setLink("AB", false, false);
  for (int i = 0; i < 8; ++i, net.run(100ms)) {
    if (i == 5) {
      EXPECT_EQ(net.doubt("x"), "");
    }
    net.deliver('B', 'A', resv.bytes);
  }
  EXPECT_THAT(net.doubt("x"), HasSubstr("no way on"));
  for (const char facing : {'Z', 'B'}) {
    net.speaker('A').setHop(rsvp::HopId{'B'}, {'B', SignalNet::addressOf('A', facing), SignalNet::addressOf('B', 'A')});
  }
  net.setLink("AB", true, false);
  net.run(3s);
  EXPECT_EQ(net.doubt("x"), "");
}

TEST(SignalledHellos, ShowARestartWithoutRefreshReduction) {
  SignalNet net({"AB", "BC"}, [](char, rsvp::Settings& settings) {
    settings.hello = 100ms;
    settings.reducesRefresh = false;
  });
  net.plan({{"x", "ABC"}});
  net.run(1s);
  net.restart('B');
  net.run(300ms);
  EXPECT_EQ(net.trace("x"), "ABC");
}

TEST(SignalledIntegrity, RefusesAnotherSecretAReplayAndNoDigest) {
  static constexpr std::array<rsvp::Key, 1> kKeys{{{.id = 7}}};
  SignalNet net(kLadder, [](char, rsvp::Settings& settings) { settings.keys = kKeys; });
  net.jitter = 5ms;
  net.plan({{"x", "ABCD", {"BEFD"}}});
  net.run(2s);
  net.setLink("BC", false);
  net.run(2 * kLifetime);
  EXPECT_EQ(net.trace("x"), "ABEFD");

  const SentPacket path = net.sent(MessageType::path, 'A', 'B').front();
  const std::uint64_t before = net.speaker('B').counters().unauthentic;
  net.deliver('A', 'B', path.bytes);
  net.say('A', 'B', MessageType::pathTear, [&](rsvp::Writer& out) {
    encode(out, *path.contents().session);
    encode(out, *path.contents().hop);
  });
  EXPECT_EQ(net.speaker('B').counters().unauthentic, before + 2);
  EXPECT_EQ(net.trace("x"), "ABEFD");

  net.secrets['A'] = '?';
  net.run(kLifetime + 1s);
  EXPECT_EQ(net.trace("x"), "A!");
}

TEST(SignalledTunnels, AreRefusedWholeIfOneIsWrong) {
  SignalNet net({"AB"});
  net.plan({{"x", "AB"}});
  const std::vector<rsvp::Step> route = SignalNet::stepsOf("AB");
  const auto errorFor = [&](const rsvp::Tunnel& tunnel) -> std::string {
    try {
      net.speaker('A').setTunnels(std::array{rsvp::Tunnel{"y", route}, tunnel});
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_EQ(errorFor({"y", route}), "tunnels[1] \"y\": another has that name");
  EXPECT_EQ(errorFor({"z", {}}), "tunnels[1] \"z\": it has no route");
  EXPECT_THAT(errorFor({.name = "z", .route = route, .bindingLabel = Label{1000}}), HasSubstr("RSVP gives out"));
  net.run(1s);
  EXPECT_EQ(net.doubt("x"), "");
  EXPECT_THAT(net.sessions('B', "y"), IsEmpty());
}

}  // namespace
}  // namespace swb::test
