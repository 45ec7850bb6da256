// RSVP through the public API. The lab's tests cover loss, bypassed messages and larger networks.
#include <capnp/message.h>
#include <capnp/serialize.h>
#include <switchback/switchback.capnp.h>

#include <map>

#include "tests/plugin/rig.h"

namespace swb::test {
namespace {

namespace schema = switchback::schema;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

constexpr std::uint64_t kOneSecond = 1'000'000'000;
constexpr std::uint64_t kPeriod = 30 * kOneSecond;

kj::ArrayPtr<const capnp::word> wordsIn(const switchback::Message& message) {
  return {reinterpret_cast<const capnp::word*>(message.bytes().data()), message.bytes().size() / 8};
}

template <class Call>
std::string refusalOf(const Call& call) {
  try {
    call();
  } catch (const switchback::Error& error) {
    return error.what();
  }
  return "no error";
}

/// Routers whose packets reach their neighbours at once. Those that are labelled or routed are lost.
class Speakers : public testing::Test {
 protected:
  struct Packet {
    std::uint32_t ifindex;
    std::vector<std::byte> bytes;
  };
  struct Speaker : Rig {
    swb_rsvp_config rsvp = make<swb_rsvp_config>();
    std::vector<Packet> outbox;
    std::uint8_t secret = 1;
    double room = 100;
  };

  Speakers() {
    planner.config.first_label = 16;
    planner.config.label_count = 100;
    planner.start();
    for (const char* name : {"A", "B", "C", "D"}) {
      Speaker& speaker = routers[name[0]];
      for (std::size_t i = 0; i < links.size(); ++i) speaker.kernel.addDevice();
      speaker.config.router = name;
      speaker.config.first_label = 16;
      speaker.config.label_count = 100;
      speaker.config.rsvp = &speaker.rsvp;
      storeId(name[0], speaker.rsvp.router_id);
      speaker.rsvp.first_label = 1000;
      speaker.rsvp.label_count = 1000;
      speaker.rsvp.context = &speaker;
      speaker.rsvp.send = [](void* self, const swb_packet* packet) {
        const auto* bytes = static_cast<const std::byte*>(packet->data);
        if (packet->flags != 0 || packet->ifindex == 0) return;
        static_cast<Speaker*>(self)->outbox.push_back({packet->ifindex, {bytes, bytes + packet->bytes}});
      };
    }
  }

  static void storeId(char router, std::uint8_t* bytes) {
    std::ranges::copy(std::array<std::uint8_t, 4>{192, 0, 2, static_cast<std::uint8_t>(router)}, bytes);
  }
  /// Every router has the same ifindex for a link.
  std::uint8_t deviceOf(const std::string& link) const {
    return static_cast<std::uint8_t>(2 + std::ranges::find(links, link) - links.begin());
  }
  void storeAddress(const std::string& link, char router, std::uint8_t* bytes) const {
    std::ranges::copy(std::array<std::uint8_t, 4>{10, 0, deviceOf(link), static_cast<std::uint8_t>(router)}, bytes);
  }

  swb_changes network(const std::vector<swb_lsp>& lsps = {}) {
    const swb_changes changes = planner.network(links, lsps);
    for (swb_node& node : std::span(const_cast<swb_node*>(changes.nodes), changes.node_count)) {
      storeId(node.name[0], node.address);
    }
    for (swb_link& link : std::span(const_cast<swb_link*>(changes.links), changes.link_count)) {
      storeAddress(link.name, link.a[0], link.a_address);
      storeAddress(link.name, link.b[0], link.b_address);
    }
    return changes;
  }

  /// x goes from A over B to C.
  void plan(double bandwidth = 60) {
    planner.engine->update(network({planner.lsp("x", "AC", bandwidth, {"AB", "BC"})}));
    planner.engine->plan();
  }

  swb_next_hop hopOf(char name, const std::string& link) {
    const char other = link[0] == name ? link[1] : link[0];
    auto hop = make<swb_next_hop>();
    hop.link = std::ranges::find(links, link)->c_str();
    hop.neighbor = routers[other].config.router;
    hop.ifindex = deviceOf(link);
    hop.bandwidth = routers[name].room;
    storeAddress(link, other, hop.address);
    storeAddress(link, name, hop.local_address);
    return hop;
  }

  void boot(const std::string& names) {
    for (const char name : names) {
      routers[name].rsvp.seed = now / 1'000'000 + 1000 + name;
      routers[name].start();
      for (const std::string& link : links) {
        if (link.find(name) != std::string::npos) engine(name).setNextHop(hopOf(name, link));
      }
    }
  }

  switchback::Engine& engine(char name) { return *routers[name].engine; }
  switchback::Message tableOf(char name) { return planner.engine->exportSignalledTable(routers[name].config.router); }
  void load(const std::string& names) {
    for (const char name : names) engine(name).loadTable(tableOf(name).bytes());
  }
  void bringUp() {
    plan();
    boot("ABCD");
    load("ABCD");
    run(kOneSecond);
  }

  void run(std::uint64_t span) {
    for (const std::uint64_t end = now + span;;) {
      std::uint64_t next = UINT64_MAX;
      for (auto& [name, speaker] : routers) {
        next = std::min(next, speaker.engine->rsvpRun(now));
        for (const Packet& packet : std::exchange(speaker.outbox, {})) {
          const std::string& link = links.at(packet.ifindex - 2);
          if (link != cut) engine(link[0] == name ? link[1] : link[0]).rsvpReceive(now, packet.ifindex, packet.bytes);
          next = now;
        }
      }
      now = std::min(next, end);
      if (next > end) return;
    }
  }

  /// The links that a packet under x's binding label crosses, and how it ends if that is not as IP at C.
  std::string journey() {
    shim::Packet packet{.labels = {{shim::Label{planner.engine->lsp("x").binding_label}}}};
    std::string crossed;
    char at = 'A';
    while (!packet.labels.empty()) {
      shim::Forwarded result = routers[at].kernel.forward(packet, 2);
      if (result.fate != shim::Fate::Sent) return crossed + "dropped";
      const std::string& link = links.at(result.ifindex - 2);
      crossed += link + " ";
      at = link[0] == at ? link[1] : link[0];
      packet = result.packet;
    }
    return crossed + (at == 'C' ? "arrived" : "astray");
  }

  Names doubts() {
    const switchback::Message message = engine('A').exportRouterStatus();
    capnp::FlatArrayMessageReader reader(wordsIn(message));
    Names all;
    for (const auto failure : reader.getRoot<schema::RouterStatus>().getFailures()) {
      if (failure.hasLsp()) all.push_back(std::string(failure.getLsp()) + ": " + failure.getCause().cStr());
    }
    return all;
  }

  std::string doubtOfAll() {
    const switchback::Message message = engine('A').exportRouterStatus();
    capnp::FlatArrayMessageReader reader(wordsIn(message));
    return reader.getRoot<schema::RouterStatus>().getDoubt();
  }

  /// It lasts as long as the test.
  schema::Sessions::Reader sessions(char name) {
    const switchback::Message message = engine(name).exportSessions();
    capnp::FlatArrayMessageReader reader(wordsIn(message));
    copies.emplace_back().setRoot(reader.getRoot<schema::Sessions>());
    return copies.back().getRoot<schema::Sessions>();
  }
  schema::Sessions::Session::Reader sessionOfX(char name) {
    for (const auto session : sessions(name).getSessions()) {
      if (session.getName() == "x") return session;
    }
    return {};
  }

  const Names links{"AB", "BC", "AC", "BD", "DC"};
  Rig planner;
  std::map<char, Speaker> routers;
  std::deque<capnp::MallocMessageBuilder> copies;
  std::uint64_t now = 0;
  std::string cut;
};

TEST_F(Speakers, SignalAPlannedLspWithGuaranteedBackups) {
  plan();
  boot("ABCD");
  load("ABCD");
  EXPECT_THAT(doubts(), ElementsAre(StartsWith("x: ")));
  EXPECT_EQ(journey(), "dropped");
  run(kOneSecond);
  EXPECT_THAT(doubts(), IsEmpty());
  EXPECT_THAT(routers['A'].drain(SWB_EVENT_TUNNEL_UP), ElementsAre(StartsWith("x:")));
  EXPECT_EQ(journey(), "AB BC arrived");

  const auto transit = sessionOfX('B');
  EXPECT_EQ(transit.getRole(), schema::Sessions::Role::TRANSIT);
  EXPECT_EQ(transit.getSender(), "192.0.2.65");
  EXPECT_EQ(transit.getEndpoint(), "192.0.2.67");
  EXPECT_EQ(transit.getLink(), "BC");
  EXPECT_TRUE(transit.getUp() && transit.getPlanned());
  EXPECT_EQ(transit.getProtection(), 1 | 4);
  EXPECT_EQ(transit.getInLabel(), sessionOfX('A').getOutLabel());
  EXPECT_EQ(transit.getInLabel() / 1000, 1);
  EXPECT_EQ(sessionOfX('A').getInLabel(), -1);
  EXPECT_NEAR(sessions('B').getReserved(), 60, 1e-3);
}

TEST_F(Speakers, RepairBeforeRsvpRunsAndThenTellTheHead) {
  bringUp();
  engine('B').repair("BC");
  EXPECT_THAT(journey(), testing::AnyOf("AB AB AC arrived", "AB BD DC arrived"));
  run(kOneSecond);
  EXPECT_THAT(routers['A'].drain(SWB_EVENT_TUNNEL_REPAIRED), Contains(StartsWith("x:")));
  EXPECT_THAT(doubts(), ElementsAre(StartsWith("x: ")));
}

TEST_F(Speakers, AHeadDoubtsAtOnceWhenItsOwnHopIsLost) {
  bringUp();
  engine('A').repair("AB");
  EXPECT_THAT(doubts(), ElementsAre(StartsWith("x: ")));
}

TEST_F(Speakers, HellosThatStopCauseARepair) {
  for (auto& [name, speaker] : routers) speaker.rsvp.hello_ms = 100;
  bringUp();
  cut = "AB";
  run(kOneSecond);
  EXPECT_THAT(routers['A'].drain(SWB_EVENT_HOP_DOWN), ElementsAre("AB: its hellos have stopped"));
  EXPECT_EQ(journey(), "AC BC BC arrived");
  cut = "";
  run(2 * kPeriod);
  EXPECT_EQ(journey(), "AB BC arrived");
  EXPECT_THAT(doubts(), IsEmpty());
}

TEST_F(Speakers, ATunnelThatAwaitsItsStageIsInDoubtOnlyIfItChanges) {
  routers['A'].config.flags |= SWB_CONFIG_STAGED_INSTALL;
  bringUp();
  engine('A').install(SWB_STAGE_MAKE);
  run(kOneSecond);
  EXPECT_EQ(journey(), "dropped");
  engine('A').install(SWB_STAGE_BREAK);
  run(kOneSecond);
  load("A");
  EXPECT_THAT(doubts(), IsEmpty());

  plan(70);
  load("AABCD");
  run(kOneSecond);
  EXPECT_THAT(doubts(), ElementsAre("x: it has yet to be signalled"));
  engine('A').install(SWB_STAGE_SWITCH);
  EXPECT_THAT(doubts(), ElementsAre(StartsWith("x: ")));
  run(kPeriod);
  EXPECT_THAT(doubts(), IsEmpty());
  EXPECT_NEAR(sessions('B').getReserved(), 70, 1e-3);
}

TEST_F(Speakers, ATunnelThatCannotLeaveItsOldRouteOrBackupPutsAllInDoubt) {
  // Each change needs D, which does not answer: the first for x's route, and the second for its backup at B.
  for (const bool movesRoute : {true, false}) {
    planner.start().update(network({planner.lsp("x", "AC", 60, {"AB", "BC"})}));
    const swb_hop unused{sizeof(swb_hop), "BD", nullptr};
    planner.engine->setDownHops({&unused, 1});
    planner.engine->plan();
    cut = "BD";
    boot("ABCD");
    load("ABCD");
    run(kPeriod);
    EXPECT_EQ(doubtOfAll(), "");

    planner.engine->setDownHops({});
    if (movesRoute) {
      planner.engine->update(network({planner.lsp("x", "AC", 60, {"AB", "BD", "DC"})}));
    } else {
      swb_changes thin = network();
      swb_link& across = const_cast<swb_link*>(thin.links)[0];
      across.flags = SWB_LINK_ASYMMETRIC;
      across.reverse_capacity = 10;
      planner.engine->update(thin);
    }
    planner.engine->plan();
    load("ABCD");
    run(kPeriod);
    EXPECT_EQ(journey(), "AB BC arrived");
    EXPECT_THAT(doubtOfAll(), StartsWith(R"(LSP "x" may take the bandwidth of others)")) << movesRoute;
    cut = "";
    run(2 * kPeriod);
    EXPECT_EQ(doubtOfAll(), "");
  }
}

TEST_F(Speakers, TwoNextHopsWithOneAddressPutAllInDoubt) {
  bringUp();
  swb_next_hop twin = hopOf('A', "AB");
  twin.link = "not in the network";
  twin.ifindex = deviceOf("DC");
  engine('A').setNextHop(twin);
  EXPECT_THAT(doubtOfAll(), HasSubstr("two next hops have the address 10.0.2.66"));
  twin.ifindex = 0;
  engine('A').setNextHop(twin);
  run(kOneSecond);
  EXPECT_EQ(doubtOfAll(), "");
}

TEST_F(Speakers, AnEntryThatTheKernelRefusesLeavesTheTunnelInDoubt) {
  plan();
  boot("ABCD");
  routers['B'].kernel.setPlatformLabels(1000);
  load("ABCD");
  run(kPeriod);
  EXPECT_EQ(journey(), "dropped");
  EXPECT_THAT(doubts(), ElementsAre(StartsWith("x: ")));

  routers['B'].kernel.setPlatformLabels(2000);
  engine('B').install(SWB_STAGE_BREAK);
  run(2 * kPeriod);
  EXPECT_THAT(doubts(), IsEmpty());
  EXPECT_EQ(journey(), "AB BC arrived");
}

TEST_F(Speakers, ARouterWithNoTableComputesABackupAndGuaranteesItOnlyIfItIsReserved) {
  // The plan holds 60 of AC's 100 for the bypass of AB.
  for (const auto& [down, way, reserved] :
       {std::tuple("AC", "AB BD DC arrived", true), std::tuple("DC", "AB AB AC arrived", false)}) {
    plan();
    boot("ABCD");
    engine('B').update(network());
    const swb_hop hop{sizeof(swb_hop), down, nullptr};
    engine('B').setDownHops({&hop, 1});
    load("AC");
    run(kPeriod);
    EXPECT_FALSE(sessionOfX('B').getPlanned());
    EXPECT_EQ(sessionOfX('B').getProtection(), reserved ? 1 | 4 : 1);
    EXPECT_EQ(doubts().empty(), reserved);
    engine('B').repair("BC");
    EXPECT_EQ(journey(), way);
  }
}

TEST_F(Speakers, AnLspThatIsNotOfThePlanKeepsWithinTheHopsBandwidth) {
  routers['B'].room = 59;
  plan();
  boot("ABCD");
  load("ACD");
  run(kPeriod);
  EXPECT_EQ(journey(), "dropped");
  routers['B'].room = 61;
  engine('B').setNextHop(hopOf('B', "BC"));
  run(3 * kPeriod);
  EXPECT_EQ(journey(), "AB BC arrived");

  routers['B'].room = 59;
  engine('B').setNextHop(hopOf('B', "BC"));
  run(kOneSecond);
  EXPECT_THAT(routers['B'].drain(SWB_EVENT_LSP_PREEMPTED), ElementsAre(StartsWith("x:")));
  EXPECT_THAT(routers['A'].drain(SWB_EVENT_TUNNEL_DOWN), ElementsAre(StartsWith("x:")));
}

TEST_F(Speakers, TheLabelsOfAnEarlierRunForwardUntilTheNeighboursHaveGivenThemUp) {
  bringUp();
  shim::MockKernel& kernel = routers['B'].kernel;
  const shim::Key signalled = shim::Key::ofLabel(shim::Label{1999});
  const shim::Key granted = shim::Key::ofLabel(shim::Label{99});
  for (const shim::Key key : {signalled, granted}) kernel.putRoute(key, {200, {{shim::kLoopback}}});
  boot("B");
  load("B");
  EXPECT_EQ(journey(), "AB BC arrived");
  EXPECT_EQ(kernel.find(granted), nullptr);
  run(5 * kPeriod);
  EXPECT_NE(kernel.find(signalled), nullptr);
  run(2 * kPeriod);
  EXPECT_EQ(kernel.find(signalled), nullptr);
  EXPECT_EQ(journey(), "AB BC arrived");
  EXPECT_THAT(doubts(), IsEmpty());
}

TEST_F(Speakers, MessagesWithTheWrongKeyMakeNoState) {
  const swb_rsvp_key key{sizeof(swb_rsvp_key), 7, {}, 16};
  for (auto& [name, speaker] : routers) {
    speaker.rsvp.keys = &key;
    speaker.rsvp.key_count = 1;
    speaker.rsvp.sign = [](void* self, std::uint64_t, const void* data, std::size_t bytes, std::uint8_t* digest,
                           std::size_t digestBytes) {
      std::fill_n(digest, digestBytes, static_cast<Speaker*>(self)->secret);
      for (std::size_t i = 0; i < bytes; ++i) digest[i % digestBytes] += static_cast<const std::uint8_t*>(data)[i];
    };
  }
  routers['A'].secret = 2;
  bringUp();
  EXPECT_GT(sessions('B').getUnauthentic(), 0U);
  EXPECT_FALSE(sessionOfX('B').hasName());
  routers['A'].secret = 1;
  run(3 * kPeriod);
  EXPECT_THAT(doubts(), IsEmpty());
}

TEST_F(Speakers, ABadPacketIsCountedAndIsNoError) {
  bringUp();
  const std::array<std::byte, 30> junk{std::byte{0x45}};
  engine('B').rsvpReceive(now, deviceOf("AB"), junk);
  EXPECT_EQ(sessions('B').getMalformed(), 1U);
  EXPECT_THAT(refusalOf([&] { engine('B').rsvpRun(now - 1); }), HasSubstr("backwards"));
}

TEST_F(Speakers, ABadTableChangesNothing) {
  using Table = schema::RouterTable::Builder;
  const std::pair<const char*, void (*)(Table)> cases[] = {
      {"outside this router's block", [](Table table) { table.getTunnels()[0].setBindingLabel(1000); }},
      {"route is empty", [](Table table) { table.getTunnels()[0].initRoute(0); }},
      {"over 64 hops", [](Table table) { table.getTunnels()[0].initRoute(65); }},
      {"more protectors", [](Table table) { table.getTunnels()[0].initProtectors(3); }},
      {"bandwidth", [](Table table) { table.getTunnels()[0].setBandwidth(-1); }},
      {"does not start", [](Table table) { table.getGrants()[0].setNext(1); }},
      {"does not end on its route", [](Table table) { table.getGrants()[0].getBackup()[1].setRouter(1); }}};
  bringUp();
  plan(70);
  for (const auto& [cause, spoil] : cases) {
    const switchback::Message good = tableOf('A');
    capnp::MallocMessageBuilder bad;
    capnp::initMessageBuilderFromFlatArrayCopy(wordsIn(good), bad);
    spoil(bad.getRoot<schema::RouterTable>());
    const auto words = capnp::messageToFlatArray(bad);
    EXPECT_THAT(refusalOf([&] { engine('A').loadTable(std::as_bytes(std::span(words.begin(), words.size()))); }),
                HasSubstr(cause));
    run(kOneSecond);
    EXPECT_THAT(doubts(), IsEmpty());
    EXPECT_NEAR(sessionOfX('A').getBandwidth(), 60, 1e-3);
  }
}

TEST_F(Speakers, ATableIsRefusedWholeOrSignalledInTheEndWhicheverAllocationFails) {
  unsigned refusals = 0;
  for (std::size_t allowed = 0;; ++allowed) {
    SCOPED_TRACE(allowed);
    plan();
    boot("ABCD");
    load("BCD");
    const switchback::Message table = tableOf('A');
    Speaker& head = routers['A'];
    head.allowed = allowed;
    const swb_status status = swb_load_table(head.handle(), table.bytes().data(), table.bytes().size());
    if (status == SWB_OK) run(kOneSecond);
    const bool sufficed = head.allowed.exchange(SIZE_MAX) != 0;
    run(3 * kPeriod);
    ASSERT_THAT(status, testing::AnyOf(SWB_OK, SWB_ERR_MEMORY));
    refusals += status == SWB_OK ? 0 : 1;
    ASSERT_EQ(sessionOfX('A').getUp(), status == SWB_OK);
    ASSERT_THAT(doubts(), IsEmpty());
    if (sufficed) break;
  }
  EXPECT_GT(refusals, 0U);
}

TEST_F(Speakers, RefuseWhatRsvpCannotDo) {
  plan();
  boot("A");
  EXPECT_THAT(refusalOf([&] { engine('A').plan(); }), HasSubstr("takes its tables from another"));
  EXPECT_THAT(refusalOf([&] { planner.engine->rsvpRun(0); }), HasSubstr("RSVP off"));
  swb_next_hop looped = hopOf('A', "AB");
  std::ranges::copy(looped.address, looped.local_address);
  EXPECT_THAT(refusalOf([&] { engine('A').setNextHop(looped); }), HasSubstr("are the same"));
  Rig mute;
  mute.startAsA({"AB", "AC"});
  EXPECT_THAT(refusalOf([&] { mute.engine->loadTable(tableOf('A').bytes()); }), HasSubstr("speaks RSVP"));

  auto options = make<swb_plan_options>();
  options.scheme = SWB_SCHEME_GR;
  planner.engine->plan(options);
  EXPECT_THAT(refusalOf([&] { tableOf('A'); }), HasSubstr("leave before the PLR"));
  options = make<swb_plan_options>();
  options.flags = SWB_PLAN_SPLIT;
  planner.engine->plan(options);
  EXPECT_THAT(refusalOf([&] { tableOf('A'); }), HasSubstr("splits"));
  planner.engine->update(planner.network(links));
  planner.engine->plan(make<swb_plan_options>());
  EXPECT_THAT(refusalOf([&] { tableOf('A'); }), HasSubstr("has no address"));
}

TEST_F(Speakers, NoRouteNamesAnAddressThatTwoLinksLeadTo) {
  const auto refusalWith = [&](const std::string& name) {
    const swb_changes changes = planner.network({name});
    auto* added = const_cast<swb_link*>(changes.links);
    if (name[0] != 'Z') storeAddress("DC", name[0], added->a_address);
    storeAddress("AB", 'B', added->b_address);
    planner.start().update(changes);
    plan();
    return refusalOf([&] { tableOf('A'); });
  };
  EXPECT_THAT(refusalWith("AB2"), HasSubstr(R"(link "AB" shares its address at "B")"));
  EXPECT_THAT(refusalWith("ZB"), HasSubstr(R"(link "AB" shares its address at "B")"));
  // Another sender cannot mistake the two.
  EXPECT_EQ(refusalWith("EB"), "no error");
}

TEST_F(Speakers, ALinkToALanThatThePlanSkipsHasNoRoom) {
  planner.engine->update(planner.network({"AZ", "BZ", "CZ"}));
  const std::array down{swb_hop{sizeof(swb_hop), "CZ", "A"}, swb_hop{sizeof(swb_hop), "AC", nullptr}};
  planner.engine->setDownHops(down);
  planner.engine->plan();
  const switchback::Message table = tableOf('A');
  capnp::FlatArrayMessageReader reader(wordsIn(table));
  const auto rooms = reader.getRoot<schema::RouterTable>().getRooms();
  ASSERT_EQ(rooms.size(), 1U);
  EXPECT_STREQ(rooms[0].getLink().cStr(), "AZ");
  EXPECT_EQ(rooms[0].getBandwidth(), 0);
  EXPECT_TRUE(rooms[0].getSkipped());
}

TEST_F(Speakers, RefuseABadConfiguration) {
  const std::pair<const char*, void (*)(swb_rsvp_config&)> cases[] = {
      {"router_id", [](swb_rsvp_config& rsvp) { std::ranges::fill(rsvp.router_id, 0); }},
      {"send is NULL", [](swb_rsvp_config& rsvp) { rsvp.send = nullptr; }},
      {"overlap", [](swb_rsvp_config& rsvp) { rsvp.first_label = 115; }},
      {"flag", [](swb_rsvp_config& rsvp) { rsvp.flags = 1U << 30; }}};
  Speaker& speaker = routers['A'];
  const swb_rsvp_config good = speaker.rsvp;
  for (const auto& [cause, spoil] : cases) {
    spoil(speaker.rsvp = good);
    EXPECT_THROW(speaker.start(), switchback::Error);
    EXPECT_THAT(std::exchange(speaker.log, {}), ElementsAre(HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace swb::test
