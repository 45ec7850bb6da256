#include "rsvp-te/signal/bodies.h"

namespace swb::rsvp {
namespace {

/// SESSION, RSVP_HOP, TIME_VALUES and SENDER_TEMPLATE, and this router's part of the recorded route.
constexpr std::size_t kUnstoredBytes = 16 + 12 + 8 + 12 + 12;
constexpr float kBucketBytes = 1000;

/// It is stored first, if there is one.
Bytes storedRoute(Sequence<Object> common) {
  return !common.empty() && common.front().classNum == ClassNum::explicitRoute ? common.front().body : Bytes();
}

}  // namespace

BodyDraft::BodyDraft(const Contents& path, const Onward& route)
    : protects_(path.asksProtection()), recordsLabels_(path.desires(kLabelRecordingDesired)) {
  copyObject(own_, path.objects, ClassNum::sessionAttribute);
  copyObject(own_, path.objects, ClassNum::fastReroute);
  copyObject(own_, path.objects, ClassNum::senderTspec);
  putRoute(route);
  encode(common_, *path.labelRequest);
  copyObject(common_, path.objects, ClassNum::detour);
  copyOpaque(common_, path.objects);
  for (const Object object : path.objects) {
    Adspec adspec;
    if (object.classNum != ClassNum::adspec || decode(object, adspec) != Fault::none) continue;
    ++adspec.hops;
    encode(common_, adspec);
    break;
  }
  fits_ = hasRoomFor(0);
  records_ = !path.record.empty() && hasRoomFor(path.record.bytes.size());
  droppedRecord_ = !path.record.empty() && !records_;
  if (records_) encode(common_, RecordRoute{path.record});
}

BodyDraft::BodyDraft(const Contents& path, const Onward& route, float rate, bool named)
    : recordsLabels_(path.desires(kLabelRecordingDesired)) {
  SessionAttribute attribute = path.attributes();
  attribute.flags &= ~(kLocalProtectionDesired | kBandwidthProtectionDesired | kNodeProtectionDesired);
  if (!named) attribute.name = {};
  if (path.reroute) {
    attribute.setupPriority = path.reroute->setupPriority;
    attribute.holdPriority = path.reroute->holdPriority;
    attribute.affinity = path.reroute->affinity == Affinity{} ? std::nullopt : std::optional(path.reroute->affinity);
  }
  encode(own_, attribute);
  SenderTspec tspec = *path.tspec;
  tspec.bucket.rate = rate;
  tspec.bucket.peakRate = std::max(tspec.bucket.peakRate, rate);
  encode(own_, tspec);
  putRoute(route);
  encode(common_, *path.labelRequest);
  copyOpaque(common_, path.objects);
  fits_ = hasRoomFor(0);
}

BodyDraft::BodyDraft(const Origin& origin) : protects_(origin.terms.protects), recordsLabels_(true) {
  const Terms& terms = origin.terms;
  SessionAttribute attribute{terms.setupPriority, terms.holdPriority, kLabelRecordingDesired | kSharedExplicitDesired,
                             origin.name};
  if (terms.protects) attribute.flags |= kLocalProtectionDesired | kBandwidthProtectionDesired;
  if (terms.protects && terms.protectsNodes) attribute.flags |= kNodeProtectionDesired;
  if (terms.affinity != Affinity{}) attribute.affinity = terms.affinity;
  encode(own_, attribute);
  const float rate = toRate(terms.bandwidth);
  if (terms.protects) {
    const std::uint8_t method = terms.method == Method::facility ? kFacilityDesired : kOneToOneDesired;
    encode(own_, FastReroute{terms.setupPriority, terms.holdPriority, kMaxSteps, method, rate, terms.affinity});
  }
  encode(own_, SenderTspec{{.rate = rate, .size = kBucketBytes, .peakRate = rate}});
  putRoute({origin.route});
  encode(common_, LabelRequest{});
}

void BodyDraft::putRoute(const Onward& route) {
  if (route.steps.empty() && route.rest.empty()) return;
  const std::size_t start = beginExplicitRoute(common_);
  putSteps(common_, route.steps);
  common_.putBytes(route.rest.bytes);
  endObject(common_, start);
}

bool BodyDraft::hasRoomFor(std::size_t more) const {
  return !own_.overflowed() && !common_.overflowed() &&
         kUnstoredBytes + own_.size() + common_.size() + more <= kMaxObjectBytes;
}

bool BodyDraft::hasRouteOf(const Upstream& upstream) const {
  return std::ranges::equal(storedRoute({common_.written()}), storedRoute(objectsOf(upstream.body.common)));
}

bool BodyDraft::equals(const Upstream& upstream) const {
  return std::ranges::equal(own_.written(), objectsOf(upstream.body.own).bytes) &&
         std::ranges::equal(common_.written(), objectsOf(upstream.body.common).bytes);
}

bool BodyDraft::storeIn(Store& store, Upstream& upstream) const {
  const bool changed = store.assign(upstream.body, own_.written(), common_.written());
  upstream.protects = protects_;
  upstream.records = records_;
  upstream.recordsLabels = recordsLabels_;
  return changed;
}

}  // namespace swb::rsvp
