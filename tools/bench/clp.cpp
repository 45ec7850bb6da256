#include "tools/bench/clp.h"

#include <array>
#include <cmath>
#include <cstdio>
#include <sstream>
#include <stdexcept>
#include <string>

#include "tools/bench/child.h"

namespace swb::tools {
namespace {

LpStatus statusNamed(std::string_view word) {
  if (word == "Optimal") return LpStatus::Optimal;
  if (word == "PrimalInfeasible") return LpStatus::Infeasible;
  return word == "DualInfeasible" ? LpStatus::Unbounded : LpStatus::NumericalTrouble;
}

// The line looks like "Optimal objective -464.75 - 5 iterations time 0.012, Presolve 0.00".
std::optional<ClpResult> readVerdict(const std::string& log) {
  std::optional<ClpResult> result;
  std::istringstream lines(log);
  for (std::string line; std::getline(lines, line);) {
    std::array<char, 32> word{};
    double objective = 0;
    double time = 0;
    if (std::sscanf(line.c_str(), "%31s objective %lf - %*d iterations time %lf", word.data(), &objective, &time) ==
        3) {
      // The third decimal is always 2: it is part of the message's text.
      result = {
          .status = statusNamed(word.data()), .objective = objective, .solveSeconds = std::round(time * 100) / 100};
    }
  }
  return result;
}

}  // namespace

std::optional<ClpResult> runClp(const std::filesystem::path& mps, double seconds) {
  // An absolute path cannot be taken for an option.
  const std::optional<ChildResult> child =
      runChild(limited({"clp", std::filesystem::absolute(mps), "-solve"}, seconds));
  if (!child) return std::nullopt;
  if (child->timedOut) return ClpResult{.status = LpStatus::WorkLimit};
  std::optional<ClpResult> result = readVerdict(child->output);
  if (!result) throw std::runtime_error("clp gave no result for " + mps.string());
  result->processSeconds = child->cpuSeconds;
  return result;
}

}  // namespace swb::tools
