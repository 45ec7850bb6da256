#include "tests/tools/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <system_error>
#include <utility>

#include "tests/support/shared_files.h"

namespace swb::test {
namespace {

Outcome run(Arguments arguments, std::string_view input, const std::string& outputFile) {
  const Scratch scratch;
  const std::string in = scratch.write("in", input);
  const std::string out = scratch.write("out", "");
  const std::string err = scratch.write("err", "");
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, in.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, (outputFile.empty() ? out : outputFile).c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, err.c_str(), O_WRONLY, 0);

  std::vector<char*> argv;
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);
  pid_t child = 0;
  const int error = posix_spawn(&child, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::system_error(error, std::generic_category(), arguments[0]);
  int status = 0;
  if (waitpid(child, &status, 0) != child) throw std::system_error(errno, std::generic_category(), "waitpid");

  Outcome outcome{WIFEXITED(status) ? WEXITSTATUS(status) : -1, readFile(out), readFile(err)};
  // A sanitizer ends the child with status 1, which a test could take for a violation that it expects.
  if (outcome.err.find("Sanitizer") != std::string::npos || outcome.err.find("runtime error:") != std::string::npos) {
    ADD_FAILURE() << outcome.err;
  }
  return outcome;
}

}  // namespace

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "switchback-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::system_error(errno, std::generic_category(), pattern);
  folder_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view bytes) const {
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

std::string readFile(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

Arguments withOptions(Arguments first, const std::string& options) {
  std::istringstream words(options);
  for (std::string word; words >> word;) first.push_back(word);
  return first;
}

Outcome runProgram(Arguments arguments) { return run(std::move(arguments), "", ""); }

Outcome runSwitchback(Arguments arguments, std::string_view input, const std::string& outputFile) {
  arguments.insert(arguments.begin(), SWITCHBACK_COMMAND);
  return run(std::move(arguments), input, outputFile);
}

Outcome runChecker(const std::string& network, const std::string& result, const std::string& options,
                   const std::string& job) {
  const std::string checker = sharedDir() / "oracle" / "check.py";
  return run(withOptions({"/usr/bin/python3", "-B", checker, job, network, result}, options), "", "");
}

}  // namespace swb::test
