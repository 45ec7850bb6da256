#include "tools/bench/netlib.h"

#include <algorithm>
#include <cmath>
#include <fstream>

#include "tools/bench/cases.h"

namespace swb::tools {
namespace {

std::filesystem::path netlibDir() { return casesDir().parent_path() / "data" / "netlib"; }

}  // namespace

bool NetlibProblem::isSolvedBy(LpStatus status, double objective) const {
  if (!optimum) return status == LpStatus::Infeasible;
  return status == LpStatus::Optimal && std::abs(objective - *optimum) <= 1e-6 * std::abs(*optimum);
}

std::vector<NetlibProblem> feasibleNetlib() {
  std::vector<NetlibProblem> problems;
  std::ifstream table(netlibDir() / "optima.tsv");
  std::string name;
  std::getline(table, name);
  for (double optimum = 0; table >> name >> optimum;) problems.push_back({netlibDir() / (name + ".mps.gz"), optimum});
  return problems;
}

std::vector<NetlibProblem> infeasibleNetlib() {
  std::vector<NetlibProblem> problems;
  for (const auto& entry : std::filesystem::directory_iterator(netlibDir() / "infeasible")) {
    problems.push_back({entry.path(), std::nullopt});
  }
  std::sort(problems.begin(), problems.end(), [](const auto& a, const auto& b) { return a.file < b.file; });
  return problems;
}

}  // namespace swb::tools
