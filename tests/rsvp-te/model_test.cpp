#include <gmock/gmock.h>

#include <cmath>

#include "rsvp-te/model/address.h"
#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Bandwidth, DecimalsAreExactAndTheRestRoundsSafely) {
  EXPECT_EQ(Bandwidth::atLeast(0.1) + Bandwidth::atLeast(0.2), Bandwidth::atMost(0.3));
  for (std::int64_t bits = 1; bits < 1'000'000'000'000'000; bits = bits * 3 + 1) {
    EXPECT_EQ(Bandwidth::atLeast(static_cast<double>(bits) / 1e6).bits(), bits);
    EXPECT_EQ(Bandwidth::atMost(static_cast<double>(bits) / 1e6).bits(), bits);
  }
  EXPECT_EQ(Bandwidth::atLeast(1.2e-6).bits(), 2);
  EXPECT_EQ(Bandwidth::atMost(1.8e-6).bits(), 1);
  EXPECT_EQ(Bandwidth::atLeast(1e-300).bits(), 1);
}

TEST(Prefix, ReadsOnlyPlainIpv4) {
  for (const char* good : {"0.0.0.0/0", "192.0.2.0/24", "255.255.255.255/32"}) {
    EXPECT_EQ(Text().add(Prefix::parse({}, good)).view(), good);
  }
  for (const char* bad : {"192.0.2.1", "192.0.2.1/24", "192.0.2/24", "192.0.02.0/24", "256.0.0.0/8", "10.0.0.0/33",
                          "10.0.0.0/8 ", "-1.0.0.0/8", "2001:db8::/32"}) {
    EXPECT_THROW(Prefix::parse({}, bad), InputError) << bad;
  }
}

TEST(Names, AreBoundedUtf8) {
  EXPECT_NO_THROW(checkName({}, "name", "Zürich \xF0\x9F\x8C\x8D"));
  EXPECT_NO_THROW(checkName({}, "name", std::string(255, 'x')));
  for (const std::string& bad : Names{"", std::string(256, 'x'), std::string("a\0b", 3), "\xFF", "\x80", "\xC3",
                                      "\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
    EXPECT_THROW(checkName({}, "name", bad), InputError);
  }
}

TEST(Text, IsCutBetweenCharacters) {
  Text text;
  for (int i = 0; i < 2000; ++i) text.add("ü");
  EXPECT_EQ(text.view().size() % 2, 0U);
  EXPECT_LT(text.view().size(), 4000U);
}

TEST(Request, NamesThePlaceAndTheCause) {
  Network net("AB BC CA CD");
  net.node("D").pseudonode = true;
  net.plan();
  const auto refused = [&](const LspSpec& lsp, const std::string& cause) {
    EXPECT_THAT([&] { net.admit(lsp); }, ThrowsMessage<InputError>(HasSubstr("lsp \"x\": " + cause)));
  };
  refused(net.spec("x", "AA", 1), "it starts and ends at the same node");
  refused(net.spec("x", "AQ", 1), "to is the unknown node \"Q\"");
  refused(net.spec("x", "DA", 1), "from is the pseudonode \"D\"");
  refused(net.spec("x", "AB", -1), "bandwidth is negative");
  refused(net.spec("x", "AB", NAN), "bandwidth is missing or not a number");
  refused(net.spec("x", "AB", INFINITY), "bandwidth is over the limit");
  refused(net.spec("x", "AB", 1, "AQ"), "path has the unknown link \"AQ\"");
  refused(net.spec("x", "AC", 1, "BC"), "path breaks at link \"BC\"");
  refused(net.spec("x", "AC", 1, "AB"), "path ends at \"B\", not at \"C\"");
  refused(net.spec("x", "AB", 1, "AB BC CA AB"), "path loops at link \"CA\"");
  EXPECT_TRUE(net.current->lsps().empty());
}

}  // namespace
}  // namespace swb::test
