#include "plugin/notifier.h"

#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <cerrno>

#include "plugin/errors.h"
#include "solver-lite/memory.h"

namespace swb {
namespace {

int checked(int result) {
  if (result < 0) throw StatusError(SWB_ERR_SYSTEM, "cannot open the engine's descriptor: ", Errno{errno});
  return result;
}

}  // namespace

Notifier::~Notifier() {
  for (const int fd : {all_, timer_, event_}) {
    if (fd >= 0) close(fd);
  }
}

int Notifier::open(std::span<const int> others, bool timed) {
  // It starts raised, for any event from before it was open.
  if (event_ < 0) event_ = checked(eventfd(1, EFD_CLOEXEC | EFD_NONBLOCK));
  if (!timed && std::ranges::all_of(others, [](int fd) { return fd < 0; })) return event_;
  if (timed && timer_ < 0) timer_ = checked(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK));
  if (all_ < 0) {
    const int all = checked(epoll_create1(EPOLL_CLOEXEC));
    Undo closeIt([&] { close(all); });
    const auto add = [&](int fd) {
      epoll_event readable{EPOLLIN, {}};
      if (fd >= 0) checked(epoll_ctl(all, EPOLL_CTL_ADD, fd, &readable));
    };
    add(event_);
    add(timer_);
    std::ranges::for_each(others, add);
    closeIt.dismiss();
    all_ = all;
  }
  return all_;
}

// Setting the timer also takes back an alarm that has gone off.
void Notifier::raiseAt(Time time) {
  if (timer_ < 0 || std::exchange(alarm_, time) == time) return;
  const Time at = time == kNever ? 0 : std::max<Time>(time, 1);  // 0 disarms it
  const itimerspec setting{{}, {static_cast<time_t>(at / kSecond), static_cast<long>(at % kSecond)}};
  timerfd_settime(timer_, TFD_TIMER_ABSTIME, &setting, nullptr);
}

void Notifier::raise() const {
  if (event_ >= 0) eventfd_write(event_, 1);
}

void Notifier::clear() const {
  eventfd_t count = 0;
  if (event_ >= 0) eventfd_read(event_, &count);
}

}  // namespace swb
