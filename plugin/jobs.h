// Planning, away from the host's thread. One job is out at a time: the host's thread makes it and takes it back, and
// in between touches only its `wish`.
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <switchback/switchback.h>

#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>

#include "plugin/notifier.h"
#include "rsvp-te/plan/replan.h"

namespace swb {

struct Job {
  enum class Wish : std::uint8_t { finish, hurry, abandon };

  Job(Memory& memory, Owned<Replan> task, double seconds)
      : timeLimit(seconds), replan(std::move(task)), summary(memory) {}

  std::atomic<Wish> wish = Wish::finish;
  double timeLimit;  // 0 for none
  Owned<Replan> replan;
  Owned<Plan> plan;  // null unless status is SWB_OK
  PlanSummary summary;
  swb_status status = SWB_OK;
  Text error;
};

class Jobs {
 public:
  /// Without a worker, the host calls runOne.
  Jobs(const Notifier& notifier, bool withWorker);
  Jobs(const Jobs&) = delete;
  Jobs& operator=(const Jobs&) = delete;
  ~Jobs();

  /// The job that is out, or null.
  [[nodiscard]] Job* current() const { return current_.get(); }
  void submit(Owned<Job> job);
  /// The job, if it has finished.
  Owned<Job> takeFinished();
  /// The latest progress that has not been taken.
  std::optional<double> takeProgress();

  /// For the one thread that runs jobs. Returns whether there was one.
  bool runOne() noexcept;
  [[nodiscard]] bool hasWorker() const { return hasWorker_; }

 private:
  template <class T, std::size_t N>
  using Queue = boost::lockfree::spsc_queue<T, boost::lockfree::capacity<N>>;
  class Reporter;

  void startWorker();
  void work();

  const Notifier& notifier_;
  bool hasWorker_;
  Owned<Job> current_;
  Queue<Job*, 1> waiting_;
  Queue<Job*, 1> finished_;
  Queue<double, 64> progress_;
  sem_t wake_{};
  std::atomic<bool> stopping_ = false;
  pthread_t worker_{};
  pid_t workersProcess_ = 0;
};

}  // namespace swb
