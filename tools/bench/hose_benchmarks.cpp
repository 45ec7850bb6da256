#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"
#include "tools/bench/child.h"
#include "tools/bench/clp.h"
#include "tools/formats/requests_file.h"

namespace swb::tools {
namespace {

/// A peer that takes longer counts as having taken this long, which can only understate our lead.
constexpr double kPeerSeconds = 100;

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

/// From the Update message to a verified and adopted plan, on the worker and its helper.
double secondsToGap(const NetworkFile& network, double gap) {
  std::vector<double> runs(5);
  for (double& seconds : runs) {
    switchback::Engine engine;
    auto hose = switchback::make<swb_hose_options>();
    hose.gap = gap;
    seconds = bench::secondsOf([&] {
      engine.update(network.update());
      const swb_event plan = planHose(engine, hose);
      if (plan.theta < plan.theta_bound * (1 - gap)) throw std::runtime_error("the gap was not reached");
    });
  }
  return median(runs);
}

/// The solver's own time for the quicker of HiGHS and Clp.
double peerSeconds(const std::string& path) {
  const TemporaryFile mps(".mps");
  const double building = bench::secondsOf([&] { runReferenceModel({"hose", path, "--mps", mps.path()}); });
  const ChildResult highs = runReferenceModel({"hose", path}, kPeerSeconds + building);
  double seconds = kPeerSeconds;
  if (!highs.timedOut && std::sscanf(highs.output.c_str(), "optimum %*f seconds %lf", &seconds) != 1) {
    throw std::runtime_error("optimum.py printed no time");
  }
  const std::optional<ClpResult> clp = runClp(mps.path(), seconds + 1);
  return clp && clp->status == LpStatus::Optimal ? std::min(seconds, clp->solveSeconds) : seconds;
}

void benchSpeed(benchmark::State& state) {
  const std::array<std::string, 5> names{"random-20", "geant", "random-50", "att", "random-40"};
  while (state.KeepRunning()) {
    for (const std::string& name : names) {
      const NetworkFile network = readCase("hose-" + name + ".json");
      state.counters[name + "_s"] = secondsToGap(network, 0.01);
      state.counters[name + "_tight_s"] = secondsToGap(network, 0.0001);
    }
    for (const std::string& name : names)
      state.counters[name + "_peer_s"] = peerSeconds(casesDir() / ("hose-" + name + ".json"));
  }
  for (const std::string ours : {"", "_tight"}) {
    double logs = 0;
    for (const std::string& name : names)
      logs += std::log(state.counters[name + "_peer_s"] / state.counters[fmt::format("{}{}_s", name, ours)]);
    state.counters["speedup" + ours] = std::exp(logs / static_cast<double>(names.size()));
  }
}

void benchLarge(benchmark::State& state) {
  resetPeakRss();
  switchback::Engine engine;
  engine.update(readCase("hose-sprint.json").update());
  while (state.KeepRunning()) {
    const swb_event plan = planHose(engine, {});
    state.counters["theta"] = plan.theta;
    state.counters["gap_pct"] = 100 * (1 - plan.theta / plan.theta_bound);
  }
  state.counters["rss_MB"] = peakRssBytes() / 1e6;
}

void benchEightPaths(benchmark::State& state) {
  std::vector<double> shares;
  while (state.KeepRunning()) {
    for (const KnownOptimum& row : knownOptima("hose")) {
      auto hose = switchback::make<swb_hose_options>();
      hose.max_paths = 8;
      hose.flags = row.options == "--unprotected" ? SWB_HOSE_UNPROTECTED : 0;
      unsigned hops = 0;
      std::sscanf(row.options.c_str(), "--max-hops %u", &hops);
      switchback::Engine engine;
      engine.update(readCase(row.file).update());
      shares.push_back(100 * planHose(engine, hose, hops).theta / row.optimum);
    }
  }
  for (const double share : shares) state.counters["optimum_pct"] += share / static_cast<double>(shares.size());
  state.counters["worst_pct"] = std::ranges::min(shares);
}

void benchDecisions(benchmark::State& state, const std::string& name, uint32_t policy) {
  const RequestsFile requests(readInput(casesDir() / ("requests-" + name + ".json")), {});
  switchback::Engine engine = singleThreadedEngine();
  engine.update(readCase("hose-" + name + ".json").update());
  auto hose = switchback::make<swb_hose_options>();
  hose.policy = policy;
  planHose(engine, hose);
  std::vector<double> times;
  while (state.KeepRunning()) {
    state.counters["accepted"] = 0;
    for (const RequestsFile::Event& event : requests.events()) {
      uint32_t decision = SWB_REJECTED;
      const swb_vpn vpn = event.vpn();
      if (event.removes) swb_remove_vpn(engine.get(), event.name);
      if (!event.removes) times.push_back(1e6 * bench::secondsOf([&] { decision = engine.admit(vpn).state; }));
      state.counters["accepted"] += decision != SWB_REJECTED ? 1 : 0;
    }
    for (const RequestsFile::Event& event : requests.events()) swb_remove_vpn(engine.get(), event.name);
  }
  state.counters["median_us"] = median(times);
}

}  // namespace

void registerHoseBenchmarks() {
  for (auto* added :
       {benchmark::RegisterBenchmark("Hose/peers", benchSpeed), benchmark::RegisterBenchmark("Hose/sprint", benchLarge),
        benchmark::RegisterBenchmark("Hose/eight_paths", benchEightPaths)}) {
    added->Iterations(1)->Unit(benchmark::kSecond);
  }
  for (const std::string name : {"att", "random-20"}) {
    uint32_t policy = SWB_POLICY_LINKS;
    for (const char* word : {"links", "edge", "tree", "tree-a", "tree-b", "tree-c"})
      benchmark::RegisterBenchmark(fmt::format("Vpn/{}/{}", name, word).c_str(), benchDecisions, name, policy++)
          ->Iterations(10);
  }
}

}  // namespace swb::tools
