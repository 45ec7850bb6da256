#include "rsvp-te/signal/resvs_in.h"

#include "rsvp-te/signal/lifecycle.h"
#include "rsvp-te/signal/origins.h"
#include "rsvp-te/signal/outbox.h"

namespace swb::rsvp {
namespace {

/// A merge point may answer a Path through a bypass from any of its addresses.
Lsp* findLeg(const Router& router, const Peer& peer, const Session& session, Address sender, std::uint16_t lspId) {
  return router.lsps.find(session, [&](const Lsp& lsp) {
    return lsp.lspId == lspId && (lsp.leg.peer == &peer || lsp.leg.tunnelled) && lsp.sender() == sender;
  });
}

/// In repair, only the backup counts.
bool heeds(const Lsp& lsp) { return lsp.leg.sent && !lsp.refused && !lsp.isRepairing(); }

bool isUsable(Label label) {
  return label == Label::explicitNull || label == kImplicitNull ||
         static_cast<std::uint32_t>(label) >= LabelBlock::kFirstUnreserved;
}

void reserve(Router& router, Lsp& lsp, const Contents& resv, const Flow& flow) {
  std::array<std::uint8_t, kMaxMessageBytes> bytes;
  Writer passed(bytes);
  if (!flow.record.empty()) encode(passed, RecordRoute{flow.record});
  copyOpaque(passed, resv.objects);
  Leg& leg = lsp.leg;
  const bool fixedFilter = resv.style->options == kFixedFilter;
  const std::uint32_t maxPacketSize = flow.flowspec->bucket.maxPacketSize;
  const bool restyled = leg.fixedFilter != fixedFilter;
  const bool news = router.store.assign(leg.resv, passed.written()) || leg.stale || leg.label != flow.label ||
                    restyled || leg.maxPacketSize != maxPacketSize || leg.rate != flow.flowspec->bucket.rate;
  for (Upstream* each = lsp.upstreams; restyled && each != nullptr; each = each->next) {
    if (each->sent) tearResv(router, *each);
  }
  leg.label = flow.label;
  leg.fixedFilter = fixedFilter;
  leg.maxPacketSize = maxPacketSize;
  leg.rate = flow.flowspec->bucket.rate;
  leg.stale = false;
  if (!news) return;
  lsp.news = true;
  touch(router.agenda, lsp);
}

/// RFC 2961, 4.8: a peer that does not know MESSAGE_ID says so.
bool rejectsIds(Problem problem) {
  return (problem.code == ErrorCode::unknownClass || problem.code == ErrorCode::unknownCType) &&
         problem.value >> 8 == static_cast<unsigned>(ClassNum::messageId);
}

}  // namespace

bool takeResv(Router& router, Peer& peer, const Contents& resv) {
  const auto answer = [&](Problem problem) { refuse(router, peer, MessageType::resv, resv, problem); };
  if (resv.style->options != kFixedFilter && resv.style->options != kSharedExplicit) {
    answer({ErrorCode::unknownStyle});
    return true;
  }
  const std::uint64_t digest = hashOf(resv.state);
  bool known = false;
  bool acknowledges = true;
  for (Flows flows(resv); const std::optional<Flow> flow = flows.next();) {
    Lsp* lsp = findLeg(router, peer, *resv.session, flow->filter.address, flow->filter.lspId);
    if (lsp == nullptr) continue;
    known = true;
    // A summary from that other address could not be matched, so it must go on sending whole messages.
    if (lsp->leg.peer != &peer) acknowledges = false;
    if (!heeds(*lsp) || Courier::isLate(lsp->leg, resv)) continue;
    if (Courier::repeats(lsp->leg, resv, digest)) {
      router.courier.prolong(lsp->leg);
    } else if (isUsable(flow->label)) {
      reserve(router, *lsp, resv, *flow);
      router.courier.hear(lsp->leg, resv, digest);
      router.agenda.wake(*lsp, lsp->leg.expires);
    } else {
      answer(kUnacceptableLabel);
    }
  }
  if (known) return acknowledges;
  answer({router.lsps.has(*resv.session) ? ErrorCode::noSenderInformation : ErrorCode::noPathInformation});
  return true;
}

void takeResvTear(Router& router, Peer& peer, const Contents& tear) {
  for (Flows flows(tear); const std::optional<Flow> flow = flows.next();) {
    Lsp* lsp = findLeg(router, peer, *tear.session, flow->filter.address, flow->filter.lspId);
    if (lsp == nullptr || !heeds(*lsp) || Courier::isLate(lsp->leg, tear)) continue;
    router.courier.hearTear(lsp->leg, tear);
    if (lsp->leg.label != Label::none) loseLabel(router, *lsp);
  }
}

void takePathErr(Router& router, Peer& peer, const Contents& message) {
  if (!message.sender) return;
  Lsp* lsp = findLeg(router, peer, *message.session, message.sender->address, message.sender->lspId);
  if (lsp == nullptr || !heeds(*lsp)) return;
  const ErrorSpec& error = *message.error;
  if (rejectsIds(error.problem)) {
    lsp->leg.peer->rejectsIds = true;
    lsp->leg.changed = lsp->leg.changed || lsp->leg.numbered;
    return router.agenda.wake(*lsp);
  }
  // A PLR answers for its backup while that carries the LSP.
  Lsp* concerned = lsp;
  if (lsp->role == Lsp::Role::detour || lsp->role == Lsp::Role::standIn) {
    concerned = lsp->parent->isRepairing() ? lsp->parent : nullptr;
  }
  if (concerned != nullptr) sendPathErr(router, *concerned, error, message.objects);
  if (concerned != nullptr && concerned->role == Lsp::Role::head) takeError(router, *concerned, error);

  // An error leaves a reservation in place (RFC 2205, 3.1.7), unless it says otherwise or there is none to trust.
  // One that carries nothing yet is simply made again.
  if (error.problem.code == ErrorCode::notify) return;
  const bool idle = concerned == nullptr || (lsp->role == Lsp::Role::head && lsp->origin->next == lsp);
  if (idle || (error.flags & kPathStateRemoved) != 0 || lsp->leg.stale || lsp->leg.label == Label::none) {
    loseLabel(router, *lsp);
  }
}

}  // namespace swb::rsvp
