#pragma once

#include <capnp/message.h>
#include <capnp/serialize.h>

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>
#include <switchback/switchback.hpp>
#include <vector>

namespace swb::tools {

/// A message of one segment, built behind its own frame, so that the engine reads it where it lies.
class FlatMessage {
 public:
  /// Pages that stay unused are never touched, so a generous `maxWords` costs no memory.
  explicit FlatMessage(std::size_t maxWords);

  template <class Root>
  typename Root::Builder initRoot() {
    return builder_->initRoot<Root>();
  }

  /// The framed message as built so far.
  switchback::Bytes bytes();

 private:
  struct Free {
    void operator()(capnp::word* words) const { std::free(words); }
  };
  std::unique_ptr<capnp::word, Free> words_;
  std::unique_ptr<capnp::FlatMessageBuilder> builder_;
};

/// Reads a message that the engine or this program built. The bytes must outlive it.
template <class Root>
class MessageView {
 public:
  explicit MessageView(switchback::Bytes bytes)
      : reader_({reinterpret_cast<const capnp::word*>(bytes.data()), bytes.size() / sizeof(capnp::word)}, options()),
        root_(reader_.getRoot<Root>()) {}

  [[nodiscard]] typename Root::Reader root() const { return root_; }

 private:
  // The default limit counts every visit, so a few passes over a large plan would exhaust it.
  static capnp::ReaderOptions options() {
    capnp::ReaderOptions trusting;
    trusting.traversalLimitInWords = uint64_t{1} << 62;
    return trusting;
  }

  capnp::FlatArrayMessageReader reader_;
  typename Root::Reader root_;
};

inline switchback::Bytes bytesOf(kj::ArrayPtr<const capnp::word> words) {
  return std::as_bytes(std::span(words.begin(), words.size()));
}

inline std::string_view view(capnp::Text::Reader text) { return {text.cStr(), text.size()}; }

inline std::vector<std::string> strings(capnp::List<capnp::Text>::Reader list) {
  std::vector<std::string> copies;
  for (const auto text : list) copies.emplace_back(view(text));
  return copies;
}

}  // namespace swb::tools
