// Runs the programs that the benchmarks compare with.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace swb::tools {

struct ChildResult {
  bool succeeded = false;
  std::string output;
  double cpuSeconds = 0;
};

/// Returns nothing if the program is not installed.
std::optional<ChildResult> runChild(std::vector<std::string> arguments);

/// Runs the reference model, optimum.py, and returns what it prints. Throws std::runtime_error if it fails.
std::string runReferenceModel(std::vector<std::string> arguments);

/// An empty file with this suffix, which goes away with the object.
class TemporaryFile {
 public:
  explicit TemporaryFile(const std::string& suffix);
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace swb::tools
