#pragma once

#include <span>

#include "plugin/hop_state.h"

namespace swb {

/// The descriptor that the host polls. It is opened on first use, so an engine that only forwards costs none.
class Notifier {
 public:
  Notifier() = default;
  Notifier(const Notifier&) = delete;
  Notifier& operator=(const Notifier&) = delete;
  ~Notifier();

  /// The result is also readable while any of `others` is, less those that are -1. Throws StatusError.
  int open(std::span<const int> others, bool timed);
  /// Any thread may call this, once open has returned on the thread that gave it its work.
  void raise() const;
  void clear() const;
  /// On CLOCK_MONOTONIC, in place of the last time. It does nothing unless the descriptor is open and timed.
  void raiseAt(Time time);

 private:
  int event_ = -1;
  int timer_ = -1;
  int all_ = -1;
  Time alarm_ = kNever;
};

}  // namespace swb
