#include "plugin/notifier.h"

#include <sys/epoll.h>
#include <sys/eventfd.h>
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
  for (const int fd : {both_, event_}) {
    if (fd >= 0) close(fd);
  }
}

int Notifier::open(int other) {
  // It starts raised, for any event from before it was open.
  if (event_ < 0) event_ = checked(eventfd(1, EFD_CLOEXEC | EFD_NONBLOCK));
  if (other < 0) return event_;
  if (both_ < 0) {
    const int both = checked(epoll_create1(EPOLL_CLOEXEC));
    Undo closeIt([&] { close(both); });
    for (const int fd : {event_, other}) {
      epoll_event readable{EPOLLIN, {}};
      checked(epoll_ctl(both, EPOLL_CTL_ADD, fd, &readable));
    }
    closeIt.dismiss();
    both_ = both;
  }
  return both_;
}

void Notifier::raise() const {
  if (event_ >= 0) eventfd_write(event_, 1);
}

void Notifier::clear() const {
  eventfd_t count = 0;
  if (event_ >= 0) eventfd_read(event_, &count);
}

}  // namespace swb
