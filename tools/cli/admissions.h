// A stream of VPN requests: deciding it, and checking the decisions.
#pragma once

#include <capnp/message.h>

#include <map>

#include "tools/cli/commands.h"
#include "tools/formats/requests_file.h"

namespace swb::tools {

using switchback::schema::Admissions;

/// On an engine that has its plan. The result is in `message`.
Admissions::Reader decideAll(switchback::Engine& engine, const RequestsFile& requests, const PlanArguments& arguments,
                             capnp::MessageBuilder& message);

/// Follows the decisions, and verifies whenever the accepted VPNs are about to shrink, and at the end.
class AdmissionReplay {
 public:
  AdmissionReplay(switchback::Engine& engine, const swb_plan_options& options, Admissions::Reader result)
      : engine_(engine), options_(options), result_(result) {}

  /// It stops at the first violation.
  swb_verdict run(const RequestsFile& requests);
  /// A Plan message with the VPNs that were held when it stopped. The requests must still exist.
  [[nodiscard]] kj::Array<capnp::word> plan() const;

 private:
  swb_verdict violated(swb_verdict verdict, std::string text);
  swb_verdict verify(std::string_view after);

  switchback::Engine& engine_;
  swb_plan_options options_;
  Admissions::Reader result_;
  std::map<std::string_view, std::pair<const RequestsFile::Event*, Admissions::Decision::Reader>> active_;
  const char* latest_ = nullptr;  // accepted since the last check
  std::string violation_;
};

}  // namespace swb::tools
