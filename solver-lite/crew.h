#pragma once

#include <cstddef>

namespace swb {

/// Lends a computation the threads that its caller has. This one has none, and does everything itself.
class Crew {
 public:
  static constexpr std::size_t kMostWorkers = 2;

  virtual ~Crew() = default;

  /// Calls `work(task, worker)` once for each task, in any order, and returns when all are done. Calls that overlap
  /// have different workers. The work neither throws nor allocates.
  template <class Work>
  void run(std::size_t tasks, const Work& work) {
    share(tasks, &work, [](const void* context, std::size_t task, std::size_t worker) {
      (*static_cast<const Work*>(context))(task, worker);
    });
  }

 protected:
  using Call = void (*)(const void* context, std::size_t task, std::size_t worker);

  virtual void share(std::size_t tasks, const void* context, Call call) {
    for (std::size_t task = 0; task < tasks; ++task) call(context, task, 0);
  }
};

}  // namespace swb
