// The mock kernel, driven by requests that libnl-route builds. tests/guest/conformance holds it against Linux.
#include <functional>

#include "tests/shim/fixture.h"
#include "tests/shim/libnl_routes.h"

namespace swb::shim {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

using Address = std::unique_ptr<nl_addr, void (*)(nl_addr*)>;

Address parseAddress(const char* text, int family) {
  nl_addr* address = nullptr;
  EXPECT_EQ(nl_addr_parse(text, family, &address), 0);
  return {address, nl_addr_put};
}

LibnlRoute labelRoute(const char* in, const char* out = "500", std::initializer_list<int> devices = {2}) {
  LibnlRoute route(rtnl_route_alloc(), rtnl_route_put);
  rtnl_route_set_dst(route.get(), parseAddress(in, AF_MPLS).get());
  for (const int device : devices) {
    rtnl_nexthop* hop = rtnl_route_nh_alloc();
    rtnl_route_nh_set_ifindex(hop, device);
    rtnl_route_nh_set_via(hop, parseAddress("10.0.1.2", AF_INET).get());
    rtnl_route_nh_set_newdst(hop, parseAddress(out, AF_MPLS).get());
    rtnl_route_add_nexthop(route.get(), hop);
  }
  return route;
}

Packet labelled(std::initializer_list<std::uint32_t> labels, std::uint8_t ttl = 60) {
  Packet packet{.destination = Ipv4::of(172, 16, 0, 9)};
  for (const std::uint32_t value : labels) packet.labels.push_back({Label{value}, ttl});
  return packet;
}

class Mock : public Router {
 protected:
  void send(const LibnlRoute& route, int flags, decltype(rtnl_route_build_add_request) build) {
    nl_msg* message = nullptr;
    ASSERT_EQ(build(route.get(), flags | NLM_F_REQUEST, &message), 0);
    MockKernel::sendCallback(&kernel_, nlmsg_hdr(message), nlmsg_hdr(message)->nlmsg_len);
    nlmsg_free(message);
  }
  std::ptrdiff_t receive() { return MockKernel::receiveCallback(&kernel_, reply_.data(), reply_.size()); }
  nlmsghdr* reply() { return reinterpret_cast<nlmsghdr*>(reply_.data()); }
  int errorOf(const LibnlRoute& route, int flags = 0,
              decltype(rtnl_route_build_add_request) build = rtnl_route_build_add_request) {
    send(route, flags | NLM_F_ACK, build);
    EXPECT_GT(receive(), 0);
    return -static_cast<nlmsgerr*>(nlmsg_data(reply()))->error;
  }
  DropCause dropOf(const Packet& packet) const { return kernel_.forward(packet, kWest.ifindex).cause; }

  std::vector<char> reply_ = std::vector<char>(8192);
};

TEST_F(Mock, RefusesWhatLinuxRefuses) {
  kernel_.setPlatformLabels(1000);
  EXPECT_EQ(errorOf(labelRoute("1000")), EINVAL);
  EXPECT_EQ(errorOf(labelRoute("15")), EINVAL);
  EXPECT_EQ(errorOf(labelRoute("100", "3")), EINVAL);
  EXPECT_EQ(errorOf(labelRoute("100", "500", {9})), ENODEV);
  EXPECT_EQ(errorOf(labelRoute("100", "500", {0})), ENETUNREACH);
  EXPECT_EQ(errorOf(labelRoute("100"), NLM_F_APPEND), EOPNOTSUPP);
  const std::vector<std::function<void(rtnl_route*)>> mistakes{
      [](rtnl_route* route) { rtnl_route_set_priority(route, 0); },
      [](rtnl_route* route) { rtnl_route_set_table(route, 7); },
      [](rtnl_route* route) { rtnl_route_set_scope(route, RT_SCOPE_LINK); },
      [](rtnl_route* route) { rtnl_route_set_type(route, RTN_BLACKHOLE); },
      [](rtnl_route* route) { rtnl_route_set_flags(route, RTNH_F_ONLINK); },
      [](rtnl_route* route) { rtnl_route_nh_set_weight(rtnl_route_nexthop_n(route, 1), 1); }};
  for (const auto& mistake : mistakes) {
    const LibnlRoute route = labelRoute("100", "500", {2, 3});
    mistake(route.get());
    EXPECT_EQ(errorOf(route), EINVAL);
  }
  EXPECT_EQ(kernel_.routeCount(), 0U);
}

TEST_F(Mock, LetsAnyoneReplaceOrDeleteALabel) {
  kernel_.putRoute(label(100), foreign());
  EXPECT_EQ(errorOf(labelRoute("100")), EEXIST);
  EXPECT_EQ(errorOf(labelRoute("100", "3"), NLM_F_REPLACE), EINVAL);
  EXPECT_EQ(inKernel(label(100)), foreign());
  EXPECT_EQ(errorOf(labelRoute("100"), NLM_F_REPLACE), 0);
  EXPECT_EQ(inKernel(label(100)), kernelRoute(kEast, stack({500}), RTPROT_STATIC));
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(errorOf(labelRoute("100", "9", {3}), 0, rtnl_route_build_del_request), 0);
  }
  EXPECT_EQ(kernel_.routeCount(), 0U);
}

TEST_F(Mock, LosesRepliesWithOneEnobufs) {
  kernel_.setReceiveBuffer(2);
  send(labelRoute("100"), 0, rtnl_route_build_add_request);
  EXPECT_EQ(receive(), -EAGAIN);
  for (const char* in : {"101", "102", "103", "104"}) send(labelRoute(in), NLM_F_ACK, rtnl_route_build_add_request);
  EXPECT_THAT((std::array{receive(), receive(), receive(), receive()}), ElementsAre(-ENOBUFS, 36, 36, -EAGAIN));
  EXPECT_EQ(kernel_.routeCount(), 5U);
  const std::vector<char> tooLong(212992 - 31);
  EXPECT_EQ(kernel_.send(tooLong.data(), tooLong.size()), -EMSGSIZE);
}

TEST_F(Mock, DumpsWhatLibnlCanRead) {
  ASSERT_EQ(errorOf(labelRoute("100", "500/600", {2, 3})), 0);
  kernel_.putRoute(prefix(1), onBackup());
  const auto dump = [&](std::uint8_t family) {
    const struct {
      nlmsghdr header;
      rtgenmsg body;
    } request{{20, RTM_GETROUTE, NLM_F_REQUEST | NLM_F_DUMP, 1, 0}, {family}};
    kernel_.send(&request, sizeof request);
    EXPECT_GT(receive(), 0);
    return toText(parseWithLibnl(reply()).get());
  };
  EXPECT_THAT(dump(AF_MPLS), testing::ContainsRegex("mpls 100 .*500/600.*10.0.1.2 dev 2.*500/600.*dev 3"));
  EXPECT_THAT(dump(AF_INET), testing::AllOf(HasSubstr("172.16.1.0/24"), HasSubstr("encap mpls 900/600 ")));
}

TEST_F(Mock, PushesSwapsAndPops) {
  kernel_.putRoute(Key::ofPrefix({}, 0), onPrimary());
  kernel_.putRoute(prefix(0), onBackup());
  kernel_.putRoute(label(100), onBackup());
  kernel_.putRoute(label(101), kernelRoute(kEast, {}));

  const Forwarded pushed = kernel_.forward(labelled({}), kEast.ifindex);
  EXPECT_EQ(pushed.fate, Fate::Sent);
  EXPECT_EQ((Adjacency{pushed.ifindex, pushed.via}), kWest);
  EXPECT_EQ(pushed.packet.labels, labelled({900, 600}, 63).labels);
  EXPECT_EQ(kernel_.forward({.destination = Ipv4::of(192, 0, 2, 1)}).packet.labels, labelled({500}, 64).labels);
  EXPECT_THAT(kernel_.forward(labelled({100, 42})).packet.labels,
              ElementsAre(PacketLabel{Label{900}, 59}, PacketLabel{Label{600}, 59}, PacketLabel{Label{42}, 60}));
  EXPECT_EQ(kernel_.forward(labelled({101, 42})).packet, labelled({42}));
  EXPECT_EQ(kernel_.forward(labelled({101})).packet.ttl, 59);
}

TEST_F(Mock, ExplicitNullPopsThroughTheLoopback) {
  kernel_.addLocalPrefix(prefix(0));
  kernel_.putRoute(label(100), onPrimary());
  EXPECT_EQ(kernel_.forward(labelled({0}), kWest.ifindex).fate, Fate::Delivered);
  EXPECT_EQ(kernel_.forward(labelled({0, 100}), kWest.ifindex).packet, labelled({500}, 59));
  kernel_.setMplsInput(kLoopback, false);
  EXPECT_EQ(dropOf(labelled({0, 100})), DropCause::MplsInputOff);
}

TEST_F(Mock, NamesTheCauseOfADrop) {
  kernel_.putRoute(label(100), kernelRoute(kEast, stack({900, 600})));
  EXPECT_EQ(describe(dropOf(labelled({101}))), "unknown label");
  EXPECT_EQ(dropOf(labelled({})), DropCause::NoRoute);
  EXPECT_EQ(dropOf(labelled({100}, 1)), DropCause::Ttl);
  Packet large = labelled({100});
  large.bytes = 1492;
  EXPECT_EQ(dropOf(large), DropCause::None);
  large.bytes = 1493;
  EXPECT_EQ(dropOf(large), DropCause::Mtu);
  kernel_.setCarrier(kEast.ifindex, false);
  EXPECT_EQ(dropOf(labelled({100})), DropCause::OutputDown);
  kernel_.setAdminUp(kWest.ifindex, false);
  EXPECT_EQ(dropOf(labelled({100})), DropCause::InputDown);
}

TEST_F(Mock, MultipathSpreadsFlowsOverLiveHops) {
  ASSERT_EQ(errorOf(labelRoute("100", "500", {2, 2, 2, 3})), 0);
  const auto flowsOnEast = [&] {
    int flows = 0;
    for (Packet packet = labelled({100}); packet.source.value < 400; ++packet.source.value) {
      flows += kernel_.forward(packet).ifindex == kEast.ifindex ? 1 : 0;
    }
    return flows;
  };
  EXPECT_NEAR(flowsOnEast(), 300, 30);
  kernel_.setCarrier(kWest.ifindex, false);
  EXPECT_EQ(flowsOnEast(), 400);
}

TEST_F(Mock, NotifiesOfAnotherProcessAndOfLostNotifications) {
  const auto next = [&] { return MockKernel::notificationCallback(&kernel_, reply_.data(), reply_.size()); };
  kernel_.putRoute(label(100), foreign());
  EXPECT_EQ(next(), -EAGAIN);
  kernel_.removeRoutes(label(100));
  ASSERT_GT(next(), 0);
  EXPECT_EQ(reply()->nlmsg_type, RTM_DELROUTE);
  EXPECT_NE(reply()->nlmsg_pid, kMockPort);
  kernel_.putRoute(prefix(0), foreign());
  kernel_.loseNotifications();
  EXPECT_THAT((std::array{next(), next()}), ElementsAre(-ENOBUFS, -EAGAIN));
}

TEST_F(Mock, WaitsForArp) {
  kernel_.putRoute(label(100), onPrimary());
  EXPECT_TRUE(kernel_.forward(labelled({100})).waitedForArp);
  kernel_.setArpAnswer(kEast.ifindex, kEast.gateway, std::nullopt);
  EXPECT_EQ(dropOf(labelled({100})), DropCause::NoNeighbor);
}

TEST_F(Mock, LosesRoutesWithTheirDeviceOrTheirLabelSpace) {
  ASSERT_EQ(errorOf(labelRoute("100", "500", {2, 3})), 0);
  kernel_.putRoute(label(101), onBackup());
  kernel_.putRoute(label(102), onPrimary());
  kernel_.removeDevice(kWest.ifindex);
  kernel_.setPlatformLabels(102);
  EXPECT_EQ(kernel_.routeCount(), 1U);
  EXPECT_EQ(inKernel(label(100)), kernelRoute(kEast, stack({500}), RTPROT_STATIC));
}

}  // namespace
}  // namespace swb::shim
