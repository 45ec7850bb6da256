// What Linux does, written down. Devices are 1 for the loopback, 2 for access, then 3 east, 4 west and 5 north.
#include <arpa/inet.h>
#include <linux/if.h>

#include "tests/guest/conformance/trial.h"

namespace swb::conformance {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::IsSupersetOf;
using testing::SizeIs;

constexpr Ipv4 kNet = Ipv4::of(172, 16, 0, 0);
constexpr std::uint32_t kGate = 50;

class Conformance : public testing::Test, public Trial {
 protected:
  void given(std::initializer_list<Message> requests) {
    for (const Message& request : requests) ASSERT_EQ(ask(request), "ok");
  }
  void expectAnswers(std::initializer_list<std::pair<Message, const char*>> cases) {
    for (const auto& each : cases) {
      SCOPED_TRACE("row " + std::to_string(&each - cases.begin()));
      EXPECT_EQ(ask(each.first), each.second);
    }
  }
  Lines labels() { return dump(RTM_GETROUTE, AF_MPLS); }
  Lines prefixes() { return dump(RTM_GETROUTE, AF_INET); }
  std::set<std::string> ways(const Packet& first) {
    const Lines fates = forwardFlows(first, 32);
    return {fates.begin(), fates.end()};
  }

  static Request<rtmsg> swap(std::uint16_t flags = kUpsert) { return labelRoute(100, {via(kEast, {500})}, flags); }
  static Request<rtmsg> push(std::uint16_t flags = kUpsert) {
    return prefixRoute(kNet, 24, {via(kEast, {500})}, flags);
  }
  static Request<rtmsg> unpush() {
    return prefixRoute(kNet, 24, {}).as(RTM_DELROUTE).with(&rtmsg::rtm_scope, RT_SCOPE_NOWHERE);
  }
  static Request<ndmsg> use(std::uint32_t port, Ipv4 address) {
    return neighbor(port, address).with(&ndmsg::ndm_flags, NTF_USE);
  }
  static Request<ndmsg> pin(std::uint32_t port, std::uint8_t mac, std::uint16_t flags = kUpsert) {
    return neighbor(port, neighborOn(port), NUD_PERMANENT, flags)
        .with(attribute(NDA_LLADDR, raw(Mac{2, 0, 0, 0, 0, mac})));
  }
  static Bytes mtu(std::uint32_t bytes) { return attribute(RTA_METRICS, number(RTAX_MTU, bytes)); }
};

TEST_F(Conformance, RefusesBadLabels) {
  const auto outWord = [](std::uint32_t word) {
    return labelRoute(100, {via(kEast)}).with(number(RTA_NEWDST, htonl(word)));
  };
  const char* const tooHigh = "EINVAL: Label >= configured maximum in platform_labels";
  const char* const implicitNull = "EINVAL: Implicit NULL Label (3) can not be used in encapsulation";
  expectAnswers({
      {labelRoute(kPlatformLabels, {via(kEast)}), tooHigh},
      {labelRoute(kPlatformLabels, {}).as(RTM_DELROUTE), tooHigh},
      {labelRoute({}, {}).as(RTM_DELROUTE), tooHigh},
      {labelRoute(15, {via(kEast)}), "EINVAL: Invalid label - must be MPLS_LABEL_FIRST_UNRESERVED or higher"},
      {labelRoute(3, {via(kEast)}), implicitNull},
      {labelRoute(100, {via(kEast, {3})}), implicitNull},
      {labelRoute(100, {via(kEast), via(kWest, {3})}), implicitNull},
      {prefixRoute(kNet, 24, {via(kEast, {3})}), implicitNull},
      {labelRoute(100, {via(kEast, Labels(31, 500))}), "EINVAL: Too many labels"},
      {prefixRoute(kNet, 24, {via(kEast, Labels(31, 500))}), "EINVAL: Too many labels"},
      {outWord(500 << 12), "EINVAL: BOS bit must be set in first label"},
      {outWord(500 << 12 | 0x101), "EINVAL: TTL in label must be 0"},
      {outWord(500 << 12 | 0x300), "EINVAL: Traffic class in label must be 0"},
      {labelRoute(100, {via(kEast)}).with(attribute(RTA_NEWDST, stack({500}) + stack({600}))),
       "EINVAL: BOS bit can only be set in first label"},
      {labelRoute(100, {via(kEast)}).with(attribute(RTA_NEWDST, "abc")), "EINVAL: Invalid length for labels attribute"},
  });
  EXPECT_THAT(labels(), IsEmpty());
  given({labelRoute(kPlatformLabels - 1, {via(kEast, {0, 1, 7, 15})}), labelRoute(16, {via(kEast, Labels(30, 500))})});
}

TEST_F(Conformance, RefusesBadLabelRoutes) {
  const char* const noHop = "EINVAL: Route does not contain a nexthop";
  const auto many = [](std::size_t hops, std::size_t depth) {
    return labelRoute(100, std::vector(hops, via(kEast, Labels(depth, 500))));
  };
  expectAnswers({
      {swap().with(&rtmsg::rtm_table, 0), "EINVAL: MPLS only supports the main route table"},
      {swap().with(&rtmsg::rtm_scope, RT_SCOPE_NOWHERE).as(RTM_DELROUTE),
       "EINVAL: Invalid route scope  - MPLS only supports UNIVERSE"},
      {swap().with(&rtmsg::rtm_type, RTN_BLACKHOLE), "EINVAL: Invalid route type - MPLS only supports UNICAST"},
      {swap().with(&rtmsg::rtm_dst_len, 32), "EINVAL: rtm_dst_len must be 20 for MPLS"},
      {swap().with(&rtmsg::rtm_src_len, 1), "EINVAL: rtm_src_len must be 0 for MPLS"},
      {swap().with(&rtmsg::rtm_tos, 4), "EINVAL: rtm_tos must be 0 for MPLS"},
      {swap().with(&rtmsg::rtm_flags, RTNH_F_ONLINK), "EINVAL: rtm_flags must be 0 for MPLS"},
      {swap().with(number(RTA_PRIORITY, 0)), "EINVAL: Unknown attribute"},
      {swap().with(number(RTA_GATEWAY, 1)), "EINVAL: MPLS does not support RTA_GATEWAY attribute"},
      {swap().with(attribute(RTA_VIA, "x")), "EINVAL: Invalid attribute length for RTA_VIA"},
      {swap(NLM_F_CREATE | NLM_F_APPEND), "EOPNOTSUPP: MPLS does not support route append"},
      {swap(NLM_F_REPLACE), "ENOENT"},
      {labelRoute(100, {{99, neighborOn(kEast)}}), "ENODEV"},
      {labelRoute(100, {}), "ENODEV"},
      {labelRoute(100, {{0, kAbsent}}), "ENETUNREACH"},
      {labelRoute(100, {{.mac = neighborMacOn(kEast)}}), "ENODEV"},
      {labelRoute(100, {via(kEast), {.ifindex = kWest, .extraWeight = 1}}), "EINVAL"},
      {labelRoute(100, {}).with(attribute(RTA_MULTIPATH, "")), noHop},
      {Message{RTM_NEWROUTE, kUpsert, raw(std::uint32_t{AF_MPLS})}, "EINVAL: Invalid header length"},
      {many(2, 31), noHop},
      {many(256, 0), noHop},
      {many(170, 0), "EINVAL"},
      {many(128, 2), "EINVAL"},
      {many(102, 3), "EINVAL"},
      {many(29, 30), "EINVAL"},
  });
  EXPECT_THAT(labels(), IsEmpty());
  given({many(169, 0), many(127, 2), many(101, 4), many(28, 30)});
}

TEST_F(Conformance, LetsAnyoneReplaceOrDeleteALabel) {
  given({swap().with(&rtmsg::rtm_protocol, 11)});
  EXPECT_THAT(events(), ElementsAre("100 proto 11 dev 3 via 10.0.1.2 as 500"));
  expectAnswers({{swap(kExclusive), "EEXIST"}, {swap(NLM_F_CREATE), "EEXIST"}, {labelRoute(100, {}), "ENODEV"}});
  for (int round = 0; round < 2; ++round) {
    given({swap()});
    EXPECT_THAT(events(), ElementsAre("100 dev 3 via 10.0.1.2 as 500 +replace"));
  }
  const Message removal = labelRoute(100, {via(kWest)}).as(RTM_DELROUTE).with(&rtmsg::rtm_protocol, 11);
  given({removal});
  EXPECT_THAT(events(), ElementsAre("deleted 100 dev 3 via 10.0.1.2 as 500"));
  given({removal});
  EXPECT_THAT(events(), IsEmpty());
  given({labelRoute(16, {{0, neighborOn(kWest)}}), labelRoute({}, {{kLoopback}})});
  EXPECT_THAT(labels(), ElementsAre("16 dev 4 via 10.0.2.2", "17 dev 1"));
}

TEST_F(Conformance, RefusesBadPrefixRoutes) {
  given({setUp(kNorth, false)});
  expectAnswers({
      {prefixRoute(kNet, 33, {via(kEast)}), "EINVAL: Invalid prefix length"},
      {prefixRoute(kNet, 8, {via(kEast)}), "EINVAL: Invalid prefix for given prefix length"},
      {prefixRoute(kNet, 24, {via(kNorth)}), "ENETDOWN: Nexthop device is not up"},
      {prefixRoute(kNet, 24, {{kNorth}}), "ENETDOWN: Device for nexthop is not up"},
      {prefixRoute(kNet, 24, {{99, kAbsent}}), "ENODEV: Nexthop device required for onlink"},
      {prefixRoute(kNet, 24, {{99}}), "ENODEV"},
      {prefixRoute(kNet, 24, {{kEast, {kLocalNet.value + 1}}}), "EINVAL: Nexthop has invalid gateway"},
      {prefixRoute(kNet, 24, {{.ifindex = kEast, .via = kAbsent, .onlink = false}}),
       "ENETUNREACH: Nexthop has invalid gateway"},
      {prefixRoute(kNet, 24, {{kEast}}).with(&rtmsg::rtm_flags, RTNH_F_ONLINK),
       "EINVAL: Invalid flags for nexthop - PERVASIVE and ONLINK can not be set"},
      {push().with(&rtmsg::rtm_flags, RTNH_F_LINKDOWN), "EINVAL: Invalid rtm_flags - can not contain DEAD or LINKDOWN"},
      {push().with(&rtmsg::rtm_scope, RT_SCOPE_NOWHERE), "EINVAL: Invalid scope"},
      {push().with(&rtmsg::rtm_scope, RT_SCOPE_LINK), "EINVAL: Nexthop has invalid scope"},
      {push(NLM_F_REPLACE), "ENOENT"},
      {unpush(), "ESRCH"},
  });
  given({prefixRoute(kNet, 24, {{.via = neighborOn(kWest), .onlink = false}})});
  EXPECT_THAT(prefixes(), ElementsAre("172.16.0.0/24 dev 4 via 10.0.2.2"));
}

TEST_F(Conformance, ChecksAPrefixsOwnerOnlyOnDelete) {
  given({push().with(&rtmsg::rtm_protocol, 11)});
  EXPECT_THAT(events(), ElementsAre("172.16.0.0/24 proto 11 dev 3 via 10.0.1.2 push 500 onlink +create +excl"));
  expectAnswers({{push(kExclusive), "EEXIST"}, {unpush(), "ESRCH"}, {push(), "ok"}});
  EXPECT_THAT(events(), ElementsAre("172.16.0.0/24 dev 3 via 10.0.1.2 push 500 onlink +replace"));
  given({push()});
  EXPECT_THAT(events(), IsEmpty());
  given({prefixRoute(kNet, 24, {via(kWest)}, kExclusive).with(number(RTA_PRIORITY, 20)),
         prefixRoute(kNet, 24, {via(kNorth)}, NLM_F_CREATE)});
  EXPECT_EQ(forward(packet({})), "dev 5 to :8 ip ttl 63");
  given({unpush().with(number(RTA_OIF, kEast)), unpush()});
  EXPECT_THAT(prefixes(), ElementsAre("172.16.0.0/24 metric 20 dev 4 via 10.0.2.2 onlink"));
}

TEST_F(Conformance, CarriesOnPastErrorsAndLosesRepliesWithOneEnobufs) {
  act([](Subject& subject) {
    SCOPED_TRACE(subject.name());
    subject.send(Message(swap(kExclusive)).encode(1) + Message(swap(kExclusive)).encode(2) +
                 Message(swap(kUpsert | NLM_F_ACK)).encode(3));
    EXPECT_THAT(drain(subject, Socket::Requests), ElementsAre("EEXIST", "ok"));
    EXPECT_EQ(subject.send(Bytes(212992 - 31, '\0')), -EMSGSIZE);
    Bytes batch;
    for (std::uint32_t label = 200; label < 900; ++label) {
      batch += Message(labelRoute(label, {via(kEast)}, kUpsert | NLM_F_ACK)).encode(label);
    }
    subject.send(batch);
    for (const Socket socket : {Socket::Requests, Socket::Notifications}) {
      const Lines lines = drain(subject, socket);
      EXPECT_THAT(lines, testing::AllOf(SizeIs(testing::Gt(100)), SizeIs(testing::Lt(400))));
      EXPECT_EQ(lines.at(0), "ENOBUFS");
      EXPECT_EQ(std::ranges::count(lines, "ENOBUFS"), 1);
    }
  });
  EXPECT_THAT(labels(), SizeIs(701));
}

TEST_F(Conformance, PushesSwapsAndPops) {
  given({push(), labelRoute(100, {via(kWest, {900, 600})}), labelRoute(101, {via(kEast)}), labelRoute(102, {{kEast}})});
  Packet marked = packet({100, 42});
  for (shim::PacketLabel& entry : marked.labels) entry.trafficClass = 5;
  EXPECT_EQ(forward(marked), "dev 4 to :6 [900 ttl 59] [600 ttl 59] [42 ttl 60 tc 5] ip ttl 64");
  EXPECT_EQ(forward(packet({})), "dev 3 to :4 [500 ttl 63] ip ttl 63");
  EXPECT_EQ(forward(packet({101, 42})), "dev 3 to :4 [42 ttl 60] ip ttl 64");
  EXPECT_EQ(forward(packet({101})), "dev 3 to :4 ip ttl 59");
  EXPECT_EQ(forward(packet({102})), "dev 3 to :3 ip ttl 59");
  EXPECT_EQ(forward(packet({101}, 2)), "dev 3 to :4 ip ttl 1");
  EXPECT_EQ(forward(packet({101}, 1)), "dropped");
  EXPECT_EQ(forward(packet({103})), "dropped");
  act([](Subject& subject) { subject.setMplsInput(kAccess, false); });
  EXPECT_EQ(forward(packet({101})), "dropped");
}

TEST_F(Conformance, LooksUpAgainThroughTheLoopback) {
  given({labelRoute(100, {{kLoopback, {}, {900, 500}}}), labelRoute(101, {{kLoopback, {}, {900}}}),
         labelRoute(900, {via(kEast)}), prefixRoute(kNet, 24, {{kLoopback, {}, {900, 500}}})});
  EXPECT_EQ(forward(packet({100})), "dev 3 to :4 [500 ttl 59] ip ttl 64");
  EXPECT_EQ(forward(packet({101})), "dev 3 to :4 ip ttl 58");
  EXPECT_EQ(forward(packet({101}, 2)), "dropped");
  EXPECT_EQ(forward(packet({})), "dev 3 to :4 [500 ttl 63] ip ttl 63");
  EXPECT_EQ(forward(packet({0, 900})), "dev 3 to :4 ip ttl 59");
  Packet local = packet({0});
  local.destination.value = kLocalNet.value + 1;
  EXPECT_EQ(forward(local), "delivered");
  given({labelRoute(900, {via(kWest, {700})})});
  EXPECT_EQ(forward(packet({100})), "dev 4 to :6 [700 ttl 58] [500 ttl 59] ip ttl 64");
  act([](Subject& subject) { subject.setMplsInput(kLoopback, false); });
  EXPECT_EQ(forward(packet({100})), "dropped");
}

TEST_F(Conformance, ReportsTheMtuOnlyAtTheIngress) {
  given({push(), labelRoute(100, {via(kWest, {900, 600})})});
  EXPECT_EQ(forward(packet({100}, 60, 1492)), "dev 4 to :6 [900 ttl 59] [600 ttl 59] ip ttl 64");
  EXPECT_EQ(forward(packet({100}, 60, 1493)), "dropped");
  EXPECT_EQ(forward(packet({}, 60, 1496)), "dev 3 to :4 [500 ttl 63] ip ttl 63");
  EXPECT_EQ(forward(packet({}, 60, 1497)), "icmp mtu 1496");
  const Request<rtmsg> twoStage = prefixRoute(kNet, 24, {{kLoopback, {}, {100}}});
  given({twoStage});
  EXPECT_EQ(forward(packet({}, 60, 1493)), "dropped");
  given({twoStage.with(mtu(1496))});
  EXPECT_THAT(prefixes(), ElementsAre("172.16.0.0/24 mtu 1496 dev 1 push 100"));
  EXPECT_EQ(forward(packet({}, 60, 1493)), "icmp mtu 1492");
  given({linkRequest(RTM_SETLINK, kWest).with(number(IFLA_MTU, 1400))});
  EXPECT_THAT(events(), ElementsAre("link 4 eth4 :5 mtu 1400 up carrier running"));
  EXPECT_EQ(forward(packet({100}, 60, 1393)), "dropped");
}

TEST_F(Conformance, HashesLabelsAndAddresses) {
  given({labelRoute(100, {via(kEast), via(kEast), via(kEast), via(kWest)})});
  EXPECT_EQ(std::ranges::count(forwardFlows(packet({100}), 200), "dev 3 to :4 ip ttl 59"), 139);
  EXPECT_THAT(ways(packet({100, 20, 0, 22})), SizeIs(2));
  EXPECT_THAT(ways(packet({100, 20, 21, 22, 23})), SizeIs(1));
  EXPECT_THAT(ways(packet({100, 7, 21})), SizeIs(1));
}

TEST_F(Conformance, FlagsRoutesSilentlyWhenACarrierIsLost) {
  given({swap(), labelRoute(101, {via(kEast), via(kWest)}), prefixRoute(kNet, 24, {via(kEast), via(kWest)}),
         use(kEast, neighborOn(kEast))});
  setCarrier(kEast, false);
  EXPECT_THAT(events(), ElementsAre("deleted neighbor 10.0.1.2 dev 3", "link 3 eth3 :3 mtu 1500 up"));
  EXPECT_THAT(labels(), ElementsAre("100 dev 3 via 10.0.1.2 as 500 linkdown",
                                    "101 dev 3 via 10.0.1.2 linkdown, dev 4 via 10.0.2.2"));
  EXPECT_THAT(ways(packet({101})), ElementsAre("dev 4 to :6 ip ttl 59"));
  EXPECT_THAT(spread(packet({})), ElementsAre("dev 4 to :6 ip ttl 63", "dropped"));
}

TEST_F(Conformance, DeletesPrefixesSilentlyWhenADeviceIsSetDown) {
  given({swap(), push(), prefixRoute(kNet, 16, {via(kEast), via(kWest)}), pin(kEast, 4), setUp(kEast, false)});
  EXPECT_THAT(events(), ElementsAre("link 3 eth3 :3 mtu 1500", "deleted neighbor 10.0.1.2 dev 3"));
  EXPECT_THAT(labels(), ElementsAre("100 dev 3 via 10.0.1.2 as 500 dead linkdown"));
  EXPECT_THAT(spread(packet({})), ElementsAre("dev 4 to :6 ip ttl 63"));
  given({setUp(kEast, true)});
  EXPECT_THAT(events(), ElementsAre("link 3 eth3 :3 mtu 1500 up carrier running"));
  EXPECT_THAT(prefixes(), ElementsAre("172.16.0.0/16 dev 3 via 10.0.1.2 onlink, dev 4 via 10.0.2.2 onlink"));
  EXPECT_EQ(forward(packet({100})), "dev 3 to :4 [500 ttl 59] ip ttl 64");
}

TEST_F(Conformance, UsesHopsWithoutCarrierOnceAnyDeviceComesUpWithoutOne) {
  given({labelRoute(100, {via(kEast), via(kWest)})});
  setCarrier(kNorth, false);
  given({setUp(kNorth, false)});
  setCarrier(kEast, false);
  EXPECT_THAT(ways(packet({100})), ElementsAre("dev 4 to :6 ip ttl 59"));
  given({setUp(kNorth, true)});
  EXPECT_THAT(ways(packet({100})), ElementsAre("dev 4 to :6 ip ttl 59", "dropped"));
  setCarrier(kNorth, true);
  EXPECT_THAT(ways(packet({100})), ElementsAre("dev 4 to :6 ip ttl 59"));
}

TEST_F(Conformance, LosesRoutesWithTheirDeviceOrTheirLabelSpace) {
  given({swap(), labelRoute(101, {via(kEast), via(kWest), via(kNorth)}), labelRoute(102, {via(kWest)}),
         prefixRoute(kNet, 24, {via(kEast), via(kWest)}), linkRequest(RTM_DELLINK, kEast)});
  EXPECT_THAT(
      events(),
      ElementsAre("link 3 eth3 :3 mtu 1500", "deleted 100 dev 3 via 10.0.1.2 as 500 dead linkdown +unasked",
                  "101 dev 4 via 10.0.2.2, dev 5 via 10.0.3.2 +replace +unasked", "deleted link 3 eth3 :3 mtu 1500"));
  EXPECT_THAT(prefixes(), IsEmpty());
  act([](Subject& subject) { subject.setPlatformLabels(102); });
  EXPECT_THAT(events(), ElementsAre("deleted 102 dev 4 via 10.0.2.2 +unasked"));
}

TEST_F(Conformance, AnswersForLinks) {
  const auto named = [](std::uint16_t type, const char* name) {
    return linkRequest(type, 0).with(text(IFLA_IFNAME, name));
  };
  expectAnswers({
      {linkRequest(RTM_GETLINK, kLoopback), "link 1 lo :0 mtu 65536 up carrier running"},
      {named(RTM_GETLINK, "eth3"), "link 3 eth3 :3 mtu 1500 up carrier running"},
      {named(RTM_GETLINK, "nothing"), "ENODEV"},
      {named(RTM_GETLINK, "sixteen-letters!"), "ERANGE: Attribute failed policy validation"},
      {linkRequest(RTM_GETLINK, 99), "ENODEV"},
      {linkRequest(RTM_GETLINK, 0), "EINVAL"},
      {setUp(99, true), "ENODEV"},
      {setUp(99, true).as(RTM_NEWLINK), "ENODEV"},
      {setUp(kEast, true).as(RTM_NEWLINK, kUpsert), "EOPNOTSUPP"},
      {linkRequest(RTM_SETLINK, kEast).with(number(IFLA_MTU, 67)), "EINVAL: mtu less than device minimum"},
      {linkRequest(RTM_DELLINK, kLoopback), "EOPNOTSUPP"},
      {linkRequest(RTM_DELLINK, 99), "ENODEV"},
      {macvlan(kGate, 99), "ENODEV"},
      {macvlan(kGate, kLoopback), "EINVAL"},
      {macvlan(kEast, kWest), "EEXIST"},
      {macvlan(kGate, kWest).with(text(IFLA_IFNAME, "eth3")), "EEXIST"},
      {macvlan(kGate, kWest).with(number(IFLA_MTU, 1501)), "EINVAL"},
      {macvlan(kGate, kWest).with(attribute(IFLA_ADDRESS, raw(Mac{1}))), "EADDRNOTAVAIL"},
      {macvlan(kGate, kWest).with(attribute(IFLA_LINKINFO, text(IFLA_INFO_KIND, "nothing"))),
       "EOPNOTSUPP: Unknown device type"},
      {macvlan(kGate, kWest).with(attribute(IFLA_ADDRESS, raw(ownMacOn(kWest)))), "ok"},
      {setUp(kGate, true), "EADDRINUSE"},
      {named(RTM_DELLINK, "gate50"), "ok"},
  });
  EXPECT_THAT(dump(RTM_GETLINK, AF_UNSPEC), SizeIs(5));
}

TEST_F(Conformance, OpensAGate) {
  given({macvlan(kGate, kWest).with(number(IFLA_GROUP, 7))});
  EXPECT_THAT(events(), ElementsAre("link 50 gate50 :50 mtu 1500 group 7 on 4"));
  given({linkRequest(RTM_SETLINK, kGate).with(text(IFLA_IFALIAS, "ours")),
         labelRoute(100, {via(kEast, {500}), {kGate, {}, {900, 600}, neighborMacOn(kWest)}})});
  const char* const primary = "dev 3 to :4 [500 ttl 59] ip ttl 64";
  const char* const backup = "dev 4 to :6 [900 ttl 59] [600 ttl 59] ip ttl 64";
  EXPECT_THAT(labels(), ElementsAre("100 dev 3 via 10.0.1.2 as 500, dev 50 via :6 as 900/600 dead"));
  EXPECT_THAT(ways(packet({100})), ElementsAre(primary));
  given({setUp(0, true).as(RTM_NEWLINK).with(number(IFLA_GROUP, 7))});
  EXPECT_THAT(events(), ElementsAre("link 50 gate50 :50 mtu 1500 group 7 alias ours on 4 up carrier running"));
  EXPECT_THAT(ways(packet({100})), ElementsAre(primary, backup));
  setCarrier(kEast, false);
  EXPECT_THAT(ways(packet({100})), ElementsAre(backup));
  setCarrier(kWest, false);
  EXPECT_THAT(events(), IsSupersetOf({"link 50 gate50 :50 mtu 1500 group 7 alias ours on 4 up"}));
  EXPECT_THAT(ways(packet({100})), ElementsAre("dropped"));
  given({linkRequest(RTM_DELLINK, kWest)});
  EXPECT_THAT(labels(), ElementsAre("100 dev 3 via 10.0.1.2 as 500 linkdown"));
}

TEST_F(Conformance, AnswersForNeighbors) {
  const Request<ndmsg> east = neighbor(kEast, neighborOn(kEast));
  const Bytes managed = number(NDA_FLAGS_EXT, NTF_EXT_MANAGED);
  expectAnswers({
      {east.as(RTM_GETNEIGH), "ENOENT: Neighbour entry not found"},
      {east.as(RTM_DELNEIGH), "ENOENT"},
      {east.as(RTM_NEWNEIGH, NLM_F_REPLACE), "ENOENT"},
      {Request<ndmsg>{RTM_NEWNEIGH, kUpsert, east.body}, "EINVAL: Network address not specified"},
      {neighbor(99, kAbsent), "ENODEV"},
      {neighbor(99, kAbsent).as(RTM_GETNEIGH), "ENODEV: Unknown device ifindex"},
      {neighbor(0, kAbsent), "EINVAL: Device not specified"},
      {east.with(attribute(NDA_LLADDR, "abc")), "EINVAL: Invalid link address"},
      {pin(kEast, 9).with(managed), "EINVAL: Invalid NTF_* flag for permanent entry"},
      {east.with(&ndmsg::ndm_state, NUD_PERMANENT), "EINVAL: No link layer address given"},
      {pin(kEast, 9), "ok"},
      {pin(kEast, 10, kExclusive), "EEXIST"},
      {pin(kEast, 10, NLM_F_CREATE), "ok"},
      {east.as(RTM_GETNEIGH), "neighbor 10.0.1.2 dev 3 :9 permanent"},
  });
  given({swap()});
  EXPECT_EQ(forward(packet({100})), "dev 3 to :9 [500 ttl 59] ip ttl 64");
  // Asking for a resolution unpins the entry.
  given({use(kEast, neighborOn(kEast))});
  EXPECT_THAT(events(), ElementsAre("neighbor 10.0.1.2 dev 3 :4 reachable"));
  given({east.as(RTM_DELNEIGH)});
  EXPECT_THAT(events(), ElementsAre("neighbor 10.0.1.2 dev 3 failed", "deleted neighbor 10.0.1.2 dev 3"));
  given({east.with(managed), pin(kWest, 6)});
  EXPECT_EQ(ask(east.as(RTM_GETNEIGH)), "neighbor 10.0.1.2 dev 3 :4 reachable managed");
  for (const bool carrier : {false, true}) {
    for (const std::uint32_t port : {kEast, kWest, kNorth}) setCarrier(port, carrier);
  }
  EXPECT_THAT(dump(RTM_GETNEIGH, AF_INET),
              ElementsAre("neighbor 10.0.0.2 dev 2 :2 permanent", "neighbor 10.0.2.2 dev 4 :6 permanent"));
}

TEST_F(Conformance, GivesUpOnANeighborThatDoesNotAnswer) {
  given({labelRoute(100, {{kEast, kAbsent}})});
  act([](Subject& subject) {
    EXPECT_THAT(answerOf(subject, use(kEast, kAbsent)), ElementsAre("ok"));
    EXPECT_THAT(answerOf(subject, neighbor(kEast, kAbsent).as(RTM_GETNEIGH)),
                ElementsAre("neighbor 10.9.9.9 dev 3 incomplete"));
    EXPECT_THAT(subject.forward({packet({100})}), ElementsAre("dropped"));
    subject.exhaustArp();
  });
  EXPECT_THAT(events(), ElementsAre("neighbor 10.9.9.9 dev 3 failed"));
}

TEST(ConformanceOfCards, ReportsASecondCarrierLossLate) {
  const Trial trial(true);
  for (const auto& subject : trial.subjects()) {
    SCOPED_TRACE(subject->name());
    const auto east = [&] { return answerOf(*subject, linkRequest(RTM_GETLINK, kEast)).at(0); };
    answerOf(*subject, labelRoute(100, {via(kEast), via(kNorth)}));
    std::vector<Packet> flows(8, packet({100}));
    for (Packet& flow : flows) flow.destination.value += static_cast<std::uint32_t>(&flow - flows.data());
    Lines events;
    Lines fates;
    // The guest may be held up for the whole second.
    for (int attempt = 0; attempt < 5; ++attempt) {
      for (const std::uint32_t port : {kEast, kWest}) subject->setCarrier(port, true);
      subject->settle();
      drain(*subject, Socket::Notifications);
      subject->loseTwoCarriers();
      events = drain(*subject, Socket::Notifications);
      fates = subject->forward(flows);
      if (east().ends_with("up running")) break;
    }
    EXPECT_THAT(events, testing::Contains("link 4 eth4 :5 mtu 1500 up"));
    EXPECT_THAT(events, Each(testing::Ne("link 3 eth3 :3 mtu 1500 up")));
    EXPECT_THAT(fates, IsSupersetOf({"dropped", "dev 5 to :8 ip ttl 59"}));
    subject->settle();
    EXPECT_THAT(drain(*subject, Socket::Notifications), IsSupersetOf({"link 3 eth3 :3 mtu 1500 up"}));
    EXPECT_THAT(subject->forward(flows), Each("dev 5 to :8 ip ttl 59"));
  }
}

}  // namespace
}  // namespace swb::conformance
