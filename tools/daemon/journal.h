#pragma once

#include <switchback/switchbackd.capnp.h>

#include <deque>
#include <mutex>
#include <string>
#include <vector>

#include "tools/daemon/mailbox.h"

namespace swb::daemon {

namespace schema = switchback::schema;
using EventType = schema::Events::Type;

/// The latest events, from all threads. Readers keep their own places, so a slow one loses events and holds up nobody.
class Journal {
 public:
  static constexpr std::size_t kKept = 4096;

  /// The bells ring at each event.
  explicit Journal(std::vector<const Bell*> bells = {});

  void add(EventType type, std::string text, std::string name = "", std::string neighbor = "");
  void note(std::string text) { add(EventType::NOTE, std::move(text)); }
  void warn(std::string text) { add(EventType::WARNING, std::move(text)); }

  [[nodiscard]] bool hasAfter(uint64_t sequence) const;
  [[nodiscard]] Frozen<schema::Events> after(uint64_t sequence) const;

 private:
  struct Event {
    uint64_t sequence;
    double time;
    EventType type;
    std::string text;
    std::string name;
    std::string neighbor;
  };

  std::vector<const Bell*> bells_;
  mutable std::mutex mutex_;
  std::deque<std::shared_ptr<const Event>> events_;  // shared, so that a reader holds the lock for no copy of text
  uint64_t latest_;
};

}  // namespace swb::daemon
