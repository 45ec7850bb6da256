// The routers and links that the other guest tests stand on, with routes that iproute2 installs.
#include "tests/guest/network.h"

#include <gmock/gmock.h>
#include <linux/if.h>

#include "tests/guest/packets.h"

namespace swb::guest {
namespace {

using namespace std::chrono_literals;

TEST(GuestNetwork, CarriesLabelsUntilALinkFails) {
  constexpr Address kFar{172, 16, 0, 1};
  Network network;
  Router& head = network.addRouter();
  Router& transit = network.addRouter();
  Router& tail = network.addRouter();
  const Link& first = network.connect(head, transit, {.name = "first", .direct = true});
  const Link& second = network.connect(transit, tail, {.name = "second"});
  tail.addLocalAddress(kFar);
  head.ip("route add 172.16.0.1 encap mpls 100 via " + toText(first.b.address));
  transit.ip("-M route add 100 via inet " + toText(second.b.address));
  EXPECT_THAT(transit.ip("-M route"), testing::HasSubstr("dev second"));
  EXPECT_THROW(transit.ip("-M route add 100 dev second"), std::runtime_error);
  const UdpSocket sender(head);
  const UdpSocket receiver(tail);
  const Tap tap(first.b);
  const auto arrives = [&](std::chrono::milliseconds patience) {
    return sender.send(kFar, "hello") && receiver.receive(patience) == "hello";
  };
  const auto carriers = [&] { return std::pair(second.a.flags() & IFF_LOWER_UP, second.b.flags() & IFF_LOWER_UP); };

  EXPECT_TRUE(arrives(10s));
  EXPECT_THAT(tap.receive().value_or(Captured{}).datagram.labels, testing::ElementsAre(StackEntry{100, 64}));
  network.silence(second);
  EXPECT_THAT(carriers(), testing::Pair(IFF_LOWER_UP, IFF_LOWER_UP));
  EXPECT_FALSE(arrives(50ms));
  network.mend(second);
  EXPECT_TRUE(arrives(10s));
  network.isolate(tail);
  EXPECT_THAT(carriers(), testing::Pair(0, 0));
  EXPECT_FALSE(arrives(50ms));
  network.rejoin(tail);
  EXPECT_TRUE(arrives(10s));
}

}  // namespace
}  // namespace swb::guest
