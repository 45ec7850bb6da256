// The VPN traffic that a plan promises to carry.
#pragma once

#include <optional>

#include "tools/lab/fabric.h"

namespace swb::tools {

struct SitePair {
  [[nodiscard]] std::string name() const {
    return (binding.vpn.empty() ? "" : binding.vpn + ": ") + head->name() + " to " + tail->name();
  }

  Router* head;
  Router* tail;
  Binding binding;
  std::optional<std::vector<std::string>> exposedTo;  ///< Absent if it has no protection at all.
  double rate = 0;                                    ///< Of a designed demand.
  shim::Label bindingLabel{};
};

/// Traffic with one worst case: the hoses at theta, an admitted VPN, or a sink tree.
struct Customer {
  enum class Model : uint8_t { Hose, Unicast, Merge };
  struct Site {
    uint32_t place;
    double ingress;
    double egress;
  };

  Model model = Model::Hose;
  std::string period;
  std::map<const Router*, Site> sites;
  std::vector<SitePair> pairs;
};

/// Their binding labels are not yet set.
std::vector<Customer> customersOf(switchback::schema::Plan::Reader plan, const NetworkModel& model,
                                  const Fabric& fabric);

}  // namespace swb::tools
