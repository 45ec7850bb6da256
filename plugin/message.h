// Cap'n Proto framing on the host's memory.
#pragma once

#include <capnp/message.h>
#include <capnp/serialize.h>

#include <string_view>

#include "solver-lite/memory.h"

/// A message that the library has made: one segment behind its frame header.
struct swb_message {
  explicit swb_message(swb::Memory& memory) : words(memory) {}
  swb::Vec<std::uint64_t> words;
};

namespace swb {

/// Checks the buffer, and limits the reading to eight times its size. Each call of a getter for a list, text or struct
/// counts all of it again, so call none repeatedly from a loop.
class MessageIn : public capnp::FlatArrayMessageReader {
 public:
  MessageIn(const void* data, std::size_t bytes);
};

inline std::string_view viewOf(capnp::Text::Reader text) { return {text.cStr(), text.size()}; }

/// Counts the words that a message will take.
class Size {
 public:
  template <class Struct>
  void addStructs(std::size_t count) {
    constexpr std::size_t kWords = Struct::_capnpPrivate::dataWordSize + Struct::_capnpPrivate::pointerCount;
    words_ += 1 + count * kWords;
  }
  void addWords(std::size_t count) { words_ += count; }
  void addText(std::string_view text) { words_ += text.size() / 8 + 1; }
  [[nodiscard]] std::size_t words() const { return words_; }

 private:
  std::size_t words_ = 0;
};

/// Builds a message of known size in place, since Cap'n Proto's own growth would bypass the host's allocator.
class MessageOut {
 public:
  MessageOut(Memory& memory, const Size& size);

  template <class Struct>
  typename Struct::Builder root() {
    return builder_.initRoot<Struct>();
  }
  Owned<swb_message> finish();

 private:
  Owned<swb_message> message_;
  capnp::FlatMessageBuilder builder_;
};

}  // namespace swb
