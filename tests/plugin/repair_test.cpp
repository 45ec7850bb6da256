// A router that watches its kernel, in each mode of repair, judged by where the mock sends packets.
#include <linux/rtnetlink.h>
#include <poll.h>

#include <cmath>
#include <random>
#include <set>

#include "tests/plugin/rig.h"
#include "tests/support/malloc_counter.h"
#include "tests/support/router_table.h"

namespace swb::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

constexpr std::uint32_t kHoldDownMs = 5000;
const shim::MockRoute kForeignRoute{.protocol = 4, .hops = {{shim::kLoopback}}};

shim::Key labelKey(std::uint32_t label) { return shim::Key::ofLabel(shim::Label{label}); }
shim::Ipv4 networkOf(const Row& row) { return shim::Ipv4::of(172, 16, static_cast<std::uint8_t>(row.label), 0); }
shim::Key keyOfRow(const Row& row) {
  return row.prefix.empty() ? labelKey(row.label) : shim::Key::ofPrefix(networkOf(row), 24);
}

/// Router A, whose links AB, AC and AD start on the devices 2, 3 and 4.
class WatchingRouter : public Rig {
 public:
  explicit WatchingRouter(std::uint32_t mode) {
    configureA(config, mode);
    config.clock = [](void* context) { return of(context).now_; };
    config.netlink_notification = [](void* context, void* buffer, std::size_t capacity) {
      WatchingRouter& router = of(context);
      if (router.onKernel) router.onKernel(true);
      const std::ptrdiff_t result = router.kernel.receiveNotification(buffer, capacity);
      if (router.onKernel) router.onKernel(false);
      return result;
    };
    kernel.listen();
    for (const char* link : {"AB", "AC", "AD"}) devices[link] = kernel.addDevice();
  }
  static WatchingRouter& of(void* context) { return static_cast<WatchingRouter&>(*static_cast<Rig*>(context)); }

  static shim::Ipv4 neighborOn(const std::string& link) { return shim::Ipv4::of(192, 0, 2, link[1]); }
  void setNextHop(const std::string& link) {
    engine->setNextHop({sizeof(swb_next_hop),
                        link.c_str(),
                        link.c_str() + 1,
                        devices[link],
                        {192, 0, 2, static_cast<std::uint8_t>(link[1])},
                        {},
                        0});
  }
  void boot() {
    start();
    for (const auto& [link, ifindex] : devices) setNextHop(link);
  }
  void boot(const std::vector<Row>& rows) {
    boot();
    loadRows(*engine, rows);
    wait(0);
  }

  /// Moves the clock, works until nothing is left, and returns the events of hops, as "AB down", and of entries.
  Names wait(std::uint64_t milliseconds) {
    now_ += milliseconds * 1'000'000;
    Names events;
    pollfd readable{engine->fd(), POLLIN, 0};
    int calls = 0;
    do {
      const swb_event event = engine->nextEvent();
      if (event.type == SWB_EVENT_HOP_DOWN) events.push_back(std::string(event.name) + " down");
      if (event.type == SWB_EVENT_HOP_UP) events.push_back(std::string(event.name) + " up");
      if (event.type == SWB_EVENT_ENTRY_FAILED) events.push_back(std::string(event.name) + " failed");
      if (++calls == 1000) throw std::runtime_error("the engine never rests");
    } while (poll(&readable, 1, 0) == 1);
    return events;
  }

  static shim::Packet packetFor(const Row& row) {
    shim::Packet packet{.destination = networkOf(row)};
    if (row.prefix.empty()) packet.labels = {{shim::Label{row.label}}};
    return packet;
  }
  /// Where all of the row's flows leave: nowhere if any is dropped, and "split" if they differ.
  Way wayOf(const Row& row) const {
    std::optional<Way> agreed;
    for (const shim::Forwarded& result : kernel.forwardEveryWay(packetFor(row), shim::kLoopback)) {
      if (result.fate != shim::Fate::Sent) return {};
      Way way;
      for (const auto& [link, ifindex] : devices) way.link += ifindex == result.ifindex ? link : "";
      if (way.link.empty() || result.mac != kernel.tables().arpAnswer({result.ifindex, neighborOn(way.link)}))
        return {};
      for (const shim::PacketLabel& entry : result.packet.labels)
        way.labels.push_back(static_cast<std::uint32_t>(entry.label));
      if (agreed && *agreed != way) return {"split"};
      agreed = way;
    }
    return agreed.value_or(Way{});
  }
  bool allOn(const std::vector<Row>& rows, bool backup) const {
    return std::ranges::all_of(rows, [&](const Row& row) { return wayOf(row) == (backup ? row.backup : row.primary); });
  }
  std::vector<std::uint32_t> gates() const {
    std::vector<std::uint32_t> found;
    for (const auto& [ifindex, device] : kernel.tables().devices) {
      if (device.lower != 0) found.push_back(ifindex);
    }
    return found;
  }
  std::vector<shim::Key> privateLabels() const {
    std::vector<shim::Key> found;
    for (const auto& [label, route] : kernel.tables().labels) {
      if (label >= shim::Label{kFirstPrivate}) found.push_back(shim::Key::ofLabel(label));
    }
    return found;
  }

  std::map<std::string, std::uint32_t> devices;

 private:
  std::uint64_t now_ = 0;
};

class AnyMode : public testing::TestWithParam<std::uint32_t>, public WatchingRouter {
 protected:
  AnyMode() : WatchingRouter(GetParam()) {}
  void planX() {
    boot();
    swb_lsp x = lsp("x", "AB", 10);
    x.prefix = "198.51.100.0/24";
    engine->update(network({"AB", "AC", "CB"}, {x}));
    engine->plan();
    wait(0);
  }

  // A bypass to the next router, the same at the last hop, one to the router after it, and the first one's prefix.
  const std::vector<Row> rows_{bypassed(100),
                               {101, {"AB"}, Way{"AC", {900}}},
                               {102, {"AB", {7000}}, Way{"AD", {901, 8000}}},
                               prefixOf(bypassed(100))};
};

std::string nameOfMode(const testing::TestParamInfo<std::uint32_t>& mode) { return kModeNames[mode.param]; }
INSTANTIATE_TEST_SUITE_P(Repair, AnyMode, testing::Values(SWB_REPAIR_BATCH, SWB_REPAIR_TWO_STAGE, SWB_REPAIR_GATE),
                         nameOfMode);

TEST_P(AnyMode, FollowsTheCarrierAndTheHostsWord) {
  boot(rows_);
  EXPECT_TRUE(allOn(rows_, false));
  kernel.setCarrier(devices["AB"], false);
  const swb_event event = engine->nextEvent();
  EXPECT_THAT((Names{event.name, event.neighbor, event.text}), ElementsAre("AB", "B", "its device has no carrier"));
  EXPECT_TRUE(allOn(rows_, true));

  engine->repair("AB");
  kernel.setCarrier(devices["AB"], true);
  EXPECT_THAT(wait(100), IsEmpty());
  EXPECT_TRUE(allOn(rows_, true));
  EXPECT_THAT(statusLines(*engine), ElementsAre("AB down reported", "AC up", "AD up"));
  engine->revert("AB");
  EXPECT_TRUE(allOn(rows_, false));
  EXPECT_THAT(wait(0), ElementsAre("AB up"));
  EXPECT_EQ(engine->counters().repairs, 1U);
  EXPECT_EQ(engine->counters().reverts, 1U);
}

TEST_P(AnyMode, ThePollFindsALossThatLinuxReportsLate) {
  boot(rows_);
  kernel.delayCarrierEvents(true);
  kernel.setCarrier(devices["AB"], false);
  EXPECT_THAT(wait(9), IsEmpty());
  EXPECT_THAT(wait(1), ElementsAre("AB down"));
  EXPECT_TRUE(allOn(rows_, true));
}

TEST_P(AnyMode, AFlapStartsTheHoldDownAgain) {
  config.hold_down_ms = kHoldDownMs;
  planX();
  const Row x{engine->lsp("x").binding_label};
  for (int flap = 0; flap < 3; ++flap) {
    for (const bool carrier : {false, true}) {
      kernel.setCarrier(devices["AB"], carrier);
      wait(0);
    }
    EXPECT_THAT(wait(kHoldDownMs - 1), IsEmpty());
    EXPECT_EQ(wayOf(x).link, "AC");
  }
  EXPECT_THAT(statusLines(*engine), Contains("AB holding"));
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  EXPECT_THAT(wait(1), ElementsAre("AB up"));
  EXPECT_EQ(wayOf(x).link, "AB");
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
}

TEST_P(AnyMode, OnlyTheLossOfABackupInUseEndsTheHoldDown) {
  config.hold_down_ms = kHoldDownMs;
  const std::vector<Row> rows = manyBypassed(2);
  boot(rows);
  engine->repair("AB");
  engine->revert("AB");
  kernel.setCarrier(devices["AD"], false);
  EXPECT_THAT(wait(0), ElementsAre("AB down", "AD down"));
  EXPECT_TRUE(allOn(rows, true));
  kernel.setCarrier(devices["AC"], false);
  EXPECT_THAT(wait(0), ElementsAre("AC down", "AB up"));
  EXPECT_TRUE(allOn(rows, false));
}

TEST_P(AnyMode, AWatchedHopIsHeldDownTooUnlessThatHidesALoss) {
  config.hold_down_ms = kHoldDownMs;
  Row row = bypassed(100);
  row.watches = {{"BE", {"AC", {501}}}, {"EF", {"AD", {502}}}};
  boot({row});
  const auto flap = [&] {
    engine->repair("BE");
    engine->revert("BE");
    wait(kHoldDownMs - 1);
    EXPECT_EQ(wayOf(row), row.watches[0].second);
  };
  flap();
  wait(1);
  EXPECT_EQ(wayOf(row), row.primary);
  flap();
  engine->repair("AC");
  EXPECT_EQ(wayOf(row), row.primary);
  engine->revert("AC");
  flap();
  engine->repair("EF");
  EXPECT_EQ(wayOf(row), row.watches[1].second);
}

TEST_P(AnyMode, AnUnresolvedBackupIsNoProtection) {
  kernel.setArpAnswer(devices["AC"], neighborOn("AC"), std::nullopt);
  planX();
  EXPECT_THAT(engine->lsp("x").reason, HasSubstr("has a neighbour that is unresolved"));
  EXPECT_THAT(statusLines(*engine), Contains("AC up unresolved"));
  EXPECT_THAT(statusLines(*engine), Contains("198.51.100.0/24: its backup has a neighbour that is unresolved"));
  kernel.runNeighborTimers();
  wait(0);

  kernel.setArpAnswer(devices["AC"], neighborOn("AC"), shim::Mac{2, 0, 0, 0, 0, 7});
  wait(1000);
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_THAT(statusLines(*engine), ElementsAre("AB up", "AC up", "AD up"));
  engine->repair("AB");
  EXPECT_FALSE(kernel.forward(packetFor({engine->lsp("x").binding_label}), shim::kLoopback).waitedForArp);
}

TEST_P(AnyMode, AnEntryWithNoBackupIsListedWhileItsNeighborIsUnresolved) {
  kernel.setArpAnswer(devices["AB"], neighborOn("AB"), std::nullopt);
  boot({{100, {"AB", {500}}}, {101, {"AC", {501}}}});
  EXPECT_THAT(statusLines(*engine),
              ElementsAre("AB up unresolved", "AC up", "AD up", "100: it has a neighbour that is unresolved"));
}

TEST_P(AnyMode, ARouteThatItsDeviceTookIsRestoredAndHoldsNothingUp) {
  const std::vector<Row> rows{{100, {"AB", {500}}}, prefixOf({100, {"AB", {500}}})};
  boot(rows);
  kernel.setAdminUp(devices["AB"], false);
  engine->reconcile();
  EXPECT_THAT(wait(0), ElementsAre("AB down"));
  EXPECT_EQ(swb_install(handle(), SWB_STAGE_MAKE), SWB_OK);
  EXPECT_THAT(statusLines(*engine), Contains(HasSubstr("172.16.100.0/24: cannot install it")));
  kernel.setAdminUp(devices["AB"], true);
  EXPECT_THAT(wait(0), ElementsAre("AB up"));
  EXPECT_TRUE(allOn(rows, false));
}

TEST_P(AnyMode, RestoresWhatOthersRemoveAndLeavesWhatTheyTake) {
  boot(rows_);
  for (const bool heard : {true, false}) {
    const std::uint64_t dumps = engine->counters().reconciliations;
    for (const Row& row : rows_) kernel.removeRoutes(keyOfRow(row));
    kernel.putRoute(labelKey(999), {.protocol = 200, .hops = {{shim::kLoopback}}});
    if (!heard) kernel.loseNotifications();
    EXPECT_THAT(wait(0), IsEmpty());
    EXPECT_TRUE(allOn(rows_, false));
    EXPECT_EQ(kernel.find(labelKey(999)), nullptr);
    EXPECT_GT(engine->counters().reconciliations, dumps);
  }
  // The notification comes just ahead of a failure, whose repair must not overwrite the newcomer.
  kernel.putRoute(labelKey(100), kForeignRoute);
  kernel.setCarrier(devices["AB"], false);
  EXPECT_THAT(wait(0), ElementsAre("AB down", "100 failed"));
  EXPECT_EQ(*kernel.find(labelKey(100)), kForeignRoute);
  EXPECT_EQ(wayOf(rows_[3]), rows_[3].backup);
  kernel.removeRoutes(labelKey(100));
  wait(0);
  EXPECT_TRUE(allOn(rows_, true));
}

TEST_P(AnyMode, ARestartSendsNothingEvenWhileALinkIsDown) {
  config.flags |= SWB_CONFIG_STAGED_INSTALL | SWB_CONFIG_PACED_INSTALL;
  const auto restart = [&] {
    boot(rows_);
    for (const std::uint32_t stage : {SWB_STAGE_MAKE, SWB_STAGE_SWITCH, SWB_STAGE_BREAK}) engine->install(stage);
    wait(0);
    EXPECT_EQ(engine->counters().entries_installed, kernel.routeCount());
  };
  restart();
  const std::uint64_t requests = kernel.changeRequests();
  const std::vector<std::uint32_t> before = gates();
  restart();
  EXPECT_EQ(kernel.changeRequests(), requests);

  kernel.setCarrier(devices["AB"], false);
  wait(0);
  onKernel = [&](bool) { EXPECT_TRUE(allOn(rows_, true)); };
  restart();
  onKernel = nullptr;
  EXPECT_EQ(gates(), before);
}

TEST_P(AnyMode, ChangingTheModeNeverStopsForwardingAndLeavesNothingBehind) {
  boot(rows_);
  onKernel = [&](bool) { EXPECT_TRUE(allOn(rows_, false)); };
  config.repair_mode = (GetParam() + 1) % 3;
  boot(rows_);
  onKernel = nullptr;
  EXPECT_EQ(privateLabels().size(), config.repair_mode == SWB_REPAIR_TWO_STAGE ? 1U : 0U);
  EXPECT_EQ(gates().size(), config.repair_mode == SWB_REPAIR_GATE ? 3U : 0U);
}

TEST_P(AnyMode, OnlyTheBatchCostsARequestForEachRoute) {
  const std::vector<Row> rows = manyBypassed(300);
  boot(rows);
  const std::uint64_t before = kernel.changeRequests();
  engine->repair("AB");
  EXPECT_EQ(kernel.changeRequests() - before, (std::array{300U, 1U, 0U}[GetParam()]));
  EXPECT_TRUE(allOn(rows, true));
}

TEST_P(AnyMode, APrefixGetsIcmpForWhatWouldNotFit) {
  const Row row = prefixOf(bypassed(100));
  boot({bypassed(100), row});
  engine->repair("AB");
  for (const std::uint32_t mtu : {1500, 1400, 1450}) {
    kernel.setMtu(devices["AC"], mtu);
    wait(0);
    shim::Packet packet = packetFor(row);
    packet.bytes = mtu - 8;
    EXPECT_EQ(kernel.forward(packet, shim::kLoopback).fate, shim::Fate::Sent);
    ++packet.bytes;
    EXPECT_EQ(kernel.forward(packet, shim::kLoopback).icmpMtu, mtu - 8);
  }
}

TEST_P(AnyMode, ARepairComesBetweenThePartsOfAPacedInstall) {
  config.flags |= SWB_CONFIG_PACED_INSTALL;
  const std::vector<Row> rows = manyBypassed(1000);
  boot({rows[0]});
  std::uint64_t before = kernel.changeRequests();
  loadRows(*engine, rows);
  EXPECT_LE(kernel.changeRequests() - std::exchange(before, kernel.changeRequests()), 320U);
  engine->nextEvent();
  EXPECT_LE(kernel.changeRequests() - before, 640U);
  EXPECT_GT(engine->counters().entries_pending, 0U);
  engine->repair("AB");
  EXPECT_EQ(wayOf(rows[0]), rows[0].backup);
  wait(0);
  EXPECT_EQ(engine->counters().entries_pending, 0U);
  EXPECT_TRUE(allOn(rows, true));
}

TEST_P(AnyMode, WatchingRepairAndRevertAllocateNothing) {
  config.hold_down_ms = 10;
  boot(rows_);
  std::size_t excused = 0;
  onKernel = [&](bool entering) { excused += entering ? -mallocCalls() : mallocCalls(); };
  for (const bool carrier : {false, true}) {
    kernel.setCarrier(devices["AB"], carrier);
    const std::size_t before = mallocCalls() - excused;
    while (engine->nextEvent().type != SWB_EVENT_NONE) continue;
    engine->repair("AC");
    engine->revert("AC");
    EXPECT_EQ(mallocCalls() - excused, before);
  }
  onKernel = nullptr;
  EXPECT_GE(engine->counters().reverts, 1U);
}

class Batch : public testing::Test, public WatchingRouter {
 protected:
  Batch() : WatchingRouter(SWB_REPAIR_BATCH) {}
  /// The labels in the order in which the kernel is told to change them.
  std::vector<std::uint32_t> orderOf(const char* link) {
    std::vector<std::uint32_t> order;
    engine->repair(link);
    std::array<std::uint8_t, 512> bytes{};
    while (kernel.receiveNotification(bytes.data(), bytes.size()) > 0) {
      const std::uint8_t* label = &bytes[NLMSG_SPACE(sizeof(rtmsg)) + sizeof(rtattr)];
      order.push_back(label[0] << 12 | label[1] << 4 | label[2] >> 4);
    }
    engine->revert(link);
    wait(0);
    return order;
  }
};

TEST_F(Batch, MovesTheMostImportantFirstWhateverCameAndWentBefore) {
  std::mt19937 random(4090);
  boot();
  for (int round = 0; round < 10; ++round) {
    std::vector<Row> rows = manyBypassed(150);
    std::ranges::shuffle(rows, random);
    rows.resize(100);
    std::vector<std::uint32_t> expected;
    for (Row& row : rows) {
      row.importance = static_cast<float>(rows.size() - expected.size());
      if (round % 2 == 1) row.watches = {{"BE", {"AD"}}};
      expected.push_back(row.label);
    }
    loadRows(*engine, rows);
    wait(0);
    EXPECT_EQ(orderOf(round % 2 == 1 ? "BE" : "AB"), expected);
  }
}

TEST_F(Batch, AnLspIsAsImportantAsItsRevenueInAPlanAndInItsTable) {
  boot();
  engine->update(network({"AB", "AC", "CB"}, {lsp("x", "AB", 2), lsp("y", "AB", 3), lsp("z", "AB", 1)}));
  engine->plan();
  engine->admit(lsp("z", "AB", 4));
  wait(0);
  const std::vector<std::uint32_t> expected{engine->lsp("z").binding_label, engine->lsp("y").binding_label,
                                            engine->lsp("x").binding_label};
  EXPECT_EQ(orderOf("AB"), expected);
  engine->loadTable(engine->exportTable("A").bytes());
  EXPECT_EQ(orderOf("AB"), expected);
}

TEST_F(Batch, TheStatusHasADoubtUntilTheRoutesAreChecked) {
  boot({bypassed(100)});
  kernel.holdReplies(true);
  kernel.loseNotifications();
  wait(0);
  EXPECT_THAT(statusLines(*engine), Contains("the kernel's routes have yet to be checked"));
  kernel.holdReplies(false);
  wait(0);
  EXPECT_THAT(statusLines(*engine), ElementsAre("AB up", "AC up", "AD up"));
}

TEST_F(Batch, RefusesABadImportanceOrBindingLabel) {
  boot();
  Row row = bypassed(100);
  const auto refusal = [](const char* text) { return ThrowsMessage<switchback::Error>(HasSubstr(text)); };
  EXPECT_THAT(
      [&] {
        loadRows(*engine, {{100, {"AD"}}, prefixOf(row)});
      },
      refusal("entries[1]: binding label 100 has no entry with the same actions"));
  row.importance = NAN;
  EXPECT_THAT([&] { loadRows(*engine, {row}); }, refusal("entries[0]: importance is negative or not finite"));
  EXPECT_EQ(kernel.routeCount(), 0U);
}

TEST_F(Batch, TheDescriptorWakesTheHostAtTheEndOfAHoldDown) {
  config.flags = SWB_CONFIG_NO_WORKER;
  config.netlink_notification = nullptr;
  config.clock = nullptr;
  config.hold_down_ms = 20;
  boot({bypassed(100)});
  engine->repair("AB");
  engine->revert("AB");
  pollfd readable{engine->fd(), POLLIN, 0};
  while (engine->nextEvent().type != SWB_EVENT_HOP_UP) ASSERT_EQ(poll(&readable, 1, 10000), 1);
  EXPECT_THAT(wait(0), IsEmpty());
  EXPECT_EQ(wayOf(bypassed(100)).link, "AB");
}

TEST(TwoStage, PassesOverAnotherOwnersLabelAndUsesTheBatchWhenItHasNoneLeft) {
  WatchingRouter router(SWB_REPAIR_TWO_STAGE);
  router.config.private_label_count = 2;
  router.kernel.putRoute(labelKey(kFirstPrivate), kForeignRoute);
  std::vector<Row> rows = manyBypassed(10);
  for (std::uint32_t i = 0; i < 3; ++i) rows.push_back({200 + i, {"AB", {500}}, Way{"AD", {901, 500}}});
  const auto requestsOfARepair = [&] {
    const std::uint64_t before = router.kernel.changeRequests();
    router.engine->repair("AB");
    const std::uint64_t requests = router.kernel.changeRequests() - before;
    EXPECT_TRUE(router.allOn(rows, true));
    router.engine->revert("AB");
    return requests;
  };
  router.boot(rows);
  EXPECT_EQ(requestsOfARepair(), 1U + 3U);
  rows.erase(rows.begin(), rows.begin() + 10);
  loadRows(*router.engine, rows);
  router.wait(0);
  EXPECT_EQ(requestsOfARepair(), 1U);
  EXPECT_EQ(*router.kernel.find(labelKey(kFirstPrivate)), kForeignRoute);
}

TEST(TwoStage, APrivateLabelThatTheKernelRefusesIsReportedAndNotUsed) {
  WatchingRouter router(SWB_REPAIR_TWO_STAGE);
  router.kernel.setPlatformLabels(kFirstPrivate);
  router.boot({bypassed(100)});
  EXPECT_THAT(statusLines(*router.engine), Contains(HasSubstr("platform_labels")));
  EXPECT_EQ(router.wayOf(bypassed(100)), bypassed(100).primary);
  EXPECT_EQ(swb_repair(router.handle(), "AB", nullptr), SWB_ERR_SYSTEM);
  EXPECT_EQ(router.wayOf(bypassed(100)), bypassed(100).backup);
}

TEST(Gate, AGateThatVanishesUnseenLeavesTheRepairToTheBatch) {
  WatchingRouter router(SWB_REPAIR_GATE);
  const std::vector<Row> rows = manyBypassed(3);
  router.boot(rows);
  router.kernel.removeDevice(router.gates().back());
  router.engine->repair("AB");
  EXPECT_TRUE(router.allOn(rows, true));
  router.wait(0);
  EXPECT_EQ(router.gates().size(), 2U);
  EXPECT_TRUE(router.allOn(rows, true));
}

/// Random tables and faults, against a model of nothing but which hops work and which keys others hold.
class Ordeal : public WatchingRouter {
 public:
  Ordeal(std::uint32_t mode, unsigned seed) : WatchingRouter(mode), random_(seed) {
    config.flags |= SWB_CONFIG_STAGED_INSTALL | (roll(2) == 0 ? SWB_CONFIG_PACED_INSTALL : 0);
    config.hold_down_ms = roll(2) * kHoldDownMs;
    config.private_label_count = 1 + roll(8);
    boot();
    changeTable();
  }

  void step() {
    const std::string link = anyLink();
    const std::uint32_t kind = roll(20);
    if (kind < 8) disturbHop(link, kind);
    if (kind >= 8 && kind < 15) disturbRoutes(kind - 8);
    if (kind == 15) kernel.setReceiveBuffer(roll(2) == 0 ? 237 : 2 + roll(8));
    if (kind == 16) wait(kHoldDownMs);
    if (kind == 17) restart();
    if (kind > 17) changeTable();
    if (roll(6) == 0) kernel.loseNotifications();
    wait(10);
    check(false);
  }

  void end() {
    kernel.delayCarrierEvents(false);
    for (const auto& [link, ifindex] : devices) {
      if (!kernel.tables().devices.contains(ifindex)) disturbHop(link, 6);
      kernel.setAdminUp(ifindex, true);
      kernel.setCarrier(ifindex, true);
      swb_revert(handle(), link.c_str(), nullptr);
    }
    reported_.clear();
    wait(10);
    wait(kHoldDownMs);
    check(true);
    rows_.clear();
    install();
    EXPECT_EQ(kernel.routeCount(), foreign_.size());
    EXPECT_THAT(gates(), IsEmpty());
  }

 private:
  std::uint32_t roll(std::size_t sides) { return static_cast<std::uint32_t>(random_() % sides); }
  std::string anyLink() { return std::array{"AB", "AC", "AD"}[roll(3)]; }
  bool works(const Way& way) { return kernel.tables().live(devices[way.link]) && !reported_.contains(way.link); }

  void install() {
    loadRows(*engine, rows_);
    for (const std::uint32_t stage : {SWB_STAGE_MAKE, SWB_STAGE_SWITCH, SWB_STAGE_BREAK}) {
      EXPECT_TRUE(swb_install(handle(), stage) == SWB_OK || !foreign_.empty() || !gone_.empty())
          << swb_last_error(handle());
      wait(0);
    }
  }

  void restart() {
    boot();
    for (const std::string& link : reported_) engine->repair(link.c_str());
    install();
  }

  void changeTable() {
    rows_.clear();
    for (std::uint32_t label = 100; label < 108; ++label) {
      Row row{label, {anyLink()}, Way{anyLink(), {900 + roll(2)}}, static_cast<float>(roll(3))};
      if (roll(3) != 0) row.primary.labels = {500 + roll(2)};
      if (roll(4) != 0) row.backup->labels.push_back(500 + roll(2));
      if (row.backup->link == row.primary.link) row.backup.reset();
      if (roll(5) == 0) continue;
      rows_.push_back(row);
      if (roll(3) == 0) rows_.push_back(prefixOf(row));
    }
    install();
  }

  void disturbHop(const std::string& link, std::uint32_t kind) {
    const std::uint32_t ifindex = devices[link];
    if (gone_.erase(link) != 0) {
      devices[link] = kernel.addDevice();
      return setNextHop(link);
    }
    if (kind < 3) kernel.setCarrier(ifindex, roll(3) != 0);
    if (kind == 3) kernel.setAdminUp(ifindex, roll(3) != 0);
    if (kind == 4 && reported_.insert(link).second) swb_repair(handle(), link.c_str(), nullptr);
    if (kind == 5 && reported_.erase(link) != 0) swb_revert(handle(), link.c_str(), nullptr);
    if (kind == 6 && gone_.insert(link).second) kernel.removeDevice(ifindex);
    if (kind == 7) kernel.delayCarrierEvents(roll(2) == 0);
  }

  void disturbRoutes(std::uint32_t kind) {
    const Row row{100 + roll(8)};
    const std::array keys{keyOfRow(row), keyOfRow(prefixOf(row)), labelKey(kFirstPrivate + roll(8))};
    const shim::Key key = keys[roll(keys.size())];
    const std::vector<std::uint32_t> all = gates();
    if (kind < 3) {
      kernel.removeRoutes(key);
      foreign_.erase(key);
    } else if (kind == 3 && foreign_.insert(key).second) {
      kernel.removeRoutes(key);
      kernel.putRoute(key, kForeignRoute);
    } else if (kind == 4 && !foreign_.contains(key)) {
      kernel.corruptLabel(key, shim::Label{666});
    } else if (kind == 5 && !all.empty()) {
      kernel.removeDevice(all[roll(all.size())]);
    } else if (kind == 6 && !all.empty()) {
      kernel.setAdminUp(all[roll(all.size())], roll(2) == 0);
    }
  }

  void check(bool atRest) {
    for (const shim::Key key : foreign_) ASSERT_TRUE(kernel.find(key) != nullptr && *kernel.find(key) == kForeignRoute);
    for (const Row& row : rows_) {
      if (foreign_.contains(keyOfRow(row))) continue;
      const Way way = wayOf(row);
      const bool spare = row.backup && works(*row.backup);
      const bool mayHold = spare && config.hold_down_ms != 0 && !atRest;
      const bool right =
          works(row.primary) ? way == row.primary || (mayHold && way == row.backup) : !spare || way == row.backup;
      ASSERT_TRUE(right) << row.label << " " << row.prefix << " leaves by \"" << way.link << "\" with "
                         << testing::PrintToString(statusLines(*engine));
    }
    ASSERT_EQ(engine->counters().entries_pending, 0U);
  }

  std::mt19937 random_;
  std::vector<Row> rows_;
  std::set<std::string> reported_;
  std::set<std::string> gone_;
  std::set<shim::Key> foreign_;
};

TEST_P(AnyMode, AfterAnyFaultsEveryRouteTakesAWayThatWorks) {
  const char* asked = std::getenv("SWITCHBACK_ORDEALS");
  for (int seed = 0; seed < (asked != nullptr ? std::stoi(asked) : 12) && !HasFailure(); ++seed) {
    Ordeal ordeal(GetParam(), seed);
    for (int step = 0; step < 60 && !HasFailure(); ++step) {
      SCOPED_TRACE("seed " + std::to_string(seed) + ", step " + std::to_string(step));
      ordeal.step();
    }
    SCOPED_TRACE("seed " + std::to_string(seed));
    if (!HasFailure()) ordeal.end();
  }
}

}  // namespace
}  // namespace swb::test
