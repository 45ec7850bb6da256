// What is known about forwarding entries.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "shim/route.h"

namespace swb::shim {

enum class State : std::uint8_t {
  Absent,     // neither wanted nor known to be in the kernel
  Pending,    // an install or a delete is queued or awaits its reply
  Installed,  // the kernel has confirmed the action that is wanted now
  Failed,     // an install or a delete failed; an older route may still be in the kernel
  Orphan      // in the kernel under our protocol, and never asked for
};

// Texts last until the Fib next changes and have no terminating NUL. They are empty if the kernel gave only an errno.
struct Status {
  State state = State::Absent;
  int error = 0;  // an errno, if Failed
  std::string_view text{};
  bool onBackup = false;       // the backup is the active action
  bool nextHopDown = false;    // the active action's next hop is down, so the route delivers nothing
  bool backupUnbound = false;  // there is a backup, and a repair could not install it
  bool backupDown = false;     // there is a backup, and its next hop is down
};

struct Failure {
  Key key{};
  bool erasing = false;  // it was a delete that failed
  int error = 0;
  std::string_view text{};
};

// Pending and failed deletes count too.
struct Counts {
  std::size_t installed = 0;
  std::size_t pending = 0;
  std::size_t failed = 0;
  std::size_t orphans = 0;

  bool operator==(const Counts&) const = default;
};

}  // namespace swb::shim
