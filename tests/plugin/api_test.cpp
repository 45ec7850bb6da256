#include <capnp/message.h>
#include <capnp/serialize.h>
#include <switchback/switchback.capnp.h>

#include <cstring>

#include "tests/plugin/rig.h"
#include "tests/support/dice.h"

namespace swb::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
namespace schema = switchback::schema;

class Api : public testing::Test, public Rig {
 protected:
  void SetUp() override {
    start().update(network({"AB", "BC", "CA", "CD"}, {lsp("x", "AB", 60, {"AB"}), lsp("spur", "CD", 1)}));
    engine->plan();
  }
  void expectError(swb_status got, swb_status wanted, const std::string& text) {
    EXPECT_EQ(got, wanted);
    EXPECT_THAT(swb_last_error(handle()), HasSubstr(text));
  }
  swb_lsp_status status_ = make<swb_lsp_status>();
};

TEST_F(Api, ReportsEachLspsState) {
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_EQ(engine->lsp("spur").state, SWB_EXPOSED);
  EXPECT_STREQ(engine->lsp("spur").reason, "exposed to link:CD");
  expectError(swb_get_lsp(handle(), "y", &status_), SWB_ERR_NOT_FOUND, "no LSP \"y\"");
}

TEST_F(Api, ARejectionComesWithItsShortfallAndLeavesNoTrace) {
  const std::string before = planBytes();
  const swb_lsp_status status = engine->admit(lsp("y", "AC", 50, {"CA"}));
  EXPECT_EQ(status.state, SWB_REJECTED);
  EXPECT_EQ((Names{status.link, status.from, status.failure}), (Names{"CA", "A", "link:AB"}));
  EXPECT_EQ(status.missing, 10);
  EXPECT_EQ(planBytes(), before);
  engine->removeLsp("x");
  EXPECT_EQ(engine->admit(lsp("y", "AC", 50, {"CA"})).state, SWB_PROTECTED);
  EXPECT_EQ(engine->counters().admissions, 1U);
  EXPECT_EQ(engine->counters().rejections, 1U);
}

TEST_F(Api, NothingIsCalledProtectedWhileATopologyChangeAwaitsItsPlan) {
  engine->update(withoutLink("BC"));
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  const swb_lsp more = lsp("y", "AB", 1);
  expectError(swb_admit_lsp(handle(), &more, &status_), SWB_ERR_NEEDS_PLAN, "await a plan");
  EXPECT_EQ(engine->plan().moved, 1U);
  EXPECT_EQ(engine->lsp("x").state, SWB_EXPOSED);
}

TEST_F(Api, AnUpdateThatRepeatsTheTopologyNeedsNoPlan) {
  engine->update(network({"CA", "AB"}));
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
}

TEST_F(Api, AnUpdateThatRepeatsAnLspOrRemovesAnAbsentOneNeedsNoPlan) {
  swb_changes changes = network({}, {lsp("x", "AB", 60, {"AB"})});
  const char* const absent = "absent";
  changes.remove_lsps = &absent;
  changes.remove_lsp_count = 1;
  engine->update(changes);
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  // It does undo a change that is waiting.
  engine->update(network({}, {lsp("x", "AB", 70, {"AB"})}));
  engine->update(changes);
  EXPECT_EQ(engine->plan().revenue, 61);
}

TEST_F(Api, ADownHopWithTheWrongNeighbourGetsAWarning) {
  engine->setDownHops(std::array{swb_hop{sizeof(swb_hop), "AB", "b"}});
  EXPECT_THAT(log, ElementsAre(R"(link "AB" stays in use: it does not lead to "b")"));
}

TEST_F(Api, AnObserverHearsWhatItsOwnPlanDrops) {
  engine->update(withoutLink("CD"));
  Names dropped;
  engine->plan(make<swb_plan_options>(), [&](const swb_event& event) {
    if (event.type == SWB_EVENT_LSP_DROPPED) dropped.emplace_back(event.name);
  });
  EXPECT_THAT(dropped, ElementsAre("spur"));
}

TEST_F(Api, AStrayPlanLeavesARoutersRoutes) {
  Rig router;
  router.startAsA({"AB"}).setNextHop({sizeof(swb_next_hop), "CA", "C", 2, {192, 0, 2, 1}, {}, 0});
  router.engine->loadTable(engine->exportTable("A").bytes());
  const std::size_t routes = router.kernel.routeCount();
  ASSERT_GT(routes, 0U);
  EXPECT_EQ(swb_plan(router.handle(), nullptr), SWB_ERR_STATE);
  router.start().plan();
  EXPECT_EQ(router.kernel.routeCount(), routes);
}

TEST_F(Api, EachDroppedLspIsAnnounced) {
  engine->update(withoutLink("AB"));
  engine->plan();
  EXPECT_THAT(drain(SWB_EVENT_LSP_DROPPED), ElementsAre(HasSubstr("x: the topology has changed under it")));
}

TEST_F(Api, AnUpdateCanRemoveLspsOrReplaceEverything) {
  const char* gone = "x";
  swb_changes changes = network({}, {lsp("y", "AB", 2), lsp("z", "AB", 4)});
  changes.remove_lsps = &gone;
  changes.remove_lsp_count = 1;
  engine->update(changes);
  EXPECT_EQ(engine->lsp("y").state, SWB_UNCONFIRMED);
  engine->removeLsp("z");
  EXPECT_EQ(engine->plan().revenue, 3);
  EXPECT_THAT(drain(SWB_EVENT_LSP_DROPPED), ElementsAre());

  changes = network({"EF"}, {lsp("w", "EF", 8)});
  changes.flags = SWB_CHANGES_REPLACE;
  engine->update(changes);
  const swb_event event = engine->plan();
  EXPECT_EQ(event.revenue, 8);
  EXPECT_EQ(event.rejected, 0U);
}

TEST_F(Api, ABadUpdateChangesNothing) {
  const std::string before = planBytes();
  swb_changes changes = network({"AB", "AE"}, {lsp("y", "AE", 1), lsp("z", "AQ", 1)}, 5);
  expectError(swb_update(handle(), &changes), SWB_ERR_INVALID, "lsps[1] \"z\": to is the unknown node \"Q\"");
  changes = network({}, {lsp("y", "AB", 1), lsp("y", "AB", 1)});
  expectError(swb_update(handle(), &changes), SWB_ERR_INVALID, "lsps[1] \"y\": an earlier LSP has the same name");
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  engine->plan();
  EXPECT_EQ(planBytes(), before);
}

TEST_F(Api, RefusesNullsWrongSizesAndUnknownFlags) {
  swb_lsp bad = lsp("y", "AB", 1);
  expectError(swb_admit_lsp(handle(), nullptr, &status_), SWB_ERR_INVALID, "swb_lsp is NULL");
  expectError(swb_admit_lsp(handle(), &bad, nullptr), SWB_ERR_INVALID, "swb_lsp_status is NULL");
  expectError(swb_remove_lsp(handle(), nullptr), SWB_ERR_INVALID, "name is missing");
  expectError(swb_export_plan(handle(), nullptr), SWB_ERR_INVALID, "NULL");
  bad.path = nullptr;
  bad.path_count = 1;
  expectError(swb_admit_lsp(handle(), &bad, &status_), SWB_ERR_INVALID, "path is NULL");
  bad.flags = 2;
  expectError(swb_admit_lsp(handle(), &bad, &status_), SWB_ERR_INVALID, "unknown flags 2");
  bad.size = 8;
  expectError(swb_admit_lsp(handle(), &bad, &status_), SWB_ERR_INVALID, "size is 8");
  expectError(swb_repair(handle(), "AB", nullptr), SWB_ERR_STATE, "names no router");
  EXPECT_EQ(swb_plan(nullptr, nullptr), SWB_ERR_INVALID);
  EXPECT_EQ(swb_get_api(SWB_API_VERSION + 1), nullptr);
}

TEST_F(Api, TakesTheLargerStructsOfANewerHostUnlessTheySetWhatItLacks) {
  struct Newer {
    swb_lsp lsp;
    std::uint64_t extra;
  };
  std::array<Newer, 2> lsps{{{lsp("y", "AB", 1), 0}, {lsp("z", "AB", 2), 7}}};
  for (Newer& each : lsps) each.lsp.size = sizeof(Newer);
  auto changes = make<swb_changes>();
  changes.lsps = &lsps[0].lsp;
  changes.lsp_count = 2;
  expectError(swb_update(handle(), &changes), SWB_ERR_INVALID, "this version of the library does not have");
  lsps[1].extra = 0;
  engine->update(changes);
  EXPECT_EQ(engine->plan().revenue, 64);
}

TEST_F(Api, ABadConfigurationIsExplainedInTheLog) {
  config.first_label = 1;
  config.label_count = 100;
  swb_engine* other = nullptr;
  EXPECT_EQ(swb_create(&config, &other), SWB_ERR_INVALID);
  EXPECT_EQ(other, nullptr);
  EXPECT_THAT(log, ElementsAre(HasSubstr("the label block must lie within")));
}

TEST_F(Api, ACallbackCannotReenter) {
  swb_status inner = SWB_OK;
  onLog = [&] { inner = swb_remove_lsp(handle(), "x"); };
  engine->plan();
  EXPECT_EQ(inner, SWB_ERR_STATE);
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
}

TEST_F(Api, APlanThatIsOvertakenIsNeverAdopted) {
  engine->update(withoutLink("CD"));
  engine->startPlan(make<swb_plan_options>());
  ASSERT_TRUE(engine->runJob());
  engine->update(withoutLink("BC"));
  EXPECT_THAT(drain(SWB_EVENT_PLAN), ElementsAre());
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  ASSERT_TRUE(engine->runJob());
  EXPECT_EQ(drain(SWB_EVENT_PLAN).size(), 1U);
  EXPECT_EQ(engine->lsp("x").state, SWB_EXPOSED);
  EXPECT_EQ(engine->counters().plans_overtaken, 1U);
}

TEST_F(Api, AnAdmissionDuringAJobIsNotLost) {
  engine->startPlan(make<swb_plan_options>());
  ASSERT_TRUE(engine->runJob());
  ASSERT_EQ(engine->admit(lsp("y", "AB", 1)).state, SWB_PROTECTED);
  drain(SWB_EVENT_PLAN);
  ASSERT_TRUE(engine->runJob());
  EXPECT_EQ(drain(SWB_EVENT_PLAN).size(), 1U);
  EXPECT_EQ(engine->lsp("y").state, SWB_PROTECTED);
}

TEST_F(Api, ACancelledPlanIsValidAndKeepsWhatWasCarried) {
  engine->update(network({}, {lsp("y", "AB", 1)}));
  engine->startPlan(make<swb_plan_options>());
  engine->cancel();
  ASSERT_TRUE(engine->runJob());
  drain(SWB_EVENT_PLAN);
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_THAT(engine->lsp("y").reason, HasSubstr("cancelled"));
  EXPECT_EQ(engine->verify(make<swb_plan_options>(), engine->exportPlan().bytes()).violation, nullptr);
}

kj::Array<capnp::word> sampleUpdate() {
  capnp::MallocMessageBuilder message(4, capnp::AllocationStrategy::FIXED_SIZE);  // many segments
  auto set = message.initRoot<schema::Update>().initSet();
  set.initNodes(1)[0].setName("E");
  auto link = set.initLinks(1)[0];
  link.setName("DE");
  link.setA("D");
  link.setB("E");
  link.setCapacity(1);
  link.setReverseCapacity(5);
  link.setSrlgs({"duct"});
  auto lsp = set.initLsps(1)[0];
  lsp.setName("y");
  lsp.setFrom("E");
  lsp.setTo("D");
  lsp.setBandwidth(5);
  lsp.setPath({"DE"});
  return capnp::messageToFlatArray(message);
}

TEST_F(Api, TakesAnUpdateMessage) {
  const auto words = sampleUpdate();
  const auto bytes = words.asBytes();
  expectError(swb_update_message(handle(), bytes.begin() + 1, 8), SWB_ERR_INVALID, "not aligned");
  expectError(swb_update_message(handle(), bytes.begin(), bytes.size() - 8), SWB_ERR_INVALID, "malformed");
  ASSERT_EQ(swb_update_message(handle(), bytes.begin(), bytes.size()), SWB_OK);
  engine->plan();
  EXPECT_STREQ(engine->lsp("y").reason, "exposed to link:DE, srlg:duct");
}

TEST_F(Api, ADamagedMessageIsRefusedOrPlannedButNeverAFault) {
  Dice dice(1);
  std::size_t refused = 0;
  for (int i = 0; i < 500; ++i) {
    auto words = sampleUpdate();
    auto bytes = words.asBytes();
    bytes[dice.below(bytes.size())] = static_cast<kj::byte>(dice.below(256));
    const swb_status status = swb_update_message(handle(), bytes.begin(), bytes.size());
    ASSERT_THAT(status, testing::AnyOf(SWB_OK, SWB_ERR_INVALID)) << swb_last_error(handle());
    refused += status == SWB_OK ? 0 : 1;
    engine->plan();
  }
  EXPECT_GT(refused, 0U);
}

}  // namespace
}  // namespace swb::test
