#include "tools/cli/common.h"

#include <fmt/core.h>

#include <cstdio>

#include "tools/formats/output.h"

namespace swb::tools {

void complain(std::string_view severity, std::string_view text) {
  // If standard error fails too, there is nowhere left to say so.
  std::fputs(fmt::format("switchback: {}: {}\n", severity, printable(text)).c_str(), stderr);
}

NetworkFile readNetwork(const std::string& path) {
  return {readInput(path), [](const std::string& text) { complain("warning", text); }};
}

switchback::Engine engineFor(const std::string& path) {
  auto config = switchback::make<swb_config>();
  config.flags = SWB_CONFIG_NO_WORKER;
  // Errors arrive as exceptions.
  config.log = [](void*, int32_t level, const char* text) {
    if (level == SWB_LOG_WARNING) complain("warning", text);
  };
  switchback::Engine engine(config);
  const NetworkFile network = readNetwork(path);
  network.describeTo(engine);
  return engine;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace swb::tools
