#pragma once

#include <switchback/switchback.capnp.h>

#include <array>
#include <map>
#include <string>
#include <vector>

#include "shim/route.h"

namespace swb::tools {

/// The lab's own record of the network, so that it takes neither wiring nor failures on the planner's word.
struct NetworkModel {
  struct Node {
    bool isLan = false;
    shim::Ipv4 address{};  ///< The rest is for signalling.
    bool explicitNull = false;
    uint32_t firstLabel = 0;
    uint32_t labelCount = 0;
  };
  struct Link {
    std::array<std::string, 2> ends;
    std::array<double, 2> capacity{};  ///< Out of each end.
    std::vector<std::string> srlgs;
    std::array<shim::Ipv4, 2> addresses{};
  };
  struct Lsp {
    std::string head;
    std::string tail;
  };
  struct Vpn {
    switchback::schema::DesignVpn::Connection connection;
    /// By egress, class and period: each source's bandwidth, which is 0 for a demand in erlangs.
    std::map<std::array<std::string, 3>, std::map<std::string, double>> sources;
  };

  /// The update must be one that an engine has accepted.
  void apply(switchback::schema::Update::Reader update);

  std::map<std::string, Node> nodes;
  std::map<std::string, Link> links;
  std::map<std::string, Lsp> lsps;
  std::map<std::string, Vpn> vpns;                     ///< Of the design.
  std::map<std::string, std::array<double, 2>> hoses;  ///< Ingress and egress.
};

}  // namespace swb::tools
