#include <gmock/gmock.h>

#include <set>

#include "tests/rsvp-te/wire_samples.h"
#include "tests/support/shared_files.h"
#include "tests/tools/process.h"
#include "tests/tools/tshark.h"
#include "tools/formats/capture_writer.h"
#include "tools/formats/json_document.h"
#include "tools/formats/rsvp_capture.h"

namespace swb::test {
namespace {

using Texts = std::vector<std::string>;
using Leaves = std::vector<std::pair<std::string, std::string>>;

/// A field of tshark's, and the fields of our JSON that give its values. Ours are named by class and key.
const std::map<std::string, std::string> kOursOfTheirs{
    {"rsvp.msg", ".type"},
    {"rsvp.flags", ".flags"},
    {"rsvp.sending_ttl", ".sendTtl"},
    {"rsvp.message_length", ".length"},
    {"rsvp.object", ".class"},
    {"rsvp.session.ip", "1.endpoint"},
    {"rsvp.session.tunnel_id", "1.tunnelId"},
    {"rsvp.session.ext_tunnel_id", "1.extendedTunnelId"},
    {"rsvp.session.proto", "1.protocol"},
    {"rsvp.session.flags", "1.flags"},
    {"rsvp.session.port", "1.port"},
    {"rsvp.hop.neighbor_address_ipv4", "3.address"},
    {"rsvp.hop.logical_interface", "3.handle"},
    {"rsvp.integrity.flags", "4.flags"},
    {"rsvp.integrity.sequence_number", "4.sequence"},
    {"rsvp.integrity.hash", "4.digest"},
    {"rsvp.integrity.key_identifier", "4.keyId"},
    {"rsvp.refresh_interval", "5.refreshMs"},
    {"rsvp.error.error_node_ipv4", "6.address"},
    {"rsvp.error_flags", "6.flags"},
    {"rsvp.error.error_code", "6.code"},
    {"rsvp.error_value", "6.value"},
    {"rsvp.style.flags", "8.flags"},
    {"rsvp.style.style", "8.options"},
    {"rsvp.flowspec.service_header", "9.service"},
    {"rsvp.flowspec.rate", "9.guaranteedRate"},
    {"rsvp.flowspec.slack_term", "9.slackUs"},
    {"rsvp.minimum_policed_unit", "9.minPolicedUnit 12.minPolicedUnit"},
    {"rsvp.maximum_packet_size", "9.maxPacketSize 12.maxPacketSize"},
    {"rsvp.sender.ip", "10.address 11.address"},
    {"rsvp.sender.lsp_id", "10.lspId 11.lspId"},
    {"rsvp.sender.port", "10.port 11.port"},
    {"rsvp.adspec.break_bit", "13.broken"},
    {"rsvp.adspec.uint", "13.hopCount 13.latencyUs 13.mtu"},
    {"rsvp.adspec.float", "13.pathRate"},
    {"rsvp.confirm.receiver_address_ipv4", "15.address"},
    {"rsvp.label.label", "16.label"},
    {"rsvp.label_request.l3pid", "19.l3pid"},
    {"rsvp.loose_hop", "20.loose"},
    {"rsvp.type", "20.type 21.type"},
    {"rsvp.hello.source_instance", "22.sourceInstance"},
    {"rsvp.hello.destination_instance", "22.destinationInstance"},
    {"rsvp.detour.plr_id", "63.plr"},
    {"rsvp.detour.avoid_node_id", "63.avoid"},
    {"rsvp.flowspec.token_bucket_rate", "9.rate"},
    {"rsvp.flowspec.token_bucket_size", "9.bucketSize"},
    {"rsvp.flowspec.peak_data_rate", "9.peakRate"},
    {"rsvp.tspec.token_bucket_rate", "12.rate"},
    {"rsvp.tspec.token_bucket_size", "12.bucketSize"},
    {"rsvp.tspec.peak_data_rate", "12.peakRate"},
    {"rsvp.ero_rro_subobjects.ipv4_hop", "20.address 21.address"},
    {"rsvp.ero_rro_subobjects.prefix_length", "20.prefixLength 21.prefixLength"},
    {"rsvp.ero_rro_subobjects.flags", "21.flags"},
    {"rsvp.ero_rro_subobjects.label", "21.label"},
    {"rsvp.ero_rro_subobjects.autonomous_system", "20.autonomousSystem"},
    {"rsvp.message_id.flags", "23.flags"},
    {"rsvp.message_id.epoch", "23.epoch"},
    {"rsvp.message_id.message_id", "23.id"},
    {"rsvp.message_id_ack.flags", "24.flags"},
    {"rsvp.message_id_ack.epoch", "24.epoch"},
    {"rsvp.message_id_ack.message_id", "24.id"},
    {"rsvp.message_id_list.flags", "25.flags"},
    {"rsvp.message_id_list.epoch", "25.epoch"},
    {"rsvp.message_id_list.message_id", "25.ids"},
    {"rsvp.session_attribute.setup_priority", "207.setupPriority"},
    {"rsvp.session_attribute.hold_priority", "207.holdPriority"},
    {"rsvp.session_attribute.flags", "207.flags"},
    {"rsvp.session_attribute.include_any", "207.includeAny"},
    {"rsvp.session_attribute.exclude_any", "207.excludeAny"},
    {"rsvp.session_attribute.include_all", "207.includeAll"},
    {"rsvp.session_attribute.name", "207.name"},
    {"rsvp.fast_reroute.setup_priority", "205.setupPriority"},
    {"rsvp.fast_reroute.hold_priority", "205.holdPriority"},
    {"rsvp.fast_reroute.flags", "205.flags"},
    {"rsvp.fast_reroute.include_any", "205.includeAny"},
    {"rsvp.fast_reroute.exclude_any", "205.excludeAny"},
    {"rsvp.fast_reroute.include_all", "205.includeAll"},
    {"rsvp.fast_reroute.hop_limit", "205.hopLimit"},
    {"rsvp.fast_reroute.bandwidth", "205.rate"},
    {"ip.src", ".source"},
    {"ip.dst", ".destination"},
    {"ip.ttl", ".ttl"},
    {"mpls.label", ".labels"},
};

void flatten(const tools::JsonDocument& json, const tools::JsonValue& value, std::string scope, const std::string& key,
             Leaves& leaves) {
  using enum tools::JsonKind;
  if (value.kind == Array) {
    for (const auto* item = value.first(); item != value.next(); item = item->next())
      flatten(json, *item, scope, key, leaves);
  } else if (value.kind == Object) {
    if (const auto* number = json.find(value, "class")) scope = json.text(*number);
    for (const auto* name = value.first(); name != value.next(); name = name->next()->next()) {
      flatten(json, *name->next(), json.text(*name) == "class" ? "" : scope, std::string(json.text(*name)), leaves);
    }
  } else if (key != "loose" || leaves.back().second != "32") {  // tshark leaves it out for an autonomous system
    leaves.emplace_back(scope + "." + key, value.kind == True ? "1" : value.kind == False ? "0" : json.text(value));
  }
}

/// In one spelling for both sides. tshark prints floats to six digits, and some addresses as numbers.
std::string canonical(const std::string& field, const std::string& text) {
  unsigned a = 0, b = 0, c = 0, d = 0;
  if (std::sscanf(text.c_str(), "%u.%u.%u.%u", &a, &b, &c, &d) == 4)
    return std::to_string(a << 24 | b << 16 | c << 8 | d);
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  if (*end != '\0') return field.ends_with("key_identifier") ? std::to_string(std::stoull(text, nullptr, 16)) : text;
  return field.ends_with("float") ? fmt::format("{:g}", number) : fmt::format("{:.0f}", number);
}

/// Returns the fields that had values to compare.
std::set<std::string> expectSameAsTshark(const std::string& capture) {
  const Outcome outcome = runSwitchback({"rsvp", "decode", capture, "--json"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const tools::JsonDocument json({capture, outcome.out});
  const tools::JsonValue& messages = *json.find(json.root(), "messages");
  std::map<unsigned long, Leaves> ours;
  std::vector<unsigned> badChecksums;
  for (const auto* message = messages.first(); message != messages.next(); message = message->next()) {
    const unsigned long frame = std::stoul(std::string(json.text(*json.find(*message, "frame"))));
    flatten(json, *message, "", "", ours[frame]);
    EXPECT_EQ(json.find(*message, "error"), nullptr);
    if (json.text(*json.find(*message, "checksum")) == "bad") badChecksums.push_back(static_cast<unsigned>(frame));
  }
  EXPECT_EQ(badChecksums, framesWithBadRsvpChecksum(capture));

  Texts fields;
  for (const auto& [field, unused] : kOursOfTheirs) fields.push_back(field);
  const std::vector<Dissection> frames = dissect(capture, fields, "rsvp");
  EXPECT_EQ(frames.size(), ours.size());
  std::set<std::string> compared;
  for (const Dissection& frame : frames) {
    EXPECT_THAT(frame.findings, testing::IsEmpty());
    const Leaves& leaves = ours[frame.frame];
    const bool isMultipoint = std::ranges::count(leaves, Leaves::value_type("1.cType", "13")) != 0;
    for (auto [field, theirs] : frame.fields) {
      if (isMultipoint && (field.starts_with("rsvp.session.") || field.starts_with("rsvp.sender."))) continue;
      const Arguments keys = withOptions({}, kOursOfTheirs.at(field));
      Texts mine;
      for (const auto& [key, text] : leaves) {
        if (std::ranges::count(keys, key) != 0) mine.push_back(canonical(field, text));
      }
      for (std::string& text : theirs) text = canonical(field, text);
      EXPECT_EQ(mine, theirs) << capture << ", frame " << frame.frame << ", " << field;
      if (!mine.empty()) compared.insert(field);
    }
  }
  return compared;
}

Texts sharedCaptures() {
  Texts paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(sharedDir() / "data" / "rsvp")) {
    if (entry.path().extension() == ".pcap") paths.push_back(entry.path());
  }
  return paths;
}

TEST(CaptureOracle, RoutersMessagesDecodeAsInTshark) {
  SWB_REQUIRE_SHARED();
  ASSERT_THAT(sharedCaptures(), testing::Not(testing::IsEmpty()));
  for (const std::string& path : sharedCaptures()) EXPECT_TRUE(expectSameAsTshark(path).contains("rsvp.msg"));
}

TEST(CaptureOracle, WrittenObjectsDecodeAsInTshark) {
  const Scratch scratch;
  Dice dice(4090);
  tools::CaptureWriter writer(scratch.path("all.pcap"));
  for (unsigned i = 0; i < 8; ++i)
    writer.write(std::chrono::seconds(i), samplePacket(dice), {1, 2, i % 2 == 0 ? Label::none : Label{99 + i}});
  writer.flush();
  EXPECT_EQ(expectSameAsTshark(scratch.path("all.pcap")).size(), kOursOfTheirs.size());
}

TEST(CaptureOracle, RoutersMessagesEncodeBackToTheirBytes) {
  SWB_REQUIRE_SHARED();
  std::set<std::pair<int, int>> passedRaw;
  int badChecksums = 0;
  for (const std::string& path : sharedCaptures()) {
    tools::CaptureReader capture(path);
    forEachMessage(capture, [&](const tools::CapturedMessage& captured) {
      ASSERT_TRUE(captured.message);
      Octets expected(captured.message->bytes.begin(), captured.message->bytes.end());
      Octets buffer(expected.size());
      rsvp::Writer out(buffer);
      std::vector<rsvp::Object> raw;
      rewrite(out, *captured.message, raw);
      for (const rsvp::Object& object : raw) passedRaw.emplace(static_cast<int>(object.classNum), object.cType);
      if (captured.message->checksum == rsvp::Checksum::bad) {
        ++badChecksums;
        rsvp::setChecksum(expected);
      }
      EXPECT_EQ(buffer, expected) << path << ", frame " << captured.frame->number;
    });
  }
  EXPECT_EQ(badChecksums, 1);
  // Point-to-multipoint LSPs, graceful restart and capabilities.
  const std::set<std::pair<int, int>> unknown{{1, 13},  {10, 12}, {11, 12}, {50, 1},
                                              {131, 1}, {134, 1}, {200, 2}, {201, 2}};
  EXPECT_EQ(passedRaw, unknown);
}

TEST(CaptureOracle, TsharkFindsAMalformedMessage) {
  const Scratch scratch;
  Dice dice(1);
  Octets packet = samplePacket(dice);
  packet.resize(packet.size() - 10);
  tools::CaptureWriter(scratch.path("cut.pcap")).write({}, packet);
  EXPECT_THAT(dissect(scratch.path("cut.pcap")).at(0).findings, testing::Not(testing::IsEmpty()));
}

}  // namespace
}  // namespace swb::test
