#pragma once

#include "rsvp-te/wire/intserv.h"
#include "rsvp-te/wire/objects.h"
#include "rsvp-te/wire/routes.h"

namespace swb::rsvp {

template <class Type, class... Others, class Visitor>
Fault visitAsOneOf(const Object& object, Visitor& visitor) {
  Fault fault = Fault::none;
  if (object.classNum == Type::kClass) {
    Type value{};
    fault = decode(object, value);
    if (fault == Fault::none) {
      visitor(value);
      return fault;
    }
  } else if constexpr (sizeof...(Others) > 0) {
    return visitAsOneOf<Others...>(object, visitor);
  }
  visitor(object);
  return fault;
}

/// Calls `visitor` once: with the typed value, or with the Object if its class is unknown or decoding it fails.
template <class Visitor>
Fault visitObject(const Object& object, Visitor visitor) {
  return visitAsOneOf<Session, RsvpHop, TimeValues, SenderTemplate, FilterSpec, SenderTspec, Flowspec, Adspec, Style,
                      LabelObject, LabelRequest, ExplicitRoute, RecordRoute, SessionAttribute, FastReroute, Detour,
                      ErrorSpec, ResvConfirm, Hello, MessageId, MessageIdAck, MessageIdList, Integrity, Challenge>(
      object, visitor);
}

}  // namespace swb::rsvp
