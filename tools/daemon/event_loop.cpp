#include "tools/daemon/event_loop.h"

namespace swb::daemon {

using Observer = kj::UnixEventPort::FdObserver;

EventLoop::EventLoop(Mailbox& mailbox)
    : mailbox_(mailbox),
      io_(kj::setupAsyncIo()),
      observer_(io_.unixEventPort, mailbox.bell().fd(), Observer::OBSERVE_READ),
      mailRun_(rearm()),
      serving_(kj::evalLater([this] { return serve(); }).eagerlyEvaluate(nullptr)) {
  // By default KJ looks at descriptors only when it is idle, so one busy client would starve the others.
  io_.waitScope.setBusyPollInterval(64);
}

kj::ForkedPromise<void> EventLoop::rearm() {
  auto pair = kj::newPromiseAndFulfiller<void>();
  announceMail_ = kj::mv(pair.fulfiller);
  return pair.promise.fork();
}

kj::Promise<void> EventLoop::serve() {
  mailbox_.runAll();
  announceMail_->fulfill();
  mailRun_ = rearm();
  return observer_.whenBecomesReadable().then([this] { return serve(); });
}

kj::Promise<void> EventLoop::whenReadable(int fd) {
  // The observer reports edges, and the state at its creation.
  auto observer = kj::heap<Observer>(io_.unixEventPort, fd, Observer::OBSERVE_READ);
  auto readable = observer->whenBecomesReadable();
  return readable.attach(kj::mv(observer));
}

}  // namespace swb::daemon
