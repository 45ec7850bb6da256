#include <optional>

#include "tools/bench/baseline.h"
#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

// As the command does it: read, describe, free the file, plan.
void measureMemory(benchmark::State& state, const std::string& file, const swb_plan_options& options) {
  resetPeakRss();
  switchback::Engine engine = singleThreadedEngine();
  engine.update(readCase(file).update());
  state.counters["carried"] = static_cast<double>(engine.plan(options).carried);
  state.counters["engine_MB"] = static_cast<double>(engine.counters().memory_peak) / 1e6;
  state.counters["rss_MB"] = peakRssBytes() / 1e6;
}

swb_verdict verifyBaseline(switchback::Engine& engine, const Baseline& baseline) {
  return engine.verify(switchback::make<swb_plan_options>(), bytesOf(baseline.exportPlan()));
}

}  // namespace

void benchFirstPlan(benchmark::State& state, const std::string& file, uint32_t scheme) {
  auto options = switchback::make<swb_plan_options>();
  options.scheme = scheme;
  options.effort = 1;
  measureMemory(state, file, options);

  const NetworkFile network = readCase(file);
  const MessageView<schema::Update> update(network.update());
  double ourSeconds = 0;
  double baselineSeconds = 0;
  while (state.KeepRunning()) {
    switchback::Engine engine = singleThreadedEngine();
    const double seconds = bench::secondsOf([&] {
      engine.update(network.update());
      engine.plan(options);
    });
    state.SetIterationTime(seconds);
    ourSeconds += seconds;

    std::optional<Baseline> baseline;
    baselineSeconds += bench::secondsOf([&] { baseline.emplace(update.root().getSet()); });
    benchmark::DoNotOptimize(baseline);
  }
  state.counters["baseline_ms"] = baselineSeconds * 1e3 / static_cast<double>(state.iterations());
  state.counters["times_baseline"] = ourSeconds / baselineSeconds;
}

void benchOverloads(benchmark::State& state, const std::string& file) {
  const NetworkFile network = readCase(file);
  const MessageView<schema::Update> update(network.update());
  const auto record = [&](const char* name, uint64_t value) { state.counters[name] = static_cast<double>(value); };
  while (state.KeepRunning()) {
    switchback::Engine engine = singleThreadedEngine();
    engine.update(network.update());
    record("carried", engine.plan().carried);
    const switchback::Message message = engine.exportPlan();
    const swb_verdict ours = engine.verify(switchback::make<swb_plan_options>(), message.bytes());
    record("failures", ours.failures);
    record("overloads", ours.overloading_failures);

    const Baseline all(update.root().getSet());
    record("baseline_carried", all.carried());
    record("baseline_overloads", verifyBaseline(engine, all).overloading_failures);

    const MessageView<schema::Plan> plan(message.bytes());
    Baseline::Names carried;
    for (const auto lsp : plan.root().getLsps()) {
      if (lsp.getRoutes().size() != 0) carried.insert(view(lsp.getName()));
    }
    const Baseline same(update.root().getSet(), &carried);
    record("baseline_overloads_same_lsps", verifyBaseline(engine, same).overloading_failures);
  }
}

void benchRevenue(benchmark::State& state, std::string_view scheme) {
  RevenueShares shares;
  while (state.KeepRunning()) shares = measureRevenue(scheme);
  state.counters["cases"] = shares.cases;
  state.counters["optimum_pct"] = 100 * shares.ofOptimum;
  state.counters["slowest_s"] = shares.mostSeconds;
  if (shares.paperOfOptimum == 0) return;
  state.counters["paper_optimum_pct"] = 100 * shares.paperOfOptimum;
  state.counters["vs_paper_worst_pct"] = 100 * shares.leastOfPaper;
}

}  // namespace swb::tools
