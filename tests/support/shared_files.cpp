#include "tests/support/shared_files.h"

#include <cstdlib>

namespace swb::test {

std::filesystem::path sourceDir() { return SWITCHBACK_SOURCE_DIR; }

std::filesystem::path sharedDir() { return sourceDir().parent_path() / "shared"; }

bool inCi() {
  const char* value = std::getenv("CI");
  return value != nullptr && *value != '\0';
}

}  // namespace swb::test
