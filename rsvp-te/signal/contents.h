// What a message, or a stored part of one, says.
#pragma once

#include <optional>

#include "rsvp-te/wire/intserv.h"
#include "rsvp-te/wire/objects.h"
#include "rsvp-te/wire/routes.h"

namespace swb::rsvp {

/// Of an object that comes twice, the first counts.
struct Contents {
  Sequence<Object> objects;
  /// From the first object that is not about this hop's delivery. It is the same in a refresh.
  Bytes state;
  /// An object that is well formed but must be refused.
  std::optional<Problem> refusal;

  std::optional<Integrity> integrity;
  std::optional<MessageId> id;
  std::optional<std::uint32_t> epoch;  ///< The sender's, from any object that has it.
  bool hasAcks = false;
  bool hasIdList = false;
  std::optional<Hello> hello;

  std::optional<Session> session;
  std::optional<RsvpHop> hop;
  std::optional<TimeValues> time;
  std::optional<ErrorSpec> error;

  std::optional<SenderTemplate> sender;
  std::optional<SenderTspec> tspec;
  std::optional<LabelRequest> labelRequest;
  std::optional<SessionAttribute> attribute;
  std::optional<FastReroute> reroute;
  Sequence<ExplicitHop> route;
  Sequence<RecordedHop> record;
  Sequence<DetourPair> detours;
  std::uint32_t pathMtu = UINT32_MAX;

  std::optional<Style> style;
  std::optional<Flowspec> flowspec;
  std::uint32_t filters = 0;
  std::uint32_t labelled = 0;  ///< The filters that a LABEL follows.

  /// Adds these objects. False if one is malformed.
  bool read(Sequence<Object> more);
  /// Whether it has the objects that its type needs.
  [[nodiscard]] bool isComplete(MessageType type) const;

  // Of a Path
  [[nodiscard]] SessionAttribute attributes() const { return attribute.value_or(SessionAttribute{}); }
  [[nodiscard]] bool desires(std::uint8_t flag) const { return attribute && (attribute->flags & flag) != 0; }
  [[nodiscard]] bool asksProtection() const { return detours.empty() && (reroute || desires(kLocalProtectionDesired)); }
  /// What it asks to have reserved on a backup.
  [[nodiscard]] float backupRate() const {
    if (reroute && reroute->rate != 0) return reroute->rate;
    return desires(kBandwidthProtectionDesired) ? tspec->bucket.rate : 0;
  }

 private:
  Fault take(const Object& object);
  Fault takeDelivery(const Object& object);
  bool lacksLabel_ = false;
};

/// One sender's part of a Resv, or of a message about one.
struct Flow {
  FilterSpec filter;
  std::optional<Flowspec> flowspec;
  Label label = Label::none;
  Sequence<RecordedHop> record{};
};

/// Each FILTER_SPEC, with the FLOWSPEC before it and the LABEL and RECORD_ROUTE after it.
class Flows {
 public:
  explicit Flows(const Contents& contents) : rest_(contents.objects), flowspec_(contents.flowspec) {}
  std::optional<Flow> next();

 private:
  Sequence<Object> rest_;
  std::optional<Flowspec> flowspec_;
};

/// Policy data, and unknown objects that RFC 2205 says to pass on.
bool isOpaque(const Object& object);
void copyOpaque(Writer& out, Sequence<Object> objects);
/// Copies the first object of a class.
void copyObject(Writer& out, Sequence<Object> objects, ClassNum classNum);

/// For a rate that Contents has accepted.
inline Bandwidth bandwidthOf(float rate) { return toBandwidth(rate).value_or(kUnboundedBandwidth); }

}  // namespace swb::rsvp
