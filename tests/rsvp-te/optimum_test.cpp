// The generated LP against one that lists every route outright, and the searches against that optimum.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <functional>

#include "rsvp-te/protect/roster.h"
#include "solver-lite/lp/lp.h"
#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

using Arcs = std::vector<ArcId>;

/// The planner alone, on an empty ledger.
struct Bench {
  Bench(const Network& net, const Options& options)
      : topology(net.topology()),
        failures(heap(), *topology, options),
        ledger(heap(), *topology, failures.size()),
        protector(heap(), *topology, failures, options, ledger) {
    for (const LspSpec& spec : net.wanted) {
      Demand demand(heap());
      Text why;
      EXPECT_TRUE(Request(heap(), {}, spec).resolve(*topology, options.routePrimaries, demand, why));
      candidates.push_back({demand, {}, &outcomes.emplace_back(heap())});
    }
  }

  double plan(const Strategy& strategy = {}, Progress&& progress = Progress()) {
    bounds = planAll(heap(), protector, candidates, strategy, progress);
    double revenue = 0;
    for (Candidate& candidate : candidates) revenue += Turn{&candidate, Vec<ArcId>(heap())}.revenue();
    return revenue;
  }

  SharedTopology topology;
  FailureModel failures;
  Ledger ledger;
  Protector protector;
  std::deque<Outcome> outcomes;
  std::vector<Candidate> candidates;
  Bounds bounds;
};

/// A column for every choice of primary and backups, with its loads from a replay, and a row for every arc and failure.
class Enumeration {
 public:
  static constexpr std::size_t kMostRoutes = 4000;

  Enumeration(const Network& net, const Options& options)
      : bench_(net, options), graph_(bench_.topology->graph()), replay_(heap(), *bench_.topology, bench_.failures) {
    for (std::size_t row = 0; row <= bench_.failures.size(); ++row) {
      for (const ArcId arc : graph_.arcs()) lp_.addRow(-kInfinity, bench_.topology->capacity(arc).mbps());
    }
    for (const Candidate& candidate : bench_.candidates) addLsp(candidate.demand);
  }

  [[nodiscard]] bool complete() const { return lp_.columnCount() < kMostRoutes; }
  double optimum() {
    RC_ASSERT(lp_.solve() == LpStatus::Optimal);
    return -lp_.objective();
  }

 private:
  std::vector<Arcs> paths(NodeId from, NodeId to, const std::function<bool(ArcId)>& usable) const {
    std::vector<Arcs> found;
    Arcs path;
    const std::function<void(NodeId)> walk = [&](NodeId at) {
      if (at == to) return found.push_back(path);
      for (const ArcId arc : graph_.out(at)) {
        const NodeId next = graph_.head(arc);
        const auto leaves = [&](ArcId earlier) { return graph_.tail(earlier) == next; };
        if (next == from || std::ranges::any_of(path, leaves) || !usable(arc)) continue;
        if (!mayUse(*bench_.topology, arc, demand_->affinity, to)) continue;
        path.push_back(arc);
        walk(next);
        path.pop_back();
      }
    };
    walk(from);
    return found;
  }

  void addLsp(const Demand& demand) {
    demand_ = &demand;
    lspRow_ = lp_.addRow(-kInfinity, 1);
    Protector& protector = bench_.protector;
    for (const Arcs& primary : paths(demand.from, demand.to, [](ArcId) { return true; })) {
      if (protector.pinned(demand) ? !std::ranges::equal(primary, demand.path)
                                   : protector.needlessWeakness(demand, primary) != ArcId::none) {
        continue;
      }
      if (protector.screen(demand, primary)) continue;
      const auto duties = protector.coverage().duties(primary, demand.affinity);
      Route route(heap());
      route.start(demand.bandwidth, primary);
      addRoutes(route, std::vector(duties.begin(), duties.end()));
    }
  }

  void addRoutes(const Route& route, std::span<const Duty> duties) {
    if (!complete()) return;
    if (duties.empty()) return addColumn(route);
    const Duty& duty = duties[0];
    if (!duty.possible) return addRoutes(route, duties.subspan(1));
    const auto listed = bench_.protector.coverage().threats(route.primary(), duty);
    const std::vector threats(listed.begin(), listed.end());
    const auto survives = [&](ArcId arc) {
      return std::ranges::none_of(threats,
                                  [&](Threat each) { return each.avoided && bench_.failures.kills(each.id, arc); });
    };
    const std::size_t most = bench_.protector.options().maxHops;
    for (std::size_t span = 0; span < std::size_t{route.hops} * (route.hops + 1); ++span) {
      const std::size_t leave = span % route.hops;
      const std::size_t rejoin = span / route.hops;
      const NodeId from = nodeAt(*bench_.topology, route.primary(), leave);
      const NodeId to = nodeAt(*bench_.topology, route.primary(), rejoin);
      if (!duty.allows(leave, rejoin) || bench_.topology->isLan(from) || bench_.topology->isLan(to)) continue;
      for (const Arcs& path : paths(from, to, survives)) {
        Route longer = route;
        addDetour(*bench_.topology, longer, duty, {leave, rejoin, path});
        if (most == 0 || path.size() <= most) addRoutes(longer, duties.subspan(1));
      }
    }
  }

  void addColumn(const Route& route) {
    std::vector<ColumnEntry> entries{{lspRow_, 1}};
    const auto add = [&](std::size_t failure, ArcId arc, Bandwidth amount) {
      if (failure < bench_.failures.size() && bench_.failures.kills(idAt<FailureId>(failure), arc)) return;
      entries.push_back({idAt<RowId>(failure * graph_.arcCount() + raw(arc)), amount.mbps()});
    };
    replay_.run(route);
    for (const auto& shift : replay_.footprint().shifts) add(raw(shift.failure), shift.arc, shift.amount);
    for (std::size_t failure = 0; failure <= bench_.failures.size(); ++failure) {
      for (const ArcId arc : route.primary()) add(failure, arc, route.bandwidth);
    }
    lp_.addColumn(-demand_->revenue, 0, 1, entries);
  }

  Bench bench_;
  const Graph& graph_;
  Replay replay_;
  Lp lp_{heap()};
  const Demand* demand_ = nullptr;
  RowId lspRow_{};
};

/// Crowded, and with every primary given or every one free.
Options fill(Network& net, Dice& dice) {
  fillAtRandom(net, dice);
  const Options options{static_cast<Scheme>(dice.below(5)),
                        dice.between(1, 2),
                        dice.oneIn(3) ? dice.between(2, 4) : 0,
                        dice.oneIn(2),
                        dice.oneIn(5),
                        dice.oneIn(2),
                        true,
                        dice.oneIn(3)};
  while (net.wanted.size() < 6) {
    LspSpec lsp = randomLsp(net, dice, std::to_string(net.wanted.size()));
    lsp.bandwidth *= 5;
    // The bound counts an LSP without bandwidth as carried, unless its one path rules that out.
    if (lsp.bandwidth == 0 && options.routePrimaries) continue;
    if (lsp.path.size() <= 3 && !lsp.path.empty()) net.wanted.push_back(lsp);
  }
  return options;
}

RC_GTEST_PROP(Optimum, LiesBetweenEveryPlanAndItsBoundAndSplitReachesIt, (std::uint64_t seed)) {
  Dice dice(seed);
  Network net;
  Options options = fill(net, dice);
  Enumeration all(net, options);
  RC_PRE(all.complete());
  const double optimum = all.optimum();
  const double tolerance = 1e-4 + 2e-6 * optimum;

  Bench split(net, options);
  const double revenue = split.plan();
  RC_ASSERT(revenue <= optimum + tolerance);
  RC_ASSERT(split.bounds.upper >= optimum - tolerance);
  const bool headEnd = options.scheme == Scheme::gr || options.scheme == Scheme::ur;
  if (options.strict && !(options.routePrimaries && headEnd)) {
    RC_ASSERT(revenue >= optimum - tolerance);
    RC_ASSERT(split.bounds.upper <= optimum + tolerance);
  }

  options.split = false;
  const double first = Bench(net, options).plan({.effort = 1});
  for (const Method method : {Method::best, Method::rounding, Method::approximation}) {
    Bench whole(net, options);
    const double earned = whole.plan({.method = method, .effort = 2, .unprotectedBound = true});
    RC_ASSERT(earned <= optimum + tolerance);
    if (method == Method::best) RC_ASSERT(earned >= first - 1e-9);
    RC_ASSERT(whole.bounds.upper >= optimum - tolerance);
    RC_ASSERT(whole.bounds.unprotected.value() >= optimum - tolerance);
  }
}

/// 10 must cross AB, whose only ways round have room for 3 and 4.
Network twoThinBypasses() {
  Network net;
  net.link("AB", 10);
  net.link("AB3", 3);
  net.link("AB4", 4);
  return net;
}

TEST(Optimum, SplitsABackupAndCarriesPartOfAnLsp) {
  Network net = twoThinBypasses();
  net.want("x", "AB", 10, "AB");
  Bench bench(net, {.split = true});
  EXPECT_NEAR(bench.plan({.unprotectedBound = true}), 7, 1e-6);
  EXPECT_NEAR(bench.bounds.upper, 7, 1e-6);
  EXPECT_NEAR(bench.bounds.unprotected.value(), 10, 1e-6);
  EXPECT_EQ(bench.outcomes[0].routes.size(), 2U);
}

TEST(Optimum, DoesNotDependOnTheUnitOfRatesOrOfRevenue) {
  for (const double scale : {1e-3, 1.0, 1e6}) {
    Network net = twoThinBypasses();
    for (LinkSpec& link : net.links) link.capacity = link.reverseCapacity = link.capacity * scale;
    net.want("x", "AB", 10 * scale, "AB").revenue = 1e-6 / scale;
    EXPECT_NEAR(Bench(net, {.split = true}).plan() * scale, 0.7e-6, 1e-12);
  }
}

TEST(Optimum, RoutingPrimariesUsesLinksThatTheGivenPathsLeaveIdle) {
  Network net("AB1 AB2 AB3", 10);
  net.want("x", "AB", 10, "AB1");
  net.want("y", "AB", 10, "AB1");
  net.want("z", "AB", 10, "AB1");
  EXPECT_EQ(Bench(net, {}).plan(), 10);
  Bench routed(net, {.routePrimaries = true});
  EXPECT_EQ(routed.plan({.unprotectedBound = true}), 20);
  EXPECT_NEAR(routed.bounds.upper, 20, 1e-4);
  EXPECT_NEAR(routed.bounds.unprotected.value(), 30, 1e-4);
}

TEST(Search, GivesUpADenseLspForTwoThatEarnMoreTogether) {
  Network net("AB AB2", 10);
  net.want("dense", "AB", 6, "AB").revenue = 7;
  net.want("x", "AB", 5, "AB");
  net.want("y", "AB", 5, "AB");
  EXPECT_EQ(Bench(net, {}).plan({.effort = 1}), 7);
  EXPECT_EQ(Bench(net, {}).plan(), 10);
}

TEST(Search, StoppedAtAnyPointItKeepsAtLeastTheFirstPlan) {
  struct StopAfter : Progress {
    explicit StopAfter(int count) : left(count) {}
    bool report(double done) override {
      EXPECT_LE(done, 1);
      return left-- > 0;
    }
    int left;
  };
  Dice dice(5);
  Network net("AB BC CD DE EA AC BD CE");
  for (int i = 0; i < 60; ++i) net.wanted.push_back(randomLsp(net, dice, std::to_string(i)));
  const Options options{.maxBypasses = 1};
  const double first = Bench(net, options).plan({.effort = 1});
  const double best = Bench(net, options).plan({.effort = 2});
  ASSERT_GT(best, first);
  for (int reports = 1; reports < 3000; reports += 1 + reports / 2) {
    Bench bench(net, options);
    EXPECT_GE(bench.plan({.effort = 2}, StopAfter(reports)), first) << reports;
    EXPECT_GE(bench.bounds.upper, best) << reports;
  }
}

RC_GTEST_PROP(Approximation, LeavesHalfOfEveryLinkFreeAndEarnsItsShare, (std::uint64_t seed)) {
  Dice dice(seed);
  Network net("AB BC CD DE EF FA AD BE");
  for (int i = 0; i < 40; ++i) {
    LspSpec& lsp = net.wanted.emplace_back(randomLsp(net, dice, std::to_string(i)));
    lsp.bandwidth = dice.between(1, 50);
    lsp.affinity = {};
  }
  Bench bench(net, {.scheme = Scheme::lr, .oneWayFailures = true, .routePrimaries = dice.oneIn(2)});
  const double revenue = bench.plan({.method = Method::approximation, .unprotectedBound = true});
  for (const ArcId arc : bench.topology->graph().arcs()) RC_ASSERT(bench.ledger.working(arc).mbps() <= 50);
  // So much room means that no chosen LSP lacks a backup.
  for (const Outcome& outcome : bench.outcomes) RC_ASSERT(outcome.rejection.cause != Rejection::Cause::capacity);
  RC_ASSERT(revenue >= bench.bounds.unprotected.value() / 8 / std::sqrt(16));
}

TEST(Rounding, TakesTheLspsOfTheUnprotectedOptimumThatHaveBackups) {
  Network net = twoThinBypasses();
  net.want("dear", "AB", 6, "AB").revenue = 18;
  net.want("fair", "AB", 4, "AB").revenue = 8;
  net.want("cheap", "AB", 1, "AB");
  Bench bench(net, {});
  EXPECT_EQ(bench.plan({.method = Method::rounding}), 8);
  EXPECT_EQ(bench.outcomes[0].rejection.cause, Rejection::Cause::capacity);
  EXPECT_EQ(bench.outcomes[2].rejection.cause, Rejection::Cause::notChosen);
}

}  // namespace
}  // namespace swb::test
