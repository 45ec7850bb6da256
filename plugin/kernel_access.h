// The shim's parts, put together as the configuration asks.
#pragma once

#include "plugin/host.h"
#include "shim/netlink_socket.h"
#include "shim/sharing.h"

namespace swb {

class KernelAccess {
 public:
  KernelAccess(Memory& memory, const swb_config& config);

  [[nodiscard]] bool watched() const { return watched_; }
  /// Null unless the kernel is watched.
  [[nodiscard]] shim::Transport* notifications();
  /// -1 for a socket that is the host's, or that there is not.
  [[nodiscard]] std::array<int, 2> fds() const {
    return {requestSocket_ ? requestSocket_->fd() : -1, newsSocket_ ? newsSocket_->fd() : -1};
  }

 private:
  bool watched_;
  HostTransport hostRequests_;
  HostTransport hostNews_;
  Owned<shim::NetlinkSocket> requestSocket_;
  Owned<shim::NetlinkSocket> newsSocket_;

 public:
  shim::Fib fib;
  Owned<shim::Monitor> monitor;  // for a watched kernel, and for the MTUs that two stages need
  shim::Sharing sharing;
};

}  // namespace swb
