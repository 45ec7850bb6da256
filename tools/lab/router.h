#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <switchback/switchback.hpp>

#include "shim/mock/kernel.h"

namespace swb::tools {

/// One emulated router: an engine that talks netlink to a mock kernel of its own.
class Router {
 public:
  explicit Router(std::string name);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  shim::MockKernel& kernel() { return kernel_; }
  /// The device on which customers' packets arrive.
  [[nodiscard]] uint32_t accessDevice() const { return accessDevice_; }

  void setNextHop(const std::string& link, const Router& neighbor, uint32_t ifindex, shim::Ipv4 address);
  void loadTable(switchback::Bytes table);
  /// Whether the latest table has a watch on this hop of another router.
  [[nodiscard]] bool watches(const std::string& link, const Router& neighbor) const {
    return watched_.contains({link, neighbor.name()});
  }
  /// In the latest table: the label that leads to this site over the hose routing.
  [[nodiscard]] shim::Label labelOfSite(const std::string& site) const { return siteLabels_.at(site); }
  void install(uint32_t stage);
  void repair(const std::string& link, const Router& neighbor);
  void revert(const std::string& link, const Router& neighbor);

 private:
  template <class Call>
  void call(Call&& action);

  std::string name_;
  shim::MockKernel kernel_;
  uint32_t accessDevice_;
  switchback::Engine engine_;
  std::set<std::pair<std::string, std::string>> watched_;
  std::map<std::string, shim::Label> siteLabels_;
};

}  // namespace swb::tools
