#pragma once

#include <swb_daemon/files.capnp.h>

#include <optional>
#include <switchback/switchback.hpp>

namespace swb::daemon {

/// The options of the configuration as the library takes them.
class PlanOptions {
 public:
  explicit PlanOptions(files::Options::Reader options);

  /// It refers to this object.
  [[nodiscard]] swb_plan_options with(uint32_t flags) const;

 private:
  swb_plan_options options_ = switchback::make<swb_plan_options>();
  std::optional<swb_hose_options> hose_;
  std::optional<swb_design_options> design_;
};

}  // namespace swb::daemon
