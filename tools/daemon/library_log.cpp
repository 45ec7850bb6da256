#include "tools/daemon/library_log.h"

#include "tools/formats/input_error.h"

namespace swb::daemon {
namespace {

thread_local std::string latestError;
thread_local std::vector<std::string> unreportedWarnings;

void gather(void* /*context*/, int32_t level, const char* text) {
  if (level == SWB_LOG_ERROR) latestError = text;
  if (level == SWB_LOG_WARNING) unreportedWarnings.emplace_back(text);
}

}  // namespace

switchback::Engine createEngine(swb_config config) {
  config.log = gather;
  try {
    return switchback::Engine(config);
  } catch (const switchback::Error&) {
    throw std::runtime_error(std::string(tools::withoutStructName(latestError)));
  }
}

void reportLibraryWarnings(Journal& journal) {
  for (std::string& text : unreportedWarnings) journal.warn(std::move(text));
  unreportedWarnings.clear();
}

}  // namespace swb::daemon
