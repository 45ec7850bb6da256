#include "rsvp-te/signal/outbox.h"

#include "rsvp-te/signal/itinerary.h"

namespace swb::rsvp {
namespace {

Envelope downstreamOf(const Lsp& lsp, MessageType type) {
  Envelope envelope = Envelope::to(*lsp.leg.peer, type);
  if (lsp.leg.tunnelled) {
    envelope.tunnelled = true;
    envelope.tunnel = lsp.parent->guard->chosen->standing.outlet;
  } else if (type != MessageType::resvErr) {
    envelope.source = lsp.sender();
    envelope.destination = lsp.endpoint;
    envelope.alert = true;
  }
  return envelope;
}

RsvpHop hopOf(const Leg& leg) { return {leg.peer->local, leg.peer->interface}; }
RsvpHop hopOf(const Upstream& upstream) { return {upstream.peer->local, upstream.handle}; }

TimeValues timeOf(const Router& router) {
  return {static_cast<std::uint32_t>(router.settings.refresh / std::chrono::milliseconds(1))};
}

void putSender(Writer& out, const Upstream& upstream) {
  encode(out, SenderTemplate{upstream.sender, upstream.lsp->lspId});
  copyObject(out, objectsOf(upstream.body.own), ClassNum::senderTspec);
}

/// In repair, the reservation is the one that the backup has.
const Leg& reservedBy(const Lsp& lsp) {
  return lsp.isRepairing() && lsp.guard->child->up ? lsp.guard->child->leg : lsp.leg;
}

Style styleOf(const Lsp& lsp) { return {lsp.leg.fixedFilter ? kFixedFilter : kSharedExplicit}; }

Flowspec flowspecOf(const Upstream& upstream) {
  SenderTspec tspec;
  for (const Object object : objectsOf(upstream.body.own)) {
    if (object.classNum == ClassNum::senderTspec && decode(object, tspec) == Fault::none) break;
  }
  tspec.bucket.maxPacketSize = std::min(tspec.bucket.maxPacketSize, reservedBy(*upstream.lsp).maxPacketSize);
  tspec.bucket.rate = std::min(tspec.bucket.rate, upstream.lsp->leg.rate);
  return {tspec.bucket};
}

void putFlow(Writer& out, const Router& router, const Upstream& upstream, bool records) {
  const Lsp& lsp = *upstream.lsp;
  encode(out, FilterSpec{upstream.sender, lsp.lspId});
  encode(out, LabelObject{lsp.in});
  if (!records || !upstream.records) return;
  const std::size_t start = beginRecordRoute(out);
  const auto record = [&](Address address, std::uint8_t flags) {
    encode(out, RecordedHop::of(address, flags));
    if (upstream.recordsLabels) encode(out, RecordedHop::of(lsp.in));
  };
  record(router.settings.routerId, lsp.flags | kNodeId);
  if (upstream.peer->local != router.settings.routerId) record(upstream.peer->local, lsp.flags);
  out.putBytes(recordOf(objectsOf(reservedBy(lsp).resv)).bytes);
  endObject(out, start);
}

/// The other senders of the session that have a shared-explicit reservation with the same previous hop.
template <class Visit>
void forEachSharer(const Router& router, const Upstream& upstream, Visit visit) {
  if (upstream.lsp->leg.fixedFilter) return;
  router.lsps.find(upstream.lsp->session(), [&](const Lsp& lsp) {
    if (!lsp.up || lsp.leg.fixedFilter) return false;
    for (Upstream* other = lsp.upstreams; other != nullptr; other = other->next) {
      if (other != &upstream && other->peer == upstream.peer) visit(*other);
    }
    return false;
  });
}

enum class Listing : std::uint8_t { withSharers, alone, withoutRecord };

Bytes draftResv(Router& router, const Upstream& upstream, Listing listing) {
  const Lsp& lsp = *upstream.lsp;
  Writer out = router.courier.draft();
  encode(out, lsp.session());
  encode(out, hopOf(upstream));
  encode(out, timeOf(router));
  copyOpaque(out, objectsOf(reservedBy(lsp).resv));
  encode(out, styleOf(lsp));
  Flowspec flowspec = flowspecOf(upstream);
  bool shared = false;
  if (listing == Listing::withSharers) {
    forEachSharer(router, upstream, [&](const Upstream& other) {
      shared = true;
      if (const Flowspec theirs = flowspecOf(other); theirs.bucket.rate > flowspec.bucket.rate) flowspec = theirs;
    });
  }
  encode(out, flowspec);
  putFlow(out, router, upstream, listing != Listing::withoutRecord);
  if (shared) forEachSharer(router, upstream, [&](const Upstream& other) { putFlow(out, router, other, true); });
  return out.written();
}

void resend(Router& router, Upstream& upstream) {
  upstream.changed = true;
  router.agenda.wake(*upstream.lsp);
}

}  // namespace

void sendPath(Router& router, Lsp& lsp) noexcept {
  const Upstream& first = *lsp.upstreams;
  const Sequence<Object> own = objectsOf(first.body.own);
  const Sequence<Object> common = objectsOf(first.body.common);
  Writer out = router.courier.draft();
  encode(out, lsp.session());
  encode(out, hopOf(lsp.leg));
  encode(out, timeOf(router));
  copyObject(out, common, ClassNum::explicitRoute);
  copyObject(out, common, ClassNum::labelRequest);
  copyObject(out, own, ClassNum::sessionAttribute);
  copyObject(out, own, ClassNum::fastReroute);
  copyObject(out, common, ClassNum::detour);
  copyOpaque(out, common);
  putSender(out, first);
  copyObject(out, common, ClassNum::adspec);
  if (first.records) {
    const std::size_t start = beginRecordRoute(out);
    encode(out, RecordedHop::of(lsp.leg.peer->local));
    out.putBytes(recordOf(common).bytes);
    endObject(out, start);
  }
  const bool unanswered = lsp.leg.label == Label::none || lsp.leg.stale;
  router.courier.advertise(lsp.leg, downstreamOf(lsp, MessageType::path), out.written(), unanswered);
}

void tearPath(Router& router, Lsp& lsp) noexcept {
  router.courier.silence(lsp.leg);
  if (!lsp.leg.sent) return;
  lsp.leg.sent = false;
  Writer out = router.courier.draft();
  encode(out, lsp.session());
  encode(out, hopOf(lsp.leg));
  putSender(out, *lsp.upstreams);
  router.courier.deliver(downstreamOf(lsp, MessageType::pathTear), out.written());
}

// A shared-explicit Resv names every sender (RFC 2205, 3.1.4), so the one that was sent last refreshes them all.
void sendResv(Router& router, Upstream& upstream) noexcept {
  Bytes objects = draftResv(router, upstream, Listing::withSharers);
  const bool together = !objects.empty();
  if (!together) objects = draftResv(router, upstream, Listing::alone);
  const bool dropsRecord = objects.empty();
  if (dropsRecord) objects = draftResv(router, upstream, Listing::withoutRecord);
  const bool news = upstream.changed;
  forEachSharer(router, upstream, [&](Upstream& other) {
    if (together) {
      upstream.changed = upstream.changed || other.changed || !other.carried;
      router.courier.silence(other);
      other.sent = other.carried = true;
    } else if (other.carried) {
      resend(router, other);
    }
  });
  upstream.carried = false;
  router.courier.advertise(upstream, Envelope::to(*upstream.peer, MessageType::resv), objects, false);
  if (dropsRecord && news && !upstream.lsp->isTail()) {
    sendResvErr(router, *upstream.lsp, {router.settings.routerId, kRroTooLarge});
  }
}

void dropFromResvs(Router& router, Upstream& upstream) noexcept {
  router.courier.silence(upstream);
  if (!upstream.sent) return;
  upstream.sent = upstream.carried = false;
  forEachSharer(router, upstream, [&](Upstream& other) { resend(router, other); });
}

void tearResv(Router& router, Upstream& upstream) noexcept {
  const bool sent = upstream.sent;
  dropFromResvs(router, upstream);
  if (!sent) return;
  Writer out = router.courier.draft();
  encode(out, upstream.lsp->session());
  encode(out, hopOf(upstream));
  encode(out, styleOf(*upstream.lsp));
  encode(out, flowspecOf(upstream));
  encode(out, FilterSpec{upstream.sender, upstream.lsp->lspId});
  router.courier.deliver(Envelope::to(*upstream.peer, MessageType::resvTear), out.written());
}

void sendPathErr(Router& router, const Lsp& lsp, const ErrorSpec& error, Sequence<Object> passed) noexcept {
  for (const Upstream* upstream = lsp.upstreams; upstream != nullptr; upstream = upstream->next) {
    if (upstream->peer == nullptr) continue;
    Writer out = router.courier.draft();
    encode(out, lsp.session());
    encode(out, error);
    copyOpaque(out, passed);
    putSender(out, *upstream);
    router.courier.deliver(Envelope::to(*upstream->peer, MessageType::pathErr), out.written());
  }
}

void sendResvErr(Router& router, const Lsp& lsp, const ErrorSpec& error, Sequence<Object> passed) noexcept {
  const Lsp& onward = lsp.isRepairing() ? *lsp.guard->child : lsp;
  Writer out = router.courier.draft();
  encode(out, onward.session());
  encode(out, hopOf(onward.leg));
  encode(out, error);
  copyOpaque(out, passed);
  encode(out, styleOf(onward));
  encode(out, flowspecOf(*onward.upstreams));
  encode(out, FilterSpec{onward.sender(), onward.lspId});
  router.courier.deliver(downstreamOf(onward, MessageType::resvErr), out.written());
}

// It is sent once and kept nowhere: the message that it answers will come again.
void refuse(Router& router, Peer& peer, MessageType type, const Contents& contents, Problem problem) noexcept {
  Writer out = router.courier.draft();
  copyObject(out, contents.objects, ClassNum::session);
  if (out.size() == 0) return;
  const bool path = type == MessageType::path;
  if (!path) encode(out, RsvpHop{peer.local, peer.interface});
  encode(out, ErrorSpec{router.settings.routerId, problem});
  if (!path) copyObject(out, contents.objects, ClassNum::style);
  copyObject(out, contents.objects, path ? ClassNum::senderTemplate : ClassNum::flowspec);
  copyObject(out, contents.objects, path ? ClassNum::senderTspec : ClassNum::filterSpec);
  router.courier.post(Envelope::to(peer, path ? MessageType::pathErr : MessageType::resvErr), out.written());
}

}  // namespace swb::rsvp
