#include <switchback/switchback.capnp.h>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"
#include "tools/bench/generated.h"

namespace swb::tools {
namespace {

struct Outcome {
  double cost;
  double gap;
  double unplaced;
  double seconds;  // from the Update message to a verified and adopted plan
};

Outcome design(const NetworkFile& network, uint32_t method, uint32_t flags = 0) {
  const swb_design_options design{sizeof(swb_design_options), flags, method, 0, 0, 0, 0};
  auto options = switchback::make<swb_plan_options>();
  options.design = &design;
  switchback::Engine engine = singleThreadedEngine();
  swb_event event{};
  const double seconds = bench::secondsOf([&] {
    engine.update(network.update());
    event = engine.plan(options);
  });
  const switchback::Message plan = engine.exportPlan();
  return {event.design_cost, MessageView<switchback::schema::Plan>(plan.bytes()).root().getDesign().getGap(),
          static_cast<double>(event.unplaced), seconds};
}

void benchKnown(benchmark::State& state, const KnownOptimum& row) {
  const NetworkFile network = readCase(row.file);
  const auto report = [&](const std::string& name, const Outcome& outcome) {
    state.counters[name + "_error_pct"] = outcome.unplaced != 0 ? NAN : 100 * (outcome.cost / row.optimum - 1);
    state.counters[name + "_ms"] = 1000 * outcome.seconds;
  };
  while (state.KeepRunning()) {
    uint32_t method = SWB_DESIGN_METHOD_BEST;
    for (const char* name : {"best", "mcsta", "apl", "spl", "dpl"}) report(name, design(network, method++));
    report("exact", design(network, SWB_DESIGN_METHOD_BEST, SWB_DESIGN_EXACT));
  }
}

/// 200 VPNs on 55 routers and 88 links. Each has two trees; a third each are unicast, merge and broadcast.
NetworkFile manyVpns(unsigned demands, double capacity) {
  constexpr unsigned kRouters = 55;
  std::mt19937 random(demands);
  std::vector<std::string> links;
  for (const auto& [a, b] : ringWithChords(kRouters, 88, random))
    links.push_back(linkJson(a, b, capacity, 1 + random() % 5));
  std::vector<std::string> vpns(200);
  for (std::size_t vpn = 0; vpn < vpns.size(); ++vpn) {
    const std::vector<unsigned> sites = pickRouters(demands + 1, kRouters, random);
    std::vector<std::string> lines;
    for (const unsigned root : {sites[0], sites[1]}) {
      for (const unsigned leaf : sites) {
        const auto [from, to] = vpn % 3 == 2 ? std::pair(root, leaf) : std::pair(leaf, root);
        if (from != to)
          lines.push_back(fmt::format(R"({{"from":"{}","to":"{}","bandwidth":{}}})", from, to, 1 + random() % 20));
      }
    }
    vpns[vpn] = fmt::format(R"({{"name":"{}","connection":"{}","demands":[{}]}})", vpn,
                            std::array{"unicast", "merge", "broadcast"}.at(vpn % 3), fmt::join(lines, ","));
  }
  return generatedNetwork(kRouters, links, "vpns", vpns);
}

void benchMany(benchmark::State& state, unsigned demands, double capacity) {
  const NetworkFile network = manyVpns(demands, capacity);
  while (state.KeepRunning()) {
    const Outcome best = design(network, SWB_DESIGN_METHOD_BEST);
    const Outcome mcsta = design(network, SWB_DESIGN_METHOD_MCSTA);
    state.counters = {{"best_s", best.seconds},
                      {"best_gap_pct", 100 * best.gap},
                      {"best_unplaced", best.unplaced},
                      {"mcsta_s", mcsta.seconds},
                      {"mcsta_cost_pct", 100 * mcsta.cost / best.cost},
                      {"mcsta_unplaced", mcsta.unplaced}};
  }
}

}  // namespace

void registerDesignBenchmarks() {
  const auto add = [](const std::string& name, auto... arguments) {
    benchmark::RegisterBenchmark(("Design/" + name).c_str(), arguments...)->Iterations(1)->Unit(benchmark::kSecond);
  };
  for (const KnownOptimum& row : knownOptima("design")) add(row.file, benchKnown, row);
  add("many/5_demands/ample", benchMany, 5U, 1e6);
  add("many/5_demands/tight", benchMany, 5U, 800.0);
  add("many/20_demands/ample", benchMany, 20U, 1e6);
}

}  // namespace swb::tools
