// Designs of random networks, judged by brute force and by packets in the lab.
#include <capnp/dynamic.h>
#include <gmock/gmock.h>

#include <cmath>

#include "tests/tools/lab_checks.h"
#include "tests/tools/networks.h"
#include "tests/tools/small_graph.h"

namespace swb::tools {
namespace {

using switchback::schema::Design;
using test::Dice;
using test::SmallGraph;

constexpr double kNone = 1e30;
constexpr std::array<const char*, 4> kConnections{"unicast", "merge", "broadcast", "sharedBroadcast"};
constexpr const char* kClasses =
    R"(, "classes": [{"name": "calls", "kind": "premium", "peakRate": 0.5, "blocking": 0.02, "retry": 0.5}])";

/// For the class above, by the textbook's recursion.
double rateOfCalls(double erlangs) {
  const double offered = erlangs / 0.99;
  double circuits = 0;
  for (double blocked = 1; erlangs > 0 && blocked > 0.02;)
    blocked = offered * blocked / (++circuits + offered * blocked);
  return circuits / 2;
}

/// A VPN with one tree.
struct Vpn {
  struct Demand {
    unsigned from;
    unsigned to;
    unsigned amount;
  };

  Vpn(Dice& dice, unsigned routers) : connection(dice.below(4)), period(dice.below(3)), calls(dice.oneIn(3)) {
    const unsigned root = dice.below(routers);
    std::set<std::pair<unsigned, unsigned>> ends;
    for (unsigned tries = dice.between(2, 4); tries > 0; --tries) {
      const unsigned one = connection == 3 ? dice.below(routers) : root;
      const unsigned other = (one + 1 + dice.below(routers - 1)) % routers;
      ends.insert(connection < 2 ? std::pair(other, one) : std::pair(one, other));
    }
    for (const auto& [from, to] : ends) {
      demands.push_back({from, to, dice.between(1, 9)});
      members.insert({from, to});
    }
  }

  [[nodiscard]] std::string json(std::size_t number) const {
    std::vector<std::string> lines;
    lines.reserve(demands.size());
    for (const auto [from, to, amount] : demands) {
      lines.push_back(fmt::format(R"({{"from": "R{}", "to": "R{}", {}: {}{}}})", from, to,
                                  calls ? R"("class": "calls", "erlangs")" : R"("bandwidth")", amount,
                                  period == 0 ? "" : fmt::format(R"(, "period": "p{}")", period)));
    }
    return fmt::format(R"({{"name": "v{}", "connection": "{}", "demands": [{}]}})", number, kConnections.at(connection),
                       fmt::join(lines, ","));
  }

  /// By arc. Empty if the tree breaks the hop limit.
  [[nodiscard]] std::vector<double> loadsOn(const SmallGraph& graph, unsigned tree,
                                            const swb_design_options& options) const {
    std::map<std::pair<unsigned, unsigned>, unsigned> largest;  // by arc and source
    for (const auto [from, to, amount] : demands) {
      const SmallGraph::Arcs path = graph.path(tree, from, to).value();
      if (options.max_path_hops != 0 && path.size() > options.max_path_hops) return {};
      for (const unsigned arc : path)
        largest[{arc, connection == 1 ? 0 : from}] = std::max(largest[{arc, connection == 1 ? 0 : from}], amount);
    }
    const bool apart = (options.flags & SWB_DESIGN_NO_AGGREGATION) != 0;
    std::vector<double> loads(2 * graph.links.size());
    for (const auto& [key, amount] : largest) loads[key.first] += calls && apart ? rateOfCalls(amount) : amount;
    for (double& load : loads) load = calls && !apart ? rateOfCalls(load) : load;
    return loads;
  }

  unsigned connection;
  unsigned period;  // 0 for both
  bool calls;
  std::vector<Demand> demands;
  std::set<unsigned> members;
};

std::vector<Vpn> randomVpns(Dice& dice, unsigned routers, unsigned count) {
  std::vector<Vpn> vpns;
  while (vpns.size() < count) vpns.emplace_back(dice, routers);
  return vpns;
}

std::string fieldsOf(const std::vector<Vpn>& vpns) {
  std::vector<std::string> lines;
  lines.reserve(vpns.size());
  for (const Vpn& vpn : vpns) lines.push_back(vpn.json(lines.size()));
  return fmt::format(R"("vpns": [{}]{})", fmt::join(lines, ","), kClasses);
}

class BruteForce {
 public:
  BruteForce(const SmallGraph& graph, const std::vector<Vpn>& vpns, const swb_design_options& options)
      : graph_(graph), vpns_(vpns) {
    for (const Vpn& vpn : vpns) {
      choices_.emplace_back();
      for (const unsigned tree : graph.trees(vpn.members)) choices_.back().push_back(vpn.loadsOn(graph, tree, options));
    }
    search(0, {});
  }

  double best = kNone;

 private:
  using Loads = std::array<std::array<double, 2>, 18>;  // by arc, then period

  void search(std::size_t index, const Loads& loads) {
    double cost = 0;
    for (unsigned arc = 0; arc < 2 * graph_.links.size(); ++arc) {
      const SmallGraph::Link& link = graph_.links[arc / 2];
      const double peak = std::max(loads[arc][0], loads[arc][1]);
      cost += peak > link.capacity * link.utilization ? kNone : peak * link.cost;
    }
    if (cost >= best) return;
    if (index == vpns_.size()) return static_cast<void>(best = cost);
    for (const std::vector<double>& choice : choices_[index]) {
      Loads next = loads;
      for (unsigned arc = 0; arc < choice.size(); ++arc) {
        next[arc][0] += vpns_[index].period != 2 ? choice[arc] : 0;
        next[arc][1] += vpns_[index].period != 1 ? choice[arc] : 0;
      }
      if (!choice.empty()) search(index + 1, next);
    }
  }

  const SmallGraph& graph_;
  const std::vector<Vpn>& vpns_;
  std::vector<std::vector<std::vector<double>>> choices_;
};

struct Answer {
  Design::Status status;
  double cost;  // kNone unless all is placed
  double bound;
};

Answer solve(const std::string& network, const swb_design_options& design) {
  swb_plan_options options = test::planOptions();
  options.design = &design;
  switchback::Engine engine;
  engine.update(test::parseNetwork(network).update());
  const swb_event event = engine.plan(options);
  const switchback::Message message = engine.exportPlan();
  EXPECT_STREQ(engine.verify(options, message.bytes()).violation, nullptr);
  const MessageView<switchback::schema::Plan> plan(message.bytes());
  const Design::Reader result = plan.root().getDesign();
  return {result.getStatus(), event.unplaced == 0 ? result.getCost() : kNone,
          event.unplaced == 0 ? result.getLowerBound() : 0};
}

TEST(Design, TheExactOptimumIsThatOfBruteForceAndTheOtherMethodsBracketIt) {
  unsigned feasible = 0;
  for (unsigned seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const SmallGraph graph(dice, 14);
    const std::vector<Vpn> vpns = randomVpns(dice, graph.routers, 3);
    const std::string network = graph.json(", " + fieldsOf(vpns));
    auto design = switchback::make<swb_design_options>();
    design.flags = seed % 5 == 0 ? SWB_DESIGN_NO_AGGREGATION : 0;
    design.max_path_hops = seed % 3 == 0 ? 2 + seed % 2 : 0;
    const double optimum = BruteForce(graph, vpns, design).best;
    feasible += optimum < kNone ? 1 : 0;

    design.method = seed % 5;
    const Answer quick = solve(network, design);
    EXPECT_GE(quick.cost, optimum - 1e-9);
    EXPECT_LE(quick.bound, optimum + 1e-6);
    design.flags |= SWB_DESIGN_EXACT;
    for (const uint32_t candidates : {0, 1000}) {
      design.candidates = candidates;
      const Answer exact = solve(network, design);
      EXPECT_NEAR(exact.cost, optimum, 1e-9) << candidates << " candidates";
      EXPECT_EQ(exact.status, optimum < kNone ? Design::Status::OPTIMAL : Design::Status::INFEASIBLE)
          << candidates << " candidates";
      design.method = SWB_DESIGN_METHOD_BEST;
    }
  }
  EXPECT_THAT(feasible, testing::AllOf(testing::Gt(70U), testing::Lt(140U)));
}

TEST(Design, TheBoundHoldsForTreesTooLargeToPriceExactly) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const SmallGraph graph(dice, 100'000);
    const std::vector<Vpn> one = randomVpns(dice, graph.routers, 1);
    auto design = switchback::make<swb_design_options>();
    const double optimum = BruteForce(graph, one, design).best;
    // So many copies leave each too little work for more than a terminal or two.
    constexpr unsigned kCopies = 1500;
    swb_plan_options options = test::planOptions();
    options.effort = 1;
    options.design = &design;
    switchback::Engine engine;
    engine.update(test::parseNetwork(graph.json(", " + fieldsOf(std::vector<Vpn>(kCopies, one[0])))).update());
    engine.plan(options);
    const switchback::Message message = engine.exportPlan();
    const MessageView<switchback::schema::Plan> plan(message.bytes());
    EXPECT_LE(plan.root().getDesign().getLowerBound(), kCopies * optimum * (1 + 1e-9));
    EXPECT_GE(plan.root().getDesign().getCost(), kCopies * optimum * (1 - 1e-9));
  }
}

/// Two ways from A to B, of 100 each, and a VPN that sends 60.
class DesignPlans : public testing::Test {
 protected:
  DesignPlans() {
    design.flags = SWB_DESIGN_PROTECT;
    options.design = &design;
    auto config = switchback::make<swb_config>();
    config.flags = SWB_CONFIG_NO_WORKER;
    config.context = &allowed;
    config.allocate = [](void* left, std::size_t bytes) {
      std::size_t& count = *static_cast<std::size_t*>(left);
      if (count == 0) return static_cast<void*>(nullptr);
      --count;
      return std::malloc(bytes);
    };
    config.release = [](void*, void* block, std::size_t) { std::free(block); };
    engine.emplace(config);
    update(R"({"set": {"nodes": [{"name": "A"}, {"name": "B"}],
      "links": [{"name": "one", "a": "A", "b": "B", "capacity": 100}, {"name": "two", "a": "A", "b": "B", "capacity": 100, "cost": 2}],
      "vpns": [{"name": "v", "demands": [{"from": "A", "to": "B", "bandwidth": 60}]}]}})");
  }
  void update(const std::string& json) { engine->update(test::parseUpdate(json).bytes()); }
  std::string table() {
    const switchback::Message message = engine->exportTable("A");
    return {reinterpret_cast<const char*>(message.bytes().data()), message.bytes().size()};
  }

  swb_design_options design = switchback::make<swb_design_options>();
  swb_plan_options options = test::planOptions();
  std::size_t allowed = SIZE_MAX;  // further allocations that succeed
  std::optional<switchback::Engine> engine;
};

TEST_F(DesignPlans, ShareTheLedgerWithLspsAndGoFirst) {
  update(R"({"set": {"lsps": [{"name": "small", "from": "A", "to": "B", "bandwidth": 40},
                              {"name": "large", "from": "A", "to": "B", "bandwidth": 41}]}})");
  EXPECT_EQ(engine->plan(options).design_cost, 60);
  EXPECT_EQ(engine->lsp("small").state, SWB_PROTECTED);
  EXPECT_EQ(engine->lsp("large").state, SWB_REJECTED);
  update(R"({"removeVpns": ["v"]})");
  engine->plan();
  EXPECT_EQ(engine->lsp("large").state, SWB_PROTECTED);
}

TEST_F(DesignPlans, ExportTheirVpnsAndClassesAsDescribedAlsoAfterARestore) {
  using switchback::schema::Network;
  FlatMessage described = test::parseUpdate(R"({"set": {
    "classes": [{"name": "bulk", "maxHops": 3},
                {"name": "calls", "kind": "premium", "peakRate": 0.5, "blocking": 0.02, "retry": 0.5},
                {"name": "video", "kind": "assured", "peakRate": 2, "blocking": 0.01, "retry": 0.25, "activity": 0.4,
                 "burst": 0.1, "buffer": 3, "loss": 1e-5}],
    "vpns": [{"name": "u", "connection": "merge", "demands": [{"from": "B", "to": "A", "bandwidth": 7, "class": "bulk"}]},
             {"name": "v", "demands": [{"from": "A", "to": "B", "erlangs": 4, "class": "calls", "period": "day"},
                                       {"from": "B", "to": "A", "erlangs": 2, "class": "video"}]}]}})");
  const auto designIn = [](Network::Reader network) {
    return std::string(kj::str(capnp::toDynamic(network.getClasses()), capnp::toDynamic(network.getVpns())).cStr());
  };
  const auto exported = [&] { return designIn(MessageView<Network>(engine->exportNetwork().bytes()).root()); };
  const std::string wanted = designIn(MessageView<switchback::schema::Update>(described.bytes()).root().getSet());
  engine->update(described.bytes());
  EXPECT_EQ(exported(), wanted);

  engine->plan(options);
  const switchback::Message snapshot = engine->exportSnapshot();
  update(R"({"removeVpns": ["u"]})");
  EXPECT_THAT(exported(), testing::Not(testing::HasSubstr("merge")));
  engine->restore(snapshot.bytes());
  EXPECT_EQ(exported(), wanted);
}

TEST_F(DesignPlans, MoveATreeOnlyForALowerCostAndCountWhatIsUnplaced) {
  update(R"({"set": {"links": [{"name": "one", "a": "A", "b": "B", "capacity": 100, "cost": 3}]}})");
  EXPECT_EQ(engine->plan(options).design_cost, 120);
  const std::string before = table();
  engine->plan();
  update(R"({"set": {"links": [{"name": "one", "a": "A", "b": "B", "capacity": 100, "cost": 2}]}})");
  engine->plan();
  EXPECT_EQ(table(), before);
  update(R"({"set": {"links": [{"name": "one", "a": "A", "b": "B", "capacity": 100}]}})");
  EXPECT_EQ(engine->plan().design_cost, 60);
  update(R"({"removeNodes": ["B"]})");
  EXPECT_EQ(engine->plan().unplaced, 1U);
}

TEST_F(DesignPlans, AreValidWhenCancelledAndOutlastEachFailedAllocation) {
  engine->startPlan(options);
  engine->cancel();
  engine->runJob();
  ASSERT_EQ(engine->nextEvent().design_cost, 60);
  const std::string before = table();
  std::size_t failures = 0;
  for (bool done = false; !done;) {
    allowed = failures;
    try {
      engine->plan();
      done = true;
    } catch (const switchback::Error& error) {
      ASSERT_EQ(error.status(), SWB_ERR_MEMORY) << error.what();
      ++failures;
    }
    allowed = SIZE_MAX;
    ASSERT_EQ(table(), before);
  }
  EXPECT_GT(failures, 0U);
}

TEST(Design, InstalledSinkTreesCarryTheirDemandsThroughFailuresAndChanges) {
  LabReport sums;
  for (uint32_t seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    auto design = switchback::make<swb_design_options>();
    design.flags = (seed % 6 != 0 ? SWB_DESIGN_PROTECT : 0) | (seed % 7 == 0 ? SWB_DESIGN_FULL_MESH : 0) |
                   (seed % 4 == 0 ? SWB_DESIGN_HAS_EXTRA_HOPS : 0);
    design.extra_hops = seed % 3;
    design.method = seed % 8 < 5 ? seed % 8 : 0;
    swb_plan_options options = test::planOptions(SWB_SCHEME_EKFLR, (seed % 3 == 1 ? SWB_PLAN_NODE_FAILURES : 0) |
                                                                       (seed % 5 == 2 ? SWB_PLAN_ONE_WAY_FAILURES : 0) |
                                                                       (seed % 12 == 5 ? SWB_PLAN_STRICT : 0));
    options.max_hops = seed % 9 == 0 ? 3 : 0;
    options.effort = 1 + seed % 2;
    options.design = &design;
    const std::string network = test::randomNetwork(seed, test::Features::Extended);
    const unsigned routers = test::routersIn(network);
    Lab lab;
    lab.update(test::parseNetwork(network).update());
    const std::array<std::string, 2> changes{
        fmt::format(R"({{"set": {{{}}}}})", fieldsOf(randomVpns(dice, routers, 14))),
        fmt::format(R"({{"removeLinks": ["L{}"], "removeVpns": ["v5"], "set": {{{}}}}})", seed % 4,
                    fieldsOf(randomVpns(dice, routers, 2)))};
    for (const std::string& change : changes) {
      lab.update(test::parseUpdate(change).bytes());
      expectPassed(lab.deploy(options));
      EXPECT_STREQ(lab.planner().verify(options, lab.planner().exportPlan().bytes()).violation, nullptr);
      const LabReport report = lab.run();
      expectPassed(report);
      sums.pairs += report.pairs;
    }
  }
  EXPECT_GT(sums.pairs, 1500U);
}

}  // namespace
}  // namespace swb::tools
