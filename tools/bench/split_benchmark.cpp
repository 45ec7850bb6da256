#include <cmath>
#include <map>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"
#include "tools/bench/child.h"
#include "tools/bench/clp.h"
#include "tools/formats/schemes.h"

namespace swb::tools {

void benchSplit(benchmark::State& state) {
  double ourLogs = 0;
  double clpLogs = 0;
  double worstError = 0;
  double leastRatio = INFINITY;
  int cases = 0;
  while (state.KeepRunning()) {
    // Split, flr and ekflr are rlr's problem, so Clp solves that once for the three.
    std::map<std::pair<std::string, std::string>, double> clpSeconds;
    for (const Scheme& scheme : kSchemes) {
      const std::string model = scheme.name.ends_with("flr") ? "rlr" : std::string(scheme.name);
      for (const KnownOptimum& row : knownOptimaOfScheme(scheme.name)) {
        double& theirs = clpSeconds[{row.file, model}];
        if (theirs == 0) {
          const TemporaryFile mps(".mps");
          runReferenceModel({"protect", casesDir() / row.file, "--scheme", model, "--mps", mps.path()});
          const std::optional<ClpResult> clp = runClp(mps.path());
          if (!clp || clp->status != LpStatus::Optimal) return state.SkipWithError("clp gave no optimum");
          theirs = std::max(clp->solveSeconds, 0.005);  // it rounds to 10 ms
        }
        auto options = switchback::make<swb_plan_options>();
        options.scheme = scheme.value;
        options.flags = SWB_PLAN_SPLIT | SWB_PLAN_STRICT;
        const NetworkFile network = readCase(row.file);
        switchback::Engine engine = singleThreadedEngine();
        const double ours = bench::secondsOf([&] {
          engine.update(network.update());
          worstError = std::max(worstError, std::abs(engine.plan(options).revenue / row.optimum - 1));
        });
        ourLogs += std::log(ours);
        clpLogs += std::log(theirs);
        leastRatio = std::min(leastRatio, theirs / ours);
        ++cases;
      }
    }
  }
  state.counters["cases"] = cases;
  state.counters["worst_error"] = worstError;
  state.counters["mean_ms"] = 1e3 * std::exp(ourLogs / cases);
  state.counters["clp_mean_ms"] = 1e3 * std::exp(clpLogs / cases);
  state.counters["speedup"] = std::exp((clpLogs - ourLogs) / cases);
  state.counters["least_speedup"] = leastRatio;
}

}  // namespace swb::tools
