// How the daemon's threads talk. No thread that posts ever waits for the one that receives.
#pragma once

#include <kj/io.h>

#include <chrono>
#include <deque>
#include <functional>
#include <mutex>
#include <string>

#include "tools/daemon/frozen.h"

namespace swb::daemon {

using Clock = std::chrono::steady_clock;

/// A descriptor that is readable from a ring until it is cleared.
class Bell {
 public:
  Bell();

  [[nodiscard]] int fd() const { return fd_.get(); }
  void ring() const;
  void clear() const;

 private:
  kj::AutoCloseFd fd_;
};

class Mailbox {
 public:
  using Task = std::function<void()>;

  [[nodiscard]] const Bell& bell() const { return bell_; }
  /// From any thread. Tasks run in the order of posting, and do not throw.
  void post(Task task);
  void runAll();
  /// Blocks until there is mail, one of the descriptors is readable, or the deadline has passed.
  void await(Clock::time_point deadline, int first = -1, int second = -1) const;

 private:
  Bell bell_;
  std::mutex mutex_;
  std::deque<Task> tasks_;
};

/// The cause of the exception that is being handled.
std::string currentCause();

struct Answer {
  AnyFrozen value;
  std::string error{};  ///< Empty on success.
};

/// Any thread may call it, once.
using Reply = std::function<void(Answer)>;

/// What `work` returns or throws.
Answer answerOf(const std::function<AnyFrozen()>& work);
/// What `work` throws; empty if nothing.
std::string errorOf(const std::function<void()>& work);

}  // namespace swb::daemon
