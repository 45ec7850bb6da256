#include "tools/bench/clp.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string>
#include <system_error>

namespace swb::tools {
namespace {

double secondsOf(const timeval& time) {
  return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

/// Returns 0 or an errno.
int startClp(std::string file, int log, pid_t& child) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&files, log, STDOUT_FILENO);
  std::string program = "clp";
  std::string action = "-solve";
  const std::array<char*, 4> argv{program.data(), file.data(), action.data(), nullptr};
  const int error = posix_spawnp(&child, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

LpStatus statusNamed(std::string_view word) {
  if (word == "Optimal") return LpStatus::Optimal;
  if (word == "PrimalInfeasible") return LpStatus::Infeasible;
  return word == "DualInfeasible" ? LpStatus::Unbounded : LpStatus::NumericalTrouble;
}

// The line looks like "Optimal objective -464.75 - 5 iterations time 0.012, Presolve 0.00".
std::optional<ClpResult> readVerdict(std::FILE* log) {
  std::optional<ClpResult> result;
  std::array<char, 512> line{};
  while (std::fgets(line.data(), line.size(), log) != nullptr) {
    std::array<char, 32> word{};
    double objective = 0;
    double time = 0;
    if (std::sscanf(line.data(), "%31s objective %lf - %*d iterations time %lf", word.data(), &objective, &time) == 3) {
      // The third decimal is always 2: it is part of the message's text.
      result = {
          .status = statusNamed(word.data()), .objective = objective, .solveSeconds = std::round(time * 100) / 100};
    }
  }
  return result;
}

}  // namespace

std::optional<ClpResult> runClp(const std::filesystem::path& mps) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> log(std::tmpfile(), std::fclose);
  if (!log) throw std::system_error(errno, std::generic_category(), "a file for clp's output");
  pid_t child = 0;
  // An absolute path cannot be taken for an option.
  const int error = startClp(std::filesystem::absolute(mps), fileno(log.get()), child);
  if (error == ENOENT) return std::nullopt;
  if (error != 0) throw std::system_error(error, std::generic_category(), "starting clp");
  int status = 0;
  rusage usage{};
  if (wait4(child, &status, 0, &usage) != child) throw std::system_error(errno, std::generic_category(), "clp");

  std::rewind(log.get());
  std::optional<ClpResult> result = readVerdict(log.get());
  if (!result || !WIFEXITED(status)) throw std::runtime_error("clp gave no result for " + mps.string());
  result->processSeconds = secondsOf(usage.ru_utime) + secondsOf(usage.ru_stime);
  return result;
}

}  // namespace swb::tools
