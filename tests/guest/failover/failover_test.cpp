// Real packets cross a ring and a mesh while each link and each router fails in turn.
#include <gmock/gmock.h>
#include <linux/if.h>
#include <switchback/switchback.capnp.h>

#include <algorithm>

#include "tests/guest/failover/backbone.h"
#include "tools/formats/message.h"

namespace swb::guest {
namespace {

enum class Scheme : uint8_t { LinkBypass, NodeBypass, Detours, EndToEnd, Split, Hose, Tree };

constexpr std::array kSchemeNames{"LinkBypass", "NodeBypass", "Detours", "EndToEnd", "Split", "Hose", "Tree"};
constexpr std::array kModeNames{"Batch", "TwoStage", "Gate"};
constexpr std::array kDetectionNames{"Told", "Watching", "Silent"};

const Topology kRing{"AB", "BC", "CD", "DE", "EF", "FA"};
const Topology kMesh{"AB", "BC", "CD", "DE", "EF", "FA", "AG", "CG", "EG", "BE"};

constexpr Setup kTold{};
constexpr Setup kBatch{SWB_REPAIR_BATCH, Detection::Watching};
constexpr Setup kTwoStage{SWB_REPAIR_TWO_STAGE, Detection::Watching};
constexpr Setup kTwoStageTold{SWB_REPAIR_TWO_STAGE, Detection::Told};
constexpr Setup kGate{SWB_REPAIR_GATE, Detection::Watching};
constexpr Setup kGateSilent{SWB_REPAIR_GATE, Detection::Silent};

struct Scenario {
  const Topology* topology = nullptr;
  Scheme scheme{};
  Setup setup{};
};

std::string scenarioName(const testing::TestParamInfo<Scenario>& info) {
  const auto& [topology, scheme, setup] = info.param;
  return std::string(topology == &kMesh ? "Mesh" : "Ring") + "_" + kSchemeNames.at(static_cast<std::size_t>(scheme)) +
         "_" + kModeNames.at(setup.repairMode) + "_" + kDetectionNames.at(static_cast<std::size_t>(setup.detection));
}

template <typename List>
void addAll(Names& names, const List& list) {
  for (const auto name : list) names.emplace(name);
}

// What the plan says of a flow.
struct Promise {
  Names exposedTo{};
  std::vector<Names> primaries{};
  Names reserved{};  // its primaries and backups; empty for any link
};

// Plans one scheme, installs it, and knows the flows that test it.
class Drill {
 public:
  explicit Drill(const Scenario& scenario) : scheme_(scenario.scheme), backbone_(*scenario.topology, scenario.setup) {
    describe(*scenario.topology);
    plan();
    backbone_.deploy();
    const switchback::Message message = backbone_.planner().exportPlan();
    const tools::MessageView<switchback::schema::Plan> plan(message.bytes());
    for (const auto lsp : plan.root().getLsps()) addLsp(lsp);
    if (scheme_ == Scheme::Hose) addHose(plan.root().getHose());
    for (const auto vpn : plan.root().getVpns()) addTree(vpn);
    usual_ = backbone_.send(flows_, std::vector(flows_.size(), true));
    for (std::size_t flow = 0; flow < flows_.size(); ++flow) {
      EXPECT_TRUE(usual_[flow].arrived) << flows_[flow].name;
      EXPECT_THAT(promises_[flow].primaries, testing::Contains(usual_[flow].links)) << flows_[flow].name;
    }
  }

  Backbone& backbone() { return backbone_; }
  std::vector<Failure> failures() const { return backbone_.failures(protectsRouters()); }

  // Returns how many flows that crossed the failure were saved.
  int expectProtected(const Failure& failure) {
    const std::vector<bool> due = mapFlows([&](std::size_t flow) { return isPromised(flow, failure); });
    const std::vector<Journey> journeys = backbone_.send(flows_, due);
    int saved = 0;
    for (std::size_t flow = 0; flow < flows_.size(); ++flow) {
      if (!due[flow]) continue;
      const Journey& journey = journeys[flow];
      const Names& reserved = promises_[flow].reserved;
      EXPECT_TRUE(journey.arrived && (reserved.empty() || std::ranges::includes(reserved, journey.links)))
          << flows_[flow].name << (journey.arrived ? " left its reservation" : " was lost") << " in " << failure.name
          << ", over " << testing::PrintToString(journey.links);
      // Only a VPN's tree moves traffic that the failure does not touch.
      if (!crosses(flow, failure) && scheme_ != Scheme::Tree) {
        EXPECT_EQ(journey.links, usual_[flow].links) << flows_[flow].name << " moved in " << failure.name;
      }
      if (journey.arrived && crosses(flow, failure)) ++saved;
      if (crosses(flow, failure)) ways_[pairOf(flow) + failure.name].insert(journey.links);
    }
    return saved;
  }

  // Returns how many flows were lost.
  int expectLostWhereTheyCross(const Failure& failure) {
    const std::vector<bool> due = mapFlows([&](std::size_t flow) { return !crosses(flow, failure); });
    const std::vector<Journey> journeys = backbone_.send(flows_, due);
    EXPECT_EQ(mapFlows([&](std::size_t flow) { return journeys[flow].arrived; }), due) << failure.name;
    return static_cast<int>(std::ranges::count(due, false));
  }

  void expectBackAfter(const Failure& failure) {
    std::vector<Flow> moved;
    std::vector<Names> usual;
    for (std::size_t flow = 0; flow < flows_.size(); ++flow) {
      if (!crosses(flow, failure) && scheme_ != Scheme::Tree) continue;
      moved.push_back(flows_[flow]);
      usual.push_back(usual_[flow].links);
    }
    const std::vector<Journey> journeys = backbone_.send(moved, std::vector(moved.size(), true));
    for (std::size_t flow = 0; flow < moved.size(); ++flow) {
      EXPECT_TRUE(journeys[flow].arrived && journeys[flow].links == usual[flow])
          << moved[flow].name << " is not back after " << failure.name << ": "
          << testing::PrintToString(journeys[flow].links);
    }
  }

  // Whether flows that share a primary took different backups in some failure.
  bool sawSplitBackup() const {
    return std::ranges::any_of(ways_, [](const auto& ways) { return ways.second.size() > 1; });
  }

 private:
  bool isVpn() const { return scheme_ == Scheme::Hose || scheme_ == Scheme::Tree; }
  bool protectsRouters() const { return scheme_ != Scheme::LinkBypass && scheme_ != Scheme::Tree; }
  bool divides() const { return scheme_ == Scheme::Split || scheme_ == Scheme::Hose; }

  template <typename Test>
  std::vector<bool> mapFlows(Test test) const {
    std::vector<bool> results(flows_.size());
    for (std::size_t flow = 0; flow < flows_.size(); ++flow) results[flow] = test(flow);
    return results;
  }
  bool crosses(std::size_t flow, const Failure& failure) const {
    return std::ranges::any_of(failure.links,
                               [&](const std::string& link) { return usual_[flow].links.contains(link); });
  }
  bool isPromised(std::size_t flow, const Failure& failure) const {
    return flows_[flow].head != failure.router && flows_[flow].tail != failure.router &&
           !promises_[flow].exposedTo.contains(failure.name);
  }
  std::string pairOf(std::size_t flow) const {
    return std::string{flows_[flow].head, flows_[flow].tail} + testing::PrintToString(usual_[flow].links);
  }

  // An LSP joins each pair of routers. To be split, only a few do, and each fills a link.
  void describe(const Topology& topology) {
    std::deque<std::string> texts;
    const auto keep = [&](std::string text) { return texts.emplace_back(std::move(text)).c_str(); };
    std::vector<swb_node> nodes;
    std::vector<swb_link> links;
    std::vector<swb_lsp> lsps;
    std::vector<swb_site> hoses;
    for (const char* site : {"A", "C", "D", "F"}) {
      if (scheme_ == Scheme::Hose) hoses.push_back({sizeof(swb_site), site, 100, 100});
    }
    for (const std::string& name : topology) {
      swb_link& link = links.emplace_back(switchback::make<swb_link>());
      std::tie(link.name, link.a, link.b) = std::tuple(name.c_str(), keep({name[0]}), keep({name[1]}));
      link.capacity = 1000;
      link.metric = 1;
    }
    for (const char head : backbone_.routers()) {
      swb_node& node = nodes.emplace_back(switchback::make<swb_node>());
      node.name = keep({head});
      node.flags = head == 'D' ? SWB_NODE_EXPLICIT_NULL : 0;
      for (const char tail : backbone_.routers()) {
        if (head == tail || isVpn() || (scheme_ == Scheme::Split && std::abs(head - tail) != 3)) continue;
        swb_lsp& lsp = lsps.emplace_back(switchback::make<swb_lsp>());
        std::tie(lsp.name, lsp.from, lsp.to) = std::tuple(keep({head, tail}), node.name, keep({tail}));
        lsp.bandwidth = scheme_ == Scheme::Split ? 1000 : 10;
        lsp.prefix = keep(toText(Backbone::addressAt(tail, head)) + "/32");
      }
    }
    auto changes = switchback::make<swb_changes>();
    std::tie(changes.nodes, changes.node_count) = std::pair(nodes.data(), nodes.size());
    std::tie(changes.links, changes.link_count) = std::pair(links.data(), links.size());
    std::tie(changes.lsps, changes.lsp_count) = std::pair(lsps.data(), lsps.size());
    std::tie(changes.hoses, changes.hose_count) = std::pair(hoses.data(), hoses.size());
    backbone_.planner().update(changes);
  }

  void plan() {
    auto options = switchback::make<swb_plan_options>();
    auto hose = switchback::make<swb_hose_options>();
    options.flags = protectsRouters() ? SWB_PLAN_NODE_FAILURES : 0;
    options.effort = 1;
    if (scheme_ == Scheme::LinkBypass) options.scheme = SWB_SCHEME_FLR;
    if (scheme_ == Scheme::Detours || scheme_ == Scheme::Split) options.scheme = SWB_SCHEME_LR;
    if (scheme_ == Scheme::EndToEnd) options.scheme = SWB_SCHEME_GR;
    if (scheme_ == Scheme::Split) {
      options.flags |= SWB_PLAN_SPLIT | SWB_PLAN_ROUTE_PRIMARIES;
      options.effort = 0;
    }
    if (isVpn()) options.hose = &hose;
    hose.policy = scheme_ == Scheme::Tree ? SWB_POLICY_TREE : SWB_POLICY_LINKS;
    hose.max_paths = 4;
    hose.gap = 0.2;  // the emulator is slow at arithmetic
    backbone_.planner().plan(options);
    if (scheme_ != Scheme::Tree) return;
    for (const char* name : {"ACE", "BDEF"}) admitVpn(name);
  }

  // Its name lists its sites.
  void admitVpn(const std::string& name) {
    std::deque<std::string> routers;
    std::vector<swb_site> sites;
    for (const char router : name) sites.push_back({sizeof(swb_site), routers.emplace_back(1, router).c_str(), 10, 10});
    const swb_vpn vpn{sizeof vpn, name.c_str(), sites.data(), sites.size(), 0};
    EXPECT_EQ(backbone_.planner().admit(vpn).state, SWB_PROTECTED);
  }

  // Odd sources enter an LSP under its binding label, and even ones as plain IP.
  void addFlows(const std::string& ends, const std::vector<StackEntry>& labels, const Promise& promise,
                uint8_t sources) {
    for (uint8_t source = 1; source <= sources; ++source) {
      flows_.push_back({ends + " from source " + std::to_string(source), ends[0], ends[1],
                        Datagram{isVpn() || source % 2 != 0 ? labels : std::vector<StackEntry>{},
                                 {192, 0, 2, source},
                                 Backbone::addressAt(ends[1], ends[0])}});
      promises_.push_back(promise);
    }
  }

  void addLsp(switchback::schema::PlannedLsp::Reader lsp) {
    if (lsp.getRoutes().size() == 0) {
      EXPECT_EQ(scheme_, Scheme::Split) << lsp.getReason().cStr();
      return;
    }
    Promise promise;
    addAll(promise.exposedTo, lsp.getExposedTo());
    for (const auto route : lsp.getRoutes()) {
      addAll(promise.primaries.emplace_back(), route.getPath());
      addAll(promise.reserved, route.getPath());
      for (const auto backup : route.getBackups()) addAll(promise.reserved, backup.getPath());
    }
    addFlows(lsp.getName(), {{backbone_.planner().lsp(lsp.getName().cStr()).binding_label}}, promise,
             divides() ? 16 : 2);
  }

  void addSites(char head, char tail, const std::string& vpn, const Promise& promise) {
    addFlows(std::string{head, tail} + (vpn.empty() ? "" : " in " + vpn),
             {{backbone_.siteLabel(head, tail, vpn)}, {Backbone::kVpnLabel}}, promise, divides() ? 6 : 1);
  }

  void addHose(switchback::schema::HoseRouting::Reader routing) {
    for (const auto pair : routing.getPairs()) {
      Promise promise;
      addAll(promise.exposedTo, pair.getExposedTo());
      for (const auto route : pair.getRoutes()) addAll(promise.primaries.emplace_back(), route.getPath());
      addSites(pair.getFrom()[0], pair.getTo()[0], "", promise);
    }
  }

  void addTree(switchback::schema::PlannedVpn::Reader vpn) {
    Names tree;
    addAll(tree, vpn.getTree());
    Promise promise{.reserved = tree};
    addAll(promise.exposedTo, vpn.getExposedTo());
    for (const auto repair : vpn.getRepairs()) addAll(promise.reserved, repair.getTree());
    for (const char head : vpn.getName()) {
      for (const char tail : vpn.getName()) {
        promise.primaries = {pathWithin(tree, head, tail)};
        if (head != tail) addSites(head, tail, vpn.getName(), promise);
      }
    }
  }

  // Prunes the leaves that are neither end.
  static Names pathWithin(Names tree, char head, char tail) {
    const auto isSpare = [&](char end) {
      return end != head && end != tail &&
             std::ranges::count_if(tree, [&](const std::string& link) { return link.find(end) != link.npos; }) == 1;
    };
    for (;;) {
      const auto leaf =
          std::ranges::find_if(tree, [&](const std::string& link) { return std::ranges::any_of(link, isSpare); });
      if (leaf == tree.end()) return tree;
      tree.erase(leaf);
    }
  }

  Scheme scheme_;
  Backbone backbone_;
  std::vector<Flow> flows_;
  std::vector<Promise> promises_;
  std::vector<Journey> usual_;
  std::map<std::string, std::set<Names>> ways_;
};

// An engine that quietly fell back on the batch would save the packets too.
void expectModeInKernel(const Scenario& scenario, const Router& router) {
  if (scenario.setup.repairMode == SWB_REPAIR_GATE && scenario.scheme <= Scheme::Detours) {
    EXPECT_THAT(router.ip("-M route"), testing::HasSubstr(" dead"));
  }
  if (scenario.setup.repairMode == SWB_REPAIR_TWO_STAGE && scenario.scheme == Scheme::LinkBypass) {
    EXPECT_THAT(router.ip("-M route"), testing::ContainsRegex("as to 90[0-9][0-9]/[0-9]+ dev lo"));
  }
}

class Failover : public testing::TestWithParam<Scenario> {};

TEST_P(Failover, SavesAllThatThePlanProtects) {
  Drill drill(GetParam());
  expectModeInKernel(GetParam(), drill.backbone().router('A'));
  std::array<int, 2> saved{};  // from the failure of a link, and of a router
  for (const Failure& failure : drill.failures()) {
    drill.backbone().cut(failure);
    drill.backbone().repair(failure);
    saved.at(failure.router != 0 ? 1 : 0) += drill.expectProtected(failure);
    drill.backbone().restore(failure);
    drill.expectBackAfter(failure);
    if (HasFailure()) return;
  }
  EXPECT_GT(saved[0], 0);
  EXPECT_EQ(saved[1] > 0, drill.failures().back().router != 0);
  // A ring has only one way round.
  if (GetParam().topology == &kMesh && (GetParam().scheme == Scheme::Split || GetParam().scheme == Scheme::Hose)) {
    EXPECT_TRUE(drill.sawSplitBackup());
  }
}

// Each scheme on both topologies, and each setup with several schemes.
constexpr std::array<Scenario, 12> kChosen{{
    {&kRing, Scheme::LinkBypass, kTwoStage},
    {&kMesh, Scheme::LinkBypass, kTwoStageTold},
    {&kRing, Scheme::NodeBypass, kGateSilent},
    {&kMesh, Scheme::NodeBypass, kGate},
    {&kRing, Scheme::Detours, kTold},
    {&kMesh, Scheme::Detours, kBatch},
    {&kRing, Scheme::Split, kGate},
    {&kMesh, Scheme::Split, kTold},
    {&kRing, Scheme::Hose, kBatch},
    {&kMesh, Scheme::Hose, kTwoStage},
    {&kRing, Scheme::Tree, kTold},
    {&kMesh, Scheme::Tree, kGate},
}};

std::vector<Scenario> allScenarios() {
  std::vector<Scenario> scenarios;
  for (const Setup setup : {kTold, kBatch, kTwoStage, kTwoStageTold, kGate, kGateSilent}) {
    for (std::size_t scheme = 0; scheme < kSchemeNames.size(); ++scheme) {
      for (const Topology* topology : {&kRing, &kMesh})
        scenarios.push_back({topology, static_cast<Scheme>(scheme), setup});
    }
  }
  return scenarios;
}

INSTANTIATE_TEST_SUITE_P(Chosen, Failover, testing::ValuesIn(kChosen), scenarioName);
INSTANTIATE_TEST_SUITE_P(DISABLED_All, Failover, testing::ValuesIn(allScenarios()), scenarioName);

TEST(WithCardsThatReportLate, RepairComesBeforeTheEvent) {
  const Topology triangle{"AB", "BC", "CA"};
  Drill drill({&triangle, Scheme::LinkBypass, {SWB_REPAIR_GATE, Detection::Watching, true}});
  const Failure failure = drill.failures().front();
  bool early = false;
  // The link's return starts the second of silence. A busy machine may hold the guest up for all of it.
  for (int attempt = 0; attempt < 6 && !early; ++attempt) {
    if (attempt != 0) drill.backbone().restore(failure);
    drill.backbone().cut(failure);
    drill.backbone().repair(failure);
    EXPECT_GT(drill.expectProtected(failure), 0);
    early = (drill.backbone().link("AB").a.flags() & IFF_RUNNING) != 0;
    ASSERT_TRUE(eventually([&] { return (drill.backbone().link("AB").a.flags() & IFF_RUNNING) == 0; }));
  }
  EXPECT_TRUE(early);
}

TEST(WithoutRepair, PacketsThatCrossAFailureAreLost) {
  Drill drill({&kRing, Scheme::NodeBypass, kTold});
  for (const Failure& failure : {drill.failures().front(), drill.failures().back()}) {
    drill.backbone().cut(failure);
    EXPECT_GT(drill.expectLostWhereTheyCross(failure), 0);
    drill.backbone().repair(failure);
    EXPECT_GT(drill.expectProtected(failure), 0);
    drill.backbone().restore(failure);
  }
}

}  // namespace
}  // namespace swb::guest
