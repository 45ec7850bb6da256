// The experiments of Chu and Lea, "A restorable MPLS-based hose-model VPN network", section 4.
#include <fmt/format.h>
#include <switchback/switchback.capnp.h>

#include <cmath>
#include <map>
#include <random>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"
#include "tools/bench/generated.h"

namespace swb::tools {
namespace {

constexpr unsigned kRuns = 3;

struct Shape {
  unsigned routers;
  unsigned links;
  unsigned sites;
};

/// A site's hose is the capacity of its links.
NetworkFile randomNetwork(Shape shape, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<unsigned> degree(shape.routers);
  std::vector<std::string> links;
  for (const auto& [a, b] : ringWithChords(shape.routers, shape.links, random)) {
    links.push_back(linkJson(a, b, 100));
    ++degree[a];
    ++degree[b];
  }
  std::vector<std::string> hoses;
  for (unsigned router = 0; router < shape.routers; ++router) {
    if (random() % (shape.routers - router) >= shape.sites - hoses.size()) continue;
    hoses.push_back(fmt::format(R"({{"node":"{0}","ingress":{1},"egress":{1}}})", router, 100 * degree[router]));
  }
  return generatedNetwork(shape.routers, links, "hoses", hoses);
}

/// Each method's mean theta, in per cent of the one without protection.
void compareMethods(benchmark::State& state, Shape shape) {
  const std::map<std::string, uint32_t> methods{{"best", SWB_HOSE_METHOD_BEST},
                                                {"decomposition", SWB_HOSE_METHOD_DECOMPOSITION},
                                                {"ni1", SWB_HOSE_METHOD_NI1},
                                                {"ni2", SWB_HOSE_METHOD_NI2},
                                                {"shortest", SWB_HOSE_METHOD_SHORTEST}};
  while (state.KeepRunning()) {
    for (unsigned seed = 0; seed < kRuns; ++seed) {
      switchback::Engine engine = singleThreadedEngine();
      engine.update(randomNetwork(shape, seed).update());
      auto hose = switchback::make<swb_hose_options>();
      hose.flags = SWB_HOSE_UNPROTECTED;
      const double unprotected = planHose(engine, hose).theta;
      hose.flags = 0;
      for (const auto& [name, method] : methods) {
        hose.method = method;
        state.counters[name] += 100 * planHose(engine, hose).theta / unprotected / kRuns;
      }
    }
  }
}

/// Theta at each hop limit, in per cent of theta with none.
void limitHops(benchmark::State& state) {
  switchback::Engine engine;
  engine.update(readCase("hose-att.json").update());
  while (state.KeepRunning()) {
    const double free = planHose(engine, {}).theta;
    for (uint32_t hops = 3; hops <= 8; ++hops)
      state.counters[fmt::format("hops{}", hops)] = 100 * planHose(engine, {}, hops).theta / free;
  }
}

/// Poisson arrivals of VPNs with 5 to 15 sites, each of 1 to `most` Mbit/s. They stay for 20 arrivals on average.
double rejectedPercent(switchback::Engine& engine, const std::vector<std::string>& routers, unsigned most) {
  constexpr unsigned kRequests = 2000;
  std::mt19937 random(most);
  const auto exponential = [&] { return -std::log((static_cast<double>(random()) + 1) / 0x1p32); };
  std::multimap<double, std::string> departures;
  double now = 0;
  unsigned rejected = 0;
  for (unsigned request = 0; request < kRequests; ++request) {
    now += exponential();
    for (; !departures.empty() && departures.begin()->first < now; departures.erase(departures.begin())) {
      engine.removeVpn(departures.begin()->second.c_str());
    }
    std::vector<swb_site> sites;
    const std::size_t count = 5 + random() % 11;
    for (std::size_t i = 0; i < routers.size(); ++i) {
      const auto rate = static_cast<double>(1 + random() % most);
      if (random() % (routers.size() - i) < count - sites.size())
        sites.push_back({sizeof(swb_site), routers[i].c_str(), rate, rate});
    }
    const std::string name = std::to_string(request);
    const double leaves = now + 20 * exponential();
    if (engine.admit(swb_vpn{sizeof(swb_vpn), name.c_str(), sites.data(), sites.size(), 0}).state == SWB_REJECTED) {
      ++rejected;
    } else {
      departures.emplace(leaves, name);
    }
  }
  for (const auto& [time, name] : departures) engine.removeVpn(name.c_str());
  return 100.0 * rejected / kRequests;
}

void rejectRequests(benchmark::State& state, uint32_t policy) {
  const NetworkFile network = readCase("hose-att.json");
  const MessageView<switchback::schema::Update> update(network.update());
  std::vector<std::string> routers;
  for (const auto hose : update.root().getSet().getHoses()) routers.push_back(hose.getNode());
  switchback::Engine engine;
  engine.update(network.update());
  auto hose = switchback::make<swb_hose_options>();
  hose.policy = policy;
  planHose(engine, hose);
  while (state.KeepRunning()) {
    for (const unsigned most : {40U, 80U, 120U, 160U, 200U})
      state.counters[fmt::format("K{:03}", most)] = rejectedPercent(engine, routers, most);
  }
}

template <class... Args>
void addStudy(const std::string& name, Args... args) {
  benchmark::RegisterBenchmark(("HoseStudy/" + name).c_str(), args...)->Iterations(1)->Unit(benchmark::kSecond);
}

}  // namespace

void registerHoseStudy() {
  for (const unsigned links : {40U, 80U, 120U})
    addStudy(fmt::format("links{}", links), compareMethods, Shape{20, links, 10});
  for (const unsigned routers : {10U, 30U, 50U})
    addStudy(fmt::format("routers{}", routers), compareMethods, Shape{routers, 2 * routers, 10});
  for (const unsigned sites : {6U, 13U, 20U})
    addStudy(fmt::format("sites{}", sites), compareMethods, Shape{40, 80, sites});
  addStudy("hops", limitHops);
  addStudy("rejections/edge", rejectRequests, SWB_POLICY_EDGE);
  addStudy("rejections/links", rejectRequests, SWB_POLICY_LINKS);
}

}  // namespace swb::tools
