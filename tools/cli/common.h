#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <switchback/switchback.hpp>

#include "tools/cli/commands.h"
#include "tools/cli/meter.h"
#include "tools/formats/network_file.h"
#include "tools/formats/output.h"

namespace swb::tools {

/// How many items of a list a summary shows.
inline constexpr std::size_t kShown = 5;

inline constexpr std::string_view kHowToAddLsps = "give the links first, and add LSPs with --with, --mesh or --gravity";

/// Prints one line on standard error.
void complain(std::string_view severity, std::string_view text);

void warn(const std::string& text);
/// Throws if more than one of the network's files and the others is standard input.
void checkOneInput(const NetworkArguments& arguments, std::initializer_list<std::string_view> others);

/// With warnings on standard error.
NetworkFile readNetwork(const NetworkArguments& arguments);

/// An engine that knows the network.
switchback::Engine engineFor(const NetworkFile& network, bool withWorker = false);

/// Warns if it was interrupted.
Planned makePlan(switchback::Engine& engine, const swb_plan_options& options, const PlanArguments& arguments);

/// "1 link", "2 links".
std::string counted(uint64_t count, std::string_view noun);

/// Prints a heading, and the first few items, which have names.
template <class List, class Describe>
void printFirst(Output& out, std::string_view heading, const List& items, Describe describe) {
  const std::size_t count = items.size();
  if (count == 0) return;
  out.line("{}:", heading);
  for (unsigned i = 0; i < std::min(count, kShown); ++i) {
    out.line("  {}: {}", view(items[i].getName()), describe(items[i]));
  }
  if (count > kShown) out.line("  and {} more; --json lists them all", count - kShown);
}

}  // namespace swb::tools
