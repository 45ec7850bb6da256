// The lab runs a plan as a network would: one engine plans, each router's own engine installs its part in a mock
// kernel, and the verdict comes from packets forwarded through those kernels' tables.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <switchback/switchback.hpp>
#include <tuple>
#include <vector>

#include "tools/lab/fabric.h"
#include "tools/lab/network_model.h"
#include "tools/lab/probe.h"
#include "tools/lab/report.h"
#include "tools/lab/vpn_drill.h"

namespace swb::tools {

struct Trace {
  std::vector<TraceStep> steps;
  std::string loss;       ///< Empty if the packet arrived.
  bool expected = false;  ///< The plan announced the loss, or the LSP's own head or tail failed.
};

class Lab {
 public:
  Lab();

  /// Takes an Update message for the next deploy. Each LSP gets a /32 prefix of its own in place of any that it has.
  void update(switchback::Bytes message);

  /// Plans, and installs stage by stage. After each router's step of each stage it probes the LSPs and pairs of sites
  /// that are carried both before and after, and reports on those probes. Links that the update removed work until the
  /// end.
  LabReport deploy(const swb_plan_options& options);

  /// Tries every single failure on what is deployed.
  LabReport run();

  /// Follows one packet of the widest flow. Throws std::invalid_argument for an unknown failure, or an LSP that is not
  /// carried.
  Trace trace(const std::string& lspName, const std::optional<std::string>& failureName = std::nullopt);

  /// For driving the network by hand. The lookups throw as `trace` does.
  Fabric& fabric() { return fabric_; }
  switchback::Engine& planner() { return planner_; }
  const CarriedLsp& lsp(const std::string& name);
  [[nodiscard]] const std::vector<Customer>& customers() const { return customers_; }
  [[nodiscard]] const Failure& failure(const std::string& name) const;

 private:
  shim::Ipv4 addressOf(const std::string& lsp, const std::string& head, const std::string& tail);
  std::vector<CarriedLsp> carriedBy(switchback::schema::Plan::Reader plan);
  LabReport install(const std::vector<const CarriedLsp*>& watched, const std::vector<SitePair>& pairs);

  switchback::Engine planner_;
  NetworkModel model_;
  Fabric fabric_;
  std::map<std::tuple<std::string, std::string, std::string>, shim::Ipv4> addresses_;
  std::vector<CarriedLsp> lsps_;
  std::vector<Customer> customers_;
  std::vector<Failure> failures_;
};

}  // namespace swb::tools
