// Reads the TE database of a running FRRouting, from the socket that vtysh uses.
#pragma once

#include <swb_daemon/files.capnp.h>

#include <optional>
#include <thread>
#include <vector>

#include "tools/daemon/mailbox.h"

namespace swb::daemon {

/// A link that both ends advertise.
struct TeLink {
  /// With the direction that leaves it. What FRR does not give is empty.
  struct End {
    std::string router;
    std::string routerId;
    std::string address;
    std::optional<double> capacity;
    double metric = 1;

    bool operator==(const End&) const = default;
  };

  End a;
  End b;
  std::vector<std::string> srlgs;
  uint32_t adminGroups = 0;

  bool operator==(const TeLink&) const = default;
};

struct TeView {
  std::vector<TeLink> links;
  std::string trouble;   ///< If it is not empty, the links are not known.
  bool passing = false;  ///< The trouble is not worth a line in the log.

  bool operator==(const TeView&) const = default;
};

/// Asks once. Mail in `stop` ends the wait.
TeView askFrr(files::Frr::Reader frr, const Mailbox& stop);

/// Asks again and again on a thread of its own, so that neither a slow FRR nor a large answer holds up a plan.
class FrrPoller {
 public:
  /// `changed` runs on that thread. It gets links only once two answers in a row agree, as FRR learns them one by one.
  FrrPoller(files::Frr::Reader frr, std::function<void(const TeView&)> changed);
  FrrPoller(const FrrPoller&) = delete;
  FrrPoller& operator=(const FrrPoller&) = delete;
  ~FrrPoller();

 private:
  void run();

  Frozen<files::Frr> frr_;
  std::function<void(const TeView&)> changed_;
  Mailbox stop_;
  std::thread thread_;
};

}  // namespace swb::daemon
