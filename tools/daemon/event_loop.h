#pragma once

#include <kj/async-io.h>
#include <kj/async-unix.h>

#include "tools/daemon/mailbox.h"

namespace swb::daemon {

/// KJ's loop on the calling thread. Whenever that waits for a promise, it also runs its mail.
class EventLoop {
 public:
  explicit EventLoop(Mailbox& mailbox);

  kj::AsyncIoContext& io() { return io_; }
  kj::Timer& timer() { return io_.provider->getTimer(); }
  /// Ready after the mailbox's bell has next rung, and its tasks have run.
  kj::Promise<void> nextMail() { return mailRun_.addBranch(); }
  kj::Promise<void> whenReadable(int fd);

 private:
  kj::Promise<void> serve();
  kj::ForkedPromise<void> rearm();

  Mailbox& mailbox_;
  kj::AsyncIoContext io_;
  kj::UnixEventPort::FdObserver observer_;
  kj::Own<kj::PromiseFulfiller<void>> announceMail_;
  kj::ForkedPromise<void> mailRun_;
  kj::Promise<void> serving_;
};

}  // namespace swb::daemon
