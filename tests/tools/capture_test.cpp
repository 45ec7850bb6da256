#include <gmock/gmock.h>

#include "tests/rsvp-te/wire_samples.h"
#include "tests/tools/process.h"

namespace swb::test {
namespace {

/// A big-endian pcap file of one frame.
std::string pcapOf(std::uint32_t linkType, Octets frame, const Octets& packet, std::uint32_t snap = 9999) {
  frame.insert(frame.end(), packet.begin(), packet.end());
  const auto size = static_cast<std::uint32_t>(frame.size());
  const std::uint32_t kept = std::min(size, snap);
  Octets file(40 + kept);
  rsvp::Writer out(file);
  for (const std::uint32_t word : {0xa1b2c3d4, 0x20004U, 0U, 0U, snap, linkType, 7U, 500'000U, kept, size})
    out.put32(word);
  out.putBytes(rsvp::Bytes(frame).first(kept));
  return {file.begin(), file.end()};
}

Outcome decodeToJson(const std::string& file) { return runSwitchback({"rsvp", "decode", "-", "--json"}, file); }

Octets zerosThen(std::size_t count, Octets rest) {
  rest.insert(rest.begin(), count, 0);
  return rest;
}

TEST(Capture, FindsTheMessageOnEveryLink) {
  Dice dice(1);
  const Octets packet = samplePacket(dice, true);
  const Outcome raw = decodeToJson(pcapOf(101, {}, packet));
  EXPECT_THAT(raw.out, testing::ContainsRegex(R"("type":12,.*"time":7.5,.*"type":1,.*"bundled":true)"));
  Octets cooked2{8, 0};
  cooked2.resize(20);
  const std::vector<std::pair<std::uint32_t, Octets>> links{{1, zerosThen(12, {0x88, 0xa8, 0, 1, 0x81, 0, 0, 2, 8, 0})},
                                                            {113, zerosThen(14, {8, 0})},
                                                            {276, cooked2},
                                                            {104, {0x0f, 0, 8, 0}},
                                                            {50, {0x0f, 0, 8, 0}},
                                                            {9, {0xff, 3, 0, 0x21}},
                                                            {9, {0x21}},
                                                            {0, {2, 0, 0, 0}},
                                                            {108, {0, 0, 0, 2}},
                                                            {228, {}}};
  for (const auto& [type, header] : links) EXPECT_EQ(decodeToJson(pcapOf(type, header, packet)).out, raw.out) << type;
  EXPECT_THAT(decodeToJson(pcapOf(1, zerosThen(12, {0x88, 0x47, 0, 1, 0, 9, 0, 2, 1, 9}), packet)).out,
              testing::HasSubstr(R"("labels":[16,32],"source":"192.0.2.1")"));
}

TEST(Capture, SaysWhatIsMissing) {
  Dice dice(2);
  const Octets packet = samplePacket(dice);
  const Outcome snapped = decodeToJson(pcapOf(101, {}, packet, 60));
  EXPECT_EQ(snapped.status, 0);
  EXPECT_THAT(snapped.out, testing::ContainsRegex(R"("type":1,.*"error":"the capture kept 60 of)"));
  const Outcome cut = decodeToJson(pcapOf(101, {}, packet) + "half");
  EXPECT_EQ(cut.status, 2);
  EXPECT_THAT(cut.out, testing::ContainsRegex(R"("type":1,.*"frames":1,"error")"));
  EXPECT_THAT(cut.err, testing::HasSubstr("<stdin>: frame 2: "));
  EXPECT_THAT(decodeToJson("not a capture").err, testing::HasSubstr("cannot be read as pcap or pcapng"));
  EXPECT_THAT(decodeToJson(pcapOf(105, {}, packet)).err, testing::HasSubstr("link type is not supported"));
}

TEST(Capture, ASessionNameCannotSteerATerminal) {
  Octets packet(48);
  rsvp::Writer out(packet);
  beginPacket(out, {});
  const std::size_t message = beginMessage(out, {});
  encode(out, rsvp::SessionAttribute{.name = "\x1b[2J\xff"});
  endMessage(out, message);
  endPacket(out, 0);
  const std::string file = pcapOf(101, {}, packet);
  EXPECT_THAT(runSwitchback({"rsvp", "decode", "-"}, file).out, testing::HasSubstr(R"(Path: "\u001b[2J\xff")"));
  EXPECT_THAT(decodeToJson(file).out, testing::HasSubstr(R"("name":"\\u001b[2J\\xff")"));
}

}  // namespace
}  // namespace swb::test
