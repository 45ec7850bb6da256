#include "rsvp-te/signal/intake.h"

#include "rsvp-te/signal/outbox.h"
#include "rsvp-te/signal/paths_in.h"
#include "rsvp-te/signal/peers.h"
#include "rsvp-te/signal/resvs_in.h"

namespace swb::rsvp {
namespace {

/// `allowance` is when the messages so far would have ended, at the highest rate.
bool isWithinRate(const Router& router, Time& allowance) {
  constexpr Time kBurst = std::chrono::seconds(1);
  allowance = std::max(allowance, router.now());
  if (allowance - router.now() >= kBurst) return false;
  allowance += kBurst / router.settings.maxMessagesPerSecond;
  return true;
}

bool isWellFormed(const Message& message, Contents& contents) {
  const MessageType type = message.header.type;
  const bool listsIds = type == MessageType::ack || type == MessageType::srefresh;
  return (listsIds || message.bytes.size() <= kMaxMessageBytes) && contents.read(message.objects()) &&
         contents.isComplete(type);
}

/// A router that is no neighbour is heard only about a session that is here, as a PLR or merge point of it.
Peer* senderOf(Router& router, Address address, std::uint32_t interface, MessageType type, const Contents& contents) {
  Peer* peer = router.neighbors.find(address, interface);
  if (peer != nullptr && !peer->isRemote()) {
    return isWithinRate(router, type == MessageType::hello ? peer->hello.allowance : peer->allowance) ? peer : nullptr;
  }
  if (!isWithinRate(router, router.remoteAllowance)) return nullptr;
  if (peer != nullptr) return peer;
  const bool known = contents.session && router.lsps.has(*contents.session);
  return known && !router.neighbors.isLocal(address) ? &router.neighbors.remote(address) : nullptr;
}

/// Returns whether to acknowledge it.
bool dispatch(Router& router, Peer& peer, MessageType type, const Contents& contents) {
  switch (type) {
    case MessageType::path:
      return takePath(router, peer, contents);
    case MessageType::pathTear:
      takePathTear(router, peer, contents);
      break;
    case MessageType::pathErr:
      takePathErr(router, peer, contents);
      break;
    case MessageType::resv:
      return takeResv(router, peer, contents);
    case MessageType::resvTear:
      takeResvTear(router, peer, contents);
      break;
    case MessageType::resvErr:
      takeResvErr(router, peer, contents);
      break;
    case MessageType::srefresh:
      router.courier.takeSummary(peer, contents);
      break;
    default:
      break;
  }
  return true;
}

void takeMessage(Router& router, std::uint32_t interface, Address source, const Message& message) {
  Counters& counters = router.counters;
  ++counters.received;
  const MessageType type = message.header.type;
  Contents contents;
  if (!isWellFormed(message, contents)) return void(++counters.malformed);
  const Address address = contents.hop ? contents.hop->address : source;
  Signer& signer = router.courier.signer();
  if (signer.isOn() && !signer.accepts(address, message, contents)) return void(++counters.unauthentic);
  Peer* peer = senderOf(router, address, interface, type, contents);
  if (peer == nullptr) return void(++counters.overLimit);
  if (contents.refusal) {
    ++counters.malformed;
    if (type == MessageType::path || type == MessageType::resv)
      refuse(router, *peer, type, contents, *contents.refusal);
    return;
  }
  // Some routers leave the capability bit out of their hellos.
  if (type == MessageType::hello) return takeHello(router, *peer, *contents.hello);
  if (!noteMessage(router, *peer, contents)) return;
  router.courier.noteReduction(*peer, (message.header.flags & kRefreshReductionCapable) != 0);
  if (contents.hasAcks) router.courier.takeAcks(*peer, contents);
  if (dispatch(router, *peer, type, contents) && contents.id && (contents.id->flags & kAckDesired) != 0) {
    router.courier.acknowledge(*peer, {contents.id->epoch, contents.id->id});
  }
}

}  // namespace

void takePacket(Router& router, std::uint32_t interface, Bytes bytes) {
  const auto drop = [&](std::uint64_t& counter) {
    ++router.counters.received;
    ++counter;
  };
  if (!router.neighbors.hasInterface(interface)) return drop(router.counters.overLimit);
  Packet packet;
  Message message;
  if (parsePacket(bytes, packet) != Fault::none || parseMessage(packet.payload, message) != Fault::none) {
    return drop(router.counters.malformed);
  }
  if (!message.isBundle()) return takeMessage(router, interface, packet.header.source, message);
  for (const Bytes part : message.bundled()) {
    Message inner;
    if (parseMessage(part, inner) == Fault::none) {
      takeMessage(router, interface, packet.header.source, inner);
    } else {
      drop(router.counters.malformed);
    }
  }
}

}  // namespace swb::rsvp
