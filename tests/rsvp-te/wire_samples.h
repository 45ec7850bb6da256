#pragma once

#include <vector>

#include "rsvp-te/wire/visit.h"
#include "tests/support/dice.h"

namespace swb::test {

using Octets = std::vector<std::uint8_t>;

/// Calls `visit` with a value of each object that holds no list, in a form and with fields that the dice choose.
template <class Visit>
void forEachSampleObject(Dice& dice, Visit visit) {
  using namespace rsvp;
  const auto word = [&] { return dice.below(std::size_t{1} << 32); };
  const auto half = [&] { return static_cast<std::uint16_t>(word()); };
  const auto small = [&](unsigned end) { return static_cast<std::uint8_t>(dice.below(end)); };
  const auto address = [&] { return Address{word()}; };
  const auto rate = [&] { return static_cast<float>(half()); };
  const auto bucket = [&] { return TokenBucket{rate(), rate(), rate(), half(), half()}; };
  const auto masks = [&] { return Affinity{word(), word(), word()}; };
  const bool other = dice.oneIn(2);
  visit(other ? Session{address(), half(), Address::none, false, 17, small(2)} : Session{address(), half(), address()});
  visit(RsvpHop{address(), word()});
  visit(TimeValues{word()});
  visit(SenderTemplate{address(), half(), !other});
  visit(FilterSpec{address(), half(), !other});
  visit(ErrorSpec{address(), {ErrorCode::routingProblem, small(11)}, small(8)});
  visit(Style{other ? kFixedFilter : kSharedExplicit, small(2)});
  visit(ResvConfirm{address()});
  visit(LabelObject{Label{word() & kLargestLabel}});
  visit(LabelRequest{half()});
  visit(SessionAttribute{small(8), small(8), small(32), std::string_view("abcdefghi").substr(small(9)),
                         other ? std::optional(masks()) : std::nullopt});
  visit(other ? FastReroute{small(8), small(8), small(256), 0, rate(), {word(), 0, word()}, true}
              : FastReroute{small(8), small(8), small(256), small(4), rate(), masks()});
  visit(Hello{word(), word(), other});
  visit(MessageId{word() & kEpochMask, word(), small(2)});
  visit(MessageIdAck{word() & kEpochMask, word(), other, small(2)});
  visit(SenderTspec{bucket()});
  visit(other ? Flowspec{bucket(), Service::guaranteed, rate(), word()} : Flowspec{bucket()});
}

/// No router would send it: it has nearly every kind of object.
inline Octets samplePacket(Dice& dice, bool bundled = false) {
  using namespace rsvp;
  Octets buffer(1500);
  Writer out(buffer);
  const std::size_t packet = beginPacket(out, {Address{0xc0000201}, Address{0xc0000202}, 64, dice.oneIn(2)});
  if (bundled) beginMessage(out, {MessageType::bundle});
  const std::size_t message = beginMessage(out, {MessageType::path, kRefreshReductionCapable, 63});
  encode(out, Integrity{0xa1a2a3a4a5a6, dice.below(1'000'000) + (1ULL << 40), Octets(16, 0xd1), kHandshakeCapable});
  forEachSampleObject(dice, [&out](const auto& value) { encode(out, value); });
  encode(out, Adspec{dice.below(30), 1250, dice.below(99), 9000, dice.oneIn(2)});
  std::size_t object = beginExplicitRoute(out);
  encode(out, ExplicitHop{Address{0x0a000100}, 24, dice.oneIn(2)});
  encode(out, ExplicitHop{.loose = true, .kind = ExplicitHop::Kind::autonomousSystem, .autonomousSystem = 64500});
  endObject(out, object);
  object = beginRecordRoute(out);
  encode(out, RecordedHop::of(Address{0x0a000002}, kNodeId | kProtectionAvailable));
  encode(out, RecordedHop::of(Label{dice.below(kLargestLabel)}));
  endObject(out, object);
  object = beginDetour(out);
  encode(out, DetourPair{Address{0x0a03030a}, Address{0x0b04040b}});
  endObject(out, object);
  object = beginMessageIdList(out, dice.below(kEpochMask));
  for (unsigned left = dice.between(1, 3); left > 0; --left) out.put32(dice.below(1'000'000));
  endObject(out, object);
  endMessage(out, message);
  if (bundled) endMessage(out, message - kMessageHeaderBytes);
  endPacket(out, packet);
  buffer.resize(out.size());
  return buffer;
}

/// Writes a message again from its typed values, down to each hop. Adds the objects that passed raw to `raw`.
inline void rewrite(rsvp::Writer& out, const rsvp::Message& message, std::vector<rsvp::Object>& raw) {
  const std::size_t start = beginMessage(out, message.header);
  for (const rsvp::Object object : message.objects()) {
    static_cast<void>(visitObject(object, [&]<class Type>(const Type& value) {
      if constexpr (std::is_same_v<Type, rsvp::Object>) raw.push_back(value);
      if constexpr (requires { value.hops.front(); }) {
        const std::size_t route = beginObject(out, Type::kClass, 1);
        for (const auto hop : value.hops) encode(out, hop);
        endObject(out, route);
      } else {
        encode(out, value);
      }
    }));
  }
  for (const rsvp::Bytes bytes : message.bundled()) {
    rsvp::Message inner;
    const rsvp::Fault fault = parseMessage(bytes, inner);
    if (fault == rsvp::Fault::none || fault == rsvp::Fault::badChecksum) rewrite(out, inner, raw);
  }
  endMessage(out, start, message.checksum);
}

}  // namespace swb::test
