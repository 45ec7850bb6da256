// The planner beside a stand-in for FRR's socket. tests/frr has the real one.
#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <atomic>

#include "tests/tools/daemon/mock_site.h"
#include "tests/tools/networks.h"
#include "tools/daemon/dry_run.h"
#include "tools/daemon/te_merge.h"

namespace swb::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class FakeVty {
 public:
  explicit FakeVty(const std::string& path) : listener_(::socket(AF_UNIX, SOCK_STREAM, 0)) {
    sockaddr_un address{AF_UNIX, {}};
    path.copy(address.sun_path, sizeof(address.sun_path) - 1);
    EXPECT_EQ(::bind(listener_, reinterpret_cast<sockaddr*>(&address), sizeof(address)), 0);
    ::listen(listener_, 4);
    thread_ = std::thread([this] { serve(); });
  }
  ~FakeVty() {
    stopping_ = true;
    thread_.join();
  }

  void say(const std::string& text, bool whole = true) {
    const std::lock_guard lock(mutex_);
    answer_ = text + std::string(whole ? 4 : 0, '\0');
  }

 private:
  void serve() {
    for (pollfd ready{listener_, POLLIN, 0}; !stopping_;) {
      if (::poll(&ready, 1, 10) <= 0) continue;
      const kj::AutoCloseFd client(::accept(listener_, nullptr, nullptr));
      std::array<char, 100> command{};
      ::recv(client, command.data(), command.size() - 1, 0);
      EXPECT_STREQ(command.data(), "show ip ospf mpls-te database json");
      const std::lock_guard lock(mutex_);
      ::send(client, answer_.data(), answer_.size(), MSG_NOSIGNAL);
    }
  }

  kj::AutoCloseFd listener_;
  std::mutex mutex_;
  std::string answer_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

/// The site's links, less those that are `missing`. As in OSPF, routers have ids and no names.
std::string siteTed(const std::set<std::string>& missing = {}, double abMbps = 100) {
  std::vector<std::string> vertices;
  std::vector<std::string> edges;
  vertices.reserve(kSiteRouters.size());
  for (const std::string& router : kSiteRouters)
    vertices.push_back(fmt::format(R"({{"vertex-id": {}, "router-id": "{}"}})", int{router[0]}, routerIdOf(router)));
  for (const std::string& link : kSiteLinks) {
    for (int end = 0; end < 2 && !missing.contains(link); ++end) {
      edges.push_back(fmt::format(
          R"({{"local-vertex-id": {0}, "remote-vertex-id": {1}, "edge-attributes": {{"local-address": "10.{2}.{3}.{4}",
               "remote-address": "10.{2}.{3}.{5}", "max-resv-link-bandwidth": {6}}}}})",
          int{link[end]}, int{link[1 - end]}, int{link[0]}, int{link[1]}, 1 + end, 2 - end,
          (link == "AB" ? abMbps : 100) * 125'000));
    }
  }
  return fmt::format(R"({{"ted": {{"vertices": [{}], "edges": [{}]}}}})", fmt::join(vertices, ","),
                     fmt::join(edges, ","));
}

class FollowsFrr : public MockSite {
 protected:
  FollowsFrr() {
    plannerFields += R"(, "frr": {"protocol": "ospf", "socket": "ospfd.vty", "pollMs": 10})";
    frr.say(siteTed());
  }
  ~FollowsFrr() noexcept override = default;

  FakeVty frr{files.path("ospfd.vty")};
};

TEST_F(FollowsFrr, RoundALinkThatOnlyItMisses) {
  startAll();
  frr.say(siteTed({"BC"}));
  ASSERT_TRUE(becomes("x", "protected AC"));
  EXPECT_EQ(trace(), "AC");
  EXPECT_THAT(log("A"), HasSubstr(R"(FRR does not show link "BC")"));
  frr.say(siteTed());
  EXPECT_TRUE(becomes("x", "protected AB BC"));
}

TEST_F(FollowsFrr, ToLessCapacityAndBackButNotPastTheFile) {
  startAll();
  frr.say(siteTed({}, 5));
  ASSERT_TRUE(becomes("x", "rejected", "lacks 5 Mbit/s"));
  frr.say(siteTed({}, 1000));
  ASSERT_TRUE(becomes("x", "protected AB BC"));
  writeNetwork(replaced(kSteadyLsp, "10,", "101,"));
  reload("A");
  EXPECT_TRUE(becomes("x", "rejected", "lacks 1 Mbit/s"));
}

TEST_F(FollowsFrr, AndPromisesNothingWhileItCannotBeRead) {
  startAll();
  const std::pair<std::string, const char*> cases[] = {{"MPLS-TE is disabled\n", "MPLS-TE is disabled"},
                                                       {R"({"ted": {"vertices": 3}})", "expected a list"},
                                                       {R"({"ted": {}})", "only 0 of the 4 routers"},
                                                       {"{}", "mpls-te on"}};
  for (const auto& [answer, cause] : cases) {
    frr.say(answer);
    EXPECT_TRUE(becomes("x", "unconfirmed AB BC", cause));
  }
  frr.say(siteTed(), false);
  EXPECT_TRUE(becomes("x", "unconfirmed AB BC", "hung up"));
  EXPECT_EQ(trace(), "ABC");
  frr.say(siteTed());
  EXPECT_TRUE(becomes("x", "protected AB BC"));
}

TEST_F(FollowsFrr, ForAllLinksAndKeepsThemOverARestartWithoutIt) {
  writeNetworkWithoutLinks();
  startAll();
  EXPECT_EQ(describe("x"), "protected AC");
  stop("A");
  frr.say("");
  start("A");
  ASSERT_TRUE(becomes("x", "unconfirmed AC", "no TE database"));
  EXPECT_EQ(trace(), "AC");
  frr.say(siteTed());
  ASSERT_TRUE(becomes("x", "protected AC"));
  EXPECT_THAT(log("A"), testing::Not(HasSubstr("new plan")));
}

TEST_F(FollowsFrr, AndRefusesLinksByRpc) {
  startAll();
  const auto removeLink = [](auto& daemon) {
    auto request = daemon.updateRequest();
    request.initUpdate().initRemoveLinks(1).set(0, "BD");
    return request;
  };
  EXPECT_THAT(daemon::errorOf([&] { call("A", removeLink); }), HasSubstr("follows FRR"));
}

TEST_F(FollowsFrr, InADryRun) {
  frr.say("");
  std::string text;
  tools::Output out(text);
  EXPECT_FALSE(daemon::dryRun(writeConfig("A"), machines.at("A"), out));
  out.flush();
  EXPECT_THAT(text, HasSubstr("no TE database"));
}

/// Of A and B, with two links between them, while FRR shows one.
daemon::TeMerge mergeParallel(const std::string& firstFields, const std::string& secondFields) {
  const tools::NetworkFile file = parseNetwork(fmt::format(R"({{"nodes": [{{"name": "A"}}, {{"name": "B"}}], "links": [
      {{"name": "one", "a": "A", "b": "B", "capacity": 9{}}}, {{"name": "two", "a": "B", "b": "A", "capacity": 9{}}}]}})",
                                                           firstFields, secondFields));
  const daemon::TeView frr{{{{"A", "", "10.0.2.1", 3, 30}, {"B", "", "10.0.2.2", 20, 40}, {"7"}, 2}}, ""};
  return daemon::mergeTe({tools::MessageView<schema::Update>(file.update()).root().getSet(), {}, {}, frr, {}});
}

TEST(TeMerge, TellsParallelLinksApartByTheirAddresses) {
  const daemon::TeMerge merge =
      mergeParallel(R"(, "aAddress": "10.0.1.1")", R"(, "aAddress": "10.0.2.2", "srlgs": ["duct"], "adminGroups": 1)");
  EXPECT_THAT(merge.doubt, IsEmpty());
  EXPECT_EQ(merge.down, (daemon::DownHops{{"A", {"one", "B"}}, {"B", {"one", "A"}}}));
  const auto two = merge.network->getLinks()[1];
  EXPECT_THAT((std::array{two.getCapacity(), two.getReverseCapacity(), two.getMetric(), two.getReverseMetric()}),
              ElementsAre(9, 3, 40, 30));
  EXPECT_THAT(tools::strings(two.getSrlgs()), ElementsAre("duct", "7"));
  EXPECT_EQ(two.getAdminGroups(), 3U);
}

TEST(TeMerge, DoesNotGuessWhichParallelLinkIsLeft) {
  const daemon::TeMerge merge = mergeParallel("", "");
  EXPECT_THAT(merge.doubt, HasSubstr("only 0 of the 2"));
  EXPECT_THAT(merge.warnings, ElementsAre(HasSubstr("give them their addresses")));
}

}  // namespace
}  // namespace swb::test
