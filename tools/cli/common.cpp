#include "tools/cli/common.h"

#include <fmt/core.h>

#include <cstdio>
#include <set>

#include "tools/formats/input_error.h"
#include "tools/formats/output.h"
#include "tools/import/import.h"
#include "tools/import/numbers.h"

namespace swb::tools {

void complain(std::string_view severity, std::string_view text) {
  clearMeter();
  // If standard error fails too, there is nowhere left to say so.
  std::fputs(fmt::format("switchback: {}: {}\n", severity, printable(text)).c_str(), stderr);
}

void warn(const std::string& text) { complain("warning", text); }

void checkOneInput(const NetworkArguments& arguments, std::initializer_list<std::string_view> others) {
  if ((arguments.network == "-" ? 1 : 0) + std::ranges::count(arguments.with, "-") + std::ranges::count(others, "-") >
      1) {
    throw std::invalid_argument("only one of the files can be standard input");
  }
}

NetworkFile readNetwork(const NetworkArguments& arguments) {
  const auto rateOf = [](const char* option, const std::optional<std::string>& text) -> std::optional<double> {
    if (!text) return std::nullopt;
    try {
      const Rate rate = parseRate(*text);
      if (rate.number <= 0) throw std::invalid_argument("it must be above 0");
      return rate.number * rate.unit.value_or(1);
    } catch (const std::invalid_argument& error) {
      throw InputError(option, error.what());
    }
  };
  checkOneInput(arguments, {});
  return importNetwork(arguments.network,
                       {arguments.with, rateOf("--capacity", arguments.capacity), rateOf("--mesh", arguments.mesh),
                        rateOf("--gravity", arguments.gravity)},
                       warn);
}

switchback::Engine engineFor(const NetworkFile& network, bool withWorker) {
  auto config = switchback::make<swb_config>();
  config.flags = withWorker ? 0 : SWB_CONFIG_NO_WORKER;
  // Errors arrive as exceptions.
  config.log = [](void*, int32_t level, const char* text) {
    // One command may plan several times.
    static std::set<std::string> said;
    if (level == SWB_LOG_WARNING && said.insert(text).second) warn(text);
  };
  switchback::Engine engine(config);
  network.describeTo(engine);
  return engine;
}

Planned makePlan(switchback::Engine& engine, const swb_plan_options& options, const PlanArguments& arguments) {
  const Planned planned = planWithMeter(engine, options, {"Planning", arguments.progress});
  if (planned.interrupted) warn("interrupted: this is the best plan so far, and it is valid");
  return planned;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace swb::tools
