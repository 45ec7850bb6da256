#include "tools/formats/rsvp_capture.h"

#include "rsvp-te/wire/visit.h"

namespace swb::tools {
namespace {

using Visit = std::function<void(const CapturedMessage&)>;

bool isRsvpOverIpv6(rsvp::Bytes packet) {
  constexpr std::size_t kHeaderBytes = 40;
  if (packet.size() <= kHeaderBytes) return false;
  const bool hasHopByHopOptions = packet[6] == 0;
  return packet[hasHopByHopOptions ? kHeaderBytes : 6] == rsvp::kIpProtocol;
}

std::string firstObjectError(const rsvp::Message& message) {
  for (const rsvp::Object object : message.objects()) {
    const rsvp::Fault fault = rsvp::visitObject(object, [](const auto&) {});
    if (isMalformed(fault)) return fmt::format("{}: {}", className(object.classNum), describe(fault));
  }
  return {};
}

void visitMessage(CapturedMessage captured, rsvp::Bytes bytes, const Visit& visit) {
  if (bytes.size() >= 2) captured.type = rsvp::MessageType{bytes[1]};
  rsvp::Message message;
  const rsvp::Fault fault = parseMessage(bytes, message);
  if (fault != rsvp::Fault::none && fault != rsvp::Fault::badChecksum) {
    captured.error = describe(fault);
    return visit(captured);
  }
  captured.message = message;
  captured.error = firstObjectError(message);
  visit(captured);
  const CapturedMessage bundled{
      .frame = captured.frame, .ip = captured.ip, .ipChecksum = captured.ipChecksum, .isBundled = true};
  for (const rsvp::Bytes inner : message.bundled()) visitMessage(bundled, inner, visit);
}

void visitFrame(const Frame& frame, const Visit& visit) {
  const rsvp::Bytes bytes = frame.payload.packet;
  CapturedMessage captured{&frame};
  rsvp::Packet packet;
  const rsvp::Fault fault = parsePacket(bytes, packet);
  if (fault == rsvp::Fault::notIpv4) {
    captured.error = "RSVP over IPv6 is not supported";
    if (isRsvpOverIpv6(bytes)) visit(captured);
    return;
  }
  if (bytes.size() < 10 || bytes[9] != rsvp::kIpProtocol) return;
  if (bytes.size() >= rsvp::kIpHeaderBytes) captured.ip = packet.header;
  if (fault == rsvp::Fault::none || fault == rsvp::Fault::badIpChecksum) {
    captured.ipChecksum = fault == rsvp::Fault::none ? rsvp::Checksum::good : rsvp::Checksum::bad;
    return visitMessage(captured, packet.payload, visit);
  }
  if (packet.payload.size() >= 2) captured.type = rsvp::MessageType{packet.payload[1]};
  captured.error = describe(fault);
  if (fault == rsvp::Fault::packetTruncated && frame.capturedBytes < frame.wireBytes) {
    captured.error = fmt::format("the capture kept {} of the frame's {} bytes", frame.capturedBytes, frame.wireBytes);
  }
  visit(captured);
}

}  // namespace

void forEachMessage(CaptureReader& capture, const Visit& visit) {
  while (const std::optional<Frame> frame = capture.next()) visitFrame(*frame, visit);
}

std::string_view typeName(rsvp::MessageType type) {
  using enum rsvp::MessageType;
  switch (type) {
    case path:
      return "Path";
    case resv:
      return "Resv";
    case pathErr:
      return "PathErr";
    case resvErr:
      return "ResvErr";
    case pathTear:
      return "PathTear";
    case resvTear:
      return "ResvTear";
    case resvConf:
      return "ResvConf";
    case bundle:
      return "Bundle";
    case ack:
      return "Ack";
    case srefresh:
      return "Srefresh";
    case hello:
      return "Hello";
    case integrityChallenge:
      return "IntegrityChallenge";
    case integrityResponse:
      return "IntegrityResponse";
  }
  return "unknown";
}

std::string_view className(rsvp::ClassNum classNum) {
  using enum rsvp::ClassNum;
  switch (classNum) {
    case null:
      return "NULL";
    case session:
      return "SESSION";
    case rsvpHop:
      return "RSVP_HOP";
    case integrity:
      return "INTEGRITY";
    case timeValues:
      return "TIME_VALUES";
    case errorSpec:
      return "ERROR_SPEC";
    case scope:
      return "SCOPE";
    case style:
      return "STYLE";
    case flowspec:
      return "FLOWSPEC";
    case filterSpec:
      return "FILTER_SPEC";
    case senderTemplate:
      return "SENDER_TEMPLATE";
    case senderTspec:
      return "SENDER_TSPEC";
    case adspec:
      return "ADSPEC";
    case policyData:
      return "POLICY_DATA";
    case resvConfirm:
      return "RESV_CONFIRM";
    case label:
      return "LABEL";
    case labelRequest:
      return "LABEL_REQUEST";
    case explicitRoute:
      return "EXPLICIT_ROUTE";
    case recordRoute:
      return "RECORD_ROUTE";
    case hello:
      return "HELLO";
    case messageId:
      return "MESSAGE_ID";
    case messageIdAck:
      return "MESSAGE_ID_ACK";
    case messageIdList:
      return "MESSAGE_ID_LIST";
    case detour:
      return "DETOUR";
    case challenge:
      return "CHALLENGE";
    case fastReroute:
      return "FAST_REROUTE";
    case sessionAttribute:
      return "SESSION_ATTRIBUTE";
  }
  return "unknown";
}

std::string dotted(Address address) { return std::string(Text().add(Dotted{address}).view()); }

std::string_view sessionName(const rsvp::SessionAttribute& attribute) {
  return attribute.name.substr(0, attribute.name.find_last_not_of('\0') + 1);
}

bool isMalformed(rsvp::Fault fault) {
  return fault != rsvp::Fault::none && fault != rsvp::Fault::unknownCType && fault != rsvp::Fault::unknownService;
}

}  // namespace swb::tools
