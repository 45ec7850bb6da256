#include "tools/daemon/frozen.h"

#include <stdexcept>

namespace swb::daemon {
namespace {

std::size_t wordsToCopy(capnp::AnyStruct::Reader source) {
  const capnp::MessageSize size = source.totalSize();
  // The copy would keep it, and only its connection's thread may release one.
  if (size.capCount != 0) throw std::invalid_argument("a message must not contain a capability");
  return size.wordCount + 1;
}

}  // namespace

AnyFrozen::AnyFrozen(capnp::AnyStruct::Reader source)
    : storage_(std::make_shared<tools::FlatMessage>(wordsToCopy(source))) {
  storage_->initRoot<capnp::AnyPointer>().setAs<capnp::AnyStruct>(source);
  bytes_ = storage_->bytes();
}

AnyFrozen::AnyFrozen(Bytes message) : AnyFrozen(tools::MessageView<capnp::AnyStruct>(message).root()) {}

}  // namespace swb::daemon
