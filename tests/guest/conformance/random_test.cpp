// Seeded steps, on which the mock and Linux must agree. Each repeat takes new seeds, counting from
// --gtest_random_seed.
#include <sys/socket.h>

#include "tests/guest/conformance/trial.h"
#include "tests/support/dice.h"

namespace swb::conformance {
namespace {

class RandomSteps {
 public:
  explicit RandomSteps(std::uint64_t seed) : dice_(seed) {}

  void step() {
    const unsigned kind = dice_.below(100);
    if (kind < 25) return note("label route", trial_.ask(labelRequest()));
    if (kind < 42) return note("prefix route", trial_.ask(prefixRequest()));
    if (kind < 54) return note("link", trial_.ask(deviceRequest()));
    if (kind < 62) return neighborStep();
    if (kind < 69) return carrierStep();
    if (kind < 71) return settingStep();
    for (const std::string& fate : trial_.forwardFlows(anyPacket(), 4)) {
      ++(fate == "dropped" ? dropped : forwarded);
    }
  }

  std::string history;
  int forwarded = 0;
  int dropped = 0;

 private:
  template <typename T>
  T oneOf(std::initializer_list<T> choices) {
    return choices.begin()[dice_.below(choices.size())];
  }
  std::uint32_t anyPort() { return dice_.between(kEast, kNorth); }
  std::uint32_t anyGate() { return dice_.between(50, 51); }
  std::uint32_t anyLabel() { return dice_.oneIn(25) ? oneOf({0U, 3U, 7U, kPlatformLabels}) : dice_.between(16, 21); }
  std::uint16_t anyFlags() {
    return oneOf<std::uint16_t>(
        {kUpsert, kUpsert, kUpsert, kUpsert, kExclusive, NLM_F_CREATE, NLM_F_REPLACE, NLM_F_CREATE | NLM_F_APPEND});
  }

  void note(const std::string& what, const std::string& answer) {
    history += what + ": " + answer + " " + testing::PrintToString(trial_.events()) + "\n";
  }

  Labels anyStack(unsigned least, unsigned most) {
    Labels labels(dice_.between(least, most));
    for (std::uint32_t& label : labels) label = anyLabel();
    return labels;
  }

  Hop anyHop(bool ofLabel) {
    const unsigned kind = dice_.below(20);
    if (kind < 4) return {kLoopback, {}, anyStack(ofLabel ? 0 : 1, 2)};
    if (kind == 4) return {99, kAbsent};
    if (kind < 8 && ofLabel) return {anyGate(), {}, anyStack(0, 2), neighborMacOn(anyPort())};
    if (kind == 8 && ofLabel) return {anyPort(), {}, anyStack(0, 2)};
    return via(anyPort(), anyStack(0, 3));
  }

  Request<rtmsg> labelRequest() {
    std::vector<Hop> hops(oneOf({1, 1, 2, 3}));
    for (Hop& hop : hops) hop = anyHop(true);
    const Request<rtmsg> request = labelRoute(anyLabel(), hops, anyFlags());
    return (dice_.oneIn(8) ? request.as(RTM_DELROUTE) : request).with(&rtmsg::rtm_protocol, oneOf({200, 11}));
  }

  // Packets are not sent to the prefix with several hops, since Linux seeds that hash at random.
  Request<rtmsg> prefixRequest() {
    std::vector<Hop> hops(oneOf({1, 1, 1, 2}));
    for (Hop& hop : hops) {
      hop = anyHop(false);
      hop.extraWeight = oneOf<std::uint8_t>({0, 2});
    }
    const Ipv4 address = Ipv4::of(172, hops.size() == 1 ? 16 : 17, 0, 0);
    const bool deleting = dice_.oneIn(4);
    // Linux takes a delete's invalid labels for a match, where the mock refuses them.
    if (deleting && (hops.size() > 1 || std::ranges::count(hops[0].labels, 3) != 0 || dice_.oneIn(2))) hops.clear();
    const auto length = oneOf<std::uint8_t>({16, 24});
    Request<rtmsg> request = prefixRoute(address, length, hops, anyFlags());
    if (dice_.oneIn(4)) request = request.with(number(RTA_PRIORITY, 20));
    if (dice_.oneIn(4)) request = request.with(attribute(RTA_METRICS, number(RTAX_MTU, 1400)));
    if (deleting) request = request.as(RTM_DELROUTE).with(&rtmsg::rtm_scope, RT_SCOPE_NOWHERE);
    return request.with(&rtmsg::rtm_protocol, oneOf({200, 200, 11}));
  }

  bool runs(std::uint32_t ifindex) { return trial_.ask(linkRequest(RTM_GETLINK, ifindex)).ends_with("running"); }

  bool lowerRuns(std::uint32_t gate) {
    const std::string link = trial_.ask(linkRequest(RTM_GETLINK, gate));
    return link == "ENODEV" || runs(std::stoi(link.substr(link.find(" on ") + 4)));
  }

  Request<ifinfomsg> deviceRequest() {
    const unsigned kind = dice_.below(20);
    const std::uint32_t port = anyPort();
    const std::uint32_t gate = anyGate();
    if (kind < 5) return macvlan(gate, port);
    if (kind < 6) return linkRequest(RTM_DELLINK, gate);
    if (kind < 8) return linkRequest(RTM_SETLINK, port).with(number(IFLA_MTU, oneOf({1400, 1500})));
    // What follows when a device comes up without a carrier depends on how long it was down.
    const bool up = !dice_.oneIn(4) && (kind < 14 ? !cut_.contains(port) : lowerRuns(gate));
    return setUp(kind < 14 ? port : gate, up).as(oneOf<std::uint16_t>({RTM_SETLINK, RTM_NEWLINK}));
  }

  // Only on a device that runs, since a resolution that fails does so by a timer.
  void neighborStep() {
    const std::uint32_t port = anyPort();
    if (!runs(port)) return;
    Request<ndmsg> request = neighbor(port, neighborOn(port), 0, anyFlags());
    const unsigned kind = dice_.below(6);
    if (kind == 0) request = request.as(RTM_DELNEIGH);
    if (kind == 1) request = request.as(RTM_GETNEIGH);
    if (kind == 2) request.body.ndm_flags = NTF_USE;
    if (kind == 3) request = request.with(number(NDA_FLAGS_EXT, NTF_EXT_MANAGED));
    if (kind > 3) {
      request.body.ndm_state = oneOf<std::uint16_t>({NUD_PERMANENT, NUD_REACHABLE, NUD_STALE});
      request = request.with(attribute(NDA_LLADDR, raw(neighborMacOn(anyPort()))));
    }
    note("neighbor request " + std::to_string(kind), trial_.ask(request));
  }

  void carrierStep() {
    const std::uint32_t port = anyPort();
    const bool carrier = !dice_.oneIn(3);
    trial_.setCarrier(port, carrier);
    cut_.erase(port);
    if (!carrier) cut_.insert(port);
    note("carrier of " + std::to_string(port), carrier ? "on" : "off");
  }

  void settingStep() {
    const std::uint32_t count = oneOf({20U, kPlatformLabels, kPlatformLabels});
    const bool input = !dice_.oneIn(4);
    trial_.act([&](Subject& subject) {
      subject.setPlatformLabels(count);
      subject.setMplsInput(kLoopback, input);
    });
    note("platform_labels", std::to_string(count));
  }

  Packet anyPacket() {
    const Labels labels = anyStack(0, oneOf({1, 1, 2, 5}));
    const auto ttl = oneOf<std::uint8_t>({1, 2, 3, 9, 9, 9, 9, 9});
    Packet made = packet(labels, ttl, dice_.oneIn(4) ? dice_.between(1385, 1402) : 100);
    for (shim::PacketLabel& entry : made.labels) entry.trafficClass = static_cast<std::uint8_t>(dice_.below(8));
    made.ttl = oneOf<std::uint8_t>({1, 2, 12, 12, 12, 12});
    made.destination.value = (dice_.oneIn(6) ? kLocalNet.value + 1 : made.destination.value) + dice_.below(200);
    history += "packet " + sentText(kAccess, {}, made) + ", " + std::to_string(made.bytes) + " bytes\n";
    return made;
  }

  test::Dice dice_;
  Trial trial_;
  std::set<std::uint32_t> cut_;
};

TEST(ConformanceAtRandom, TheMockAgreesWithLinux) {
  static std::uint64_t seed = GTEST_FLAG_GET(random_seed);
  int forwarded = 0;
  int dropped = 0;
  for (int run = 0; run < 3; ++run) {
    RandomSteps steps(++seed);
    for (int step = 0; step < 250; ++step) {
      steps.step();
      const std::size_t shown = std::min<std::size_t>(steps.history.size(), 1500);
      ASSERT_FALSE(HasFailure()) << "seed " << seed << ", step " << step << ", after\n..."
                                 << steps.history.substr(steps.history.size() - shown);
    }
    forwarded += steps.forwarded;
    dropped += steps.dropped;
  }
  EXPECT_GT(forwarded, 50);
  EXPECT_GT(dropped, 50);
}

}  // namespace
}  // namespace swb::conformance
