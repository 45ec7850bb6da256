// The speaker against what tshark reads, and against what a Cisco router sent in its place.
#include <gmock/gmock.h>

#include "tests/rsvp-te/signal/script.h"
#include "tests/support/shared_files.h"
#include "tests/tools/process.h"
#include "tests/tools/tshark.h"
#include "tools/formats/capture_reader.h"
#include "tools/formats/capture_writer.h"

namespace swb::test {
namespace {

using rsvp::ClassNum;
using rsvp::MessageType;
using Fields = std::map<std::string, std::vector<std::string>>;
using PacketBytes = std::vector<std::uint8_t>;

std::vector<Dissection> dissectAll(const std::vector<SentPacket>& packets, const std::vector<std::string>& fields) {
  const Scratch folder;
  const std::string path = folder.path("sent.pcap");
  tools::CaptureWriter capture(path);
  for (const SentPacket& packet : packets) capture.write(packet.time, packet.bytes, {.label = packet.label});
  capture.flush();
  EXPECT_THAT(framesWithBadRsvpChecksum(path), testing::IsEmpty());
  std::vector<Dissection> frames = dissect(path, fields);
  EXPECT_EQ(frames.size(), packets.size());
  for (const Dissection& frame : frames) EXPECT_THAT(frame.findings, testing::IsEmpty()) << "frame " << frame.frame;
  return frames;
}

void expectFields(const SentPacket& packet, const Fields& meant) {
  std::vector<std::string> names;
  for (const auto& [name, values] : meant) names.push_back(name);
  Fields read = dissectAll({packet}, names).at(0).fields;
  for (const auto& [name, values] : meant) EXPECT_EQ(read[name], values) << name;
}

class SentMessages : public testing::Test {
 protected:
  static constexpr std::array<rsvp::Key, 1> kKeys{{{.id = 7}}};
  SignalNet net{{"AB", "BC", "CD", "AE", "BE", "EF", "CF", "FD"}, [](char, rsvp::Settings& settings) {
                  settings.hello = 5s;
                  settings.keys = kKeys;
                }};

  void SetUp() override {
    net.plan({{"x", "ABCD", {"AEFC", "BEFD", "CFD"}, rsvp::Method::facility, 8},
              {"y", "ABCD", {"AEFC", "BEFD", "CFD"}, rsvp::Method::detour, 16}});
    net.run(50s);
    net.setLink("BC", false);
    net.run(100ms);
  }
  /// The last with a session of this tunnel of A's.
  SentPacket last(MessageType type, char from, char to, std::string_view name) {
    const rsvp::SessionView lsp = net.sessions('D', name).at(0);
    std::vector<SentPacket> packets = net.sent(type, from, to);
    std::erase_if(packets, [&](const SentPacket& packet) {
      const rsvp::Contents contents = packet.contents();
      return contents.session != rsvp::Session{lsp.endpoint, lsp.tunnelId, lsp.sender} ||
             (contents.sender && contents.sender->lspId != lsp.lspId);
    });
    return packets.at(packets.size() - 1);
  }
};

TEST_F(SentMessages, OfEveryKindAreWellFormed) {
  net.setLink("FD", false);
  net.run(60s);
  net.plan({});
  net.run(5s);
  SignalNet scripted({"aB", "Bc"});
  scripted.say('c', 'B', MessageType::resv, Script().resv());
  std::ranges::copy(scripted.log, std::back_inserter(net.log));

  std::set<std::string> kinds;
  for (Dissection& frame : dissectAll(net.log, {"rsvp.msg"})) kinds.insert(frame.fields["rsvp.msg"].at(0));
  EXPECT_THAT(kinds, testing::UnorderedElementsAre("1", "2", "3", "4", "5", "6", "13", "15", "20"));
}

TEST_F(SentMessages, SayWhatWasMeant) {
  expectFields(last(MessageType::path, 'A', 'B', "x"),
               {{"ip.src", {"10.255.0.65"}},
                {"ip.dst", {"10.255.0.68"}},
                {"ip.opt.ra", {"0"}},
                {"rsvp.hop.neighbor_address_ipv4", {"10.0.66.65"}},
                {"rsvp.refresh_interval", {"30000"}},
                {"rsvp.ero_rro_subobjects.ipv4_hop", {"10.0.65.66", "10.0.66.67", "10.0.67.68", "10.0.66.65"}},
                {"rsvp.session_attribute.name", {"x"}},
                {"rsvp.session_attribute.flags", {"0x1f"}},
                {"rsvp.frr.flags.facility_backup", {"1"}},
                {"rsvp.tspec.token_bucket_rate", {"1e+06"}},
                {"rsvp.integrity.key_identifier", {"000000000007"}}});
  // Through the bypass.
  expectFields(last(MessageType::path, 'B', 'E', "x"),
               {{"mpls.bottom", {"1"}},
                {"rsvp.sender.ip", {"10.255.0.66"}},
                {"rsvp.hop.neighbor_address_ipv4", {"10.255.0.66"}},
                {"rsvp.ero_rro_subobjects.ipv4_hop", {"10.255.0.68", "10.255.0.66"}},
                {"rsvp.session_attribute.flags", {"0x06"}}});
  // A detour.
  expectFields(
      last(MessageType::path, 'A', 'E', "y"),
      {{"rsvp.sender.ip", {"10.0.66.65"}},
       {"rsvp.ero_rro_subobjects.ipv4_hop", {"10.0.65.69", "10.0.69.70", "10.0.70.67", "10.0.67.68", "10.0.69.65"}},
       {"rsvp.tspec.token_bucket_rate", {"2e+06"}}});
  expectFields(last(MessageType::pathErr, 'B', 'A', "x"), {{"rsvp.error.error_node_ipv4", {"10.255.0.66"}},
                                                           {"rsvp.error.error_code", {"25"}},
                                                           {"rsvp.error_value", {"3"}}});
  const std::string label = std::to_string(static_cast<unsigned>(net.sessions('B', "x").at(0).in));
  expectFields(last(MessageType::resv, 'B', 'A', "x"),
               {{"rsvp.label.label", {label}},
                {"rsvp.flowspec.token_bucket_rate", {"1e+06"}},
                {"rsvp.ero_rro_subobjects.ipv4_hop", {"10.255.0.66", "10.0.65.66", "10.255.0.68"}},
                {"rsvp.ero_rro_subobjects.label", {label, label, "3"}},
                {"rsvp.rro.flags.node_address", {"1", "0", "1"}},
                {"rsvp.rro.flags.local_in_use", {"1", "1", "0"}},
                {"rsvp.rro.flags.bandwidth", {"1", "1", "0"}},
                {"rsvp.rro.flags.node", {"1", "1", "0"}}});
}

/// Stands in for router P3 of the Cisco capture, whose link to P7 it shows.
class InPlaceOfP3 : public testing::Test, private rsvp::Surroundings {
 protected:
  static Address at(const char* text) { return parseAddress({"test", Place::kAlone, {}}, "address", text); }

  static SentPacket frame(std::uint64_t number) {
    tools::CaptureReader capture(sharedDir() / "data/rsvp/cisco-iosv/traffic_P3-P7.pcap");
    while (capture.framesRead() + 1 < number) capture.next();
    const auto bytes = capture.next().value().payload.packet;
    return {{}, 0, 0, Label::none, {bytes.begin(), bytes.end()}};
  }

  static PacketBytes bodyOf(const SentPacket& packet, ClassNum classNum) {
    for (const rsvp::Object object : packet.message().objects()) {
      if (object.classNum == classNum) return {object.body.begin(), object.body.end()};
    }
    ADD_FAILURE() << "no object of class " << static_cast<unsigned>(classNum);
    return {};
  }

  SentPacket answerTo(std::uint32_t interface, const PacketBytes& packet) {
    sent_.clear();
    speaker.receive({}, interface, packet);
    while (speaker.run({}) == rsvp::Time()) continue;
    EXPECT_EQ(sent_.size(), 1U);
    return sent_.at(0);
  }

  void SetUp() override {
    SWB_REQUIRE_SHARED();
    speaker.setHop(rsvp::HopId{0}, {1, at("172.16.150.9"), at("172.16.150.10")});
    speaker.setHop(rsvp::HopId{1}, {2, at("172.16.150.6"), at("172.16.150.5")});
    speaker.setGrants({}, std::array{rsvp::Room{1, Bandwidth::atMost(10)}, rsvp::Room{2, Bandwidth::atMost(10)}});
  }

  MeteredMemory memory;
  // With one label, which is the one that P3 chose.
  rsvp::Speaker speaker{memory, {.routerId = at("10.255.0.3"), .labels = {59, 1}, .reducesRefresh = false}, *this};
  std::optional<rsvp::Entry> entry;

 private:
  void send(const rsvp::Outgoing& packet) override {
    sent_.push_back({{}, 0, static_cast<char>(packet.hop), packet.label, {packet.bytes.begin(), packet.bytes.end()}});
  }
  void sign(std::uint64_t, std::span<const std::uint8_t>, std::span<std::uint8_t>) override {}
  void setEntry(const rsvp::Entry& set) override { entry = set; }
  void eraseEntry(const rsvp::EntryKey&) override { entry.reset(); }
  bool isSound(const rsvp::EntryKey&) override { return true; }
  void helloChanged(rsvp::HopId, bool) override {}
  bool findBackup(const rsvp::BackupQuery&, Vec<rsvp::Step>&) override { return false; }
  bool findPath(Address, const Affinity&, Vec<rsvp::Step>&) override { return false; }
  void notice(const rsvp::Notice&) override {}

  std::vector<SentPacket> sent_;
};

TEST_F(InPlaceOfP3, ForwardsThePathAndAnswersAsItDid) {
  const SentPacket path = frame(53);
  const SentPacket resv = frame(55);
  const SentPacket onward = answerTo(1, path.bytes);
  EXPECT_EQ(onward.to, 1);
  for (const ClassNum same : {ClassNum::session, ClassNum::labelRequest, ClassNum::sessionAttribute,
                              ClassNum::senderTemplate, ClassNum::senderTspec}) {
    EXPECT_EQ(bodyOf(onward, same), bodyOf(path, same)) << static_cast<unsigned>(same);
  }
  expectFields(onward, {{"ip.src", {"10.255.0.7"}},
                        {"ip.dst", {"10.255.0.1"}},
                        {"ip.opt.ra", {"0"}},
                        {"rsvp.hop.neighbor_address_ipv4", {"172.16.150.6"}},
                        {"rsvp.ero_rro_subobjects.ipv4_hop",
                         {"172.16.150.5", "172.16.150.1", "172.16.150.2", "172.16.150.34", "172.16.150.33",
                          "10.255.0.1", "172.16.150.6", "172.16.150.10"}}});

  // The capture lacks what P3 heard from P2. That was P3's own Resv, less its part of the recorded route.
  constexpr std::size_t kPartOfP3 = 32;
  PacketBytes record = bodyOf(resv, ClassNum::recordRoute);
  const rsvp::Bytes labelOfP2 = rsvp::Bytes(record).subspan(kPartOfP3 + 12, 4);
  const SentPacket answer = answerTo(
      2, SignalNet::packetOf({at("172.16.150.5"), at("172.16.150.6")}, {MessageType::resv}, [&](rsvp::Writer& out) {
        for (rsvp::Object object : resv.message().objects()) {
          if (object.classNum == ClassNum::recordRoute) object.body = object.body.subspan(kPartOfP3);
          if (object.classNum == ClassNum::label) object.body = labelOfP2;
          object.classNum == ClassNum::rsvpHop ? encode(out, rsvp::RsvpHop{at("172.16.150.5"), 2})
                                               : encode(out, object);
        }
      }));
  EXPECT_EQ(answer.to, 0);
  EXPECT_EQ(answer.packet().header.destination, resv.packet().header.destination);
  for (const ClassNum same : {ClassNum::session, ClassNum::rsvpHop, ClassNum::timeValues, ClassNum::style,
                              ClassNum::flowspec, ClassNum::filterSpec, ClassNum::label}) {
    EXPECT_EQ(bodyOf(answer, same), bodyOf(resv, same)) << static_cast<unsigned>(same);
  }
  // P3 records its address towards the tail, and this router the one that the Resv leaves by.
  record.at(21) = 9;
  EXPECT_EQ(bodyOf(answer, ClassNum::recordRoute), record);
  EXPECT_EQ(entry.value().primary, (rsvp::Action{rsvp::HopId{1}, {Label{rsvp::load32(labelOfP2, 0)}, Label::none}}));
  EXPECT_EQ(speaker.counters().reserved, Bandwidth::atLeast(2));
}

}  // namespace
}  // namespace swb::test
