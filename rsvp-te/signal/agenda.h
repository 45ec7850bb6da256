#pragma once

#include "rsvp-te/signal/speaker.h"

namespace swb::rsvp {

constexpr Time kNever = Time::max();

/// Something with one timer. Serving it works out all that is due, so waking it early does no harm.
struct Task {
  enum class Kind : std::uint8_t { lsp, peer, tunnel, bypass, note, sweep };
  static constexpr std::uint32_t kAsleep = UINT32_MAX;
  explicit Task(Kind of) : task(of) {}
  std::uint32_t place = kAsleep;
  Kind task;
};

/// The clock, the timers and their jitter.
class Agenda {
 public:
  Agenda(Memory& memory, std::uint64_t seed) : heap_(memory), random_(seed) {}

  [[nodiscard]] Time now() const { return now_; }
  void advance(Time now) { now_ = std::max(now_, now); }

  /// Every task joins before it is woken, so that waking needs no memory. After `makeRoom`, joining needs none.
  void makeRoom(std::size_t more);
  void join() {
    makeRoom(1);
    ++members_;
  }
  void leave(Task& task) noexcept;

  /// Makes the task due at this time, unless it is due sooner.
  void wake(Task& task, Time at) noexcept;
  void wake(Task& task) noexcept { wake(task, now_); }
  /// Takes a task that is due, if there is one.
  Task* takeDue() noexcept;
  [[nodiscard]] Time next() const { return heap_.empty() ? kNever : std::max(now_, heap_[0].at); }

  std::uint64_t random();
  /// From now, 0.5 to 1.5 periods.
  Time jittered(Time period);
  /// From now, a wait that doubles with each try, up to `most`.
  [[nodiscard]] Time backoff(unsigned tries, Time most) const { return now_ + std::min(waitAfter(tries), most); }
  static Time waitAfter(unsigned tries) { return std::chrono::milliseconds(250LL << std::min(tries, 20U)); }

 private:
  struct Timer {
    Time at;
    Task* task;
  };

  void remove(Task& task);
  void settle(std::size_t place, Timer timer);

  Vec<Timer> heap_;
  std::size_t members_ = 0;
  Time now_{};
  std::uint64_t random_;
};

}  // namespace swb::rsvp
