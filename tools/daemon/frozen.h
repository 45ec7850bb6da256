#pragma once

#include <capnp/any.h>

#include <memory>

#include "tools/formats/message.h"

namespace swb::daemon {

using switchback::Bytes;
using tools::view;

/// A checked copy of a struct of any type. It never changes, so threads can share it.
class AnyFrozen {
 public:
  AnyFrozen() = default;
  explicit AnyFrozen(capnp::AnyStruct::Reader source);
  /// From a framed message.
  explicit AnyFrozen(Bytes message);

  explicit operator bool() const { return storage_ != nullptr; }
  /// As a framed message.
  [[nodiscard]] Bytes bytes() const { return bytes_; }
  template <class Root>
  [[nodiscard]] typename Root::Reader as() const {
    if (!storage_) return {};
    return capnp::readMessageUnchecked<Root>(reinterpret_cast<const capnp::word*>(bytes_.data()) + 1);
  }

 private:
  std::shared_ptr<tools::FlatMessage> storage_;
  Bytes bytes_;
};

/// An empty one reads as a struct of defaults.
template <class Root>
class Frozen : public AnyFrozen {
 public:
  using Reader = typename Root::Reader;

  Frozen() = default;
  explicit Frozen(Reader source) : AnyFrozen(capnp::AnyStruct::Reader(source)), root_(as<Root>()) {}
  explicit Frozen(Bytes message) : AnyFrozen(message), root_(as<Root>()) {}

  template <class Fill>
  static Frozen build(Fill&& fill) {
    capnp::MallocMessageBuilder message;
    auto root = message.initRoot<Root>();
    fill(root);
    return Frozen(root.asReader());
  }

  Reader operator*() const { return root_; }
  const Reader* operator->() const { return &root_; }

 private:
  Reader root_;
};

inline bool same(capnp::AnyStruct::Reader x, capnp::AnyStruct::Reader y) { return x == y; }

}  // namespace swb::daemon
