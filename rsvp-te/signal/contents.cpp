#include "rsvp-te/signal/contents.h"

#include <utility>

namespace swb::rsvp {
namespace {

template <class Value>
Fault decodeFirst(const Object& object, std::optional<Value>& first) {
  Value value;
  const Fault fault = decode(object, value);
  if (fault == Fault::none && !first) first = value;
  return fault;
}

template <class Value, class Items>
Fault decodeFirst(const Object& object, Items Value::*member, Items& first) {
  Value value;
  const Fault fault = decode(object, value);
  if (fault == Fault::none && first.empty()) first = value.*member;
  return fault;
}

bool isAboutDelivery(ClassNum classNum) {
  return classNum == ClassNum::integrity || classNum == ClassNum::messageId || classNum == ClassNum::messageIdAck ||
         classNum == ClassNum::messageIdList;
}

}  // namespace

bool Contents::read(Sequence<Object> more) {
  objects = more;
  for (; !more.empty(); more.popFront()) {
    const Object object = more.front();
    const bool delivery = isAboutDelivery(object.classNum);
    if (!delivery && state.empty()) state = more.bytes;
    const Fault fault = delivery ? takeDelivery(object) : take(object);
    if (fault == Fault::none) continue;
    if (fault != Fault::unknownCType && fault != Fault::unknownService) return false;
    if (refusal) continue;
    refusal = fault == Fault::unknownService ? kServiceUnsupported
                                             : objectProblem(ErrorCode::unknownCType, object.classNum, object.cType);
  }
  if (refusal) return true;
  if ((tspec && !toBandwidth(tspec->bucket.rate)) || (reroute && !toBandwidth(reroute->rate))) refusal = kBadTspec;
  if (flowspec && !toBandwidth(flowspec->bucket.rate)) refusal = kBadFlowspec;
  if (session && !session->isTunnel) refusal = objectProblem(ErrorCode::unknownCType, ClassNum::session, 1);
  return true;
}

Fault Contents::takeDelivery(const Object& object) {
  if (object.classNum == ClassNum::integrity) return decodeFirst(object, integrity);
  if (object.classNum == ClassNum::messageId) {
    const Fault fault = decodeFirst(object, id);
    if (id) epoch = id->epoch;
    return fault;
  }
  if (object.classNum == ClassNum::messageIdAck) {
    MessageIdAck ack;
    hasAcks = true;
    return decode(object, ack);
  }
  MessageIdList list;
  const Fault fault = decode(object, list);
  hasIdList = true;
  if (fault == Fault::none && !epoch) epoch = list.epoch;
  return fault;
}

Fault Contents::take(const Object& object) {
  switch (object.classNum) {
    case ClassNum::session:
      return decodeFirst(object, session);
    case ClassNum::rsvpHop:
      return decodeFirst(object, hop);
    case ClassNum::timeValues:
      return decodeFirst(object, time);
    case ClassNum::errorSpec:
      return decodeFirst(object, error);
    case ClassNum::style:
      return decodeFirst(object, style);
    case ClassNum::flowspec:
      return decodeFirst(object, flowspec);
    case ClassNum::senderTemplate:
      return decodeFirst(object, sender);
    case ClassNum::senderTspec:
      return decodeFirst(object, tspec);
    case ClassNum::labelRequest:
      return decodeFirst(object, labelRequest);
    case ClassNum::hello:
      return decodeFirst(object, hello);
    case ClassNum::fastReroute:
      return decodeFirst(object, reroute);
    case ClassNum::sessionAttribute:
      return decodeFirst(object, attribute);
    case ClassNum::recordRoute:
      return decodeFirst(object, &RecordRoute::hops, record);
    case ClassNum::detour:
      return decodeFirst(object, &Detour::pairs, detours);
    case ClassNum::explicitRoute: {
      const Fault fault = decodeFirst(object, &ExplicitRoute::hops, route);
      if (fault != Fault::emptyRoute) return fault;
      refusal = refusal.value_or(kBadExplicitRoute);
      return Fault::none;
    }
    case ClassNum::adspec: {
      Adspec adspec;
      const Fault fault = decode(object, adspec);
      if (fault == Fault::none) pathMtu = adspec.mtu;
      return fault;
    }
    case ClassNum::filterSpec: {
      FilterSpec filter;
      ++filters;
      lacksLabel_ = true;
      return decode(object, filter);
    }
    case ClassNum::label: {
      LabelObject label;
      if (std::exchange(lacksLabel_, false)) ++labelled;
      return decode(object, label);
    }
    case ClassNum::null:
    case ClassNum::scope:
    case ClassNum::resvConfirm:
    case ClassNum::policyData:
    case ClassNum::challenge:
      return Fault::none;
    default:
      if (ruleForUnknown(object.classNum) == UnknownRule::rejectMessage && !refusal) {
        refusal = objectProblem(ErrorCode::unknownClass, object.classNum, object.cType);
      }
      return Fault::none;
  }
}

bool Contents::isComplete(MessageType type) const {
  const bool hasHop = hop && hop->address != Address::none;
  const bool refreshes = time && time->refreshMs != 0;
  switch (type) {
    case MessageType::path:
      return hasHop && (refusal || (session && refreshes && sender && sender->isTunnel && tspec && labelRequest));
    case MessageType::resv:
      return hasHop && (refusal || (session && refreshes && style && flowspec &&
                                    (style->options == kWildcardFilter || (filters != 0 && labelled == filters))));
    case MessageType::pathTear:
      return session && hasHop;
    case MessageType::resvTear:
      return session && hasHop && style;
    case MessageType::pathErr:
    case MessageType::resvConf:
      return session && error;
    case MessageType::resvErr:
      return session && hasHop && error;
    case MessageType::ack:
      return hasAcks && !id;
    case MessageType::srefresh:
      return hasIdList;
    case MessageType::hello:
      return hello.has_value();
    default:
      return false;
  }
}

std::optional<Flow> Flows::next() {
  std::optional<Flow> flow;
  for (; !rest_.empty(); rest_.popFront()) {
    const Object object = rest_.front();
    if (object.classNum == ClassNum::filterSpec) {
      if (flow) break;
      FilterSpec filter;
      if (decode(object, filter) == Fault::none && filter.isTunnel) flow = Flow{filter, flowspec_};
    } else if (Flowspec flowspec; object.classNum == ClassNum::flowspec && decode(object, flowspec) == Fault::none) {
      flowspec_ = flowspec;
    } else if (flow && object.classNum == ClassNum::label && flow->label == Label::none) {
      if (LabelObject label; decode(object, label) == Fault::none) flow->label = label.label;
    } else if (flow && object.classNum == ClassNum::recordRoute && flow->record.empty()) {
      if (RecordRoute route; decode(object, route) == Fault::none) flow->record = route.hops;
    }
  }
  return flow;
}

bool isOpaque(const Object& object) {
  if (object.classNum == ClassNum::sessionAttribute || object.classNum == ClassNum::fastReroute) return false;
  return object.classNum == ClassNum::policyData || ruleForUnknown(object.classNum) == UnknownRule::forward;
}

void copyOpaque(Writer& out, Sequence<Object> objects) {
  for (const Object object : objects) {
    if (isOpaque(object)) encode(out, object);
  }
}

void copyObject(Writer& out, Sequence<Object> objects, ClassNum classNum) {
  for (const Object object : objects) {
    if (object.classNum == classNum) return encode(out, object);
  }
}

}  // namespace swb::rsvp
