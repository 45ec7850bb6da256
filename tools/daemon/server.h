#pragma once

#include <thread>

#include "tools/daemon/service.h"

namespace swb::daemon {

/// Serves the control socket on a thread that never blocks, so a notice from one client passes a plan for another.
class Server {
 public:
  /// The mailbox outlives every thread that may still reply.
  Server(int listener, Mailbox& mailbox, Parts parts);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

 private:
  void run(int listener);

  Mailbox& mailbox_;
  Parts parts_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace swb::daemon
