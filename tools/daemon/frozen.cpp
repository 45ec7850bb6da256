#include "tools/daemon/frozen.h"

namespace swb::daemon {

AnyFrozen::AnyFrozen(capnp::AnyStruct::Reader source)
    : storage_(std::make_shared<tools::FlatMessage>(source.totalSize().wordCount + 1)) {
  storage_->initRoot<capnp::AnyPointer>().setAs<capnp::AnyStruct>(source);
  bytes_ = storage_->bytes();
}

AnyFrozen::AnyFrozen(Bytes message) : AnyFrozen(tools::MessageView<capnp::AnyStruct>(message).root()) {}

}  // namespace swb::daemon
