// One speaker, between routers that the test plays.
#include <gmock/gmock.h>

#include "tests/rsvp-te/signal/script.h"

namespace swb::test {
namespace {

using namespace rsvp;

SignalNet::Objects unknownObject(unsigned classNum, std::uint8_t cType = 1) {
  return [=](Writer& out) {
    static constexpr std::array<std::uint8_t, 4> kBody{1, 2, 3, 4};
    encode(out, Object{static_cast<ClassNum>(classNum), cType, kBody});
  };
}

bool hasClass(const SentPacket& packet, unsigned classNum) {
  for (const Object object : packet.message().objects()) {
    if (object.classNum == static_cast<ClassNum>(classNum)) return true;
  }
  return false;
}

class Transit : public testing::Test {
 protected:
  SignalNet net{{"aB", "Bc", "dB", "ce"}, [](char, Settings& settings) {
                  settings.maxLspsPerNeighbor = 3;
                  settings.maxMessagesPerSecond = 50;
                }};
  Script script;

  void sayPath(char from = 'a') { net.say(from, 'B', MessageType::path, script.path(from), flags()); }
  void sayResv() { net.say('c', 'B', MessageType::resv, script.resv(), flags()); }
  [[nodiscard]] std::uint8_t flags() const { return script.id ? kRefreshReductionCapable : 0; }
  Label labelGivenTo(char router) { return Flows(lastTo(router, MessageType::resv).contents()).next()->label; }
  const SentPacket& lastTo(char router, MessageType type) {
    return last_ = net.sent(type, 'B', router).at(net.sent(type, 'B', router).size() - 1);
  }

  /// The error that B answers the script's Path with. It must keep nothing.
  Problem refusal() {
    net.log.clear();
    sayPath();
    EXPECT_EQ(net.routersWithState(), "");
    script = {};
    return lastTo('a', MessageType::pathErr).contents().error->problem;
  }

 private:
  SentPacket last_{};
};

TEST_F(Transit, PassesOnPathAndResvAndTheirErrorsAndTears) {
  sayPath();
  EXPECT_EQ(lastTo('c', MessageType::path).packet().header.destination, SignalNet::idOf('c'));
  EXPECT_TRUE(lastTo('c', MessageType::path).packet().header.routerAlert);
  sayResv();
  const Label label = labelGivenTo('a');
  EXPECT_EQ(net.traceLabel('B', label), "Bc!");  // c has no entries
  EXPECT_EQ(lastTo('a', MessageType::resv).contents().hop, (RsvpHop{SignalNet::addressOf('B', 'a'), 77}));
  EXPECT_EQ(lastTo('a', MessageType::resv).contents().style->options, kFixedFilter);
  EXPECT_EQ(net.speaker('B').counters().reserved, Bandwidth(8'000'000));

  net.say('c', 'B', MessageType::pathErr, script.pathErr(kNoRoute));
  EXPECT_EQ(lastTo('a', MessageType::pathErr).contents().error, (ErrorSpec{SignalNet::idOf('c'), kNoRoute}));
  net.say('a', 'B', MessageType::resvErr, script.resvErr(kBadFlowspec));
  EXPECT_EQ(lastTo('c', MessageType::resvErr).contents().error, (ErrorSpec{SignalNet::idOf('a'), kBadFlowspec}));
  EXPECT_EQ(net.traceLabel('B', label), "Bc!");

  net.say('c', 'B', MessageType::resvTear, script.resvTear());
  EXPECT_EQ(net.sent(MessageType::resvTear, 'B', 'a').size(), 1U);
  EXPECT_EQ(net.traceLabel('B', label), "B!");
  net.say('d', 'B', MessageType::pathTear, script.pathTear('d'));
  EXPECT_EQ(net.routersWithState(), "B");
  net.say('a', 'B', MessageType::pathTear, script.pathTear());
  EXPECT_EQ(net.sent(MessageType::pathTear, 'B', 'c').size(), 1U);
  EXPECT_EQ(net.routersWithState(), "");
}

TEST_F(Transit, FollowsTheRulesForUnknownObjects) {
  script.extra = unknownObject(100, 9);
  EXPECT_EQ(refusal(), (Problem{ErrorCode::unknownClass, 100 << 8 | 9}));
  script.extra = unknownObject(19, 2);
  EXPECT_EQ(refusal(), (Problem{ErrorCode::unknownCType, 19 << 8 | 2}));
  script.extra = [](Writer& out) {
    unknownObject(150)(out);
    unknownObject(250)(out);
  };
  sayPath();
  sayResv();
  for (const auto& [router, type] : {std::pair('c', MessageType::path), std::pair('a', MessageType::resv)}) {
    EXPECT_FALSE(hasClass(lastTo(router, type), 150));
    EXPECT_TRUE(hasClass(lastTo(router, type), 250));
  }
}

TEST_F(Transit, RefusesAPathThatItCannotCarry) {
  script.route.erase(script.route.begin());
  EXPECT_EQ(refusal(), kBadInitialSubobject);
  script.route[1].address = SignalNet::idOf('e');
  EXPECT_EQ(refusal(), kBadStrictNode);
  script.route[1] = {SignalNet::idOf('z'), 32, true};
  EXPECT_EQ(refusal(), kBadLooseNode);
  script.route[1].kind = ExplicitHop::Kind::autonomousSystem;
  EXPECT_EQ(refusal(), kBadExplicitRoute);
  script.record.push_back(SignalNet::addressOf('B', 'd'));
  EXPECT_EQ(refusal(), kRoutingLoop);
  script.rate = std::nanf("");
  EXPECT_EQ(refusal(), kBadTspec);
  script.rate = 13e6;
  EXPECT_EQ(refusal(), kBandwidthUnavailable);
  script.route.resize(200, {SignalNet::idOf('c')});
  EXPECT_EQ(refusal().code, ErrorCode::rsvpSystem);
}

TEST_F(Transit, FindsTheWayForALooseHopOrNoRoute) {
  script.session.endpoint = SignalNet::idOf('e');
  script.route[1] = {SignalNet::idOf('e'), 32, true};
  for (int pass = 0; pass < 2; ++pass, script.route.clear(), ++script.session.tunnelId) {
    net.log.clear();
    sayPath();
    EXPECT_EQ(lastTo('c', MessageType::path).contents().route.front().address, SignalNet::addressOf('c', 'B'));
  }
}

TEST_F(Transit, KeepsWhatItAdmittedWhenAnIncreaseIsRefused) {
  sayPath();
  sayResv();
  script.rate = 13e6;
  sayPath();
  EXPECT_EQ(lastTo('a', MessageType::pathErr).contents().error->problem, kBandwidthUnavailable);
  EXPECT_EQ(net.speaker('B').counters().reserved, Bandwidth(8'000'000));
  EXPECT_EQ(net.traceLabel('B', labelGivenTo('a')), "Bc!");
}

TEST_F(Transit, ConfirmsAnIncreaseOnlyOnceTheNextHopHas) {
  const auto confirmed = [&] { return lastTo('a', MessageType::resv).contents().flowspec->bucket.rate; };
  sayPath();
  sayResv();
  script.rate = 2e6;
  sayPath();
  net.say('c', 'B', MessageType::pathErr, script.pathErr(kBandwidthUnavailable));
  EXPECT_EQ(confirmed(), 1e6);
  EXPECT_EQ(net.traceLabel('B', labelGivenTo('a')), "Bc!");
  sayResv();
  EXPECT_EQ(confirmed(), 2e6);
}

TEST_F(Transit, FollowsAnLspToItsNewPreviousHop) {
  sayPath();
  script.route[0].address = SignalNet::addressOf('B', 'd');
  sayPath('d');
  net.say('a', 'B', MessageType::pathTear, script.pathTear());
  script.rate = 2e6;
  sayPath('d');
  EXPECT_EQ(lastTo('c', MessageType::path).contents().tspec->bucket.rate, 2e6);
  EXPECT_EQ(net.speaker('B').counters().reserved, Bandwidth(16'000'000));
}

TEST_F(Transit, MergesAPathThroughABypassThatHasALooseHopStill) {
  script.flags = kLocalProtectionDesired;
  script.session.endpoint = SignalNet::idOf('e');
  script.route.push_back({SignalNet::idOf('c')});
  script.route.push_back({SignalNet::idOf('e')});
  sayPath();
  sayResv();
  script.sender = SignalNet::idOf('z');
  script.route = {{SignalNet::idOf('B')}, {SignalNet::idOf('e'), 32, true}};
  net.say('d', 'B', MessageType::path, script.path('z'));
  EXPECT_THAT(net.sent(MessageType::pathErr), testing::IsEmpty());
  const SentPacket answer = net.sent(MessageType::resv).back();
  EXPECT_EQ(answer.packet().header.destination, SignalNet::addressOf('z', 'B'));
  EXPECT_EQ(Flows(answer.contents()).next()->label, labelGivenTo('a'));
}

// The routers beyond B record the addresses that they leave by, as Cisco's do, and the route has those that it enters
// by.
TEST(ForeignPlr, ProtectsANodeWhoseNextHopRecordsAnotherAddressAndHearsItFromThatOne) {
  SignalNet net({"aB", "Bc", "cD", "BD"});
  Script script{.session = {SignalNet::idOf('D'), 5, SignalNet::idOf('a')}, .flags = 0x13};
  script.route.push_back({SignalNet::addressOf('D', 'c')});
  const auto resvFrom = [&](char hop) {
    return [&, hop](Writer& out) {
      script.resv(hop)(out);
      const std::size_t start = beginRecordRoute(out);
      for (const char router : {'c', 'D'}) {
        for (const RecordedHop& part :
             {RecordedHop::of(SignalNet::idOf(router), kNodeId), RecordedHop::of(Label{300}),
              RecordedHop::of(SignalNet::addressOf(router, 'z')), RecordedHop::of(Label{300})}) {
          encode(out, part);
        }
      }
      endObject(out, start);
    };
  };
  net.say('a', 'B', MessageType::path, script.path());
  net.say('c', 'B', MessageType::resv, resvFrom('c'));
  EXPECT_EQ(net.sessions('B', "theirs").at(0).protection, kProtectionAvailable | kNodeProtection);

  // An acknowledgement would let it send summaries, which could not be matched.
  net.setLink("Bc", false);
  net.setLink("BD", false, false);
  net.run(10ms);
  script.sender = SignalNet::idOf('B');
  script.id = MessageId{9, 20, kAckDesired};
  net.log.clear();
  net.say('D', 'B', MessageType::resv, resvFrom('z'), kRefreshReductionCapable);
  EXPECT_THAT(net.sent(MessageType::resvErr), testing::IsEmpty());
  EXPECT_THAT(net.sent(MessageType::ack), testing::IsEmpty());
}

TEST(ForeignPlr, GivesUpADetourAtItsFirstError) {
  SignalNet net({"AB", "AC", "CB"});
  net.plan({{"x", "AB", {"ACB"}, Method::detour}});
  net.run(1s);
  const SentPacket path = net.sent(MessageType::path, 'A', 'C').back();
  net.say('C', 'A', MessageType::pathErr, [&](Writer& out) {
    encode(out, *path.contents().session);
    encode(out, ErrorSpec{SignalNet::idOf('C'), kFlowPreempted});
    encode(out, *path.contents().sender);
  });
  EXPECT_EQ(net.doubt("x"), "router 10.255.0.65 reports no backup");
}

TEST_F(Transit, DropsARecordThatNoLongerFitsAndSaysSo) {
  script.record.resize(170, SignalNet::idOf('z'));
  sayPath();
  EXPECT_EQ(lastTo('a', MessageType::pathErr).contents().error->problem, kRroTooLarge);
  EXPECT_TRUE(lastTo('c', MessageType::path).contents().record.empty());
}

TEST_F(Transit, RefusesAResvThatItCannotUse) {
  const auto answer = [&] {
    sayResv();
    EXPECT_THAT(net.sent(MessageType::resv), testing::IsEmpty());
    script = {};
    return lastTo('c', MessageType::resvErr).contents().error->problem;
  };
  EXPECT_EQ(answer().code, ErrorCode::noPathInformation);
  sayPath();
  script.sender = SignalNet::idOf('z');
  EXPECT_EQ(answer().code, ErrorCode::noSenderInformation);
  script.label = Label{7};
  EXPECT_EQ(answer(), kUnacceptableLabel);
  script.style = kWildcardFilter;
  EXPECT_EQ(answer().code, ErrorCode::unknownStyle);
}

TEST_F(Transit, MergesADetourOfEitherKindAndOutlivesTheProtectedPath) {
  for (const bool pathSpecific : {false, true}) {
    script = {.flags = kLocalProtectionDesired};
    sayPath();
    sayResv();
    const Script primary = script;
    script.flags = 0;
    script.route[0].address = SignalNet::addressOf('B', 'd');
    if (pathSpecific) {
      script.extra = [](Writer& out) {
        const std::size_t start = beginDetour(out);
        encode(out, DetourPair{SignalNet::idOf('d'), SignalNet::idOf('z')});
        endObject(out, start);
      };
    } else {
      script.sender = SignalNet::idOf('d');
    }
    sayPath('d');
    EXPECT_EQ(labelGivenTo('d'), labelGivenTo('a'));
    net.say('a', 'B', MessageType::pathTear, primary.pathTear());
    net.log.clear();
    net.run(50s);
    EXPECT_EQ(lastTo('c', MessageType::path).contents().sender->address, primary.sender);
    EXPECT_TRUE(lastTo('c', MessageType::path).contents().asksProtection());
    net.say('d', 'B', MessageType::pathTear, script.pathTear('d'));
    EXPECT_EQ(net.routersWithState(), "");
  }
}

TEST_F(Transit, AcknowledgesOrdersAndSummarises) {
  const auto acks = [&] {
    std::vector<MessageIdAck> found;
    for (const SentPacket& packet : net.sent(MessageType::ack, 'B', 'a')) {
      for (const Object object : packet.message().objects())
        EXPECT_EQ(decode(object, found.emplace_back()), Fault::none);
    }
    net.log.clear();
    return found;
  };
  script.id = MessageId{9, 20, kAckDesired};
  sayPath();
  EXPECT_THAT(acks(), testing::ElementsAre(MessageIdAck{9, 20}));
  script.id = MessageId{9, 19};
  net.say('a', 'B', MessageType::pathTear, script.pathTear(), kRefreshReductionCapable);
  for (int round = 0; round < 3; ++round) {
    net.run(100s);
    net.say(
        'a', 'B', MessageType::srefresh,
        [](Writer& out) {
          const std::size_t start = beginMessageIdList(out, 9);
          for (const std::uint32_t id : {20, 21}) out.put32(id);
          endObject(out, start);
        },
        kRefreshReductionCapable);
    EXPECT_THAT(acks(), testing::ElementsAre(MessageIdAck{9, 21, true}));
  }
  EXPECT_EQ(net.routersWithState(), "B");
}

TEST_F(Transit, LeavesIdsOutForANeighbourThatRejectsThem) {
  sayPath();
  EXPECT_TRUE(lastTo('c', MessageType::path).contents().id);
  net.say('c', 'B', MessageType::pathErr, script.pathErr({ErrorCode::unknownClass, 23 << 8 | 1}));
  net.run(1s);
  EXPECT_FALSE(lastTo('c', MessageType::path).contents().id);
  EXPECT_THAT(net.sent(MessageType::pathErr), testing::IsEmpty());
}

TEST_F(Transit, ReadsABundle) {
  net.say('a', 'B', MessageType::bundle, [&](Writer& out) {
    for (int i = 0; i < 2; ++i, ++script.session.tunnelId) {
      const std::size_t start = beginMessage(out, {MessageType::path});
      script.path()(out);
      endMessage(out, start);
    }
  });
  EXPECT_EQ(net.speaker('B').counters().sessions, 2U);
}

TEST_F(Transit, LimitsTheStateAndRateOfEachNeighbour) {
  for (int i = 0; i < 4; ++i, ++script.session.tunnelId) sayPath();
  EXPECT_EQ(net.speaker('B').counters().sessions, 3U);
  EXPECT_EQ(net.speaker('B').counters().overLimit, 1U);
  net.run(1s);
  const auto tear =
      SignalNet::packetOf({SignalNet::idOf('a'), SignalNet::idOf('c')}, {MessageType::pathTear}, script.pathTear());
  for (int i = 0; i < 60; ++i) net.deliver('a', 'B', tear);
  EXPECT_EQ(net.speaker('B').counters().overLimit, 11U);
  sayPath('d');
  EXPECT_EQ(net.speaker('B').counters().sessions, 4U);

  // From no neighbour, and on an interface that has none.
  ++script.session.tunnelId;
  net.say('d', 'B', MessageType::path, script.path('z'));
  net.say('e', 'B', MessageType::path, script.path('d'));
  EXPECT_EQ(net.speaker('B').counters().sessions, 4U);
  EXPECT_EQ(net.speaker('B').counters().overLimit, 13U);
}

TEST(DamagedMessages, AreCountedAndChangeNothing) {
  SignalNet source({"AB", "BC", "AE", "EC"}, [](char, Settings& settings) { settings.hello = 1s; });
  source.plan({{"x", "ABC", {"AEC"}}});
  source.run(50s);
  std::vector<SentPacket> samples;
  std::ranges::copy_if(source.log, std::back_inserter(samples), [](const SentPacket& packet) {
    return packet.to == 'B' && (packet.message().header.type != MessageType::hello || packet.time < 1s);
  });
  Dice dice(3209);
  unsigned malformed = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    const SentPacket& sample = samples[dice.below(samples.size())];
    std::vector<std::uint8_t> bytes = sample.bytes;
    const std::size_t start = sample.message().bytes.data() - sample.bytes.data();
    for (unsigned flips = dice.between(1, 3); flips > 0; --flips) {
      bytes[start + dice.below(bytes.size() - start)] ^= static_cast<std::uint8_t>(1U << dice.below(8));
    }
    bytes[start + 2] = bytes[start + 3] = 0;  // no checksum
    const Counters before = source.speaker('B').counters();
    const std::size_t allocations = source.memory('B').calls;
    source.deliver(sample.from, 'B', bytes);
    const Counters after = source.speaker('B').counters();
    if (after.malformed != before.malformed) {
      ++malformed;
      ASSERT_EQ(after.sessions, before.sessions);
      // An answer to a router that is no neighbour needs a peer for a moment.
      ASSERT_LE(source.memory('B').calls, allocations + 3);
    }
    source.run(1ms);
  }
  EXPECT_GT(malformed, 1000U);
  source.run(200s);
  EXPECT_EQ(source.trace("x"), "ABC");
}

}  // namespace
}  // namespace swb::test
