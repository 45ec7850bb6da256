// A second thread for the length of one job.
#pragma once

#include <pthread.h>
#include <semaphore.h>

#include <atomic>
#include <cstdint>

#include "solver-lite/crew.h"

namespace swb {

/// The caller takes tasks from the front and the helper from the back, so each keeps to the data in its own cache. The
/// caller never waits for a helper that has not started, so a busy machine costs little.
class ThreadCrew final : public Crew {
 public:
  /// Works alone if the process has one processor, or no thread can be started.
  explicit ThreadCrew(bool wanted);
  ThreadCrew(const ThreadCrew&) = delete;
  ThreadCrew& operator=(const ThreadCrew&) = delete;
  ~ThreadCrew() override;

 private:
  void share(std::size_t tasks, const void* context, Call call) override;
  bool takeOne(std::size_t worker);
  void help();
  void wake();

  std::atomic<std::uint64_t> open_ = 0;  // the first task that nobody has taken, and above it the end
  std::atomic<std::size_t> done_ = 0;
  std::atomic<bool> asleep_ = false;
  std::atomic<bool> stopping_ = false;
  const void* context_ = nullptr;
  Call call_ = nullptr;
  bool started_ = false;
  sem_t alarm_{};
  pthread_t helper_{};
};

}  // namespace swb
