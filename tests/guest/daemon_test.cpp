// switchbackd as processes on the real kernel, under real traffic.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/mount.h>

#include <atomic>
#include <fstream>
#include <random>
#include <thread>

#include "rsvp-te/wire/visit.h"
#include "tests/guest/network.h"
#include "tests/guest/packets.h"
#include "tests/tools/daemon/site.h"
#include "tools/daemon/mailbox.h"

namespace swb::test {
namespace {

using namespace std::chrono_literals;
using schema::Protection;
using schema::Topic;
using testing::HasSubstr;

/// Sends one packet after another over the LSP x, and counts those that do not arrive.
class SteadyTraffic {
 public:
  SteadyTraffic(const guest::Router& head, const guest::Router& tail)
      : thread_([this, from = guest::UdpSocket(head), to = guest::UdpSocket(tail)](const std::stop_token& stop) {
          send(from, to, stop);
        }) {}

  /// Returns the packets that were lost.
  unsigned finish() {
    thread_.request_stop();
    thread_.join();
    EXPECT_GT(sent_, 0);
    return lost_;
  }

 private:
  void send(const guest::UdpSocket& from, const guest::UdpSocket& to, const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(10ms)) {
      const std::string payload = std::to_string(++sent_);
      if (!from.send({172, 16, 0, 1}, payload) || to.receive(1s) != payload) ++lost_;
    }
  }

  unsigned sent_ = 0;
  unsigned lost_ = 0;
  std::jthread thread_;
};

class LinuxSite : public Site, public testing::Test {
 protected:
  LinuxSite()
      : Site([this](const std::string& link, const std::string& name) {
          return guest::toText(links.at(link)->opposite(router(name)).address);
        }) {
    for (const std::string& name : kSiteRouters) routers[name] = &network.addRouter(3000);
    for (const std::string& link : kSiteLinks) {
      links[link] = &network.connect(router({link[0]}), router({link[1]}), {.name = link, .mtu = 1512});
    }
    router("C").ip("route add local 172.16.0.0/16 dev lo");
  }
  ~LinuxSite() noexcept override = default;

  // A stage that never ends would otherwise only make a test slow.
  void TearDown() override {
    for (const auto& [name, process] : daemons) {
      EXPECT_THAT(readFile(files.path(name + ".log")), testing::Not(HasSubstr("the kernel does not answer")));
    }
  }

  guest::Router& router(const std::string& name) { return *routers.at(name); }
  void start(const std::string& name) {
    daemons.insert_or_assign(name,
                             router(name).spawn({"switchbackd", "-c", writeConfig(name)}, files.path(name + ".log")));
  }
  bool startAll() {
    for (const char* name : {"D", "C", "B", "A"}) start(name);
    return becomes("x", "protected");
  }
  bool answers(const std::string& name) {
    return daemon::errorOf([&] { show(name, Topic::COUNTERS); }).empty();
  }
  bool delivers(uint8_t net = 0) {
    const guest::UdpSocket tail(router("C"));
    return guest::UdpSocket(router("A")).send({172, 16, net, 1}, "hello") && tail.receive(100ms) == "hello";
  }

  guest::Network network;
  std::map<std::string, guest::Router*> routers;
  std::map<std::string, const guest::Link*> links;
  std::map<std::string, guest::Process> daemons;
};

class LinuxSiteInMode : public LinuxSite, public testing::WithParamInterface<const char*> {};

TEST_P(LinuxSiteInMode, TrafficSurvivesOneFailureAfterAnother) {
  routerFields += fmt::format(R"(, "repair": "{}")", GetParam());
  plannerFields += R"(, "options": {"node": true})";
  ASSERT_TRUE(startAll());
  EXPECT_TRUE(delivers());

  // With the planner frozen, only the repair can help.
  daemons.at("A").signal(SIGSTOP);
  guest::Network::cut(*links["BC"]);
  EXPECT_TRUE(soon([&] { return delivers(); }));
  daemons.at("B").stop();
  start("B");
  ASSERT_TRUE(soon([&] { return answers("B"); }));
  SteadyTraffic traffic(router("A"), router("C"));
  daemons.at("A").signal(SIGCONT);
  ASSERT_TRUE(becomes("x", "protected AC"));
  network.mend(*links["BC"]);
  ASSERT_TRUE(becomes("x", "protected AB BC"));
  EXPECT_EQ(traffic.finish(), 0) << "moving an LSP loses nothing";

  daemons.at("B").stop();
  network.isolate(router("B"));
  ASSERT_TRUE(becomes("x", "protected AC"));
  network.silence(*links["AC"]);
  EXPECT_FALSE(delivers());
  notify("A", "AC", true);
  EXPECT_TRUE(delivers());
  EXPECT_EQ(daemons.at("A").stop(SIGTERM), 0);
  EXPECT_TRUE(delivers());
}

INSTANTIATE_TEST_SUITE_P(Each, LinuxSiteInMode, testing::Values("batch", "twoStage", "gate"),
                         [](const auto& each) { return std::string(each.param); });

/// What the planner has acknowledged, by name: the bandwidth and the binding label.
using Promises = std::map<std::string, std::pair<double, uint32_t>>;

class KilledSite : public LinuxSite {
 protected:
  Promises shown() {
    Promises all;
    const auto report = show("A", Topic::LSPS);
    for (const auto lsp : report->getLsps()) all[lsp.getName()] = {lsp.getBandwidth(), lsp.getBindingLabel()};
    return all;
  }

  /// Adds, resizes or removes an LSP. Returns its name if the planner died before it answered.
  std::string change() {
    const unsigned net = 1 + random() % 8;
    std::string name = std::to_string(net);
    try {
      if (promised.contains(name) && random() % 2 == 0) {
        removeLsp(name);
        promised.erase(name);
      } else {
        const auto status =
            admit(name, "A", "C", static_cast<double>(1 + random() % 9), fmt::format("172.16.{}.0/24", net));
        EXPECT_NE(status->getState(), Protection::REJECTED);
        promised[name] = {status->getBandwidth(), status->getBindingLabel()};
      }
      ++acknowledged;
      return "";
    } catch (const std::runtime_error&) {
      return name;
    }
  }

  void killAmidChanges(const std::string& victim) {
    // The moment is drawn from the time that a change takes, so that kills fall in all its steps on any machine.
    const auto start = std::chrono::steady_clock::now();
    EXPECT_EQ(change(), "");
    const auto oneChange = std::chrono::steady_clock::now() - start;
    std::atomic<bool> killed = false;
    const std::jthread killer([&, delay = oneChange * static_cast<int>(random() % 1500) / 1000] {
      std::this_thread::sleep_for(delay);
      daemons.at(victim).signal(SIGKILL);
      killed = true;
    });
    while (!killed && undecided.empty()) undecided = change();
  }

  std::mt19937 random{4090};
  Promises promised;
  std::string undecided;
  unsigned acknowledged = 0;
};

TEST_F(KilledSite, AHundredKillsLoseNoChangeAndNoPacket) {
  // No link fails here, and four daemons that poll at the usual rate take much of an emulated processor.
  routerFields += R"(, "carrierPollMs": 1000)";
  ASSERT_TRUE(startAll());
  promised = shown();
  SteadyTraffic traffic(router("A"), router("C"));
  for (int kill = 0; kill < 100; ++kill) {
    const std::string victim = random() % 3 != 0 ? "A" : kSiteRouters[1 + random() % 3];
    killAmidChanges(victim);
    ASSERT_EQ(daemons.at(victim).wait(), 128 + SIGKILL) << readFile(files.path(victim + ".log"));
    ASSERT_TRUE(undecided.empty() || victim == "A");
    start(victim);
    if (kill % 10 == 0) {
      // And once more, as it starts.
      std::this_thread::sleep_for(std::chrono::microseconds(random() % 200'000));
      daemons.at(victim).stop();
      start(victim);
    }
    ASSERT_TRUE(soon([&] { return answers(victim); })) << readFile(files.path(victim + ".log"));

    const Promises now = shown();
    promised.erase(undecided);
    if (now.contains(undecided)) promised[undecided] = now.at(undecided);
    undecided.clear();
    ASSERT_EQ(now, promised) << "after kill " << kill;
  }
  ASSERT_TRUE(becomes("x", "protected AB BC"));
  EXPECT_EQ(traffic.finish(), 0);
  EXPECT_GE(acknowledged, 100);

  // The kernels hold the tables and no more, and the ledger holds the LSPs and no more.
  removeLsp(admit("last", "A", "C", 1)->getName());
  double reserved = 0;
  for (uint8_t net = 1; net <= 8; ++net) {
    const auto lsp = promised.find(std::to_string(net));
    EXPECT_EQ(delivers(net), lsp != promised.end());
    if (lsp != promised.end()) reserved += lsp->second.first;
  }
  for (const std::string& name : kSiteRouters) {
    const std::string routes = router(name).ip("-M route") + router(name).ip("route show proto 200");
    EXPECT_EQ(std::ranges::count(routes, '\n'), show(name, Topic::LABELS)->getLabels().getEntries().size()) << routes;
  }
  removeLsp("x");
  const auto admitDirect = [&](double bandwidth) {
    return call("A", [&](auto& daemon) {
      auto request = daemon.admitRequest();
      auto lsp = request.initLsp();
      lsp.setName("rest");
      lsp.setFrom("A");
      lsp.setTo("C");
      lsp.setBandwidth(bandwidth);
      lsp.initPath(1).set(0, "AC");
      return request;
    });
  };
  EXPECT_EQ(admitDirect(100.5 - reserved)->getState(), Protection::REJECTED);
  EXPECT_EQ(admitDirect(100 - reserved)->getState(), Protection::PROTECTED);
}

TEST_F(LinuxSite, AFullDiskIsAnErrorToTheCaller) {
  std::filesystem::create_directory(stateOf("A"));
  ASSERT_EQ(::mount("tmpfs", stateOf("A").c_str(), "tmpfs", 0, "size=256k"), 0);
  ASSERT_TRUE(startAll());
  std::ofstream(stateOf("A") + "/filler") << std::string(1 << 20, 'x');
  EXPECT_THAT(daemon::errorOf([&] { admit("y", "A", "C", 1, "172.16.1.0/24"); }), HasSubstr("No space left on device"));
  EXPECT_FALSE(delivers(1));
  daemons.at("A").stop();
  start("A");
  ASSERT_TRUE(becomes("x", "protected"));
  EXPECT_EQ(describe("y"), "");
  std::filesystem::remove(stateOf("A") + "/filler");
  EXPECT_EQ(admit("y", "A", "C", 1, "172.16.1.0/24")->getState(), Protection::PROTECTED);
  EXPECT_TRUE(delivers(1));
  ::umount2(stateOf("A").c_str(), MNT_DETACH);
}

TEST_F(LinuxSite, TheDryRunsAdviceWorks) {
  router("B").sysctl("net/mpls/platform_labels", 100);
  router("B").sysctl("net/mpls/conf/BD/input", 0);
  router("B").sysctl("net/ipv4/conf/all/rp_filter", 1);
  links["BC"]->at(router("B")).setMtu(1500);
  const std::string dryRun = "switchbackd --dry-run --config " + writeConfig("B");
  const auto shell = [&](const std::string& line) {
    return router("B").spawn({"sh", "-c", line}, files.path("out")).wait();
  };
  EXPECT_EQ(shell(dryRun), 1);
  EXPECT_EQ(shell(dryRun + " | sed -n 's/.*: run //p' | sh -e"), 0);
  EXPECT_EQ(shell(dryRun), 0) << readFile(files.path("out"));
}

class SignallingSite : public LinuxSite, public testing::WithParamInterface<const char*> {
 protected:
  // Static routes stand in for the IGP.
  SignallingSite() {
    addressed = true;
    writeNetwork(kSteadyLsp);
    files.write("secret", "between us\n");
    for (const std::string& name : kSiteRouters) {
      router(name).sysctl("net/ipv4/conf/all/ignore_routes_with_linkdown", 1);
      std::string script = fmt::format("address add {}/32 dev lo\n", routerIdOf(name));
      for (const auto& [link, cable] : links) {
        if (link.find(name) == std::string::npos) continue;
        const char next = link[link[0] == name[0] ? 1 : 0];
        for (const std::string& far : kSiteRouters) {
          if (far == name) continue;
          script += fmt::format("route add {} via {} metric {}\n", routerIdOf(far),
                                guest::toText(cable->opposite(router(name)).address), far[0] == next ? 1 : int{next});
        }
      }
      router(name).ip("-batch " + files.write("routes", script));
      router(name).sysctl("net/mpls/platform_labels", 4000);
    }
  }

  void startSignalling(const std::string& name, const std::string& omitted = "") {
    routerFields = fmt::format(R"("holdDownMs": 0, "rsvp": {{"routerId": "{}", "firstLabel": 3000, "labelCount": 1000,
      "refreshMs": 1000, "keys": [{{"id": 7, "hash": "sha256", "secretFile": "secret"}}]}})",
                               routerIdOf(name));
    std::string config = readFile(writeConfig(name));
    config.erase(config.find(omitted), omitted.size());
    const std::string path = files.write(name + "-rsvp.json", config);
    daemons.insert_or_assign(name, router(name).spawn({"switchbackd", "-c", path}, files.path(name + ".log")));
  }

  /// For longer than state lives unless it is refreshed.
  unsigned lostInALifetime() {
    SteadyTraffic traffic(router("A"), router("C"));
    std::this_thread::sleep_for(6s);
    return traffic.finish();
  }
};

TEST_P(SignallingSite, TrafficSurvivesACutLinkAndADeadRouter) {
  plannerFields =
      fmt::format(R"("replanDelayMs": 3600000, "options": {{"rsvp": true, "node": true, "scheme": "{}"}})", GetParam());
  for (const char* name : {"D", "C", "B", "A"}) startSignalling(name);
  ASSERT_TRUE(becomes("x", "protected AB BC"));
  EXPECT_TRUE(delivers());
  EXPECT_EQ(show("B", Topic::LABELS)->getLabels().getEntries().size(), 0) << "its labels come by signalling";

  guest::Network::cut(*links["BC"]);
  EXPECT_TRUE(soon([&] { return delivers(); }));
  EXPECT_EQ(lostInALifetime(), 0);
  EXPECT_THAT(log("A"), HasSubstr("LSP \"x\" is on a backup"));
  network.mend(*links["BC"]);
  ASSERT_TRUE(becomes("x", "protected AB BC"));

  daemons.at("B").stop();
  network.isolate(router("B"));
  EXPECT_TRUE(soon([&] { return delivers(); }));
  EXPECT_EQ(lostInALifetime(), 0);
  const auto report = show("C", Topic::SESSIONS);
  EXPECT_EQ(report->getSessions().getMalformed() + report->getSessions().getUnauthentic(), 0);

  // The head moves it once the planner has gone round the dead router.
  SteadyTraffic traffic(router("A"), router("C"));
  call("A", [](auto& daemon) { return daemon.replanRequest(); });
  ASSERT_TRUE(becomes("x", "protected AC"));
  EXPECT_EQ(traffic.finish(), 0);
  removeLsp("x");
  for (const char* name : {"A", "C", "D"}) {
    EXPECT_TRUE(soon([&] { return show(name, Topic::SESSIONS)->getSessions().getSessions().size() == 0; })) << name;
    EXPECT_EQ(router(name).ip("-M route"), "");
  }
}

using TransitSite = SignallingSite;

TEST_F(TransitSite, SignalsAcrossARouterThatThePlannerDoesNotKnow) {
  plannerFields = R"("options": {"rsvp": true})";
  for (const char* name : {"D", "C", "B"}) startSignalling(name);
  startSignalling("A", R"({"name": "B", "socket": "B.sock"}, )");
  EXPECT_TRUE(soon([&] { return delivers(); }));
  EXPECT_TRUE(becomes("x", "unconfirmed AB BC", "reports no backup"));
}

TEST_F(TransitSite, IsNotProtectedWhereARouterWithNoTableMayCarryABypass) {
  plannerFields = R"("options": {"rsvp": true})";
  for (const char* name : {"D", "C", "B"}) startSignalling(name);
  startSignalling("A", R"(, {"name": "D", "socket": "D.sock"})");
  EXPECT_TRUE(soon([&] { return delivers(); }));
  EXPECT_TRUE(becomes("x", "unconfirmed AB BC", R"(router "D": it is not among)"));
}

// A runs no daemon here, so there is no planner: the test sends another make of router's Path.
TEST_F(TransitSite, CarriesAForeignLspWithNoTable) {
  for (const char* name : {"B", "C"}) {
    routerFields =
        fmt::format(R"("rsvp": {{"routerId": "{}", "firstLabel": 3000, "labelCount": 9}})", routerIdOf(name));
    start(name);
  }
  const auto end = [&](const char* link, const char* name) { return addressOf(links[link]->at(router(name)).address); };
  const auto id = [](char name) { return addressOf(guest::Address{192, 168, 0, static_cast<uint8_t>(name)}); };
  std::array<uint8_t, 512> buffer{};
  rsvp::Writer out(buffer);
  const size_t packet = beginPacket(out, {id('A'), id('C'), 255, true});
  const size_t message = beginMessage(out, {rsvp::MessageType::path});
  encode(out, rsvp::Session{id('C'), 1, id('A')});
  encode(out, rsvp::RsvpHop{end("AB", "A")});
  encode(out, rsvp::TimeValues{30'000});
  const size_t route = beginExplicitRoute(out);
  for (const Address hop : {end("AB", "B"), end("BC", "C")}) encode(out, rsvp::ExplicitHop{hop});
  endObject(out, route);
  encode(out, rsvp::LabelRequest{});
  encode(out, rsvp::SenderTemplate{id('A'), 1});
  encode(out, rsvp::SenderTspec{});
  endMessage(out, message);
  endPacket(out, packet);

  const guest::Descriptor raw(router("A").inside([] { return ::socket(AF_INET, SOCK_RAW, IPPROTO_RAW); }), "open");
  const sockaddr_in toB{AF_INET, 0, {htonl(static_cast<uint32_t>(end("AB", "B")))}, {}};
  ASSERT_TRUE(soon([&] {
    ::sendto(raw.get(), buffer.data(), out.size(), 0, reinterpret_cast<const sockaddr*>(&toB), sizeof(toB));
    return !router("B").ip("-M route").empty();
  }));
  const auto report = show("B", Topic::SESSIONS);
  const auto session = report->getSessions().getSessions()[0];
  EXPECT_TRUE(session.getUp() && !session.getPlanned());
  router("A").ip(fmt::format("route add 172.16.0.0/24 encap mpls {} via {}", session.getInLabel(),
                             guest::toText(links["AB"]->at(router("B")).address)));
  EXPECT_TRUE(delivers());
}

INSTANTIATE_TEST_SUITE_P(Each, SignallingSite, testing::Values("ekflr", "rlr"),
                         [](const auto& each) { return std::string(each.param); });

}  // namespace
}  // namespace swb::test
