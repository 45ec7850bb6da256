// The simulations of Liu, Sun and Chen, "Traffic engineering for provisioning restorable hose-model VPNs".
#include <switchback/switchback.capnp.h>

#include <map>
#include <optional>

#include "tools/bench/benchmarks.h"
#include "tools/bench/cases.h"
#include "tools/bench/generated.h"

namespace swb::tools {
namespace {

namespace schema = switchback::schema;

constexpr unsigned kRouters = 15;
constexpr unsigned kLinks = 28;
constexpr unsigned kAccessRouters = 5;
constexpr unsigned kRequests = 100;
constexpr unsigned kRepeats = 10;

using Loads = std::map<std::string, double>;  // by link; both directions are alike

/// The rates of the sites that `router` reaches without the link that it came by. Links are named by their ends.
double weigh(capnp::List<capnp::Text>::Reader tree, const std::string& router, const std::string& cameBy,
             const Loads& rates, Loads& below) {
  double sum = rates.contains(router) ? rates.at(router) : 0;
  for (const std::string link : tree) {
    const std::string a = link.substr(0, link.find('-'));
    const std::string b = link.substr(a.size() + 1);
    if (link != cameBy && (a == router || b == router))
      sum += below[link] = weigh(tree, a == router ? b : a, link, rates, below);
  }
  return sum;
}

Loads loadsOf(schema::PlannedVpn::Reader vpn, const std::string& failed) {
  auto tree = vpn.getTree();
  for (const auto repair : vpn.getRepairs()) tree = view(repair.getLink()) == failed ? repair.getTree() : tree;
  Loads rates;
  for (const auto site : vpn.getSites()) rates[site.getNode()] = site.getIngress();
  Loads loads;
  const double all = weigh(tree, rates.begin()->first, "", rates, loads);
  for (auto& [link, load] : loads) load = std::min(load, all - load);
  return loads;
}

enum class Rule {
  Apart,
  Shared,
  Printed,  ///< The paper's, which leaves a VPN out of the failures that do not touch it, and so reserves too little.
};

bool uses(schema::PlannedVpn::Reader vpn, const std::string& link) {
  bool found = false;
  for (const auto each : vpn.getTree()) found = found || view(each) == link;
  return found;
}

/// The sum over the links of what each must hold.
double reservedBy(schema::Plan::Reader plan, Rule rule) {
  std::set<std::string> failures{""};
  for (const auto vpn : plan.getVpns()) {
    for (const auto link : vpn.getTree()) failures.insert(link);
  }
  std::map<std::pair<std::string, std::string>, double> worst;  // by link and, unless they share, by VPN
  for (const std::string& failed : failures) {
    std::map<std::pair<std::string, std::string>, double> now;
    for (const auto vpn : plan.getVpns()) {
      if (rule == Rule::Printed && !failed.empty() && !uses(vpn, failed)) continue;
      for (const auto& [link, load] : loadsOf(vpn, failed))
        now[{link, rule != Rule::Apart ? "" : vpn.getName().cStr()}] += load;
    }
    for (const auto& [key, load] : now) worst[key] = std::max(worst[key], load);
  }
  double sum = 0;
  for (const auto& [key, load] : worst) sum += load;
  return sum;
}

/// Returns the bandwidth reserved, or without a rule the requests that tight links reject.
double simulate(uint32_t policy, unsigned most, unsigned seed, std::optional<Rule> rule) {
  std::mt19937 random(seed);
  std::vector<std::string> links;
  for (const auto& [a, b] : ringWithChords(kRouters, kLinks, random)) {
    const double capacity = random() % 3 == 0 ? 12'000 : 3000;
    links.push_back(linkJson(a, b, rule ? 1e8 : capacity));
  }
  std::vector<std::string> access;
  for (const unsigned router : pickRouters(kAccessRouters, kRouters, random)) access.push_back(std::to_string(router));
  switchback::Engine engine = singleThreadedEngine();
  engine.update(generatedNetwork(kRouters, links, "hoses", {}).update());
  auto hose = switchback::make<swb_hose_options>();
  hose.policy = policy;
  planHose(engine, hose);
  for (unsigned request = 0; request < kRequests; ++request) {
    std::vector<swb_site> sites;
    for (const unsigned site :
         pickRouters(2 + static_cast<unsigned>(random() % (kAccessRouters - 1)), kAccessRouters, random)) {
      const auto rate = static_cast<double>(1 + random() % most);
      sites.push_back({sizeof(swb_site), access[site].c_str(), rate, rate});
    }
    engine.admit(swb_vpn{sizeof(swb_vpn), std::to_string(request).c_str(), sites.data(), sites.size(), 0});
  }
  if (!rule) return static_cast<double>(engine.counters().rejections);
  const switchback::Message plan = engine.exportPlan();
  return reservedBy(MessageView<schema::Plan>(plan.bytes()).root(), *rule);
}

void comparePolicies(benchmark::State& state, unsigned most) {
  while (state.KeepRunning()) {
    for (const auto& [name, policy] : {std::pair("a", SWB_POLICY_TREE_A), std::pair("b", SWB_POLICY_TREE_B),
                                       std::pair("c", SWB_POLICY_TREE_C), std::pair("own", SWB_POLICY_TREE)}) {
      for (unsigned seed = 0; seed < kRepeats; ++seed) {
        state.counters[fmt::format("reserved_{}", name)] +=
            simulate(policy, most, seed, policy == SWB_POLICY_TREE_A ? Rule::Apart : Rule::Shared) / kRepeats;
        if (policy == SWB_POLICY_TREE_B)
          state.counters["reserved_b_as_printed"] += simulate(policy, most, seed, Rule::Printed) / kRepeats;
        state.counters[fmt::format("rejected_pct_{}", name)] +=
            100 * simulate(policy, most, seed, std::nullopt) / kRequests / kRepeats;
      }
    }
  }
}

}  // namespace

void registerTreeStudy() {
  for (unsigned most = 25; most <= 150; most += 25)
    benchmark::RegisterBenchmark(fmt::format("TreeStudy/maxr{}", most).c_str(), comparePolicies, most)
        ->Iterations(1)
        ->Unit(benchmark::kSecond);
}

}  // namespace swb::tools
