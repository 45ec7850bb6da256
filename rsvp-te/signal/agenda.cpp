#include "rsvp-te/signal/agenda.h"

#include "rsvp-te/signal/chains.h"

namespace swb::rsvp {

void Agenda::makeRoom(std::size_t more) {
  if (heap_.capacity() < members_ + more) heap_.reserve(std::max(members_ + more, members_ + members_ / 2));
}

void Agenda::leave(Task& task) noexcept {
  if (task.place != Task::kAsleep) remove(task);
  --members_;
}

void Agenda::wake(Task& task, Time at) noexcept {
  if (at == kNever) return;
  if (task.place == Task::kAsleep) {
    heap_.emplace_back();
    settle(heap_.size() - 1, {at, &task});
  } else if (at < heap_[task.place].at) {
    settle(task.place, {at, &task});
  }
}

Task* Agenda::takeDue() noexcept {
  if (heap_.empty() || heap_[0].at > now_) return nullptr;
  Task* task = heap_[0].task;
  remove(*task);
  return task;
}

void Agenda::remove(Task& task) {
  const std::size_t place = std::exchange(task.place, Task::kAsleep);
  const Timer last = heap_.back();
  heap_.pop_back();
  if (place < heap_.size()) settle(place, last);
}

void Agenda::settle(std::size_t place, Timer timer) {
  const auto put = [&](const Timer& moved) {
    heap_[place] = moved;
    moved.task->place = static_cast<std::uint32_t>(place);
  };
  constexpr std::size_t kWidth = 4;  // the children share a cache line or two
  while (place > 0 && timer.at < heap_[(place - 1) / kWidth].at) {
    put(heap_[(place - 1) / kWidth]);
    place = (place - 1) / kWidth;
  }
  for (std::size_t first = place * kWidth + 1; first < heap_.size(); first = place * kWidth + 1) {
    std::size_t least = first;
    for (std::size_t child = first + 1; child < std::min(first + kWidth, heap_.size()); ++child) {
      if (heap_[child].at < heap_[least].at) least = child;
    }
    if (heap_[least].at >= timer.at) break;
    put(heap_[least]);
    place = least;
  }
  put(timer);
}

std::uint64_t Agenda::random() { return mix(random_ += 0x9E3779B97F4A7C15); }

Time Agenda::jittered(Time period) {
  return now_ + period / 2 + Time(random() % static_cast<std::uint64_t>(period.count()));
}

}  // namespace swb::rsvp
