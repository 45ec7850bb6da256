#pragma once

#include <swb_daemon/files.capnp.h>
#include <switchback/switchback.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace swb::daemon {

/// The kernel under the daemon, as of its network namespace. Tests put a mock in its place. Any thread calls it.
class Machine {
 public:
  struct Device {
    uint32_t ifindex;
    uint32_t mtu;
    bool up;
  };

  /// By the devices' names. One that is missing does not exist now.
  using Ifindexes = std::map<std::string, uint32_t>;

  virtual ~Machine() = default;
  [[nodiscard]] virtual std::optional<Device> device(const std::string& name);
  /// By its path under /proc/sys.
  [[nodiscard]] virtual std::optional<long> sysctl(const std::string& path);
  /// Says how an engine reaches this kernel. Linux needs nothing said.
  virtual void attach(swb_config& /*config*/) {}
};

/// Each setting that would lose traffic, and what to do about it.
std::vector<std::string> findFaults(Machine& machine, files::Config::Reader config);

}  // namespace swb::daemon
