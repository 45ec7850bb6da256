#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace swb::test {

/// A temporary folder that goes away with its files.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ / name; }
  /// Returns the file's path.
  std::string write(const std::string& name, std::string_view bytes) const;

 private:
  std::filesystem::path folder_;
};

std::string readFile(const std::string& path);

struct Outcome {
  int status;  ///< -1 if a signal ended it.
  std::string out;
  std::string err;
};

using Arguments = std::vector<std::string>;

/// The words of `options`, after `first`.
Arguments withOptions(Arguments first, const std::string& options);

/// The first argument is the program's path.
Outcome runProgram(Arguments arguments);

/// Runs the built command. Its standard output goes to `outputFile` if that is given.
Outcome runSwitchback(Arguments arguments, std::string_view input = "", const std::string& outputFile = "");

/// Runs the reference checker, which needs SWB_REQUIRE_SHARED.
Outcome runChecker(const std::string& network, const std::string& result, const std::string& options,
                   const std::string& job = "protect");

}  // namespace swb::test
