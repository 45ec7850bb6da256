// The site's daemons in this process, each on a mock kernel.
#pragma once

#include <gmock/gmock.h>

#include <mutex>

#include "shim/mock/kernel.h"
#include "tests/tools/daemon/site.h"
#include "tools/daemon/daemon.h"

namespace swb::test {

class MockMachine final : public daemon::Machine {
 public:
  explicit MockMachine(const std::string& router);

  std::optional<Device> device(const std::string& name) override;
  std::optional<long> sysctl(const std::string& path) override;
  void attach(swb_config& config) override;

  void setSysctl(const std::string& path, std::optional<long> value);
  [[nodiscard]] uint32_t ifindexOf(const std::string& name) { return device(name).value_or(Device{}).ifindex; }
  /// The daemon's threads use the kernel too.
  template <class Work>
  auto with(Work work) {
    const std::lock_guard lock(mutex_);
    return work(kernel_);
  }

 private:
  std::mutex mutex_;
  shim::MockKernel kernel_;
  std::map<std::string, std::optional<long>> sysctls_;
};

class MockSite : public Site, public testing::Test {
 protected:
  MockSite();
  ~MockSite() noexcept override = default;

  void start(const std::string& router);
  void stop(const std::string& router) { daemons.erase(router); }
  /// Returns once x is protected.
  void startAll();
  void setCarrier(const std::string& link, bool carrier);
  /// The routers that a packet from A to 172.16.`net`.1 visits, and "!" if one drops it.
  std::string trace(uint8_t net = 0);
  std::size_t routesIn(const std::string& router);

  std::map<std::string, MockMachine> machines;
  std::map<std::string, daemon::Daemon> daemons;
};

}  // namespace swb::test
