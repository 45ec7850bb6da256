// Runs the programs that the benchmarks compare with.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace swb::tools {

struct ChildResult {
  bool succeeded = false;
  bool timedOut = false;
  std::string output;
  double cpuSeconds = 0;
};

/// Returns nothing if the program is not installed.
std::optional<ChildResult> runChild(std::vector<std::string> arguments);

/// The arguments, with a limit on the run's seconds unless that is 0.
std::vector<std::string> limited(std::vector<std::string> arguments, double seconds);

/// Runs the reference model, optimum.py. Throws std::runtime_error if it fails for a reason other than the limit.
ChildResult runReferenceModel(std::vector<std::string> arguments, double seconds = 0);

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
