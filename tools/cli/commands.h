// What each command takes. Only grammar.cpp sees CLI11, which is slow to compile.
#pragma once

#include <optional>
#include <string>
#include <switchback/switchback.hpp>
#include <vector>

#include "tools/formats/output.h"

namespace swb::tools {

enum class ExitStatus { Done = 0, Violation = 1, BadInput = 2 };

struct Manner {
  bool json = false;
  bool progress = false;  ///< Also if standard error is no terminal.
};

struct NetworkArguments {
  std::string network;
  std::vector<std::string> with;
  std::optional<std::string> capacity;  ///< These three are rates, as they were written.
  std::optional<std::string> mesh;
  std::optional<std::string> gravity;
};

/// Shared by the commands that plan.
struct PlanArguments : NetworkArguments, Manner {
  swb_plan_options options = switchback::make<swb_plan_options>();
  swb_hose_options hose = switchback::make<swb_hose_options>();
  swb_design_options design = switchback::make<swb_design_options>();
  std::string requests;

  /// It refers to this object.
  [[nodiscard]] swb_plan_options withHose() const {
    swb_plan_options all = options;
    all.hose = &hose;
    return all;
  }
  /// Theta does not depend on the LSPs, so they get the least effort.
  [[nodiscard]] swb_plan_options withHoseAlone() const {
    swb_plan_options all = withHose();
    all.effort = 1;
    return all;
  }
  [[nodiscard]] swb_plan_options withDesign() const {
    swb_plan_options all = options;
    all.design = &design;
    return all;
  }
};

struct TraceArguments {
  std::optional<std::string> lsp;
  std::optional<std::string> failure;
};

/// For `lab --rsvp`.
struct SignallingArguments {
  bool on = false;
  double loss = 0;
  double delayMs = 1;
  double jitterMs = 0;
  uint32_t seed = 1;
  std::optional<std::string> capture;
};

/// For the commands that talk to a daemon.
struct ControlArguments {
  std::string socket;
  std::string word;  ///< What to show, or to tell it.
  std::string link;
  std::string router;  ///< Whose labels, or the neighbour on the link.
  bool json = false;
  bool follow = false;
  bool fromScratch = false;
};

ExitStatus runConvert(const NetworkArguments& arguments, Output& out);
ExitStatus runProtect(const PlanArguments& arguments, Output& out);
ExitStatus runHose(const PlanArguments& arguments, Output& out);
ExitStatus runAdmit(const PlanArguments& arguments, Output& out);
ExitStatus runDesign(const PlanArguments& arguments, Output& out);
ExitStatus runVerify(const PlanArguments& arguments, const std::string& result, Output& out);
ExitStatus runCompare(const PlanArguments& arguments, const std::vector<std::string>& choices, Output& out);
ExitStatus runReport(const PlanArguments& arguments, const std::string& result, const std::string& page, Output& out);
ExitStatus runLab(const PlanArguments& arguments, const TraceArguments& trace, const SignallingArguments& rsvp,
                  Output& out);
ExitStatus runRsvpDecode(const std::string& path, bool json, Output& out);
ExitStatus runLp(const std::string& path, const Manner& manner, Output& out);
ExitStatus runShow(const ControlArguments& arguments, Output& out);
ExitStatus runTell(const ControlArguments& arguments, Output& out);

}  // namespace swb::tools
