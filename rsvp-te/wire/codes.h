// The numbers of RFC 2205, 2210, 2747, 2961, 3209, 4090 and 4561. An enumeration from the wire may hold any value.
#pragma once

#include <cstdint>

#include "rsvp-te/model/units.h"

namespace swb::rsvp {

enum class MessageType : std::uint8_t {
  path = 1,
  resv = 2,
  pathErr = 3,
  resvErr = 4,
  pathTear = 5,
  resvTear = 6,
  resvConf = 7,
  bundle = 12,
  ack = 13,
  srefresh = 15,
  hello = 20,
  integrityChallenge = 25,
  integrityResponse = 26,
};

enum class ClassNum : std::uint8_t {
  null = 0,
  session = 1,
  rsvpHop = 3,
  integrity = 4,
  timeValues = 5,
  errorSpec = 6,
  scope = 7,
  style = 8,
  flowspec = 9,
  filterSpec = 10,
  senderTemplate = 11,
  senderTspec = 12,
  adspec = 13,
  policyData = 14,
  resvConfirm = 15,
  label = 16,
  labelRequest = 19,
  explicitRoute = 20,
  recordRoute = 21,
  hello = 22,
  messageId = 23,
  messageIdAck = 24,
  messageIdList = 25,
  detour = 63,
  challenge = 64,
  fastReroute = 205,
  sessionAttribute = 207,
};

/// What a router does with an object of a class that it does not know (RFC 2205, 3.10).
enum class UnknownRule : std::uint8_t { rejectMessage, drop, forward };
constexpr UnknownRule ruleForUnknown(ClassNum classNum) {
  const auto number = static_cast<std::uint8_t>(classNum);
  if (number < 0x80) return UnknownRule::rejectMessage;
  return number < 0xc0 ? UnknownRule::drop : UnknownRule::forward;
}

constexpr Label kImplicitNull{3};
constexpr std::uint32_t kLargestLabel = 0xfffff;
constexpr std::uint16_t kL3pidIpv4 = 0x0800;
constexpr std::uint8_t kLowestPriority = 7;

// The common header
constexpr std::uint8_t kRefreshReductionCapable = 0x01;
// STYLE
constexpr std::uint32_t kFixedFilter = 0x0a;
constexpr std::uint32_t kWildcardFilter = 0x11;
constexpr std::uint32_t kSharedExplicit = 0x12;
// SESSION_ATTRIBUTE
constexpr std::uint8_t kLocalProtectionDesired = 0x01;
constexpr std::uint8_t kLabelRecordingDesired = 0x02;
constexpr std::uint8_t kSharedExplicitDesired = 0x04;
constexpr std::uint8_t kBandwidthProtectionDesired = 0x08;
constexpr std::uint8_t kNodeProtectionDesired = 0x10;
// FAST_REROUTE
constexpr std::uint8_t kOneToOneDesired = 0x01;
constexpr std::uint8_t kFacilityDesired = 0x02;
// An address in RECORD_ROUTE
constexpr std::uint8_t kProtectionAvailable = 0x01;
constexpr std::uint8_t kProtectionInUse = 0x02;
constexpr std::uint8_t kBandwidthProtection = 0x04;
constexpr std::uint8_t kNodeProtection = 0x08;
constexpr std::uint8_t kNodeId = 0x20;
// A label in RECORD_ROUTE
constexpr std::uint8_t kGlobalLabel = 0x01;
// ERROR_SPEC
constexpr std::uint8_t kPathStateRemoved = 0x04;  // RFC 3473
// MESSAGE_ID
constexpr std::uint8_t kAckDesired = 0x01;
// INTEGRITY
constexpr std::uint8_t kHandshakeCapable = 0x01;

enum class ErrorCode : std::uint8_t {
  confirmation = 0,
  admissionControl = 1,
  policyControl = 2,
  noPathInformation = 3,
  noSenderInformation = 4,
  unknownStyle = 6,
  unknownClass = 13,
  unknownCType = 14,
  trafficControl = 21,
  rsvpSystem = 23,
  routingProblem = 24,
  notify = 25,
};

/// The code and value of an ERROR_SPEC.
struct Problem {
  ErrorCode code = ErrorCode::confirmation;
  std::uint16_t value = 0;
  bool operator==(const Problem&) const = default;
};

constexpr Problem kBandwidthUnavailable{ErrorCode::admissionControl, 2};
constexpr Problem kFlowPreempted{ErrorCode::policyControl, 5};  // RFC 2750
constexpr Problem kServiceUnsupported{ErrorCode::trafficControl, 2};
constexpr Problem kBadFlowspec{ErrorCode::trafficControl, 3};
constexpr Problem kBadTspec{ErrorCode::trafficControl, 4};
constexpr Problem kOverLimit{ErrorCode::rsvpSystem, 1};  // the values of this code are each implementation's own
constexpr Problem kNoTunnelId{ErrorCode::rsvpSystem, 2};
constexpr Problem kBadExplicitRoute{ErrorCode::routingProblem, 1};
constexpr Problem kBadStrictNode{ErrorCode::routingProblem, 2};
constexpr Problem kBadLooseNode{ErrorCode::routingProblem, 3};
constexpr Problem kBadInitialSubobject{ErrorCode::routingProblem, 4};
constexpr Problem kNoRoute{ErrorCode::routingProblem, 5};
constexpr Problem kUnacceptableLabel{ErrorCode::routingProblem, 6};
constexpr Problem kRoutingLoop{ErrorCode::routingProblem, 7};
constexpr Problem kLabelAllocationFailure{ErrorCode::routingProblem, 9};
constexpr Problem kUnsupportedL3pid{ErrorCode::routingProblem, 10};
constexpr Problem kRroTooLarge{ErrorCode::notify, 1};
constexpr Problem kLocallyRepaired{ErrorCode::notify, 3};

/// For ErrorCode::unknownClass and ErrorCode::unknownCType, whose value names the object.
constexpr Problem objectProblem(ErrorCode code, ClassNum classNum, std::uint8_t cType) {
  return {code, static_cast<std::uint16_t>(static_cast<unsigned>(classNum) << 8 | cType)};
}

}  // namespace swb::rsvp
