#include "plugin/message.h"

#include "rsvp-te/model/text.h"

namespace swb {
namespace {

constexpr std::size_t kMaxSegmentWords = (std::size_t{1} << 29) - 1;

kj::ArrayPtr<const capnp::word> wordsOf(const void* data, std::size_t bytes) {
  if (data == nullptr || bytes == 0) throw InputError("the message is empty");
  if (reinterpret_cast<std::uintptr_t>(data) % 8 != 0) throw InputError("the message is not aligned to 8 bytes");
  if (bytes % 8 != 0) throw InputError("the message's size is not a multiple of 8 bytes");
  return {static_cast<const capnp::word*>(data), bytes / 8};
}

kj::ArrayPtr<capnp::word> makeSegment(swb_message& message, std::size_t words) {
  if (words > kMaxSegmentWords) throw InputError("the result is over a message's limit of 4 GiB");
  message.words.resize(1 + words);
  return {reinterpret_cast<capnp::word*>(message.words.data() + 1), words};
}

}  // namespace

MessageIn::MessageIn(const void* data, std::size_t bytes)
    : FlatArrayMessageReader(wordsOf(data, bytes), {.traversalLimitInWords = bytes + 1024, .nestingLimit = 16}) {}

MessageOut::MessageOut(Memory& memory, const Size& size)
    : message_(makeOwned<swb_message>(memory, memory)), builder_(makeSegment(*message_, size.words())) {}

Owned<swb_message> MessageOut::finish() {
  const std::size_t words = builder_.getSegmentsForOutput()[0].size();
  auto* header = reinterpret_cast<capnp::_::WireValue<std::uint32_t>*>(message_->words.data());
  header[1].set(static_cast<std::uint32_t>(words));  // header[0], the number of segments less one, stays 0
  message_->words.resize(1 + words);
  return std::move(message_);
}

}  // namespace swb
