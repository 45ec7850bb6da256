#pragma once

#include "tools/cli/commands.h"
#include "tools/cli/usage.h"

namespace swb::tools {

/// A command line, taken apart. It refers to itself, so it stays where it is.
struct Invocation {
  std::string command;  ///< Empty if none was given.
  PlanArguments plan;
  TraceArguments trace;
  SignallingArguments rsvp;
  ControlArguments control;
  std::string operand;  ///< Beside any network: the result, model, capture, shell or folder.
  std::string page;
  std::vector<std::string> choices;
  Usage usage;
};

/// Returns false if it has answered --help or --version. Throws std::invalid_argument.
bool parseCommandLine(int argc, char** argv, Invocation& call, Output& out);

}  // namespace swb::tools
