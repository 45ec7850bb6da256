#pragma once

#include <switchback/switchback.capnp.h>

#include <map>
#include <set>
#include <string>
#include <tuple>

#include "shim/route.h"
#include "tools/lab/network_model.h"

namespace swb::tools {

std::string dotted(shim::Ipv4 address);
/// 0.0.0.0 for text that is no address.
shim::Ipv4 parseDotted(capnp::Text::Reader text);

/// Makes up the addresses that a network lacks, clear of those that it has. A name keeps its address.
class AddressBook {
 public:
  /// Gives one to each router and each of its interfaces that has none. `known` is the network before the update.
  void complete(switchback::schema::Network::Builder network, const NetworkModel& known);
  /// Where probes go. An LSP with other ends gets another, because its old tail still claims the old one.
  shim::Ipv4 ofLsp(const std::string& lsp, const std::string& head, const std::string& tail);

 private:
  using Names = std::tuple<std::string, std::string, std::string>;
  struct Range {
    shim::Ipv4 next;
    std::map<Names, shim::Ipv4> given{};
  };

  shim::Ipv4 take(Range& range, Names names);

  std::set<shim::Ipv4> taken_;
  Range lsps_{shim::Ipv4::of(10, 0, 0, 1)};
  Range routers_{shim::Ipv4::of(172, 16, 0, 1)};
  Range interfaces_{shim::Ipv4::of(100, 64, 0, 1)};
};

}  // namespace swb::tools
