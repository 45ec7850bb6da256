#include <switchback/switchback.capnp.h>

#include <algorithm>
#include <vector>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

// One LSP in this many is left out of the plan, to be offered afterwards.
constexpr unsigned kHeldBackStride = 10;

void planWithout(switchback::Engine& engine, const std::vector<schema::Lsp::Reader>& heldBack) {
  std::vector<const char*> names;
  names.reserve(heldBack.size());
  for (const auto lsp : heldBack) names.push_back(lsp.getName().cStr());
  auto changes = switchback::make<swb_changes>();
  changes.remove_lsps = names.data();
  changes.remove_lsp_count = names.size();
  engine.update(changes);
  engine.plan();
}

struct Timings {
  std::vector<double> accepted;
  std::vector<double> rejected;
};

// An accepted LSP is removed again, untimed, so that each offer meets the same full network.
double offer(switchback::Engine& engine, schema::Lsp::Reader wanted, bool withPath, Timings& timings) {
  std::vector<const char*> path;
  for (const auto link : wanted.getPath()) path.push_back(link.cStr());
  auto lsp = switchback::make<swb_lsp>();
  lsp.name = wanted.getName().cStr();
  lsp.from = wanted.getFrom().cStr();
  lsp.to = wanted.getTo().cStr();
  lsp.bandwidth = wanted.getBandwidth();
  lsp.path = path.data();
  lsp.path_count = withPath ? path.size() : 0;

  bool accepted = false;
  const double seconds = bench::secondsOf([&] { accepted = engine.admit(lsp).state != SWB_REJECTED; });
  (accepted ? timings.accepted : timings.rejected).push_back(seconds);
  if (accepted) engine.removeLsp(lsp.name);
  return seconds;
}

void report(benchmark::State& state, const std::string& kind, std::vector<double>& seconds) {
  state.counters[kind] = static_cast<double>(seconds.size());
  if (seconds.empty()) return;
  std::sort(seconds.begin(), seconds.end());
  state.counters[kind + "_median_us"] = seconds[seconds.size() / 2] * 1e6;
  state.counters[kind + "_p99_us"] = seconds[seconds.size() * 99 / 100] * 1e6;
}

}  // namespace

void benchAdmit(benchmark::State& state, const std::string& file, bool withPath) {
  const NetworkFile network = readCase(file);
  const MessageView<schema::Update> update(network.update());
  const auto lsps = update.root().getSet().getLsps();
  std::vector<schema::Lsp::Reader> heldBack;
  for (unsigned i = 0; i < lsps.size(); i += kHeldBackStride) heldBack.push_back(lsps[i]);

  switchback::Engine engine = singleThreadedEngine();
  engine.update(network.update());
  planWithout(engine, heldBack);

  Timings warmUp;
  for (const auto lsp : heldBack) offer(engine, lsp, withPath, warmUp);
  Timings timings;
  for (std::size_t i = 0; state.KeepRunning(); ++i) {
    state.SetIterationTime(offer(engine, heldBack[i % heldBack.size()], withPath, timings));
  }
  report(state, "accepted", timings.accepted);
  report(state, "rejected", timings.rejected);
}

}  // namespace swb::tools
