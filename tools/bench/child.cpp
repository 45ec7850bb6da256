#include "tools/bench/child.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "tools/bench/cases.h"

namespace swb::tools {
namespace {

constexpr int kTimedOut = 124;  // as timeout(1) reports it

double secondsOf(const timeval& time) {
  return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

}  // namespace

TemporaryFile::TemporaryFile(const std::string& suffix)
    : path_(std::filesystem::temp_directory_path() / ("switchback-XXXXXX" + suffix)) {
  const int fd = mkstemps(path_.data(), static_cast<int>(suffix.size()));
  if (fd < 0) throw std::system_error(errno, std::generic_category(), path_);
  close(fd);
}

TemporaryFile::~TemporaryFile() { unlink(path_.c_str()); }

std::optional<ChildResult> runChild(std::vector<std::string> arguments) {
  const TemporaryFile log(".log");
  std::vector<char*> argv(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) argv[i] = arguments[i].data();
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.path().c_str(), O_WRONLY, 0);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error == ENOENT) return std::nullopt;
  if (error != 0) throw std::system_error(error, std::generic_category(), "starting " + arguments[0]);
  int status = 0;
  rusage usage{};
  if (wait4(child, &status, 0, &usage) != child) throw std::system_error(errno, std::generic_category(), arguments[0]);
  return ChildResult{status == 0, WIFEXITED(status) && WEXITSTATUS(status) == kTimedOut, readInput(log.path()).text,
                     secondsOf(usage.ru_utime) + secondsOf(usage.ru_stime)};
}

std::vector<std::string> limited(std::vector<std::string> arguments, double seconds) {
  if (seconds != 0) arguments.insert(arguments.begin(), {"timeout", std::to_string(seconds)});
  return arguments;
}

ChildResult runReferenceModel(std::vector<std::string> arguments, double seconds) {
  // Debian's own Python is the one that has SciPy. -B keeps it from writing beside the script.
  arguments.insert(arguments.begin(), {"/usr/bin/python3", "-B", casesDir().parent_path() / "oracle" / "optimum.py"});
  const std::optional<ChildResult> result = runChild(limited(std::move(arguments), seconds));
  if (!result || !(result->succeeded || result->timedOut)) throw std::runtime_error("optimum.py failed");
  return *result;
}

}  // namespace swb::tools
