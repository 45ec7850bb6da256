#include <fmt/core.h>

#include <cstdio>
#include <exception>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"
#include "tools/formats/schemes.h"

namespace swb::tools {
namespace {

template <class... Args>
benchmark::internal::Benchmark* add(const std::string& name, Args... args) {
  return benchmark::RegisterBenchmark(name.c_str(), args...)->Unit(benchmark::kMillisecond);
}

void registerBenchmarks() {
  const std::string exodus = "protect-exodus.json";
  const std::string sprint = "protect-sprint.json.gz";
  for (const auto& [name, file] : {std::pair{"exodus", exodus}, std::pair{"sprint", sprint}}) {
    for (const Scheme& scheme : kSchemes) {
      add(fmt::format("FirstPlan/{}/{}", name, scheme.name), benchFirstPlan, file, scheme.value)->UseManualTime();
    }
    add(fmt::format("Overloads/{}", name), benchOverloads, file)->Iterations(1);
    add(fmt::format("Memory/{}", name), benchMemory, file)->Iterations(1);
  }
  add("Admit/exodus/given_path", benchAdmit, exodus, true)->UseManualTime()->Unit(benchmark::kMicrosecond);
  add("Admit/exodus/no_path", benchAdmit, exodus, false)->UseManualTime()->Unit(benchmark::kMicrosecond);
  for (const Scheme& scheme : kSchemes) {
    add(fmt::format("Revenue/{}", scheme.name), benchRevenue, scheme.name)->Iterations(1);
  }
  add("Split", benchSplit)->Iterations(1);
  registerSchemeStudy();
  registerHoseBenchmarks();
  registerHoseStudy();
  registerTreeStudy();
  registerDesignBenchmarks();
  add("Netlib/feasible", benchNetlib, true)->Iterations(1);
  add("Netlib/infeasible", benchNetlib, false)->Iterations(1);
}

}  // namespace
}  // namespace swb::tools

int main(int argc, char** argv) {
  try {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
    if (!std::filesystem::exists(swb::tools::casesDir())) {
      fmt::print(stderr, "Skipped: the benchmarks read their cases from {}, which is absent.\n",
                 swb::tools::casesDir().string());
      return 0;
    }
    swb::tools::registerBenchmarks();
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "switchback-bench: %s\n", error.what());
    return 2;
  }
}
