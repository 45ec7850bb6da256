#include "plugin/thread_crew.h"

#include <sched.h>

namespace swb {
namespace {

constexpr std::uint64_t kEnd = std::uint64_t{1} << 32;
/// Tasks come every few microseconds, which is less than it takes to wake a thread.
constexpr unsigned kSpins = 20'000;

void relax() {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

}  // namespace

ThreadCrew::ThreadCrew(bool wanted) {
  cpu_set_t processors;
  if (!wanted || sched_getaffinity(0, sizeof processors, &processors) != 0 || CPU_COUNT(&processors) < 2) return;
  sem_init(&alarm_, 0, 0);
  const auto entry = [](void* crew) -> void* {
    static_cast<ThreadCrew*>(crew)->help();
    return nullptr;
  };
  started_ = pthread_create(&helper_, nullptr, entry, this) == 0;
}

ThreadCrew::~ThreadCrew() {
  if (!started_) return;
  stopping_ = true;
  wake();
  pthread_join(helper_, nullptr);
  sem_destroy(&alarm_);
}

void ThreadCrew::wake() {
  if (asleep_ && asleep_.exchange(false)) sem_post(&alarm_);
}

bool ThreadCrew::takeOne(std::size_t worker) {
  std::uint64_t open = open_;
  do {
    if (open % kEnd == open / kEnd) return false;
  } while (!open_.compare_exchange_weak(open, worker == 0 ? open + 1 : open - kEnd));
  // The work stays in place until this task is done.
  call_(context_, worker == 0 ? open % kEnd : open / kEnd - 1, worker);
  ++done_;
  return true;
}

void ThreadCrew::share(std::size_t tasks, const void* context, Call call) {
  if (!started_ || tasks < 2) return Crew::share(tasks, context, call);
  context_ = context;
  call_ = call;
  done_ = 0;
  open_ = tasks * kEnd;
  wake();
  while (takeOne(0)) {
  }
  for (unsigned spins = 0; done_ != tasks; ++spins) spins < kSpins ? relax() : static_cast<void>(sched_yield());
}

void ThreadCrew::help() {
  for (unsigned idle = 0; !stopping_;) {
    idle = takeOne(1) ? 0 : idle + 1;
    relax();
    if (idle < kSpins) continue;
    asleep_ = true;
    // A call to wake from before the flag was set is lost. That costs one round of help, unless it was the last call.
    if (!stopping_) sem_wait(&alarm_);
    idle = 0;
  }
}

}  // namespace swb
