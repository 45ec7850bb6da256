// Progress on standard error, and Ctrl-C.
#pragma once

#include <chrono>
#include <future>
#include <optional>
#include <string>
#include <switchback/switchback.hpp>

namespace swb::tools {

/// On a terminal, one line that it rewrites and clears at its end. Elsewhere nothing, or if `forced` a line a second.
class Meter {
 public:
  Meter(std::string work, bool forced);
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;
  ~Meter();

  /// Cheap enough to call for each item. Without `done`, it shows only the time.
  void show(std::optional<double> done = std::nullopt);

  /// Shows the time while `work`, which cannot tell how far it is, runs on another thread.
  template <class Work>
  static auto during(std::string name, bool forced, Work work) {
    Meter meter(std::move(name), forced);
    auto result = std::async(std::launch::async, work);
    do {
      meter.show();
    } while (result.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready);
    return result.get();
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::string work_;
  bool terminal_;
  bool forced_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_;
};

/// Clears a meter's line, so that a message can take its place.
void clearMeter();

struct Planned {
  swb_event event;
  bool interrupted;
};

/// Plans on the engine's worker. Ctrl-C ends the search with the best plan so far, and a second one ends the program.
Planned planWithMeter(switchback::Engine& engine, const swb_plan_options& options, Meter meter);

}  // namespace swb::tools
