#include <fmt/core.h>

#include "tests/support/shared_files.h"
#include "tests/tools/daemon/mock_site.h"
#include "tests/tools/networks.h"
#include "tools/daemon/dry_run.h"
#include "tools/daemon/network_diff.h"
#include "tools/daemon/state_file.h"
#include "tools/formats/json_writer.h"

namespace swb::test {
namespace {

using DaemonFiles = MockSite;
using testing::HasSubstr;

std::string printedBy(const std::function<void(tools::Output&)>& print) {
  const Scratch scratch;
  std::FILE* file = std::fopen(scratch.path("out").c_str(), "w");
  tools::Output out(file);
  print(out);
  out.flush();
  std::fclose(file);
  return readFile(scratch.path("out"));
}

TEST_F(DaemonFiles, ABadConfigurationNamesItsLineAndCause) {
  const std::string good = readFile(writeConfig("A"));
  const std::vector<std::array<std::string, 3>> cases{
      {R"("address": "10.65.67.2")", R"("address": "10.65.67")", ":3: router.nextHops[1].address: expected an IPv4"},
      {R"("device": "AC")", R"("device": "../AC")", ":3: router.nextHops[1].device: Linux has no device"},
      {R"("device": "AD", )", "", R"(:4: router.nextHops[2]: the field "device" is missing)"},
      {R"("link": "AC", "neighbor": "C")", R"("link": "AB", "neighbor": "B")", "is listed twice"},
      {R"("holdDownMs")", R"("holddownMs")", R"(did you mean "holdDownMs"?)"},
      {R"("holdDownMs": 0)", R"("repair": "fast")", R"(expected one of "batch", "twoStage", "gate")"},
      {R"("holdDownMs": 0)", R"("routeProtocol": 4)", "from 5 to 255"},
      {R"("firstPrivateLabel": 500)", R"("repair": "twoStage", "firstPrivateLabel": 901)", "overlap"},
      {R"("labelCount": 2000)", R"("labelCount": 1048000)", ":1: labelCount: expected labelCount to be from 1 to"},
      {R"("replanDelayMs": 20)", R"("options": {"scheme": "frr"})", R"(planner.options: there is no scheme "frr")"},
      {R"("replanDelayMs": 20)", R"("options": {"effort": 10})", "effort"},
      {R"("name": "C")", R"("name": "B")", R"(the router "B" is listed twice)"},
      {R"("holdDownMs": 0)", R"("rsvp": {"routerId": "A"})", "router.rsvp.routerId: expected an IPv4"},
      {R"("holdDownMs": 0)", R"("rsvp": {"routerId": "1.2.3.4", "firstLabel": 2999})", "overlap those from 1000"},
      {R"("holdDownMs": 0)", R"("rsvp": {"routerId": "1.2.3.4", "keys": [{"id": 1, "secretFile": "none"}]})",
       R"(the field "hash" is missing)"},
      {R"("holdDownMs": 0)",
       R"("rsvp": {"routerId": "1.2.3.4", "keys": [{"id": 1, "hash": "md5", "secretFile": "none"}]})", "none: cannot"},
      {R"("replanDelayMs": 20)", R"("options": {"x-why": 1, "nodeFailures": true})",
       "planner.options.nodeFailures: unknown field"},
      {R"("replanDelayMs": 20)", R"("options": {"scheme": "gr", "rsvp": true})", "RSVP cannot signal"},
      {"A.sock", std::string(200, 's'), "too long"},
      {"network.json", "absent.json", "absent.json: cannot open"}};
  for (const auto& [from, to, error] : cases) {
    const std::string path = files.write("bad.json", replaced(good, from, to));
    EXPECT_THAT(daemon::errorOf([&] { const daemon::Daemon bad(path, machines.at("A")); }), HasSubstr(error));
  }
  EXPECT_FALSE(std::filesystem::exists(stateOf("A")));
}

TEST_F(DaemonFiles, ADryRunSaysWhatToChangeAndChangesNothing) {
  MockMachine& machine = machines.at("A");
  const std::string good = readFile(writeConfig("A"));
  bool ready = false;
  const auto dryRun = [&](const std::string& config) {
    return printedBy([&](tools::Output& out) { ready = daemon::dryRun(files.write("A.json", config), machine, out); });
  };
  EXPECT_THAT(dryRun(good), HasSubstr("carries 1 of 1 LSPs"));
  EXPECT_TRUE(ready);

  machine.setSysctl("net/mpls/platform_labels", 2999);
  machine.setSysctl("net/ipv4/ip_forward", 0);
  machine.setSysctl("net/ipv4/conf/all/rp_filter", 1);
  machine.setSysctl("net/ipv4/conf/AB/rp_filter", 2);
  machine.setSysctl("net/mpls/conf/a;b.7/input", 0);
  machine.with([](shim::MockKernel& kernel) { kernel.addDevice({.mtu = 1511, .name = "a;b.7"}); });
  std::string config = replaced(good, R"("device": "AC")", R"("device": "a;b.7")");
  config = replaced(replaced(config, R"("device": "AD")", R"("device": "gone")"), R"("name": "B")", R"("name": "E")");
  const std::string text = dryRun(replaced(config, R"("link": "AB")", R"("link": "BA")"));
  EXPECT_FALSE(ready);
  for (const char* advice : {"sysctl -w net.mpls.platform_labels=3000", "sysctl -w net.ipv4.ip_forward=1",
                             "sysctl -w 'net/mpls/conf/a;b.7/input=1'", "sysctl -w 'net/ipv4/conf/a;b.7/rp_filter=2'",
                             "ip link set dev 'a;b.7' mtu 1512", "there is no device gone", R"(add "B" to the planner)",
                             R"(add a next hop for link "AB" to "B")"}) {
    EXPECT_THAT(text, HasSubstr(advice));
  }
  EXPECT_THAT(text, testing::Not(HasSubstr("AB.rp_filter")));
  machine.setSysctl("net/mpls/platform_labels", std::nullopt);
  EXPECT_THAT(dryRun(good), HasSubstr("modprobe"));
  EXPECT_FALSE(std::filesystem::exists(stateOf("A")) || std::filesystem::exists(socketOf("A")));
  EXPECT_EQ(routesIn("A"), 0);
}

std::filesystem::path storedStates() { return sourceDir() / "tests/tools/daemon/states"; }

// Run it once for each new format. Its samples are never replaced.
TEST_F(DaemonFiles, DISABLED_WriteSamples) {
  startAll();
  ASSERT_EQ(admit("kept", "A", "D", 7, "172.16.1.0/24")->getState(), schema::Protection::PROTECTED);
  const auto folder = storedStates() / std::to_string(daemon::StateFile::kVersion);
  ASSERT_TRUE(create_directories(folder));
  for (const std::string& router : kSiteRouters) copy(stateOf(router), folder / router);
}

TEST_F(DaemonFiles, TheStateOfEveryReleasedFormatOpensWhole) {
  for (uint32_t version = 1; version <= daemon::StateFile::kVersion; ++version) {
    daemons.clear();
    for (const std::string& router : kSiteRouters) {
      std::filesystem::remove_all(stateOf(router));
      copy(storedStates() / std::to_string(version) / router, stateOf(router));
    }
    // B forwards x before it has heard from a planner.
    start("B");
    EXPECT_TRUE(soon([&] { return routesIn("B") != 0; }));
    for (const char* router : {"C", "D", "A"}) start(router);
    EXPECT_TRUE(becomes("kept", "protected AD"));
    EXPECT_TRUE(becomes("x", "protected AB BC"));
    EXPECT_EQ(trace(1), "AD!");  // it arrives, but D has no customers
  }
}

TEST(DaemonCommand, ChecksTheExampleAndRefusesBadUsage) {
  const Outcome example = runProgram({SWITCHBACKD_COMMAND, "--dry-run", "--config", SWITCHBACKD_EXAMPLE});
  EXPECT_EQ(example.status, 1) << example.err;
  EXPECT_THAT(example.out, HasSubstr("there is no device"));
  EXPECT_THAT(example.out, testing::Not(HasSubstr("  add ")));
  EXPECT_EQ(runProgram({SWITCHBACKD_COMMAND, "--dry-run", "extra"}).status, 2);
  EXPECT_EQ(runProgram({SWITCHBACKD_COMMAND, "--wet"}).status, 2);
}

TEST(StateFile, HasTheDocumentedChecksum) {
  EXPECT_EQ(daemon::checksumOf(std::as_bytes(std::span("123456789", 9))), 0x995DC9BBDF1939FA);
}

TEST(NetworkDifference, TakesAnEngineFromOneFileToTheOther) {
  const auto describedBy = [](switchback::Engine& engine) {
    const daemon::Frozen<schema::Network> network(engine.exportNetwork().bytes());
    std::set<std::string> items;
    const auto addAll = [&](auto list) {
      for (const auto item : list) items.insert(printedBy([&](tools::Output& out) { tools::writeJson(item, out); }));
    };
    addAll(network->getNodes());
    addAll(network->getLinks());
    addAll(network->getLsps());
    addAll(network->getHoses());
    return items;
  };
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  switchback::Engine edited(config);
  daemon::Frozen<schema::Network> before;
  for (uint32_t seed = 1; seed <= 12; ++seed) {
    const daemon::Frozen<schema::Update> whole(parseNetwork(randomNetwork(seed, Features::Extended)).update());
    edited.update(daemon::differenceOf(*before, whole->getSet()).bytes());
    switchback::Engine fresh(config);
    fresh.update(whole.bytes());
    ASSERT_EQ(describedBy(edited), describedBy(fresh)) << seed;
    before = daemon::Frozen<schema::Network>(whole->getSet());
    EXPECT_FALSE(daemon::differenceOf(*before, whole->getSet()));
  }
}

}  // namespace
}  // namespace swb::test
