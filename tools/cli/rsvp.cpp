#include "rsvp-te/wire/visit.h"
#include "tools/cli/commands.h"
#include "tools/cli/common.h"
#include "tools/formats/input_error.h"
#include "tools/formats/rsvp_capture.h"

namespace swb::tools {
namespace {

// What a summary line says of each object.
template <class Other>
std::string gist(const Other& /*unused*/) {
  return {};
}
std::string gist(const rsvp::Object& raw) {
  return fmt::format("object {}/{}", static_cast<unsigned>(raw.classNum), raw.cType);
}
std::string gist(const rsvp::Session& session) {
  return fmt::format("{} {} to {}", session.isTunnel ? "tunnel" : "port", session.tunnelId, dotted(session.endpoint));
}
template <rsvp::ClassNum Class>
std::string gist(const rsvp::SenderObject<Class>& sender) {
  return fmt::format("{} {} from {}", sender.isTunnel ? "LSP" : "port", sender.lspId, dotted(sender.address));
}
std::string gist(const rsvp::SessionAttribute& attribute) { return fmt::format("\"{}\"", sessionName(attribute)); }
std::string gist(const rsvp::TokenBucket& bucket) { return fmt::format("{:g} Mbit/s", bucket.rate * 8e-6); }
std::string gist(const rsvp::SenderTspec& tspec) { return gist(tspec.bucket); }
std::string gist(const rsvp::Flowspec& flowspec) { return gist(flowspec.bucket); }
std::string gist(const rsvp::LabelObject& label) { return fmt::format("label {}", static_cast<unsigned>(label.label)); }
std::string gist(const rsvp::ErrorSpec& error) {
  return fmt::format("error {}/{} at {}", static_cast<unsigned>(error.problem.code), error.problem.value,
                     dotted(error.node));
}
std::string gist(const rsvp::Detour& detour) { return "detour of " + dotted(detour.pairs.front().plr); }
std::string gist(const rsvp::Hello& hello) { return hello.isAck ? "ack" : "request"; }
std::string gist(const rsvp::MessageIdList& list) { return counted(list.ids.bytes.size() / 4, "id"); }

bool hasBadChecksum(const CapturedMessage& captured) {
  return captured.ipChecksum == rsvp::Checksum::bad ||
         (captured.message && captured.message->checksum == rsvp::Checksum::bad);
}

std::string summaryOf(const CapturedMessage& captured) {
  std::string line;
  if (captured.ip) line += fmt::format(" {} > {}", dotted(captured.ip->source), dotted(captured.ip->destination));
  for (const Label label : captured.frame->payload.labels)
    line += fmt::format(" under label {}", static_cast<unsigned>(label));
  if (captured.type) line += fmt::format(" {}{}", captured.isBundled ? "bundled " : "", typeName(*captured.type));
  if (captured.message) {
    const char* separator = ": ";
    for (const rsvp::Object object : captured.message->objects()) {
      std::string text;
      static_cast<void>(rsvp::visitObject(object, [&text](const auto& typed) { text = gist(typed); }));
      if (!text.empty()) line += std::exchange(separator, ", ") + text;
    }
    if (captured.message->checksum == rsvp::Checksum::bad) line += " [bad checksum]";
  }
  if (captured.ipChecksum == rsvp::Checksum::bad) line += " [bad IP checksum]";
  if (!captured.error.empty()) line += fmt::format(" [{}]", captured.error);
  return line;
}

/// Returns why the capture could not be read to its end, or nothing. What came before the damage is still of use.
std::string readUntilDamage(CaptureReader& capture, const std::function<void(const CapturedMessage&)>& visit) {
  try {
    forEachMessage(capture, visit);
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

std::string printMessagesAsJson(CaptureReader& capture, Output& out) {
  JsonWriter json(out);
  json.beginObject();
  json.key("messages").beginList();
  std::string damage =
      readUntilDamage(capture, [&json](const CapturedMessage& captured) { writeMessage(json, captured); });
  json.endList();
  json.key("frames").count(capture.framesRead());
  if (!damage.empty()) json.key("error").text(damage);
  json.endObject();
  return damage;
}

std::string printMessages(CaptureReader& capture, Output& out) {
  uint64_t messages = 0;
  uint64_t faulty = 0;
  uint64_t badChecksums = 0;
  std::string damage = readUntilDamage(capture, [&](const CapturedMessage& captured) {
    out.line("{:>6}{}", captured.frame->number, summaryOf(captured));
    ++messages;
    if (!captured.error.empty()) ++faulty;
    if (hasBadChecksum(captured)) ++badChecksums;
  });
  out.line("{} in {}: {} malformed or incomplete, {} with a bad checksum.", counted(messages, "RSVP message"),
           counted(capture.framesRead(), "frame"), faulty, badChecksums);
  return damage;
}

}  // namespace

ExitStatus runRsvpDecode(const std::string& path, bool json, Output& out) {
  CaptureReader capture(path);
  const std::string damage = json ? printMessagesAsJson(capture, out) : printMessages(capture, out);
  if (damage.empty()) return ExitStatus::Done;
  out.flush();
  complain("error", damage);
  return ExitStatus::BadInput;
}

}  // namespace swb::tools
