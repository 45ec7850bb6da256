// The simulation study of Cohen and Nakibly, "Maximizing Restorable Throughput in MPLS Networks", section V.
// Every figure is a revenue, in per cent of what the same LSPs could earn split and unprotected.
#include <fmt/format.h>
#include <switchback/switchback.capnp.h>

#include <cmath>
#include <functional>
#include <random>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"
#include "tools/formats/schemes.h"

namespace swb::tools {
namespace {

constexpr unsigned kSeeds = 5;
constexpr double kCapacity = 100;

/// A Barabasi-Albert network, with flows on shortest paths whose ends and sizes follow power laws.
class Instance {
 public:
  Instance(unsigned routers, unsigned linksPerRouter, unsigned seed) : random_(seed), neighbors_(routers) {
    std::vector<unsigned> ends;  // a router is here once for each of its links
    for (unsigned router = 1; router < routers; ++router) {
      while (neighbors_[router].size() < std::min(router, linksPerRouter)) {
        const unsigned other = ends.empty() ? 0 : ends[random_() % ends.size()];
        if (std::ranges::count(neighbors_[router], other) != 0) continue;
        neighbors_[router].push_back(other);
        neighbors_[other].push_back(router);
        links_.push_back(fmt::format(R"({{"name":{},"a":"{}","b":"{}","capacity":{}}})", linkName(router, other),
                                     router, other, kCapacity));
      }
      for (const unsigned other : neighbors_[router]) ends.insert(ends.end(), {router, other});
    }
  }

  NetworkFile withFlows(unsigned flowsPerRouter) {
    std::vector<std::string> nodes;
    std::vector<std::string> lsps;
    while (nodes.size() < neighbors_.size()) nodes.push_back(fmt::format(R"({{"name":"{}"}})", nodes.size()));
    while (lsps.size() < flowsPerRouter * neighbors_.size()) {
      const unsigned from = popularRouter();
      const unsigned to = popularRouter();
      // Pareto sizes, up to the half of a link that the paper's approximation assumes.
      const double bandwidth = std::min(2 / std::pow(1 - fraction(), 1 / 1.5), kCapacity / 2);
      if (from == to) continue;
      lsps.push_back(fmt::format(R"({{"name":"{}","from":"{}","to":"{}","bandwidth":{:.3f},"path":[{}]}})", lsps.size(),
                                 from, to, bandwidth, fmt::join(shortestPath(from, to), ",")));
    }
    return {{"generated", fmt::format(R"({{"nodes":[{}],"links":[{}],"lsps":[{}]}})", fmt::join(nodes, ","),
                                      fmt::join(links_, ","), fmt::join(lsps, ","))},
            [](const std::string& warning) { throw std::runtime_error(warning); }};
  }

 private:
  static std::string linkName(unsigned x, unsigned y) {
    return fmt::format("\"{}-{}\"", std::min(x, y), std::max(x, y));
  }
  // The standard's distributions differ between libraries.
  double fraction() { return static_cast<double>(random_()) / 0x1p32; }
  /// The chance falls about as 1 / rank, and the oldest routers rank first.
  unsigned popularRouter() {
    return static_cast<unsigned>(std::pow(static_cast<double>(neighbors_.size() + 1), fraction())) - 1;
  }

  [[nodiscard]] std::vector<std::string> shortestPath(unsigned from, unsigned to) const {
    std::vector<unsigned> onward(neighbors_.size(), UINT32_MAX);
    std::vector<unsigned> queue{onward[to] = to};
    for (std::size_t i = 0; i < queue.size(); ++i) {
      for (const unsigned other : neighbors_[queue[i]]) {
        if (onward[other] != UINT32_MAX) continue;
        onward[other] = queue[i];
        queue.push_back(other);
      }
    }
    std::vector<std::string> path;
    for (unsigned at = from; at != to; at = onward[at]) path.push_back(linkName(at, onward[at]));
    return path;
  }

  std::mt19937 random_;
  std::vector<std::vector<unsigned>> neighbors_;
  std::vector<std::string> links_;
};

struct Method {
  const char* name;
  uint32_t flags;
  uint32_t method;
};

using Networks = std::function<std::vector<NetworkFile>()>;

void compare(benchmark::State& state, const Networks& make, const Method& method) {
  const std::vector<NetworkFile> networks = make();
  const auto plan = [](const NetworkFile& network, uint32_t scheme, uint32_t flags, uint32_t how) {
    auto options = switchback::make<swb_plan_options>();
    options.scheme = scheme;
    options.flags = flags | SWB_PLAN_STRICT | SWB_PLAN_ONE_WAY_FAILURES;
    options.method = how;
    switchback::Engine engine = singleThreadedEngine();
    engine.update(network.update());
    engine.plan(options);
    const switchback::Message message = engine.exportPlan();
    const MessageView<switchback::schema::Plan> result(message.bytes());
    return std::pair(result.root().getRevenue(), result.root().getUnprotectedBound());
  };
  while (state.KeepRunning()) {
    for (const NetworkFile& network : networks) {
      const double whole = plan(network, SWB_SCHEME_RLR, SWB_PLAN_UNPROTECTED_BOUND, SWB_METHOD_ROUNDING).second;
      for (const Scheme& scheme : kSchemes) {
        if ((method.flags & SWB_PLAN_ROUTE_PRIMARIES) != 0 && scheme.value != SWB_SCHEME_RLR) continue;
        state.counters[std::string(scheme.name)] += 100 *
                                                    plan(network, scheme.value, method.flags, method.method).first /
                                                    whole / static_cast<double>(networks.size());
      }
    }
  }
}

void addMethods(const std::string& name, const Networks& networks, bool routesPrimaries) {
  std::vector<Method> methods{
      {"split", SWB_PLAN_SPLIT, SWB_METHOD_BEST}, {"rounding", 0, SWB_METHOD_ROUNDING}, {"best", 0, SWB_METHOD_BEST}};
  if (routesPrimaries) methods.push_back({"routed", SWB_PLAN_SPLIT | SWB_PLAN_ROUTE_PRIMARIES, SWB_METHOD_BEST});
  for (const Method& method : methods) {
    benchmark::RegisterBenchmark(fmt::format("Schemes/{}/{}", name, method.name).c_str(), compare, networks, method)
        ->Iterations(1)
        ->Unit(benchmark::kSecond);
  }
}

}  // namespace

void registerSchemeStudy() {
  for (const auto& shape : {std::pair{20U, 2U}, std::pair{20U, 3U}, std::pair{20U, 5U}, std::pair{40U, 3U}}) {
    for (const unsigned load : {5U, 20U, 80U}) {
      const auto make = [=] {
        std::vector<NetworkFile> networks;
        for (unsigned seed = 0; seed < kSeeds; ++seed)
          networks.push_back(Instance(shape.first, shape.second, seed).withFlows(load));
        return networks;
      };
      addMethods(fmt::format("{}x{}/load{}", shape.first, shape.second, load), make, shape.first == 20);
    }
  }
  for (const std::string name : {"exodus", "telstra"}) {
    const auto make = [=] {
      std::vector<NetworkFile> networks;
      networks.push_back(readCase("protect-" + name + ".json"));
      return networks;
    };
    addMethods(name, make, false);
  }
}

}  // namespace swb::tools
