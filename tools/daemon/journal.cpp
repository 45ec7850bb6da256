#include "tools/daemon/journal.h"

#include <algorithm>

namespace swb::daemon {
namespace {

template <class Duration>
auto sinceEpoch() {
  return std::chrono::duration_cast<Duration>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace

// Starting from the time keeps the numbers rising across a restart.
Journal::Journal(std::vector<const Bell*> bells)
    : bells_(std::move(bells)), latest_(sinceEpoch<std::chrono::microseconds>()) {}

void Journal::add(EventType type, std::string text, std::string name, std::string neighbor) {
  const auto event = std::make_shared<Event>(Event{0, sinceEpoch<std::chrono::duration<double>>(), type,
                                                   std::move(text), std::move(name), std::move(neighbor)});
  {
    const std::lock_guard lock(mutex_);
    event->sequence = ++latest_;
    events_.push_back(event);
    if (events_.size() > kKept) events_.pop_front();
  }
  for (const Bell* bell : bells_) bell->ring();
}

bool Journal::hasAfter(uint64_t sequence) const {
  const std::lock_guard lock(mutex_);
  return !events_.empty() && sequence != latest_;
}

Frozen<schema::Events> Journal::after(uint64_t sequence) const {
  std::vector<std::shared_ptr<const Event>> newer;
  bool missed = false;
  {
    const std::lock_guard lock(mutex_);
    // A number from the future is of an earlier run, on a clock that has since been set back.
    const bool known = sequence <= latest_ && latest_ - sequence <= events_.size();
    missed = sequence != 0 && !known;
    newer.assign(known ? events_.end() - static_cast<std::ptrdiff_t>(latest_ - sequence) : events_.begin(),
                 events_.end());
  }
  return Frozen<schema::Events>::build([&](schema::Events::Builder out) {
    out.setMissed(missed);
    auto list = out.initEvents(static_cast<unsigned>(newer.size()));
    for (unsigned i = 0; i < list.size(); ++i) {
      const Event& event = *newer[i];
      list[i].setSequence(event.sequence);
      list[i].setTime(event.time);
      list[i].setType(event.type);
      list[i].setText(event.text);
      if (!event.name.empty()) list[i].setName(event.name);
      if (!event.neighbor.empty()) list[i].setNeighbor(event.neighbor);
    }
  });
}

}  // namespace swb::daemon
