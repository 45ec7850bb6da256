#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "tests/rsvp-te/wire_samples.h"

namespace swb::test {
namespace {

using rsvp::Fault;

TEST(Wire, TypedValuesSurviveARoundTrip) {
  Dice dice(2205);
  const auto check = []<class Type>(const Type& value) {
    Octets buffer(100);
    rsvp::Writer out(buffer);
    encode(out, value);
    ASSERT_EQ(rsvp::Object::sizeAt(buffer), out.size());
    Type read{};
    ASSERT_EQ(decode(rsvp::Object::readAt(buffer), read), Fault::none);
    EXPECT_TRUE(read == value) << "class " << static_cast<int>(Type::kClass);
  };
  for (int round = 0; round < 200; ++round) forEachSampleObject(dice, check);
  check(rsvp::Challenge{0xa1a2a3a4a5a6, 0xb1b2b3b4b5b6b7b8});
}

TEST(Wire, AMessageIsRewrittenExactlyOrOverflows) {
  Dice dice(2961);
  for (const bool bundled : {false, true}) {
    const Octets bytes = samplePacket(dice, bundled);
    rsvp::Packet packet;
    rsvp::Message message;
    ASSERT_EQ(parsePacket(bytes, packet), Fault::none);
    ASSERT_EQ(parseMessage(packet.payload, message), Fault::none);
    for (std::size_t size = 0; size <= bytes.size(); ++size) {
      Octets buffer(size);
      rsvp::Writer out(buffer);
      std::vector<rsvp::Object> raw;
      const std::size_t start = beginPacket(out, packet.header);
      rewrite(out, message, raw);
      endPacket(out, start);
      ASSERT_TRUE(raw.empty());
      ASSERT_EQ(out.overflowed(), size < bytes.size());
      ASSERT_EQ(buffer == bytes, size == bytes.size());
    }
  }
}

// Each object is decoded from memory of its exact size, so that a sanitizer sees a read past its end.
TEST(Wire, DamageIsCaughtWithinBounds) {
  Dice dice(3209);
  std::set<Fault> seen;
  for (int round = 0; round < 10'000; ++round) {
    Octets whole = samplePacket(dice, dice.oneIn(4));
    for (unsigned left = dice.between(1, 4); left > 0; --left) {
      std::uint8_t& byte = whole[dice.below(dice.oneIn(4) ? 48 : whole.size())];
      byte = static_cast<std::uint8_t>(dice.oneIn(2) ? byte ^ (1U << dice.below(8))
                                                     : dice.below(dice.oneIn(2) ? 16 : 256));
    }
    const Octets bytes(whole.data(), whole.data() + (dice.oneIn(8) ? dice.below(whole.size()) : whole.size()));
    rsvp::Packet packet;
    rsvp::Message message;
    seen.insert(parsePacket(bytes, packet));
    const Fault fault = parseMessage(packet.payload, message);
    seen.insert(fault);
    if (fault != Fault::none && fault != Fault::badChecksum) continue;
    Octets buffer(2000);
    rsvp::Writer out(buffer);
    std::vector<rsvp::Object> raw;
    rewrite(out, message, raw);
    for (rsvp::Object object : message.objects()) {
      const std::size_t size =
          dice.oneIn(8) ? std::size_t{dice.below(object.body.size() / 4 + 1)} * 4 : object.body.size();
      const Octets body(object.body.data(), object.body.data() + size);
      object.body = body;
      seen.insert(visitObject(object, [](const auto&) {}));
    }
    if (!message.isBundle()) {
      ASSERT_EQ(parseMessage(out.written(), message), Fault::none);
    }
  }
  for (int fault = 0; fault <= static_cast<int>(Fault::unknownService); ++fault) {
    const auto cause = static_cast<Fault>(fault);
    EXPECT_TRUE(seen.contains(cause) || cause == Fault::emptyBundle || cause == Fault::nestedBundle) << describe(cause);
  }
}

TEST(Wire, ABundleHoldsPlainMessages) {
  rsvp::Message message;
  EXPECT_EQ(parseMessage(Octets{0x10, 12, 0, 0, 1, 0, 0, 8}, message), Fault::emptyBundle);
  EXPECT_EQ(parseMessage(Octets{0x10, 12, 0, 0, 1, 0, 0, 16, 0x10, 12, 0, 0, 1, 0, 0, 8}, message),
            Fault::nestedBundle);
}

TEST(Wire, AChecksumOfZeroMeansNone) {
  Octets bytes{0x10, 1, 0, 0, 0xef, 0xf6, 0, 8};  // its sum is 0xffff
  rsvp::Message message;
  ASSERT_EQ(parseMessage(bytes, message), Fault::none);
  EXPECT_EQ(message.checksum, rsvp::Checksum::none);
  rsvp::setChecksum(bytes);
  EXPECT_EQ(rsvp::load16(bytes, 2), 0xffff);
  ASSERT_EQ(parseMessage(bytes, message), Fault::none);
  EXPECT_EQ(message.checksum, rsvp::Checksum::good);
}

TEST(Wire, RatesOfEveryKindConvert) {
  EXPECT_EQ(rsvp::toBandwidth(250'000), Bandwidth(2'000'000));
  EXPECT_EQ(rsvp::toBandwidth(0.01F), Bandwidth(1));
  EXPECT_EQ(rsvp::toBandwidth(3e38F), rsvp::kUnboundedBandwidth);
  EXPECT_EQ(rsvp::toBandwidth(INFINITY), rsvp::kUnboundedBandwidth);
  EXPECT_FALSE(rsvp::toBandwidth(NAN));
  EXPECT_FALSE(rsvp::toBandwidth(-1));
  EXPECT_EQ(rsvp::toRate(Bandwidth(100'000'000'000)), 12.5e9F);
}

TEST(Wire, TheClassNumberSaysWhatToDoWithAnUnknownObject) {
  EXPECT_EQ(ruleForUnknown(rsvp::ClassNum{127}), rsvp::UnknownRule::rejectMessage);
  EXPECT_EQ(ruleForUnknown(rsvp::ClassNum{128}), rsvp::UnknownRule::drop);
  EXPECT_EQ(ruleForUnknown(rsvp::ClassNum{191}), rsvp::UnknownRule::drop);
  EXPECT_EQ(ruleForUnknown(rsvp::ClassNum{192}), rsvp::UnknownRule::forward);
}

}  // namespace
}  // namespace swb::test
