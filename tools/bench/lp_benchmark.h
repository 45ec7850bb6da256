#pragma once

#include <benchmark/benchmark.h>

namespace swb::tools {

/// Netlib's feasible or infeasible problems, each solved by Switchback and then by Clp.
void benchNetlib(benchmark::State& state, bool feasible);

}  // namespace swb::tools
