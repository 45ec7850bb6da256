#pragma once

#include <benchmark/benchmark.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace swb::tools {

/// From swb_update_message to a verified, labelled and adopted plan, in turns with the baseline.
void benchFirstPlan(benchmark::State& state, const std::string& file, uint32_t scheme);

/// How many failures overload a link under Switchback's plan, and under the baseline's.
void benchOverloads(benchmark::State& state, const std::string& file);

/// One swb_admit_lsp on a planned network, with the LSP's path given or left to the engine.
void benchAdmit(benchmark::State& state, const std::string& file, bool withPath);

/// Bytes for each link, LSP and VPN.
void benchMemory(benchmark::State& state, const std::string& file);

void benchRevenue(benchmark::State& state, std::string_view scheme);

/// --split --strict on every case with a known optimum, beside Clp on the reference model's LP.
void benchSplit(benchmark::State& state);

/// Netlib's feasible or infeasible problems, each solved by Switchback and then by Clp.
void benchNetlib(benchmark::State& state, bool feasible);

/// Cohen and Nakibly's comparison of schemes.
void registerSchemeStudy();

void registerHoseBenchmarks();
/// Chu and Lea's experiments.
void registerHoseStudy();
/// Liu, Sun and Chen's simulations.
void registerTreeStudy();
void registerDesignBenchmarks();

}  // namespace swb::tools
