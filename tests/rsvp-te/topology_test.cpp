#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "rsvp-te/signal/local_paths.h"
#include "rsvp-te/topology/changes.h"
#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

void expectRefused(const Network& net, const std::string& text) {
  EXPECT_THAT([&] { return net.topology(); }, ThrowsMessage<InputError>(HasSubstr(text)));
}

TEST(Topology, RefusesBadLinksAndNodesByPlace) {
  Network net("AB BC");
  net.link("BC").reverseCapacity = -1;
  expectRefused(net, "links[1] \"BC\": reverseCapacity is negative");
  net.link("BC").b = "Q";
  expectRefused(net, "links[1] \"BC\": b is the unknown node \"Q\"");
  net.links[1].name = "AB";
  expectRefused(net, "links[1] \"AB\": the name is already that of links[0]");
  net.node("C").labels = {3, 10};
  expectRefused(net, "nodes[2] \"C\": the label block must lie within 16 to 1048574");
}

TEST(LocalPaths, LeadToRoutersAndNeverToALan) {
  Network net("AZ BZ");
  net.node("A").address = Address{1};
  net.node("B").address = Address{2};
  net.node("Z").pseudonode = true;
  net.node("Z").address = Address{3};
  net.link("AZ").aAddress = Address{11};
  net.link("BZ").aAddress = Address{12};
  net.link("BZ").bAddress = Address{13};
  LocalPaths paths(heap(), net.topology(), Address{1});
  const auto reaches = [](std::string_view, std::string_view) { return true; };
  Vec<rsvp::Step> steps(heap());
  ASSERT_TRUE(paths.findPath(Address{2}, {}, reaches, steps));
  EXPECT_THAT(steps, testing::ElementsAre(rsvp::Step{Address{12}, Address{2}}));
  EXPECT_FALSE(paths.findPath(Address{3}, {}, reaches, steps));
  EXPECT_FALSE(paths.findPath(Address{13}, {}, reaches, steps));
}

TEST(Topology, RemovingANodeRemovesItsLinks) {
  const std::vector<std::string_view> gone{"B"};
  const auto after = applyChanges(heap(), *Network("AB BC CA").topology(), {.removeNodes = gone});
  EXPECT_EQ(*after, *Network("CA").topology());
}

TEST(Topology, LinksAdvertisedByOneEndOrWithoutANextHopAreSkippedWithAReason) {
  Network net("AB AB2 AB3 AA");
  net.link("AB2").oneSided = true;
  net.link("AB3").noNextHop = true;
  net.want("x", "AB", 1, "AB");
  net.want("y", "AB", 1, "AB3");
  const Topology& topology = net.plan().topology();
  EXPECT_EQ(topology.skipReason(topology.findLink("AB2")), "only one end advertises it");
  EXPECT_EQ(topology.skipReason(topology.findLink("AA")), "it joins a node to itself");
  EXPECT_EQ(net.exposure("x"), Names{"link:AB"});
  EXPECT_EQ(net.reason("y"), "link \"AB3\" of its path is skipped: this router has no next hop for it");
}

TEST(Topology, EveryOrderOfUpdatesGivesTheSameTopology) {
  Network whole("AB AB2 BC CA");
  whole.group("duct", "AB BC");
  whole.group("bridge", "BC CA");
  whole.link("CA").reverseCapacity = 7;
  whole.link("AB2").adminGroups = 4;
  std::vector<std::size_t> order{0, 1, 2, 3};
  do {
    SharedTopology topology = emptyTopology(heap());
    for (const std::size_t i : order) {
      const LinkSpec& link = whole.links[i];
      const std::vector<NodeSpec> ends{{link.a}, {link.b}};
      topology = applyChanges(heap(), *topology, {false, ends, {&link, 1}});
    }
    EXPECT_EQ(*topology, *whole.topology());
  } while (std::next_permutation(order.begin(), order.end()));
}

RC_GTEST_PROP(Topology, ThePlanDoesNotDependOnTheOrderOfDescription, (std::uint64_t seed)) {
  const auto planned = [&](bool shuffled) {
    Dice dice(seed);
    Network net;
    fillAtRandom(net, dice);
    for (int i = 0; i < 20; ++i) net.wanted.push_back(randomLsp(net, dice, "x" + std::to_string(i)));
    const Options options = randomOptions(dice);
    if (shuffled) {
      dice.shuffle(net.nodes);
      dice.shuffle(net.links);
      dice.shuffle(net.wanted);
      for (LinkSpec& link : net.links) {
        std::swap(link.a, link.b);
        std::swap(link.capacity, link.reverseCapacity);
        std::swap(link.metric, link.reverseMetric);
      }
    }
    net.plan(options);
    return net.digest();
  };
  RC_ASSERT(planned(true) == planned(false));
}

TEST(Topology, ADiamondWithAPseudonodeIsCoveredAlikeUnderEveryRenumbering) {
  std::string names = "ABCD";
  do {
    const std::string head(1, names[0]);
    const std::string lan(1, names[1]);
    const std::string side(1, names[2]);
    const std::string tail(1, names[3]);
    Network net;
    net.link(head + lan).metric = 2;
    net.link(lan + tail).metric = 50;  // not counted: it leaves the pseudonode
    net.link(head + side);
    net.link(side + tail);
    net.node(lan).pseudonode = true;
    net.want("x", head + tail, 1);
    const Topology& topology = net.plan().topology();
    const Route& route = net.lsp("x").outcome.routes[0];
    ASSERT_EQ(route.arcs.size(), route.hops == 2 && topology.isLan(topology.graph().head(route.arcs[0])) ? 4U : 8U);
    EXPECT_EQ(topology.metric(route.arcs[0]) + topology.metric(route.arcs[1]), 2);
    EXPECT_EQ(net.exposure("x"), Names{});
  } while (std::next_permutation(names.begin(), names.end()));
}

TEST(Topology, ALedgerPastTheLimitIsRefusedBeforeItIsBuilt) {
  Network net("AB");
  std::deque<std::string> names;
  for (int i = 0; i < 12'000; ++i) net.links.push_back({names.emplace_back(std::to_string(i)), "A", "B", 1, 1});
  EXPECT_THAT([&] { net.plan(); }, ThrowsMessage<InputError>(HasSubstr("the network is too large")));
}

}  // namespace
}  // namespace swb::test
