// The lab runs a plan as a network would: one engine plans, each router's own engine installs its part in a mock
// kernel, and the verdict comes from packets forwarded through those kernels' tables.
#pragma once

#include <optional>
#include <string>
#include <switchback/switchback.hpp>
#include <vector>

#include "tools/lab/address_book.h"
#include "tools/lab/control_plane.h"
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
  /// With `signalling`, the routers agree the LSPs' labels by RSVP. Each keeps the id, block and flags that it first
  /// had.
  explicit Lab(std::optional<Signalling> signalling = std::nullopt);

  /// Takes an Update message for the next deploy. Each LSP gets a /32 prefix of its own in place of any that it has.
  void update(switchback::Bytes message);

  /// Plans, and installs stage by stage. After each router's step of each stage it probes the LSPs and pairs of sites
  /// that are carried both before and after, and reports on those probes. Links that the update removed work until the
  /// end. With signalling, it probes the LSPs after each change to a kernel, and waits for the heads to confirm them.
  LabReport deploy(const swb_plan_options& options);

  /// Tries every single failure on what is deployed, or with a `stride`, one in so many.
  LabReport run(std::size_t stride = 1);

  /// How many failures a whole run tries. Those of the VPNs are apart from those of the LSPs.
  [[nodiscard]] std::size_t runLength() const { return failures_.size() * (customers_.empty() ? 1 : 2); }

  /// With signalling: gives every router an empty table, and waits until they hold nothing. It adds to `report`.
  void tearDown(LabReport& report);

  /// Follows one packet of the widest flow. Throws std::invalid_argument for an unknown failure, or an LSP that is not
  /// carried.
  Trace trace(const std::string& lspName, const std::optional<std::string>& failureName = std::nullopt);

  /// For driving the network by hand. The lookups throw as `trace` does.
  Fabric& fabric() { return fabric_; }
  /// Throws std::logic_error without signalling.
  ControlPlane& controlPlane();
  switchback::Engine& planner() { return planner_; }
  const CarriedLsp& lsp(const std::string& name);
  [[nodiscard]] const std::vector<CarriedLsp>& lsps() const { return lsps_; }
  [[nodiscard]] const std::vector<Customer>& customers() const { return customers_; }
  [[nodiscard]] const Failure& failure(const std::string& name) const;

 private:
  std::vector<CarriedLsp> carriedBy(switchback::schema::Plan::Reader plan);
  LabReport install(const std::vector<const CarriedLsp*>& watched, const std::vector<SitePair>& pairs);
  LabReport signal(const std::vector<const CarriedLsp*>& watched, const std::vector<SitePair>& pairs);
  void shareNetwork();
  switchback::Message tableOf(const Router& router);

  switchback::Engine planner_;
  NetworkModel model_;
  Fabric fabric_;
  std::optional<ControlPlane> control_;
  AddressBook addresses_;
  std::vector<CarriedLsp> lsps_;
  std::vector<Customer> customers_;
  std::vector<Failure> failures_;
};

}  // namespace swb::tools
