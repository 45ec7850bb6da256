#include <cmath>
#include <ctime>

#include "tools/bench/benchmarks.h"
#include "tools/bench/clp.h"
#include "tools/bench/netlib.h"
#include "tools/formats/mps.h"

namespace swb::tools {
namespace {

/// A geometric mean of seconds. The shift keeps the many tiny problems from deciding it.
class ShiftedMean {
 public:
  void add(double seconds) {
    logs_ += std::log(seconds + kShift);
    ++count_;
  }
  [[nodiscard]] double value() const { return std::exp(logs_ / count_) - kShift; }

 private:
  static constexpr double kShift = 0.01;
  double logs_ = 0;
  int count_ = 0;
};

double cpuSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace

void benchNetlib(benchmark::State& state, bool feasible) {
  const std::vector<NetlibProblem> problems = feasible ? feasibleNetlib() : infeasibleNetlib();
  ShiftedMean ours;
  ShiftedMean theirs;
  double ourTotal = 0;
  double theirTotal = 0;
  int solved = 0;
  while (state.KeepRunning()) {
    for (const NetlibProblem& problem : problems) {
      const MpsModel model = readMps(readInput(problem.file));
      const double start = cpuSeconds();
      Lp lp = model.toLp(*std::pmr::new_delete_resource());
      const LpStatus status = lp.solve();
      const double seconds = cpuSeconds() - start;
      const std::optional<ClpResult> clp = runClp(problem.file);
      if (!clp) return state.SkipWithError("clp is not installed");
      solved += problem.isSolvedBy(status, model.objective(lp)) ? 1 : 0;
      ours.add(seconds);
      theirs.add(clp->solveSeconds);
      ourTotal += seconds;
      theirTotal += clp->solveSeconds;
    }
  }
  const auto perRun = [](double value) { return benchmark::Counter(value, benchmark::Counter::kAvgIterations); };
  state.counters["problems"] = static_cast<double>(problems.size());
  state.counters["solved"] = perRun(solved);
  state.counters["mean_ms"] = 1e3 * ours.value();
  state.counters["clp_mean_ms"] = 1e3 * theirs.value();
  state.counters["times_clp"] = ours.value() / theirs.value();
  state.counters["total_s"] = perRun(ourTotal);
  state.counters["clp_total_s"] = perRun(theirTotal);
}

}  // namespace swb::tools
