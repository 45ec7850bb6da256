#pragma once

#include <functional>
#include <map>

#include "tools/daemon/event_loop.h"
#include "tools/daemon/journal.h"

namespace swb::daemon {

class Planner;
class Router;

/// What the calls of the control interface reach. A role that the daemon lacks is null.
struct Parts {
  Journal& journal;
  Router* router;
  Planner* planner;
  std::function<void(const Reply&)> reload;
};

/// Hands work to other threads, and turns their replies into promises of the loop's thread.
class Desk {
 public:
  Desk(Mailbox& mailbox, EventLoop& loop) : mailbox_(mailbox), loop_(loop) {}

  EventLoop& loop() { return loop_; }
  /// The work counts until it is answered, even if its client has gone. `bytes` is the size of its request.
  kj::Promise<Answer> ask(const std::function<void(const Reply&)>& start, std::size_t bytes);
  [[nodiscard]] bool isFull() const;

 private:
  Mailbox& mailbox_;
  EventLoop& loop_;
  std::map<uint64_t, kj::Own<kj::PromiseFulfiller<Answer>>> waiting_;
  uint64_t nextTicket_ = 0;
  std::size_t waitingBytes_ = 0;
};

/// Of one client.
struct Activity {
  std::size_t inFlight = 0;
  Clock::time_point latestCall = Clock::now();
};

/// One client's view of the daemon. `backlog` gives the bytes that the client has yet to read.
schema::Daemon::Client makeService(const Parts& parts, Desk& desk, std::shared_ptr<Activity> activity,
                                   std::function<std::size_t()> backlog);

}  // namespace swb::daemon
