#include "tools/cli/common.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

#include "tools/formats/output.h"

namespace swb::tools {

void complain(std::string_view severity, std::string_view text) {
  // If standard error fails too, there is nowhere left to say so.
  std::fputs(fmt::format("switchback: {}: {}\n", severity, printable(text)).c_str(), stderr);
}

void warn(const std::string& text) { complain("warning", text); }

void checkOneInput(std::initializer_list<std::string_view> paths) {
  if (std::ranges::count(paths, "-") > 1) throw std::invalid_argument("only one of the files can be standard input");
}

NetworkFile readNetwork(const std::string& path) { return {readInput(path), warn}; }

switchback::Engine engineFor(const std::string& path, bool withWorker) {
  auto config = switchback::make<swb_config>();
  config.flags = withWorker ? 0 : SWB_CONFIG_NO_WORKER;
  // Errors arrive as exceptions.
  config.log = [](void*, int32_t level, const char* text) {
    if (level == SWB_LOG_WARNING) complain("warning", text);
  };
  switchback::Engine engine(config);
  const NetworkFile network = readNetwork(path);
  network.describeTo(engine);
  return engine;
}

swb_event planWithProgress(switchback::Engine& engine, const swb_plan_options& options) {
  const bool shown = isatty(STDERR_FILENO) != 0;
  // The cursor goes back, so that whatever comes next covers the line.
  const swb_event plan = engine.plan(options, [&](const swb_event& event) {
    if (shown && event.type == SWB_EVENT_PROGRESS) std::fprintf(stderr, "Planning: %2.0f%%\r", 100 * event.progress);
  });
  if (shown) std::fputs("              \r", stderr);
  return plan;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace swb::tools
