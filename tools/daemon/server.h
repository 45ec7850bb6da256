#pragma once

#include <capnp/rpc-twoparty.h>

#include <thread>

#include "tools/daemon/service.h"

namespace swb::daemon {

/// Finds that a client has stopped reading, if it is asked each second.
class UnreadAnswers {
 public:
  bool isOverdue(capnp::TwoPartyVatNetwork& network);

 private:
  bool waiting_ = false;
};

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
