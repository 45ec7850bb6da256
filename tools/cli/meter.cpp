#include "tools/cli/meter.h"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>

namespace swb::tools {
namespace {

using namespace std::chrono_literals;

std::atomic<bool> interruptSeen = false;
std::atomic<bool> lineInUse = false;

class InterruptHandler {
 public:
  InterruptHandler() {
    interruptSeen = false;
    struct sigaction action {};
    action.sa_handler = [](int) { interruptSeen = true; };
    action.sa_flags = SA_RESETHAND | SA_RESTART;
    ::sigaction(SIGINT, &action, &before_);
  }
  InterruptHandler(const InterruptHandler&) = delete;
  InterruptHandler& operator=(const InterruptHandler&) = delete;
  ~InterruptHandler() { ::sigaction(SIGINT, &before_, nullptr); }

 private:
  struct sigaction before_ {};
};

}  // namespace

Meter::Meter(std::string work, bool forced)
    : work_(std::move(work)),
      terminal_(::isatty(STDERR_FILENO) != 0),
      forced_(forced),
      next_(start_ + (forced ? 0ms : 300ms)) {}

Meter::~Meter() { clearMeter(); }

void Meter::show(std::optional<double> done) {
  const Clock::time_point now = Clock::now();
  if ((!terminal_ && !forced_) || now < next_) return;
  next_ = now + (terminal_ ? 100ms : 1000ms);
  const std::string text =
      fmt::format("{}: {}{} s", work_, done ? fmt::format("{:.0f}%, ", 100 * *done) : "", (now - start_) / 1s);
  std::fputs((terminal_ ? "\r" + text + "\x1B[K" : text + "\n").c_str(), stderr);
  lineInUse = terminal_;
}

void clearMeter() {
  if (lineInUse.exchange(false)) std::fputs("\r\x1B[K", stderr);
}

Planned planWithMeter(switchback::Engine& engine, const swb_plan_options& options, Meter meter) {
  constexpr int kPollMs = 100;
  const InterruptHandler handler;
  engine.startPlan(options);
  bool cancelled = false;
  for (double done = 0;;) {
    meter.show(done);
    if (interruptSeen && !std::exchange(cancelled, true)) engine.cancel();
    const swb_event event = engine.nextEvent();
    if (event.type == SWB_EVENT_PLAN && event.status != SWB_OK) throw switchback::Error(event.status, event.text);
    if (event.type == SWB_EVENT_PLAN) return {event, cancelled};
    if (event.type == SWB_EVENT_PROGRESS) done = event.progress;
    pollfd ready{engine.fd(), POLLIN, 0};
    if (event.type == SWB_EVENT_NONE) ::poll(&ready, 1, kPollMs);
  }
}

}  // namespace swb::tools
