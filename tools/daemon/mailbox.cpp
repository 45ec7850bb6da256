#include "tools/daemon/mailbox.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <system_error>

namespace swb::daemon {

Bell::Bell() : fd_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (fd() < 0) throw std::system_error(errno, std::generic_category(), "cannot create an eventfd");
}

void Bell::ring() const { eventfd_write(fd(), 1); }

void Bell::clear() const {
  eventfd_t rings = 0;
  eventfd_read(fd(), &rings);
}

void Mailbox::post(Task task) {
  {
    const std::lock_guard lock(mutex_);
    tasks_.push_back(std::move(task));
  }
  bell_.ring();
}

void Mailbox::runAll() {
  bell_.clear();
  std::deque<Task> tasks;
  {
    const std::lock_guard lock(mutex_);
    tasks.swap(tasks_);
  }
  for (const Task& task : tasks) task();
}

void Mailbox::await(Clock::time_point deadline, int first, int second) const {
  using std::chrono::milliseconds;
  const auto left = std::chrono::ceil<milliseconds>(deadline - Clock::now()).count();
  std::array<pollfd, 3> fds{{{bell_.fd(), POLLIN, 0}, {first, POLLIN, 0}, {second, POLLIN, 0}}};
  ::poll(fds.data(), fds.size(), static_cast<int>(std::clamp<milliseconds::rep>(left, 0, 60'000)));
}

std::string currentCause() {
  try {
    throw;
  } catch (const kj::Exception& error) {
    return error.getDescription().cStr();
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& error) {
    return error.what();
  }
}

std::string errorOf(const std::function<void()>& work) {
  try {
    work();
    return "";
  } catch (...) {
    return currentCause();
  }
}

Answer answerOf(const std::function<AnyFrozen()>& work) {
  Answer answer;
  answer.error = errorOf([&] { answer.value = work(); });
  return answer;
}

}  // namespace swb::daemon
