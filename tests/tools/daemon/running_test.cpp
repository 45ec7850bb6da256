#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <random>

#include "tests/tools/daemon/mock_site.h"
#include "tests/tools/networks.h"
#include "tools/daemon/server.h"

namespace {
std::atomic<bool> foldersFailToSync = false;
}  // namespace

// In place of the C library's, for the daemons in this process.
extern "C" int fsync(int fd) {
  struct stat status {};
  if (!foldersFailToSync || ::fstat(fd, &status) != 0 || !S_ISDIR(status.st_mode)) {
    return static_cast<int>(::syscall(SYS_fsync, fd));
  }
  errno = EIO;
  return -1;
}

namespace swb::test {
namespace {

using daemon::errorOf;
using schema::Protection;
using schema::Topic;
using shim::MockKernel;
using testing::AnyOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

using RunningDaemon = MockSite;
constexpr const char* kNoReplan = R"("replanDelayMs": 3600000)";

TEST_F(RunningDaemon, InstallsWhatItAdmitsAndRemovesItAgain) {
  startAll();
  EXPECT_EQ(trace(), "ABC");
  const std::size_t routes = routesIn("A");
  EXPECT_EQ(admit("y", "A", "C", 50, "172.16.1.0/24")->getState(), Protection::PROTECTED);
  EXPECT_EQ(trace(1), "AC");
  EXPECT_EQ(admit("z", "A", "C", 101)->getState(), Protection::REJECTED);
  EXPECT_EQ(describe("z"), "");
  EXPECT_THAT(errorOf([&] { admit("z", "A", "Nowhere", 1); }), HasSubstr("Nowhere"));
  EXPECT_THAT(errorOf([&] { removeLsp(std::string("y\0z", 3)); }), HasSubstr("NUL"));
  removeLsp("y");
  EXPECT_EQ(trace(1), "A!");
  EXPECT_EQ(routesIn("A"), routes);
  EXPECT_THAT(errorOf([&] { show("B", Topic::LSPS); }), HasSubstr("does not plan"));
}

TEST_F(RunningDaemon, ReplansAfterEachFailureAndReturnsAfterwards) {
  startAll();
  setCarrier("BC", false);
  ASSERT_TRUE(becomes("x", "protected AC"));
  EXPECT_EQ(trace(), "AC");
  setCarrier("AC", false);
  ASSERT_TRUE(becomes("x", "exposed AD CD", "link:CD"));
  EXPECT_EQ(trace(), "ADC");
  setCarrier("AC", true);
  setCarrier("BC", true);
  ASSERT_TRUE(becomes("x", "protected AB BC"));
  EXPECT_EQ(trace(), "ABC");
  EXPECT_THAT(log("B"), HasSubstr("link \"BC\" to \"C\" is down\n"));
}

TEST_F(RunningDaemon, RepairsOnANoticeAndRemembersItAcrossARestart) {
  plannerFields = kNoReplan;
  startAll();
  notify("B", "BC", true);
  const std::string repaired = trace();
  EXPECT_THAT(repaired, AnyOf("ABAC", "ABDC"));
  ASSERT_TRUE(becomes("x", "unconfirmed", "no second failure"));
  stop("B");
  start("B");
  EXPECT_EQ(trace(), repaired);
  notify("B", "BC", false);
  ASSERT_TRUE(becomes("x", "protected"));
  EXPECT_EQ(trace(), "ABC");
  EXPECT_THAT(errorOf([&] { notify("B", "CD", true); }), HasSubstr("no next hop on link \"CD\""));
}

TEST_F(RunningDaemon, KeepsTrafficOnItsBackupsIfAReplanWouldDropSome) {
  plannerFields += R"(, "options": {"strict": true})";
  startAll();
  setCarrier("BC", false);
  ASSERT_TRUE(becomes("x", "protected AC"));
  setCarrier("AC", false);
  ASSERT_TRUE(soon([&] { return log("A").find("traffic stays on its backups") != std::string::npos; }));
  EXPECT_THAT(describe("x"), StartsWith("unconfirmed AC"));
  EXPECT_EQ(trace(), "ADC");
  EXPECT_EQ(call("A", [](auto& daemon) { return daemon.replanRequest(); })->getRejected(), 1);
  EXPECT_THAT(log("A"), HasSubstr("LSP \"x\" is dropped"));
}

TEST_F(RunningDaemon, PlansRoundADeadRouterWithoutWaitingForIt) {
  plannerFields += R"(, "options": {"node": true})";
  startAll();
  stop("B");
  ASSERT_TRUE(becomes("x", "unconfirmed", "router \"B\": cannot reach it"));
  for (const char* link : {"AB", "BC", "BD"}) setCarrier(link, false);
  ASSERT_TRUE(becomes("x", "protected AC"));
  EXPECT_EQ(trace(), "AC");
}

TEST_F(RunningDaemon, TellsAHeadOfAFailureFurtherDown) {
  plannerFields = std::string(kNoReplan) + R"(, "options": {"scheme": "gr"})";
  startAll();
  setCarrier("BC", false);
  EXPECT_TRUE(soon([&] { return trace() == "AC" || trace() == "ADC"; })) << trace();
  setCarrier("BC", true);
  EXPECT_TRUE(soon([&] { return trace() == "ABC"; })) << trace();
}

TEST_F(RunningDaemon, AHeadsOwnHoldDownUnconfirmsAndItsRestartKeepsTheBackup) {
  plannerFields = std::string(kNoReplan) + R"(, "options": {"scheme": "gr"})";
  startAll();
  routerFields = R"("holdDownMs": 3600000)";
  writeConfig("A");
  reload("A");
  ASSERT_TRUE(becomes("x", "protected"));
  const std::string unaware = readFile(stateOf("A") + "/router.state");
  notify("B", "BC", true);
  ASSERT_TRUE(soon([&] { return trace() == "AC" || trace() == "ADC"; })) << trace();
  const auto changes = [&] {
    return machines.at("A").with([](MockKernel& kernel) { return kernel.changeRequests(); });
  };
  ASSERT_TRUE(soon([&] { return readFile(stateOf("A") + "/router.state") != unaware; }));
  const uint64_t before = changes();
  stop("A");
  start("A");
  EXPECT_EQ(changes(), before);
  notify("B", "BC", false);
  EXPECT_TRUE(becomes("x", "unconfirmed", "router \"A\": traffic keeps off a hop"));
}

TEST_F(RunningDaemon, DoesNotPromiseWhatOnlyADeadPlannerCouldSwitch) {
  plannerFields += R"(, "options": {"scheme": "gr", "node": true})";
  startAll();
  // Even traffic to the dead router would keep its room on BD, which the plan may give to the backups of others.
  for (const char* lsp : {R"("to": "C", "path": ["BD", "AD", "AC"])", R"("to": "A", "path": ["BD", "AD"])"}) {
    writeNetwork(std::string(kSteadyLsp) + R"(, {"name": "y", "from": "B", "bandwidth": 1, )" + lsp + "}");
    reload("A");
    for (const char* name : {"x", "y"})
      EXPECT_THAT(describe(name), ContainsRegex(R"(^unconfirmed .*: router "B" must switch if "A" fails)"));
  }
  removeLsp("y");
  EXPECT_EQ(describe("x"), "protected AB BC");
}

TEST_F(RunningDaemon, ATailThatCannotBeReachedUnconfirms) {
  startAll();
  writeNetwork(R"({"name": "w", "from": "A", "to": "C", "bandwidth": 1})");
  reload("A");
  ASSERT_EQ(routesIn("C"), 0);
  ASSERT_EQ(describe("w"), "protected AC");
  stop("C");
  EXPECT_TRUE(becomes("w", "unconfirmed", "router \"C\": cannot reach it"));
}

TEST_F(RunningDaemon, FreesNoLabelThatARouterOutOfReachStillUses) {
  writeNetwork(R"({"name": "x", "from": "B", "to": "C", "bandwidth": 1, "path": ["BD", "CD"]})");
  startAll();
  const std::size_t routes = routesIn("D");
  stop("B");
  ASSERT_TRUE(becomes("x", "unconfirmed"));
  removeLsp("x");
  EXPECT_EQ(routesIn("D"), routes);
  stop("A");
  start("A");
  EXPECT_TRUE(call("A", [](auto& daemon) { return daemon.replanRequest(); })->hasStalled());
  EXPECT_EQ(routesIn("D"), routes);
  start("B");
  EXPECT_TRUE(soon([&] { return routesIn("B") + routesIn("D") == 0; }));
}

TEST_F(RunningDaemon, AdmitsVpnsAndKeepsThemAcrossARestart) {
  plannerFields += R"(, "options": {"vpns": {"policy": "tree"}})";
  startAll();
  const auto admitVpn = [&](double rate, bool whatIf) {
    return call("A", [&](auto& daemon) {
      auto request = daemon.admitVpnRequest();
      request.setName(fmt::format("v{}", rate));
      request.setWhatIf(whatIf);
      auto sites = request.initSites(2);
      for (unsigned i = 0; i < 2; ++i) {
        sites[i].setNode(i == 0 ? "B" : "D");
        sites[i].setIngress(rate);
        sites[i].setEgress(rate);
      }
      return request;
    });
  };
  EXPECT_EQ(admitVpn(20, false)->getState(), Protection::PROTECTED);
  EXPECT_EQ(admitVpn(30, true)->getState(), Protection::PROTECTED);
  EXPECT_EQ(admitVpn(500, false)->getState(), Protection::REJECTED);
  stop("A");
  startAll();
  const auto report = show("A", Topic::VPNS);
  ASSERT_EQ(report->getVpns().size(), 1);
  EXPECT_STREQ(report->getVpns()[0].getName().cStr(), "v20");
  EXPECT_EQ(report->getVpns()[0].getState(), Protection::PROTECTED);
  EXPECT_THAT(runSwitchback({"show", "labels", "D", "--socket", socketOf("A")}).out, HasSubstr("v20 to B"));
}

TEST_F(RunningDaemon, AFailedInstallUnconfirmsOnlyItsLsp) {
  startAll();
  const auto taken = shim::Key::ofPrefix(shim::Ipv4::of(172, 16, 1, 0), 24);
  const uint32_t device = machines.at("A").ifindexOf("AD");
  machines.at("A").with([&](MockKernel& kernel) { kernel.putRoute(taken, {.protocol = 4, .hops = {{device}}}); });
  const auto status = admit("y", "A", "C", 1, "172.16.1.0/24");
  EXPECT_EQ(status->getState(), Protection::UNCONFIRMED);
  EXPECT_THAT(status->getReason().cStr(), HasSubstr("entry 172.16.1.0/24"));
  EXPECT_EQ(describe("x"), "protected AB BC");
  EXPECT_EQ(admit("z", "A", "C", 1, "172.16.2.0/24")->getState(), Protection::PROTECTED);
  EXPECT_EQ(machines.at("A").with([&](MockKernel& kernel) { return kernel.find(taken)->protocol; }), 4);

  // Nor does it hold up a plan that changes its entry.
  setCarrier("AC", false);
  EXPECT_TRUE(soon([&] { return testing::Value(describe("z"), ContainsRegex("^protected A[BD] ")); })) << describe("z");
  EXPECT_THAT(describe("y"), HasSubstr("entry 172.16.1.0/24"));
}

TEST_F(RunningDaemon, SwitchesNoTrafficOntoLabelsThatARouterLacks) {
  startAll();
  for (const char* router : {"B", "D"}) {
    machines.at(router).with([](MockKernel& kernel) { kernel.setPrivileged(false); });
  }
  EXPECT_EQ(admit("y", "A", "C", 1, "172.16.1.0/24")->getState(), Protection::UNCONFIRMED);
  EXPECT_EQ(trace(1), "A!");
  EXPECT_THAT(describe("y"), HasSubstr("not permitted"));
  for (const char* router : {"B", "D"})
    machines.at(router).with([](MockKernel& kernel) { kernel.setPrivileged(true); });
  ASSERT_TRUE(becomes("y", "protected"));
  EXPECT_EQ(trace(1), "AC");
}

TEST_F(RunningDaemon, AWrongSettingUnconfirmsUntilItIsPutRight) {
  startAll();
  machines.at("C").setSysctl("net/mpls/conf/CD/input", 0);
  ASSERT_TRUE(becomes("x", "unconfirmed", "sysctl -w net.mpls.conf.CD.input=1"));
  machines.at("C").setSysctl("net/mpls/conf/CD/input", 1);
  EXPECT_TRUE(becomes("x", "protected"));
  machines.at("C").setSysctl("net/ipv4/conf/CD/forwarding", 0);
  EXPECT_TRUE(becomes("x", "unconfirmed", "sysctl -w net.ipv4.conf.CD.forwarding=1"));
}

TEST_F(RunningDaemon, ARouterThatIsStuckInItsKernelUnconfirms) {
  startAll();
  machines.at("B").with([&](MockKernel&) { EXPECT_TRUE(becomes("x", "unconfirmed", "\"B\": it has gone silent")); });
  EXPECT_TRUE(becomes("x", "protected"));
}

TEST_F(RunningDaemon, FollowsADeviceThatIsMadeAgain) {
  startAll();
  MockMachine& machine = machines.at("B");
  const uint32_t old = machine.ifindexOf("BC");
  machine.with([&](MockKernel& kernel) { kernel.removeDevice(old); });
  ASSERT_TRUE(becomes("x", "protected AC"));
  stop("B");
  start("B");
  machine.with([](MockKernel& kernel) { kernel.addDevice({.mtu = 1512, .name = "BC"}); });
  ASSERT_TRUE(becomes("x", "protected AB BC"));
  EXPECT_EQ(trace(), "ABC");
}

TEST_F(RunningDaemon, RestartsWithTheSameLabelsAndTouchesNoRoute) {
  startAll();
  const uint32_t label = admit("y", "B", "D", 5)->getBindingLabel();
  const auto changes = [&] {
    uint64_t sum = 0;
    for (auto& each : machines) sum += each.second.with([](MockKernel& kernel) { return kernel.changeRequests(); });
    return sum;
  };
  const uint64_t before = changes();
  daemons.clear();
  startAll();
  EXPECT_EQ(changes(), before);
  EXPECT_EQ(show("A", Topic::LSPS)->getLsps()[1].getBindingLabel(), label);
}

TEST_F(RunningDaemon, ConfirmsRoutersThatAlreadyHaveTheTablesOfItsFirstPlan) {
  // The hose routing takes long enough for the routers to answer first.
  plannerFields += R"(, "options": {"vpns": {}})";
  startAll();
  stop("A");
  std::filesystem::remove(stateOf("A") + "/planner.state");
  start("A");
  EXPECT_TRUE(becomes("x", "protected AB BC"));
}

TEST_F(RunningDaemon, ARouterRepairsAfterARebootWithNoPlanner) {
  startAll();
  stop("A");
  stop("B");
  machines.erase("B");
  machines.try_emplace("B", "B");
  EXPECT_EQ(trace(), "AB!");
  start("B");
  EXPECT_EQ(trace(), "ABC");
  setCarrier("BC", false);
  EXPECT_TRUE(soon([&] { return trace().ends_with('C'); })) << trace();
}

TEST_F(RunningDaemon, AStoredTableOutlastsAConfigurationThatItDoesNotFit) {
  startAll();
  stop("A");
  stop("B");
  const std::string good = readFile(writeConfig("B"));
  daemons.try_emplace("B", files.write("B.json", replaced(good, R"("link": "BC")", R"("link": "CB")")),
                      machines.at("B"));
  EXPECT_THAT(show("B", Topic::HOPS)->getRouters()[0].getFaults()[0].cStr(), HasSubstr("does not fit"));
  notify("B", "BD", true);
  notify("B", "BD", false);
  writeConfig("B");
  reload("B");
  EXPECT_EQ(show("B", Topic::HOPS)->getRouters()[0].getFaults().size(), 0);
  notify("B", "BC", true);
  EXPECT_THAT(trace(), AnyOf("ABAC", "ABDC"));
}

TEST_F(RunningDaemon, AChangeWhoseFolderCannotBeSyncedIsGoneAfterARestartToo) {
  startAll();
  foldersFailToSync = true;
  EXPECT_THAT(errorOf([&] { removeLsp("x"); }), HasSubstr("cannot sync the folder"));
  stop("A");
  foldersFailToSync = false;
  start("A");
  EXPECT_TRUE(becomes("x", "protected"));
}

TEST_F(RunningDaemon, AChangeThatCannotBeStoredIsAnErrorAndChangesNothing) {
  startAll();
  const std::string obstacle = stateOf("A") + "/planner.state.new";
  std::filesystem::create_directory(obstacle);
  EXPECT_THAT(errorOf([&] { admit("y", "A", "C", 90, "172.16.1.0/24"); }), HasSubstr("planner.state: cannot write"));
  EXPECT_THAT(errorOf([&] { removeLsp("x"); }), HasSubstr("planner.state"));
  EXPECT_EQ(describe("y"), "");
  EXPECT_EQ(describe("x"), "protected AB BC");
  EXPECT_EQ(trace(1), "A!");
  std::filesystem::remove(obstacle);
  EXPECT_EQ(admit("z", "A", "C", 90)->getState(), Protection::PROTECTED);
}

TEST_F(RunningDaemon, RefusesDamagedStateByNameAndKeepsIt) {
  startAll();
  stop("A");
  std::mt19937 random(6);
  for (const std::string name : {"A.d/planner.state", "A.d/router.state"}) {
    const std::string whole = readFile(files.path(name));
    for (int i = 0; i < 60; ++i) {
      std::string damaged = whole;
      char& byte = damaged[i < 32 ? i : random() % whole.size()];
      byte = static_cast<char>(byte ^ (1 << (random() % 8)));
      if (i >= 50) damaged = whole.substr(0, i == 50 ? 0 : random() % whole.size());
      files.write(name, damaged);
      ASSERT_THAT(errorOf([&] { start("A"); }), StartsWith(files.path(name) + ": ")) << i;
      ASSERT_EQ(readFile(files.path(name)), damaged);
    }
    files.write(name, whole);
  }
  startAll();
}

TEST_F(RunningDaemon, ReloadAppliesTheEditAndKeepsWhatWasAdmitted) {
  startAll();
  admit("y", "B", "D", 5);
  writeNetwork(R"({"name": "w", "from": "A", "to": "C", "bandwidth": 1, "prefix": "172.16.3.0/24"})");
  reload("A");
  EXPECT_EQ(describe("x"), "");
  EXPECT_EQ(describe("y"), "protected BD");
  EXPECT_EQ(trace(3), "AC");

  writeNetwork(R"({"name": "v", "from": "A", "to": "E", "bandwidth": 1})");
  EXPECT_THAT(errorOf([&] { reload("A"); }), ContainsRegex("network.json:6: .*\"E\""));
  EXPECT_EQ(describe("w"), "protected AC");
}

TEST_F(RunningDaemon, ReloadChangesARoutersSettingsOrNothing) {
  plannerFields = kNoReplan;
  startAll();
  routerFields = R"("holdDownMs": 3600000)";
  const std::string config = readFile(writeConfig("B"));
  reload("B");
  EXPECT_EQ(trace(), "ABC");
  ASSERT_TRUE(becomes("x", "protected"));

  files.write("B.json", replaced(config, R"("link": "BC")", R"("link": "other")"));
  EXPECT_THAT(errorOf([&] { reload("B"); }), HasSubstr("does not fit"));
  files.write("B.json", replaced(config, "B.sock", "other.sock"));
  EXPECT_THAT(errorOf([&] { reload("B"); }), HasSubstr("takes a restart"));
  notify("B", "BC", true);
  notify("B", "BC", false);
  EXPECT_TRUE(soon([&] {
    return runSwitchback({"show", "hops", "--socket", socketOf("B")}).out.find("holding") != std::string::npos;
  }));
  EXPECT_THAT(trace(), AnyOf("ABAC", "ABDC"));

  files.write("B.json", replaced(config, "3600000", "3500000"));
  reload("B");
  EXPECT_THAT(trace(), AnyOf("ABAC", "ABDC")) << "the hold-down goes on";
}

TEST_F(RunningDaemon, AnUpdateIsWholeOrNothing) {
  startAll();
  const auto update = [&](const char* to) {
    return call("A", [&](auto& daemon) {
      auto request = daemon.updateRequest();
      request.getUpdate().initRemoveLsps(1).set(0, "x");
      auto lsp = request.getUpdate().initSet().initLsps(1)[0];
      lsp.setName("u");
      lsp.setFrom("D");
      lsp.setTo(to);
      lsp.setBandwidth(1);
      return request;
    });
  };
  EXPECT_THAT(errorOf([&] { update("E"); }), HasSubstr("lsps[0]"));
  EXPECT_EQ(describe("x"), "protected AB BC");
  EXPECT_EQ(update("B")->getCarried(), 1);
  EXPECT_EQ(describe("u"), "protected BD");
  EXPECT_EQ(trace(), "A!");
}

TEST_F(RunningDaemon, KeepsItsSocketAndItsStateToItself) {
  start("B");
  using std::filesystem::perms;
  EXPECT_EQ(std::filesystem::status(socketOf("B")).permissions(), perms::owner_read | perms::owner_write);
  const std::string config = readFile(files.path("B.json"));
  const auto second = [&](const std::string& text) {
    return errorOf([&] { const daemon::Daemon other(files.write("other.json", text), machines.at("C")); });
  };
  EXPECT_THAT(second(config), HasSubstr("another switchbackd"));
  EXPECT_THAT(second(replaced(config, "B.d", "other.d")), HasSubstr("another program is using"));
  EXPECT_THAT(second(replaced(replaced(config, "B.d", "other.d"), "B.sock", "B.json")), HasSubstr("not a socket"));
  EXPECT_EQ(show("B", Topic::HOPS)->getRouters().size(), 1);
}

TEST_F(RunningDaemon, ClientsThatStallFloodOrBabbleDelayNoRepair) {
  plannerFields = kNoReplan;
  startAll();
  const auto connectRaw = [&](std::string_view bytes) {
    kj::AutoCloseFd fd = openSocket("B");
    EXPECT_EQ(::send(fd, bytes.data(), bytes.size(), MSG_NOSIGNAL), bytes.size());
    return fd;
  };
  const auto stalled = connectRaw({"\0\0\0\0\xff\0\0\0half a message", 22});
  const auto babbling = connectRaw("GET / HTTP/1.1\r\n\r\n");
  std::vector<kj::AutoCloseFd> idle(300);
  for (kj::AutoCloseFd& client : idle) client = connectRaw("");

  auto flooding = connect("B");
  std::vector<kj::Promise<void>> waits;
  unsigned refused = 0;
  const auto events = call("B", [](auto& daemon) { return daemon.eventsRequest(); });
  for (int i = 0; i < 300; ++i) {
    auto request = flooding->daemon().eventsRequest();
    request.setAfter(events->getEvents()[events->getEvents().size() - 1].getSequence());
    request.setWait(true);
    waits.push_back(request.send().ignoreResult().eagerlyEvaluate([&](kj::Exception&&) { ++refused; }));
  }
  waits.back().wait(io.waitScope);
  EXPECT_EQ(refused, 300 - 256);
  waits.clear();
  flooding = nullptr;

  EXPECT_EQ(runSwitchback({"tell", "down", "BC", "C", "--socket", socketOf("B")}).status, 0);
  EXPECT_THAT(trace(), AnyOf("ABAC", "ABDC"));
}

TEST_F(RunningDaemon, WorkThatWaitsIsBoundedAcrossClientsAndKeepsOutNoNotice) {
  // The first change waits for a router that accepts and never answers.
  auto address = io.provider->getNetwork().parseAddress("unix:" + socketOf("B")).wait(io.waitScope);
  const auto mute = address->listen();
  start("A");
  std::vector<kj::Own<daemon::Connection>> clients;
  std::vector<kj::Promise<void>> calls;
  unsigned refused = 0;
  for (int client = 0; client < 6; ++client) {
    auto& planner = clients.emplace_back(connect("A"))->daemon();
    for (int i = 0; i < 200; ++i) {
      calls.push_back(planner.replanRequest().send().ignoreResult().eagerlyEvaluate([&](kj::Exception&& error) {
        if (error.getType() == kj::Exception::Type::OVERLOADED) ++refused;
      }));
    }
    planner.eventsRequest().send().wait(io.waitScope);
  }
  io.waitScope.poll();
  EXPECT_EQ(refused, 1200 - 1024);
  EXPECT_EQ(errorOf([&] { notify("A", "AB", true); }), "");
}

TEST_F(RunningDaemon, RefusesACapabilityInWhatAnotherThreadWouldGet) {
  startAll();
  const auto withCapability = [](auto& daemon) {
    auto request = daemon.admitRequest();
    auto pointers = capnp::AnyStruct::Builder(request.initLsp()).getPointerSection();
    pointers[0].template setAs<capnp::Capability>(daemon);
    return request;
  };
  EXPECT_THAT(errorOf([&] { call("A", withCapability); }), HasSubstr("must not contain a capability"));
}

TEST_F(RunningDaemon, RefusesListsOfElementsThatTakeNoRoom) {
  startAll();
  const auto hollow = [](auto request, unsigned pointer) {
    capnp::AnyStruct::Builder params = typename decltype(request)::Builder(request);
    params.getPointerSection()[pointer].initAs<capnp::List<capnp::Void>>(100'000);
    return request;
  };
  EXPECT_THAT(errorOf([&] { call("A", [&](auto& daemon) { return hollow(daemon.admitVpnRequest(), 1); }); }),
              HasSubstr("no content"));
  EXPECT_THAT(errorOf([&] { call("B", [&](auto& daemon) { return hollow(daemon.relayRequest(), 0); }); }),
              HasSubstr("no content"));
}

TEST_F(RunningDaemon, ShowsNoLabelsForANameWithANul) {
  start("B");
  const auto labels = [](auto& daemon) {
    auto request = daemon.showRequest();
    request.setTopic(Topic::LABELS);
    request.setRouter({"B\0x", 3});
    return request;
  };
  EXPECT_THAT(errorOf([&] { call("B", labels); }), HasSubstr("NUL"));
}

TEST(UnreadAnswers, AnAnswerAfterALongQuietIsNotOverdue) {
  struct ManualClock final : kj::MonotonicClock {
    [[nodiscard]] kj::TimePoint now() const override { return time; }
    kj::TimePoint time = kj::origin<kj::TimePoint>();
  } clock;
  kj::EventLoop loop;
  kj::WaitScope scope(loop);
  auto pipe = kj::newTwoWayPipe();  // it has no buffer, and nothing reads it
  capnp::TwoPartyVatNetwork network(*pipe.ends[0], capnp::rpc::twoparty::Side::SERVER, {}, clock);
  auto connection = network.accept().wait(scope);
  daemon::UnreadAnswers unread;

  clock.time += 60 * kj::SECONDS;
  auto answer = connection->newOutgoingMessage(8);
  answer->getBody().setAs<capnp::Text>("an answer");
  answer->send();
  for (int second = 0; second <= 11; ++second, clock.time += 1 * kj::SECONDS) {
    EXPECT_EQ(unread.isOverdue(network), second > 10) << second;
    scope.poll();
  }
}

TEST_F(RunningDaemon, TellAnswersInJson) {
  startAll();
  EXPECT_THAT(runSwitchback({"tell", "replan", "--json", "--socket", socketOf("A")}).out,
              HasSubstr(R"({"carried":1,"rejected":0,)"));
  EXPECT_EQ(runSwitchback({"tell", "up", "AB", "--json", "--socket", socketOf("A")}).out, "{}\n");
}

TEST_F(RunningDaemon, ShowPrintsEachTopic) {
  plannerFields = kNoReplan;
  startAll();
  admit("\x1b[2J", "B", "D", 1);
  const auto shown = [&](const std::string& words) {
    const Outcome outcome = runSwitchback(withOptions({"show", "--socket", socketOf("A")}, words));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, Not(HasSubstr("\x1b")));
    return outcome.out;
  };
  EXPECT_THAT(shown("lsps"), ContainsRegex("\nx +protected +A +C +10 +1[0-9]{3} +172.16.0.0/24 +AB BC\n"));
  EXPECT_THAT(shown("lsps --json"), HasSubstr(R"("name":"x","state":"protected")"));
  EXPECT_THAT(shown("labels"), ContainsRegex("\n172.16.0.0/24 +x +1[0-9]{3} on AB +[0-9/]+ on A[CD]\n"));
  EXPECT_THAT(shown("counters"), ContainsRegex("admissions +1\n"));
  notify("B", "BC", true);
  ASSERT_TRUE(becomes("x", "unconfirmed"));
  EXPECT_THAT(shown("bypasses"), ContainsRegex("\nB +BC +C +active +1 +10 "));
  EXPECT_THAT(shown("hops"), ContainsRegex("\nB +BC +C +down +reported down\n"));
  EXPECT_THAT(shown("labels B"), HasSubstr("on the backup"));
  EXPECT_THAT(shown("events"), HasSubstr("new plan carries 1 of 1 LSPs"));

  const Outcome absent = runSwitchback({"show", "lsps", "--socket", files.path("absent")});
  EXPECT_EQ(absent.status, 2);
  EXPECT_THAT(absent.err, HasSubstr("absent: cannot reach switchbackd: No such file"));
}

}  // namespace
}  // namespace swb::test
