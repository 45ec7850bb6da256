#include "plugin/jobs.h"

#include <unistd.h>

#include <chrono>
#include <csignal>

#include "plugin/errors.h"
#include "plugin/thread_crew.h"

namespace swb {
namespace {
constexpr double kProgressStep = 0.02;
}

class Jobs::Reporter final : public Progress {
 public:
  Reporter(Jobs& jobs, const Job& job) : jobs_(jobs), job_(job) {}

  bool report(double done) override {
    const Job::Wish wish = job_.wish;
    if (wish == Job::Wish::abandon) throw StatusError(SWB_ERR_STATE, "the plan was overtaken");
    if (done >= reported_ + kProgressStep && jobs_.progress_.push(done)) {
      reported_ = done;
      jobs_.notifier_.raise();
    }
    return wish == Job::Wish::finish;
  }

  double timeUsed() override { return job_.timeLimit == 0 ? 0 : seconds() / job_.timeLimit; }
  double seconds() override { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Jobs& jobs_;
  const Job& job_;
  double reported_ = 0;
};

Jobs::Jobs(const Notifier& notifier, bool withWorker) : notifier_(notifier), hasWorker_(withWorker) {}

void Jobs::startWorker() {
  sem_init(&wake_, 0, 0);
  // The worker inherits this mask, so it never takes one of the host's signals. std::thread would use the global heap.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const auto entry = [](void* jobs) -> void* {
    static_cast<Jobs*>(jobs)->work();
    return nullptr;
  };
  const int error = pthread_create(&worker_, nullptr, entry, this);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (error != 0) throw StatusError(SWB_ERR_SYSTEM, "cannot start the worker: ", Errno{error});
  pthread_setname_np(worker_, "switchback");
  workersProcess_ = getpid();
}

Jobs::~Jobs() {
  if (workersProcess_ != getpid()) return;
  if (current_) current_->wish = Job::Wish::abandon;
  stopping_ = true;
  sem_post(&wake_);
  pthread_join(worker_, nullptr);
  sem_destroy(&wake_);
}

void Jobs::work() {
  while (!stopping_) {
    if (sem_wait(&wake_) == 0) runOne();
  }
}

void Jobs::submit(Owned<Job> job) {
  // A fork leaves the worker behind, and hosts fork to become daemons.
  if (hasWorker_ && workersProcess_ != getpid()) startWorker();
  current_ = std::move(job);
  waiting_.push(current_.get());
  if (hasWorker_) sem_post(&wake_);
}

bool Jobs::runOne() noexcept {
  Job* job = nullptr;
  if (!waiting_.pop(job)) return false;
  try {
    Reporter reporter(*this, *job);
    reporter.report(0);
    ThreadCrew crew(hasWorker_ && job->replan->sharesWork());
    job->plan = job->replan->run(crew, reporter, job->summary);
  } catch (...) {
    job->status = translateException(job->error);
  }
  job->replan.reset();
  finished_.push(job);
  notifier_.raise();
  return true;
}

Owned<Job> Jobs::takeFinished() {
  Job* job = nullptr;
  if (!finished_.pop(job)) return nullptr;
  takeProgress();
  return std::move(current_);
}

std::optional<double> Jobs::takeProgress() {
  std::optional<double> latest;
  progress_.consume_all([&](double done) { latest = done; });
  return latest;
}

}  // namespace swb
