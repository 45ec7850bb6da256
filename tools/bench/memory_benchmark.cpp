// What each kind of item adds to an engine's memory, as the engine counts it.
#include <fmt/core.h>
#include <switchback/switchback.capnp.h>

#include <random>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"

namespace swb::tools {
namespace {

template <class Work>
double bytesAddedBy(switchback::Engine& engine, const Work& work) {
  const auto before = static_cast<double>(engine.counters().memory_in_use);
  work();
  return static_cast<double>(engine.counters().memory_in_use) - before;
}

}  // namespace

void benchMemory(benchmark::State& state, const std::string& file) {
  constexpr int kVpns = 1000;
  const NetworkFile whole = readCase(file);
  const MessageView<switchback::schema::Update> update(whole.update());
  const auto network = update.root().getSet();
  capnp::MallocMessageBuilder bare;
  bare.initRoot<switchback::schema::Update>().initSet().setNodes(network.getNodes());
  bare.getRoot<switchback::schema::Update>().getSet().setLinks(network.getLinks());
  const auto topology = capnp::messageToFlatArray(bare);

  auto config = switchback::make<swb_config>();
  config.spare_lsps = 1;
  auto options = switchback::make<swb_plan_options>();
  options.effort = 1;
  auto trees = switchback::make<swb_hose_options>();
  trees.policy = SWB_POLICY_TREE_B;
  while (state.KeepRunning()) {
    switchback::Engine engine(config);
    state.counters["engine"] = static_cast<double>(engine.counters().memory_in_use);
    const double links = network.getLinks().size();
    state.counters["links"] = links;
    state.counters["link_described"] = bytesAddedBy(engine, [&] { engine.update(bytesOf(topology)); }) / links;
    state.counters["link_planned"] = bytesAddedBy(engine, [&] { engine.plan(options); }) / links;

    options.hose = &trees;
    engine.plan(options);
    std::mt19937 dice(4090);
    const auto nodes = network.getNodes();
    const auto admitVpns = [&] {
      for (int i = 0; i < kVpns; ++i) {
        std::vector<swb_site> sites;
        for (unsigned node = static_cast<unsigned>(dice()) % (nodes.size() / 4); sites.size() < 4;
             node += nodes.size() / 4)
          sites.push_back({sizeof(swb_site), nodes[node].getName().cStr(), 0.001, 0.001});
        const std::string name = fmt::format("vpn{}", i);
        engine.admit(swb_vpn{sizeof(swb_vpn), name.c_str(), sites.data(), sites.size(), 0});
      }
    };
    state.counters["vpn_on_tree"] = bytesAddedBy(engine, admitVpns) / kVpns;
    if (nodes.size() <= 100) {
      engine = switchback::Engine(config);
      engine.update(bytesOf(topology));
      trees.policy = SWB_POLICY_LINKS;
      trees.gap = 0.2;
      engine.plan(options);
      state.counters["vpn_on_hoses"] = bytesAddedBy(engine, admitVpns) / kVpns;
    }

    options.hose = nullptr;
    engine = switchback::Engine(config);
    engine.update(bytesOf(topology));
    engine.plan(options);
    const auto planLsps = [&] {
      engine.update(whole.update());
      engine.plan(options);
    };
    state.counters["lsp"] = bytesAddedBy(engine, planLsps) / network.getLsps().size();
  }
}

}  // namespace swb::tools
