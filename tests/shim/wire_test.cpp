// The bytes that the shim sends, as libnl-route reads them.
#include "tests/shim/fixture.h"
#include "tests/shim/libnl_routes.h"

namespace swb::shim {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Wire : public Router {
 protected:
  Wire() {
    ON_CALL(transport_, send).WillByDefault([this](const void* data, std::size_t bytes) {
      sent_.assign(static_cast<const char*>(data), static_cast<const char*>(data) + bytes);
      return kernel_.send(data, bytes);
    });
  }

  nlmsghdr* lastSent() { return reinterpret_cast<nlmsghdr*>(sent_.data()); }

  std::vector<char> sent_;
};

std::vector<std::uint8_t> bytesOf(const nlattr* attribute) {
  const auto* bytes = static_cast<const std::uint8_t*>(nla_data(attribute));
  return {bytes, bytes + nla_len(attribute)};
}

TEST_F(Wire, LabelsKeepTheirOrder) {
  const std::vector<std::pair<LabelStack, std::string>> cases{{stack({900}), "900"},
                                                              {stack({900, 0}), "900/0"},
                                                              {stack({900, 17, 300}), "900/17/300"},
                                                              {stack({1048575, 16, 18, 17}), "1048575/16/18/17"}};
  for (const auto& [labels, text] : cases) {
    install({label(100), {kEastHop, labels}});
    const LibnlRoute swap = parseWithLibnl(lastSent());
    ASSERT_TRUE(swap);
    rtnl_nexthop* hop = rtnl_route_nexthop_n(swap.get(), 0);
    EXPECT_EQ(toText(rtnl_route_get_dst(swap.get())), "100");
    EXPECT_EQ(rtnl_route_get_protocol(swap.get()), kOurs);
    EXPECT_EQ(toText(rtnl_route_nh_get_newdst(hop)), text);
    EXPECT_EQ(toText(rtnl_route_nh_get_via(hop)), "10.0.1.2");
    EXPECT_EQ(rtnl_route_nh_get_ifindex(hop), 2);

    install({prefix(1), {kEastHop, labels}});
    const LibnlRoute push = parseWithLibnl(lastSent());
    ASSERT_TRUE(push);
    EXPECT_THAT(toText(push.get()), testing::AllOf(HasSubstr("172.16.1.0/24"), HasSubstr("encap mpls " + text + " "),
                                                   HasSubstr("via 10.0.1.2 dev 2")));
    EXPECT_EQ(inKernel(prefix(1)), kernelRoute(kEast, labels));
  }
}

TEST_F(Wire, OnlyTheLastLabelIsTheBottomOfTheStack) {
  const auto sentLabels = [&](const LabelStack& labels) {
    install({label(100), {kEastHop, labels}});
    return bytesOf(nlmsg_find_attr(lastSent(), sizeof(rtmsg), RTA_NEWDST));
  };
  EXPECT_THAT(sentLabels(stack({0x12345})), ElementsAre(0x12, 0x34, 0x51, 0));
  EXPECT_THAT(sentLabels(stack({0x12345, 0x10})), ElementsAre(0x12, 0x34, 0x50, 0, 0, 1, 1, 0));
  EXPECT_THAT(sentLabels(stack({0x20, 0x30, 0x10})), ElementsAre(0, 2, 0, 0, 0, 3, 0, 0, 0, 1, 1, 0));
}

TEST_F(Wire, APopOntoTheLoopbackHasNoLabelsAndNoVia) {
  fib_->bind(kEastHop, {kLoopback});
  install({label(100), {kEastHop}});
  const LibnlRoute pop = parseWithLibnl(lastSent());
  ASSERT_TRUE(pop);
  EXPECT_EQ(rtnl_route_nh_get_newdst(rtnl_route_nexthop_n(pop.get(), 0)), nullptr);
  EXPECT_EQ(rtnl_route_nh_get_via(rtnl_route_nexthop_n(pop.get(), 0)), nullptr);
}

TEST_F(Wire, RequestsFollowTheOrderOfTheCalls) {
  install(plain(label(100)));
  install(plain(label(101)));
  fib_->set(plain(label(100), 501));
  fib_->set(plain(label(102)));
  fib_->set(plain(label(101), 501));
  fib_->erase(label(100));
  fib_->flush();

  std::vector<std::string> requests;
  int rest = static_cast<int>(sent_.size());
  for (nlmsghdr* message = lastSent(); nlmsg_ok(message, rest) != 0; message = nlmsg_next(message, &rest)) {
    std::string request = message->nlmsg_type == RTM_DELROUTE ? "delete " : "";
    if ((message->nlmsg_flags & NLM_F_EXCL) != 0) request += "create ";
    if ((message->nlmsg_flags & NLM_F_REPLACE) != 0) request += "replace ";
    requests.push_back(request + toText(rtnl_route_get_dst(parseWithLibnl(message).get())));
  }
  EXPECT_THAT(requests, ElementsAre("create 102", "replace 101", "delete 100"));
}

}  // namespace
}  // namespace swb::shim
