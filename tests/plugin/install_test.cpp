// An engine that is router A, judged by its kernel.
#include <capnp/message.h>
#include <capnp/serialize.h>
#include <linux/rtnetlink.h>
#include <switchback/switchback.capnp.h>

#include "tests/plugin/rig.h"

namespace swb::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

const shim::Key kPrefix = shim::Key::ofPrefix(shim::Ipv4::of(198, 51, 100, 0), 24);

class Install : public testing::Test, public Rig {
 protected:
  /// x starts at A and y passes through it.
  void plan() {
    swb_lsp x = lsp("x", "AB", 10);
    x.prefix = "198.51.100.0/24";
    engine->update(network({"AB", "AC", "CB", "AD", "DE", "EB"}, {x, lsp("y", "DB", 10, {"AD", "AB"})}));
    engine->plan();
  }
  void startAndPlan() {
    startAsA({"AB", "AC", "AD"});
    plan();
  }
  std::uint32_t binding() { return engine->lsp("x").binding_label; }
};

TEST_F(Install, RepairAndRevertMoveTheKernelsRoutes) {
  startAndPlan();
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_EQ(engine->counters().entries_installed, kernel.routeCount());
  EXPECT_EQ(exitOf(binding()), "AB");
  const shim::MockRoute primary = *kernel.find(kPrefix);

  engine->repair("AB");
  EXPECT_EQ(exitOf(binding()), "AC");
  EXPECT_NE(*kernel.find(kPrefix), primary);
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);

  engine->revert("AB", "B");
  EXPECT_EQ(exitOf(binding()), "AB");
  EXPECT_EQ(*kernel.find(kPrefix), primary);
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_EQ(swb_repair(handle(), "CB", nullptr), SWB_ERR_NOT_FOUND);
}

TEST_F(Install, AReplanAfterAFailureProtectsAgainstTheNext) {
  startAndPlan();
  engine->repair("AB");
  engine->update(withoutLink("AB"));
  engine->plan();
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  engine->repair("AC");
  EXPECT_EQ(exitOf(binding()), "AD");
}

TEST_F(Install, APlanThatArrivesDuringAFailureStaysOnTheBackup) {
  startAndPlan();
  engine->repair("AB");
  engine->update(withoutLink("CB"));
  engine->plan();
  EXPECT_EQ(exitOf(binding()), "AD");
}

TEST_F(Install, RemovingEveryLspEmptiesTheKernel) {
  startAndPlan();
  ASSERT_EQ(engine->admit(lsp("z", "CB", 1, {"CB"})).state, SWB_PROTECTED);
  for (const char* name : {"x", "y", "z"}) {
    EXPECT_NE(kernel.routeCount(), 0U) << name;
    engine->removeLsp(name);
  }
  EXPECT_EQ(kernel.routeCount(), 0U);
}

TEST_F(Install, AnUnchangedPlanOrASmallResizeSendsNothing) {
  startAndPlan();
  const std::uint64_t before = kernel.changeRequests();
  plan();
  EXPECT_EQ(engine->admit(lsp("y", "DB", 11, {"AD", "AB"})).state, SWB_PROTECTED);
  EXPECT_EQ(kernel.changeRequests(), before);
}

TEST_F(Install, AnLspWhoseEntryTheKernelRefusedIsNotProtected) {
  kernel.putRoute(kPrefix, {.protocol = 4, .hops = {{shim::kLoopback}}});
  startAndPlan();
  EXPECT_THAT(drain(SWB_EVENT_ENTRY_FAILED), ElementsAre(HasSubstr("198.51.100.0/24: cannot install it")));
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  EXPECT_EQ(engine->lsp("y").state, SWB_PROTECTED);
  EXPECT_EQ(kernel.find(kPrefix)->protocol, 4);
  EXPECT_EQ(swb_install(handle(), SWB_STAGE_BREAK), SWB_ERR_SYSTEM);

  kernel.removeRoutes(kPrefix);
  engine->install(SWB_STAGE_BREAK);
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
}

TEST_F(Install, NothingIsProtectedWhileARemovedLspsPrefixStillForwards) {
  startAndPlan();
  kernel.setPrivileged(false);
  engine->removeLsp("x");
  kernel.setPrivileged(true);
  ASSERT_NE(kernel.find(kPrefix), nullptr);
  EXPECT_EQ(engine->admit(lsp("heir", "AB", 90, {"AB"})).state, SWB_UNCONFIRMED);
  EXPECT_THAT(engine->lsp("y").reason, HasSubstr("has not moved some traffic"));
  engine->reconcile();
  EXPECT_EQ(kernel.find(kPrefix), nullptr);
  EXPECT_EQ(engine->lsp("heir").state, SWB_PROTECTED);
}

TEST_F(Install, AnLspIsNotProtectedUntilTheKernelHasAnswered) {
  startAndPlan();
  kernel.holdReplies(true);
  EXPECT_EQ(engine->admit(lsp("z", "AB", 1)).state, SWB_UNCONFIRMED);
  kernel.holdReplies(false);
  drain(SWB_EVENT_NONE);
  EXPECT_EQ(engine->lsp("z").state, SWB_PROTECTED);
}

TEST_F(Install, WithdrawingTheBackupsNextHopWithdrawsThePromise) {
  startAndPlan();
  engine->setNextHop({sizeof(swb_next_hop), "AC", "C", 0, {}, {}, 0});
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  engine->plan();
  EXPECT_THAT(log, Contains("link \"AC\" is skipped: this router has no next hop for it"));
  engine->repair("AB");
  EXPECT_EQ(exitOf(binding()), "AD");
}

TEST_F(Install, ALanNeighbourWithoutAnAdjacencyIsSkipped) {
  startAsA({"AD"});
  bind("AZ", "B");
  engine->update(network({"AZ", "BZ", "CZ", "AD", "DC", "CB"}, {lsp("x", "AC", 1)}));
  engine->plan();
  EXPECT_THAT(log, ElementsAre("link \"CZ\" is skipped: this router has no next hop for it"));
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_EQ(exitOf(binding()), "AD");
}

TEST_F(Install, ARestartWithOneLspFewerRemovesItsRoutesAndNobodyElses) {
  const shim::Key foreign = shim::Key::ofLabel(shim::Label{5000});
  kernel.putRoute(foreign, {.protocol = 4, .hops = {{shim::kLoopback}}});
  startAndPlan();
  const std::size_t routes = kernel.routeCount();
  startAsA({"AB", "AC", "AD"});
  EXPECT_EQ(kernel.routeCount(), routes);
  engine->update(network({"AB", "AC", "CB"}, {lsp("x", "AB", 1)}));
  engine->plan();
  EXPECT_EQ(kernel.routeCount(), 2U);
  EXPECT_NE(kernel.find(foreign), nullptr);
  EXPECT_EQ(exitOf(binding()), "AB");
}

TEST_F(Install, ASnapshotWithoutThisRouterLeavesAnEarlierRunsRoutes) {
  Rig other;
  const switchback::Message empty = other.start().exportSnapshot();
  other.engine->update(other.network({"BC"}));
  other.engine->plan();
  const switchback::Message stray = other.engine->exportSnapshot();
  startAndPlan();
  const std::size_t routes = kernel.routeCount();

  startAsA({"AB", "AC", "AD"}).restore(stray.bytes());
  EXPECT_EQ(kernel.routeCount(), routes);
  engine->restore(empty.bytes());
  EXPECT_EQ(kernel.routeCount(), routes);
  for (const switchback::Bytes snapshot : {stray.bytes(), empty.bytes()}) {
    plan();
    engine->restore(snapshot);
    EXPECT_EQ(kernel.routeCount(), 0U);
  }
}

TEST_F(Install, APlanThatATableHasReplacedProtectsNothing) {
  startAsA({"AB"}).update(network({"AB", "BC", "BD", "DC"}, {lsp("far", "BC", 1)}));
  engine->plan();
  ASSERT_EQ(engine->lsp("far").state, SWB_PROTECTED);
  Rig planner;
  planner.start().update(network({"AB"}));
  planner.engine->plan();
  engine->loadTable(planner.engine->exportTable("A").bytes());
  EXPECT_EQ(engine->lsp("far").state, SWB_UNCONFIRMED);
}

TEST_F(Install, StagesMakeThenSwitchThenBreak) {
  config.flags |= SWB_CONFIG_STAGED_INSTALL;
  startAndPlan();
  EXPECT_EQ(kernel.routeCount(), 0U);
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  engine->install(SWB_STAGE_BREAK);
  const std::size_t routes = kernel.routeCount();

  engine->admit(lsp("x", "AB", 10, {"AC", "CB"}));
  engine->admit(lsp("y", "DB", 10, {"AD", "AC", "CB"}));
  engine->install(SWB_STAGE_MAKE);
  EXPECT_GT(kernel.routeCount(), routes);
  EXPECT_EQ(exitOf(binding()), "AB");
  engine->install(SWB_STAGE_SWITCH);
  EXPECT_EQ(exitOf(binding()), "AC");
  EXPECT_EQ(kernel.find(kPrefix), nullptr);
  const std::size_t both = kernel.routeCount();
  engine->install(SWB_STAGE_BREAK);
  EXPECT_EQ(kernel.routeCount(), both - 1);
}

TEST_F(Install, ARouterLoadsItsOwnPartOfAnothersPlan) {
  Rig planner;
  planner.config.first_label = 1000;
  planner.config.label_count = 100;
  planner.start().update(network({"AB", "AC", "CB"}, {lsp("x", "AB", 1)}));
  planner.engine->plan();
  const switchback::Message table = planner.engine->exportTable("A");

  config.first_label = 2000;
  config.label_count = 100;
  startAsA({"AB", "AC"});
  EXPECT_THAT(
      [&] { engine->loadTable(table.bytes()); },
      ThrowsMessage<switchback::Error>(HasSubstr("entries[0] \"x\": label 1000 is outside this router's block")));
  config.first_label = 1000;
  startAsA({"AB", "AC"});
  EXPECT_THAT([&] { engine->loadTable(planner.engine->exportTable("C").bytes()); },
              ThrowsMessage<switchback::Error>(HasSubstr("is for router \"C\"")));
  EXPECT_EQ(kernel.routeCount(), 0U);
  engine->loadTable(table.bytes());
  engine->repair("AB");
  EXPECT_EQ(exitOf(1000), "AC");

  startAsA({"AB"});
  EXPECT_THAT([&] { engine->loadTable(table.bytes()); },
              ThrowsMessage<switchback::Error>(HasSubstr("has no next hop to \"C\" on link \"AC\"")));
}

TEST_F(Install, ALanNeighbourThatWentDownAndLeftHoldsNothingUp) {
  startAsA({"AD"});
  bind("AZ", "B");
  bind("AZ", "C");
  engine->update(network({"AZ", "BZ", "CZ", "AD", "DC"}, {lsp("x", "AC", 1)}));
  engine->plan();
  engine->repair("AZ", "B");
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  engine->update(withoutLink("BZ"));
  engine->plan();
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
}

TEST_F(Install, NextHopsThatComeAndGoDoNotUseUpTheLimit) {
  startAndPlan();
  engine->setNextHop({sizeof(swb_next_hop), "AC", "C", 0, {}, {}, 0});
  for (int i = 0; i < 4200; ++i) {
    const std::string link = std::to_string(i);
    engine->setNextHop({sizeof(swb_next_hop), link.c_str(), "F", 2, {192, 0, 2, 1}, {}, 0});
    engine->setNextHop({sizeof(swb_next_hop), link.c_str(), "F", 0, {}, {}, 0});
  }
  bind("AC");
  engine->repair("AB");
  EXPECT_EQ(exitOf(binding()), "AC");
}

TEST_F(Install, ANextHopThatRsvpHasNoMemoryForIsNotBound) {
  auto rsvp = make<swb_rsvp_config>();
  rsvp.router_id[0] = 10;
  rsvp.first_label = 2000;
  rsvp.label_count = config.label_count = 100;
  rsvp.send = [](void*, const swb_packet*) {};
  config.first_label = 1000;
  config.rsvp = &rsvp;
  kernel.addDevice();
  const swb_next_hop hop{sizeof hop, "AB", "B", 2, {192, 0, 2, 2}, {192, 0, 2, 1}, 0};
  swb_status status = SWB_ERR_MEMORY;
  for (std::size_t budget = 0; status == SWB_ERR_MEMORY; ++budget) {
    const std::size_t withoutHops = startAsA({}).exportRouterStatus().bytes().size();
    allowed = budget;
    status = swb_set_next_hop(handle(), &hop);
    allowed = SIZE_MAX;
    EXPECT_EQ(engine->exportRouterStatus().bytes().size() > withoutHops, status == SWB_OK) << budget;
  }
  EXPECT_EQ(status, SWB_OK);
}

using HeadEnd = Install;

TEST_F(HeadEnd, SwitchesWhileAnyHopOfThePrimaryIsDown) {
  startAsA({"AB", "AE"}).update(network({"AB", "BC", "CD", "AE", "ED"}, {lsp("x", "AD", 1, {"AB", "BC", "CD"})}));
  engine->plan({sizeof(swb_plan_options), 0, SWB_SCHEME_GR, 0, 0, 0, 0, nullptr, nullptr});
  engine->repair("CD", "D");
  EXPECT_EQ(exitOf(binding()), "AE");
  EXPECT_EQ(engine->lsp("x").state, SWB_UNCONFIRMED);
  engine->repair("AB");
  engine->revert("AB");
  EXPECT_EQ(exitOf(binding()), "AE");
  engine->plan();
  EXPECT_EQ(exitOf(binding()), "AE");
  engine->revert("CD");
  EXPECT_EQ(exitOf(binding()), "AB");
  EXPECT_EQ(engine->lsp("x").state, SWB_PROTECTED);
  EXPECT_EQ(swb_repair(handle(), "CD", "C"), SWB_ERR_NOT_FOUND);
  EXPECT_EQ(swb_repair(handle(), "ED", nullptr), SWB_ERR_NOT_FOUND);
}

TEST_F(HeadEnd, ARefusedTableLeavesNoWatchAndTakesNone) {
  const auto load = [&](const char* watched, bool valid) {
    capnp::MallocMessageBuilder message;
    auto table = message.initRoot<switchback::schema::RouterTable>();
    table.setRouter("A");
    auto entry = table.initEntries(valid ? 1 : 2)[0];
    entry.setInLabel(100);
    const auto leaveBy = [](auto action, const char* link) {
      action.setLink(link);
      action.setNeighbor(link + 1);
    };
    leaveBy(entry.initPrimary(), "AB");
    leaveBy(entry.initWatches(1)[0], watched);
    leaveBy(entry.getWatches()[0].initBackup(), "AE");
    const auto words = capnp::messageToFlatArray(message);
    return swb_load_table(handle(), words.begin(), words.asBytes().size());
  };
  config.flags |= SWB_CONFIG_STAGED_INSTALL;
  startAsA({"AB", "AE"});
  ASSERT_EQ(load("BC", true), SWB_OK);
  ASSERT_EQ(load("BD", false), SWB_ERR_INVALID);
  EXPECT_EQ(swb_repair(handle(), "BD", nullptr), SWB_ERR_NOT_FOUND);
  engine->install(SWB_STAGE_BREAK);
  engine->repair("BC");
  EXPECT_EQ(exitOf(100), "AE");
}

TEST_F(HeadEnd, TheFirstHopThatIsDownDecides) {
  capnp::MallocMessageBuilder message;
  auto table = message.initRoot<switchback::schema::RouterTable>();
  table.setRouter("A");
  auto entry = table.initEntries(1)[0];
  entry.setInLabel(100);
  const auto leaveBy = [](auto action, const char* link) {
    action.setLink(link);
    action.setNeighbor(link + 1);
  };
  leaveBy(entry.initPrimary(), "AB");
  leaveBy(entry.initBackup(), "AE");
  auto watches = entry.initWatches(2);
  leaveBy(watches[0], "BC");
  leaveBy(watches[1], "CD");
  leaveBy(watches[1].initBackup(), "AF");
  const auto words = capnp::messageToFlatArray(message);
  startAsA({"AB", "AE", "AF"}).loadTable(std::as_bytes(std::span(words.begin(), words.size())));

  const std::array<std::pair<const char*, const char*>, 3> steps{{{"CD", "AF"}, {"BC", "AB"}, {"AB", "AE"}}};
  for (const auto& [link, exit] : steps) {
    engine->repair(link);
    EXPECT_EQ(exitOf(100), exit);
  }
  engine->revert("BC");
  EXPECT_EQ(exitOf(100), "AE");
  engine->revert("AB");
  EXPECT_EQ(exitOf(100), "AF");
}

TEST_F(Install, ARouterDoubtsUntilWhatADumpFoundMissingIsBack) {
  static bool socketIsFull = false;
  config.netlink_send = [](void* context, const void* data, std::size_t bytes) -> std::ptrdiff_t {
    Rig& rig = *static_cast<Rig*>(context);
    const bool busy = socketIsFull && static_cast<const nlmsghdr*>(data)->nlmsg_type == RTM_NEWROUTE;
    return busy ? -EAGAIN : rig.kernel.send(data, bytes);
  };
  const auto doubts = [&] {
    const switchback::Message status = engine->exportRouterStatus();
    capnp::FlatArrayMessageReader reader(
        {reinterpret_cast<const capnp::word*>(status.bytes().data()), status.bytes().size() / 8});
    return reader.getRoot<switchback::schema::RouterStatus>().hasDoubt();
  };
  startAndPlan();
  kernel.removeRoutes(kPrefix);
  socketIsFull = true;
  engine->reconcile();
  EXPECT_TRUE(doubts());
  socketIsFull = false;
  drain(SWB_EVENT_NONE);
  EXPECT_NE(kernel.find(kPrefix), nullptr);
  EXPECT_FALSE(doubts());
}

TEST_F(Install, ASplitLspSaysWhatItMaySendAndIsTheSameAfterARestart) {
  const auto planSplit = [&] {
    startAsA({"AB", "AB2", "AB3"}).update(network({"AB2", "AB3"}, {}, 3));
    engine->update(network({"AB"}, {lsp("x", "AB", 10, {"AB"})}));
    return engine->plan({sizeof(swb_plan_options), SWB_PLAN_SPLIT, 0, 0, 0, 0, 0, nullptr, nullptr});
  };
  EXPECT_EQ(planSplit().partial, 1U);
  EXPECT_EQ(engine->lsp("x").state, SWB_PARTIAL);
  EXPECT_DOUBLE_EQ(engine->lsp("x").bandwidth, 6);
  EXPECT_EQ(exitOf(binding()), "AB");
  const auto labels = kernel.tables().labels;
  planSplit();
  EXPECT_EQ(engine->lsp("x").state, SWB_PARTIAL);
  EXPECT_EQ(kernel.tables().labels, labels);
}

}  // namespace
}  // namespace swb::test
