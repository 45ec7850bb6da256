// The real socket, in a network namespace of its own. Plain IPv4 routes need no MPLS support in the kernel.
#include <fcntl.h>
#include <net/if.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/link/veth.h>
#include <sched.h>
#include <unistd.h>

#include <cstring>

#include "shim/monitor.h"
#include "shim/netlink_socket.h"
#include "tests/shim/fixture.h"
#include "tests/shim/libnl_routes.h"
#include "tests/support/malloc_counter.h"

namespace swb::shim {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class RealKernel : public testing::Test {
 protected:
  void SetUp() override {
    home_ = open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
    isolated_ = home_ >= 0 && unshare(CLONE_NEWNET) == 0;
    if (!isolated_) GTEST_SKIP() << "cannot make a network namespace: " << std::strerror(errno);
    ASSERT_EQ(nl_connect(observer_.get(), NETLINK_ROUTE), 0);
    if (rtnl_link_veth_add(observer_.get(), "east", "west", getpid()) != 0) GTEST_SKIP() << "this kernel has no veth";
    for (const char* name : {"lo", "east", "west"}) setUp(name, true);
    socket_ = std::make_unique<NetlinkSocket>();
    fib_ = start(kOurs);
  }

  void TearDown() override {
    if (isolated_) {
      EXPECT_EQ(setns(home_, CLONE_NEWNET), 0);
    }
    if (home_ >= 0) close(home_);
  }

  std::unique_ptr<Fib> start(std::uint8_t protocol) {
    auto fib = std::make_unique<Fib>(*socket_, protocol, std::pmr::new_delete_resource());
    fib->bind(fib->addNextHop(), {if_nametoindex("east"), kEast.gateway});
    fib->bind(fib->addNextHop(), {if_nametoindex("west"), kWest.gateway});
    return fib;
  }

  void setUp(const char* name, bool up) {
    rtnl_link* link = nullptr;
    ASSERT_EQ(rtnl_link_get_kernel(observer_.get(), 0, name, &link), 0);
    rtnl_link* change = rtnl_link_alloc();
    (up ? rtnl_link_set_flags : rtnl_link_unset_flags)(change, IFF_UP);
    EXPECT_EQ(rtnl_link_change(observer_.get(), link, change, 0), 0);
    rtnl_link_put(change);
    rtnl_link_put(link);
  }

  std::vector<std::string> routesOf(std::uint8_t protocol) {
    nl_cache* cache = nullptr;
    std::vector<std::string> routes;
    if (rtnl_route_alloc_cache(observer_.get(), AF_INET, 0, &cache) != 0) return {"the dump failed"};
    for (nl_object* object = nl_cache_get_first(cache); object != nullptr; object = nl_cache_get_next(object)) {
      auto* route = reinterpret_cast<rtnl_route*>(object);
      if (rtnl_route_get_protocol(route) != protocol) continue;
      routes.push_back(toText(rtnl_route_get_dst(route)) + " via " +
                       toText(rtnl_route_nh_get_gateway(rtnl_route_nexthop_n(route, 0))));
    }
    nl_cache_free(cache);
    return routes;
  }

  static constexpr Action kGoEast{NextHopId{0}};
  static constexpr Action kGoWest{NextHopId{1}};

  int home_ = -1;
  bool isolated_ = false;
  std::unique_ptr<nl_sock, void (*)(nl_sock*)> observer_{nl_socket_alloc(), nl_socket_free};
  std::unique_ptr<NetlinkSocket> socket_;
  std::unique_ptr<Fib> fib_;
};

TEST_F(RealKernel, TheSocketNeitherBlocksNorLeaks) {
  char byte = 0;
  EXPECT_EQ(socket_->receive(&byte, 1), -EAGAIN);
  EXPECT_NE(fcntl(socket_->fd(), F_GETFD) & FD_CLOEXEC, 0);
  const std::vector<char> tooLong(1 << 20);
  EXPECT_EQ(socket_->send(tooLong.data(), tooLong.size()), -EMSGSIZE);
}

TEST_F(RealKernel, RepairsAndRestoresAcrossAnAdminDown) {
  fib_->set({prefix(0), kGoEast, kGoWest});
  fib_->set({prefix(1), kGoEast});
  EXPECT_EQ(fib_->flush(), 0U);
  setUp("east", false);
  EXPECT_EQ(fib_->repair(kGoEast.nextHop), 0U);
  EXPECT_THAT(routesOf(kOurs), ElementsAre("172.16.0.0/24 via 10.0.2.2"));
  setUp("east", true);
  EXPECT_EQ(fib_->revert(kGoEast.nextHop), 0U);
  EXPECT_THAT(routesOf(kOurs), ElementsAre("172.16.0.0/24 via 10.0.1.2", "172.16.1.0/24 via 10.0.1.2"));
}

TEST_F(RealKernel, PassesOnTheKernelsOwnWords) {
  setUp("east", false);
  fib_->set({prefix(0), kGoEast});
  EXPECT_EQ(fib_->flush(), 1U);
  EXPECT_EQ(fib_->status(prefix(0)).error, ENETDOWN);
  EXPECT_THAT(std::string(fib_->status(prefix(0)).text), HasSubstr("not up"));
}

TEST_F(RealKernel, ReconcilesAfterARestart) {
  const std::unique_ptr<Fib> other = start(kTheirs);
  other->set({prefix(2), kGoWest});
  other->flush();
  for (const std::uint32_t i : {0, 1}) fib_->set({prefix(i), kGoEast});
  fib_->flush();

  fib_ = start(kOurs);
  for (const std::uint32_t i : {0, 2}) fib_->set({prefix(i), kGoEast});
  EXPECT_EQ(fib_->reconcile(), 0);
  EXPECT_EQ(fib_->status(prefix(0)).state, State::Installed);
  EXPECT_EQ(fib_->status(prefix(2)).error, EEXIST);
  EXPECT_THAT(routesOf(kOurs), ElementsAre("172.16.0.0/24 via 10.0.1.2"));
  EXPECT_THAT(routesOf(kTheirs), ElementsAre("172.16.2.0/24 via 10.0.2.2"));
}

TEST_F(RealKernel, SurvivesARealOverflow) {
  const int bytes = 4096;
  ASSERT_EQ(setsockopt(socket_->fd(), SOL_SOCKET, SO_RCVBUF, &bytes, sizeof bytes), 0);
  for (std::uint32_t i = 0; i < 500; ++i) fib_->set({prefix(i), kGoEast});
  EXPECT_EQ(fib_->flush(), 0U);
  EXPECT_EQ(fib_->counts(), (Counts{.installed = 500}));
  EXPECT_EQ(routesOf(kOurs).size(), 500U);
}

TEST_F(RealKernel, AllocatesNothingOnceReserved) {
  fib_->reserve(2000);
  const std::size_t before = test::mallocCalls();
  for (std::uint32_t i = 0; i < 2000; ++i) fib_->set({prefix(i), kGoEast, kGoWest});
  const std::size_t failures =
      fib_->flush() + fib_->repair(kGoEast.nextHop) + fib_->revert(kGoEast.nextHop) + fib_->receive();
  const Counts full = fib_->counts();
  for (std::uint32_t i = 0; i < 2000; ++i) fib_->erase(prefix(i));
  fib_->flush();
  EXPECT_EQ(test::mallocCalls(), before);
  EXPECT_EQ(failures, 0U);
  EXPECT_EQ(full, (Counts{.installed = 2000}));
  EXPECT_THAT(routesOf(kOurs), testing::IsEmpty());
}

class WatchedRealKernel : public RealKernel {
 protected:
  void SetUp() override {
    RealKernel::SetUp();
    if (!fib_) return;
    news_ = std::make_unique<NetlinkSocket>();
    news_->subscribe(*socket_);
    monitor_ = std::make_unique<Monitor>(*fib_, std::pmr::new_delete_resource());
    monitor_->reserve(1);
    monitor_->follow(kGoEast.nextHop, fib_->adjacency(kGoEast.nextHop));
  }

  bool doubtsRoutes() {
    while (monitor_->read(*news_) != Monitor::Read::All) continue;
    return std::exchange(monitor_->news.routes, false);
  }

  void addAndRemoveAddress(const char* device) {
    nl_addr* local = nullptr;
    ASSERT_EQ(nl_addr_parse("10.0.7.1/32", AF_INET, &local), 0);
    rtnl_addr* address = rtnl_addr_alloc();
    rtnl_addr_set_ifindex(address, static_cast<int>(if_nametoindex(device)));
    rtnl_addr_set_local(address, local);
    EXPECT_EQ(rtnl_addr_add(observer_.get(), address, 0), 0);
    EXPECT_EQ(rtnl_addr_delete(observer_.get(), address, 0), 0);
    rtnl_addr_put(address);
    nl_addr_put(local);
  }

  std::unique_ptr<NetlinkSocket> news_;
  std::unique_ptr<Monitor> monitor_;
};

TEST_F(WatchedRealKernel, NoticesRoutesThatGoWithADevicesLastAddress) {
  fib_->set({prefix(0), kGoEast});
  fib_->flush();
  addAndRemoveAddress("west");
  EXPECT_FALSE(doubtsRoutes());
  addAndRemoveAddress("east");
  EXPECT_TRUE(doubtsRoutes()) << routesOf(kOurs).size() << " routes are left";
  EXPECT_EQ(fib_->adopt(), 0);
  EXPECT_THAT(routesOf(kOurs), ElementsAre("172.16.0.0/24 via 10.0.1.2"));
}

TEST_F(WatchedRealKernel, NoticesRoutesThatGoWithTheLoopback) {
  const NextHopId self = fib_->addNextHop();
  fib_->bind(self, kLoopbackAdjacency);
  fib_->set({prefix(0), {self}});
  ASSERT_EQ(fib_->flush(), 0U);
  setUp("lo", false);
  ASSERT_TRUE(doubtsRoutes()) << routesOf(kOurs).size() << " routes are left";
  fib_->adopt();
  EXPECT_EQ(fib_->status(prefix(0)).error, ENETDOWN);
  setUp("lo", true);
  ASSERT_TRUE(doubtsRoutes());
  fib_->adopt();
  EXPECT_EQ(fib_->status(prefix(0)).state, State::Installed);
}

}  // namespace
}  // namespace swb::shim
