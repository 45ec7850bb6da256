// The RSVP messages of a capture.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "rsvp-te/wire/objects.h"
#include "tools/formats/capture_reader.h"
#include "tools/formats/json_writer.h"

namespace swb::tools {

/// As much of a message as could be read.
struct CapturedMessage {
  const Frame* frame = nullptr;
  std::optional<rsvp::IpHeader> ip{};
  std::optional<rsvp::Checksum> ipChecksum{};
  std::optional<rsvp::MessageType> type{};
  std::optional<rsvp::Message> message{};
  bool isBundled = false;
  std::string error{};  ///< The first thing that is wrong with it, but for checksums.
};

/// A Bundle comes before the messages in it. Views last only for the visit.
void forEachMessage(CaptureReader& capture, const std::function<void(const CapturedMessage&)>& visit);

void writeMessage(JsonWriter& json, const CapturedMessage& captured);

/// As the RFCs spell them, or "unknown".
std::string_view typeName(rsvp::MessageType type);
std::string_view className(rsvp::ClassNum classNum);
std::string dotted(Address address);
/// Without the padding that some routers count in its length.
std::string_view sessionName(const rsvp::SessionAttribute& attribute);
/// A C-Type or service that is only unknown is not malformed.
bool isMalformed(rsvp::Fault fault);

}  // namespace swb::tools
