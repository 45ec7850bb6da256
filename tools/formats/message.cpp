#include "tools/formats/message.h"

#include <algorithm>
#include <new>

namespace swb::tools {

FlatMessage::FlatMessage(std::size_t maxWords) {
  constexpr std::size_t kLargestSegment = (std::size_t{1} << 29) - 1;
  maxWords = std::min(maxWords, kLargestSegment);
  words_.reset(static_cast<capnp::word*>(std::calloc(maxWords + 1, sizeof(capnp::word))));
  if (!words_) throw std::bad_alloc();
  builder_ = std::make_unique<capnp::FlatMessageBuilder>(kj::arrayPtr(words_.get() + 1, maxWords));
}

switchback::Bytes FlatMessage::bytes() {
  // The frame is two little-endian 32-bit numbers: the segment count less one, and the segment's length.
  const std::size_t length = builder_->getSegmentsForOutput()[0].size();
  auto* frame = reinterpret_cast<std::byte*>(words_.get());
  for (int i = 0; i < 4; ++i) frame[4 + i] = static_cast<std::byte>(length >> (8 * i));
  return {frame, (length + 1) * sizeof(capnp::word)};
}

}  // namespace swb::tools
