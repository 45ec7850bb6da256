// VPN trees on random networks, judged by brute force and by packets in the lab.
#include <gmock/gmock.h>

#include <numeric>

#include "tests/tools/lab_checks.h"
#include "tests/tools/networks.h"
#include "tests/tools/small_graph.h"

namespace swb::tools {
namespace {

using test::Dice;
using test::SmallGraph;

constexpr std::array<const char*, 8> kRouters{"R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7"};
constexpr std::array<uint32_t, 4> kPolicies{SWB_POLICY_TREE_A, SWB_POLICY_TREE_B, SWB_POLICY_TREE_C, SWB_POLICY_TREE};

struct Request {
  Request(Dice& dice, unsigned routers, bool symmetric) {
    for (const std::size_t count = dice.between(2, std::min(routers, 5U)); members.size() < count;)
      members.insert(dice.below(routers));
    for (const unsigned member : members) {
      const double ingress = dice.between(symmetric ? 1 : 0, 12);
      sites.push_back({sizeof(swb_site), kRouters.at(member), ingress, symmetric ? ingress : dice.below(13)});
    }
  }
  [[nodiscard]] swb_vpn named(const std::string& name, uint32_t flags = 0) const {
    return {sizeof(swb_vpn), name.c_str(), sites.data(), sites.size(), flags};
  }

  std::set<unsigned> members;
  std::vector<swb_site> sites;
};

using Loads = std::vector<double>;  // by arc

Loads loadsOf(const SmallGraph& graph, unsigned tree, const Request& request) {
  Loads loads(2 * graph.links.size());
  for (unsigned arc = 0; arc < loads.size(); ++arc) {
    if ((tree >> arc / 2 & 1U) == 0) continue;
    double sent = 0;
    double taken = 0;
    auto site = request.sites.begin();
    for (const unsigned member : request.members) {
      graph.path(tree & ~(1U << arc / 2), member, graph.end(arc, false)) ? sent += site->ingress
                                                                         : taken += site->egress;
      ++site;
    }
    loads[arc] = std::min(sent, taken);
  }
  return loads;
}

double total(const Loads& loads) { return std::accumulate(loads.begin(), loads.end(), 0.0); }

unsigned maskOf(capnp::List<capnp::Text>::Reader links) {
  unsigned mask = 0;
  for (const auto link : links) mask |= 1U << std::stoi(link.cStr() + 1);
  return mask;
}

/// The loads while each link is down, and last with none. Checks the trees against the list of all.
std::vector<Loads> judge(const SmallGraph& graph, const Request& request, const switchback::Message& message,
                         bool leanest) {
  const MessageView<switchback::schema::PlannedVpn> vpn(message.bytes());
  const std::vector<unsigned> all = graph.trees(request.members);
  const unsigned primary = maskOf(vpn.root().getTree());
  std::vector<unsigned> inUse(graph.links.size() + 1, primary);
  for (const auto repair : vpn.root().getRepairs())
    inUse.at(std::stoi(repair.getLink().cStr() + 1)) = maskOf(repair.getTree());
  std::vector<Loads> loads;
  for (unsigned link = 0; link < inUse.size(); ++link) {
    const auto avoids = [&](unsigned tree) { return (tree >> link & 1U) == 0; };
    EXPECT_THAT(all, testing::Contains(inUse[link]));
    EXPECT_EQ(avoids(inUse[link]), std::ranges::any_of(all, avoids)) << "L" << link;
    loads.push_back(loadsOf(graph, inUse[link], request));
  }
  for (const unsigned tree : leanest ? all : std::vector<unsigned>())
    EXPECT_LE(total(loads.back()), total(loadsOf(graph, tree, request)));
  return loads;
}

void expectRoom(const SmallGraph& graph, const std::map<std::string, std::vector<Loads>>& active) {
  for (unsigned failure = 0; failure <= graph.links.size(); ++failure) {
    for (unsigned arc = 0; arc < 2 * graph.links.size(); ++arc) {
      double load = 0;
      for (const auto& [name, loads] : active) load += loads[failure][arc];
      EXPECT_LE(load, graph.links[arc / 2].capacity) << "failure " << failure << ", arc " << arc;
    }
  }
}

TEST(VpnTree, EveryDecisionHoldsAgainstBruteForce) {
  std::array<unsigned, 2> decisions{};
  for (unsigned seed = 0; seed < 48; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const SmallGraph graph(dice, 25);
    auto hose = switchback::make<swb_hose_options>();
    hose.policy = kPolicies.at(seed % 4);
    swb_plan_options options = test::planOptions();
    options.hose = &hose;
    switchback::Engine engine;
    engine.update(test::parseNetwork(graph.json()).update());
    engine.plan(options);
    std::map<std::string, std::vector<Loads>> active;
    for (int step = 0; step < 14; ++step) {
      const std::string name = std::to_string(dice.below(7));
      const bool symmetric = dice.oneIn(2);
      Request request(dice, graph.routers, symmetric);
      const bool fresh = !active.contains(name);
      const swb_vpn_status status = engine.admit(request.named(name));
      ++decisions.at(status.state == SWB_REJECTED ? 0 : 1);
      if (status.state != SWB_REJECTED) {
        active[name] = judge(graph, request, engine.exportVpn(name.c_str()), fresh && symmetric && seed % 4 < 2);
        expectRoom(graph, active);
      } else if (!fresh) {
        engine.removeVpn(name.c_str());
        active.erase(name);
      }
    }
  }
  EXPECT_GT(decisions[0], 60U);
  EXPECT_GT(decisions[1], 300U);
}

TEST(VpnTree, InstalledTreesCarryTheirHosesThroughFailuresAndChanges) {
  LabReport sums;
  for (uint32_t seed = 0; seed < 96; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    auto hose = switchback::make<swb_hose_options>();
    hose.policy = kPolicies.at(seed % 4);
    swb_plan_options options = test::planOptions(SWB_SCHEME_EKFLR, (seed % 3 == 1 ? SWB_PLAN_NODE_FAILURES : 0) |
                                                                       (seed % 5 == 2 ? SWB_PLAN_ONE_WAY_FAILURES : 0) |
                                                                       (seed % 11 == 3 ? SWB_PLAN_STRICT : 0));
    options.effort = 1;
    options.hose = &hose;
    const std::string network = test::randomNetwork(seed, test::Features::Extended);
    const unsigned routers = test::routersIn(network);
    Lab lab;
    lab.update(test::parseNetwork(network).update());
    lab.deploy(options);
    for (int round = 0; round < 2; ++round) {
      for (int i = 0; i < 8; ++i)
        lab.planner().admit(
            Request(dice, std::min<unsigned>(routers, kRouters.size()), false).named(std::to_string(i + 4 * round)));
      if (round == 1) {
        lab.update(test::parseUpdate(fmt::format(R"({{"removeLinks": ["L{}"], "set": {{"links": [
            {{"name": "new", "a": "R0", "b": "R3", "capacity": 90}}]}}}})",
                                                 seed % 4))
                       .bytes());
      }
      expectPassed(lab.deploy(options));
      EXPECT_STREQ(lab.planner().verify(options, lab.planner().exportPlan().bytes()).violation, nullptr);
      const LabReport report = lab.run();
      expectPassed(report);
      sums.pairs += report.pairs;
    }
  }
  EXPECT_GT(sums.pairs, 3000U);
}

}  // namespace
}  // namespace swb::tools
