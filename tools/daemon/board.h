#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "tools/daemon/config.h"
#include "tools/daemon/journal.h"

namespace swb::daemon {

/// The router's state as its threads last posted it, so that no reader has to ask them.
class Board {
 public:
  /// The bell rings when the version changes.
  Board(std::string router, const Bell& bell) : bell_(bell) { facts_.router = std::move(router); }

  void postStatus(const Frozen<schema::RouterStatus>& status, const swb_counters& counters);
  void postFaults(const std::vector<std::string>& faults);
  void postConfig(const Frozen<files::Config>& config);
  void postStage(uint64_t digest, uint32_t stage);

  [[nodiscard]] const std::string& router() const { return facts_.router; }
  [[nodiscard]] uint64_t version() const;
  /// Whether a status has been posted within the last second.
  [[nodiscard]] bool isFresh() const;
  [[nodiscard]] swb_counters counters() const;
  [[nodiscard]] Frozen<schema::RouterState> state() const;

 private:
  struct Facts {
    std::string router;
    Frozen<schema::RouterStatus> status;
    Frozen<files::Config> config;
    std::vector<std::string> faults;
    uint64_t version = 1;
    uint64_t digest = 0;
    uint32_t stage = 0;
  };

  void changed();

  const Bell& bell_;
  mutable std::mutex mutex_;
  Facts facts_;
  swb_counters counters_{};
  Clock::time_point posted_;
};

}  // namespace swb::daemon
