#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <switchback/switchback.hpp>
#include <tuple>

#include "shim/mock/kernel.h"

namespace swb::tools {

/// What a label at a VPN's site leads to.
struct Binding {
  [[nodiscard]] auto tied() const { return std::tie(site, vpn, designed, trafficClass, period); }
  bool operator<(const Binding& other) const { return tied() < other.tied(); }

  std::string site;
  std::string vpn{};  ///< Empty on the hose routing.
  bool designed = false;
  std::string trafficClass{};
  std::string period{};
};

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
  /// In the latest table.
  [[nodiscard]] shim::Label labelOf(const Binding& binding) const { return siteLabels_.at(binding); }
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
  std::map<Binding, shim::Label> siteLabels_;
};

}  // namespace swb::tools
