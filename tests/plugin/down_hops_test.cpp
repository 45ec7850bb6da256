// Down hops and SWB_PLAN_KEEP_CARRIED, as a host uses them around a failure.
#include <capnp/serialize.h>

#include "tests/plugin/history.h"
#include "tests/plugin/rig.h"

namespace swb::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

class DownHops : public testing::Test, public Rig {
 protected:
  void setDown(const std::vector<std::pair<const char*, const char*>>& down) {
    std::vector<swb_hop> hops;
    hops.reserve(down.size());
    for (const auto& [link, neighbor] : down) hops.push_back({sizeof(swb_hop), link, neighbor});
    engine->setDownHops(hops);
  }

  /// The number of the first attempt that is adopted, or 0. `refusals` gets the causes of the others.
  int tryInTurn(std::initializer_list<std::uint32_t> attempts) {
    refusals.clear();
    for (const std::uint32_t flags : attempts) {
      swb_plan_options asked = options;
      asked.flags |= flags;
      try {
        engine->plan(asked);
        return static_cast<int>(refusals.size()) + 1;
      } catch (const switchback::Error& error) {
        EXPECT_EQ(error.status(), SWB_ERR_WOULD_DROP);
        refusals.emplace_back(error.what());
      }
    }
    return 0;
  }
  int fail(const char* link) {
    setDown({{link, nullptr}});
    return tryInTurn({SWB_PLAN_KEEP_CARRIED, SWB_PLAN_KEEP_CARRIED | SWB_PLAN_ROUTE_PRIMARIES});
  }
  int recover() {
    setDown({});
    return tryInTurn({SWB_PLAN_KEEP_CARRIED, SWB_PLAN_KEEP_CARRIED | SWB_PLAN_FROM_SCRATCH, 0});
  }

  template <class Read>
  Names fromPlan(const Read& read) {
    const Words words = wordsOf(engine->exportPlan().bytes());
    capnp::FlatArrayMessageReader reader({reinterpret_cast<const capnp::word*>(words.data()), words.size()});
    Names names;
    read(reader.getRoot<switchback::schema::Plan>(), names);
    return names;
  }
  Names skipped() {
    return fromPlan([](auto plan, Names& names) {
      for (const auto link : plan.getSkippedLinks())
        names.push_back(std::string(link.getName().cStr()) + ": " + link.getReason().cStr());
    });
  }
  Names firstPath() {
    return fromPlan([](auto plan, Names& names) {
      for (const auto link : plan.getLsps()[0].getRoutes()[0].getPath()) names.emplace_back(link.cStr());
    });
  }

  swb_plan_options options = make<swb_plan_options>();
  Names refusals;
};

TEST_F(DownHops, PlansLeaveOutTheLinkOrAcrossALanTheNeighboursLink) {
  start().update(network({"AB", "BC", "AZ", "BZ", "CZ"}));
  const auto skippedWith = [&](const char* link, const char* neighbor) {
    setDown({{link, neighbor}});
    engine->plan();
    return skipped();
  };
  EXPECT_THAT(skippedWith("AB", "B"), ElementsAre("AB: it is reported down"));
  EXPECT_THAT(skippedWith("BC", nullptr), ElementsAre("BC: it is reported down"));
  EXPECT_THAT(skippedWith("AZ", "C"), ElementsAre("CZ: it is reported down"));
  EXPECT_THAT(skippedWith("AZ", nullptr), ElementsAre("AZ: it is reported down"));
  EXPECT_THAT(skippedWith("AB", "C"), ElementsAre());
  EXPECT_THAT(skippedWith("AZ", "nobody"), ElementsAre());
  EXPECT_THAT(skippedWith("AC", "C"), ElementsAre());
  engine->update(network({"AC"}));
  engine->plan();
  EXPECT_THAT(skipped(), ElementsAre("AC: it is reported down"));
}

TEST_F(DownHops, ASecondLinkToALanIsNoWayRoundALostNeighbour) {
  start().update(network({"AB", "AZ", "BZ1", "BZ2", "CZ"}, {lsp("one", "AB", 10)}));
  engine->plan();
  EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);
  setDown({{"AZ", "B"}});
  engine->plan();
  EXPECT_THAT(skipped(), ElementsAre("BZ1: it is reported down", "BZ2: its router has another link to the same LAN"));
  EXPECT_EQ(engine->lsp("one").state, SWB_EXPOSED);
}

TEST_F(DownHops, ASecondLinkToALanIsNoWayRoundAMissingNextHop) {
  startAsA({"AB"}).update(network({"AB", "AZ1", "AZ2", "BZ1", "BZ2", "CZ"}, {lsp("one", "AB", 10)}));
  engine->plan();
  EXPECT_EQ(engine->lsp("one").state, SWB_EXPOSED);
  bind("AZ1", "C");
  engine->plan();
  EXPECT_EQ(engine->lsp("one").state, SWB_EXPOSED);
  bind("AZ1", "B");
  engine->plan();
  EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);
}

TEST_F(DownHops, OnlyAChangedListIsAChange) {
  start().update(network({"AB", "AC", "BC", "AD", "BD"}, {lsp("one", "AB", 10)}));
  engine->plan();
  engine->startPlan(options);
  setDown({{"AD", "D"}, {"BD", nullptr}});
  EXPECT_EQ(engine->lsp("one").state, SWB_UNCONFIRMED);
  EXPECT_THROW(engine->admit(lsp("two", "AB", 1)), switchback::Error);
  engine->runJob();
  drain(SWB_EVENT_PLAN);
  EXPECT_EQ(engine->counters().plans_overtaken, 1U);

  setDown({{"BD", nullptr}, {"AD", "D"}, {"BD", nullptr}});
  engine->runJob();
  EXPECT_THAT(drain(SWB_EVENT_PLAN), ElementsAre(": "));
  EXPECT_EQ(engine->counters().plans_overtaken, 1U);
  EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);
}

TEST_F(DownHops, AStatedPathIsLeftForAFailureAndTakenAgainAfterIt) {
  for (options.scheme = SWB_SCHEME_EKFLR; options.scheme <= SWB_SCHEME_UR; ++options.scheme) {
    SCOPED_TRACE(options.scheme);
    startAsA({"AB", "AC", "AD"}).update(network({"AB", "AC", "BC", "AD", "BD"}, {lsp("one", "AB", 60, {"AB"})}));
    engine->plan(options);
    const std::uint32_t label = engine->lsp("one").binding_label;
    engine->repair("AB");

    EXPECT_EQ(fail("AB"), 2);
    EXPECT_THAT(refusals, ElementsAre("the plan would take bandwidth from LSP \"one\": link \"AB\" of its path is "
                                      "skipped: it is reported down"));
    EXPECT_THAT(firstPath(), ElementsAre("AC", "BC"));
    EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);
    engine->repair("AC");
    EXPECT_EQ(exitOf(label), "AD");
    engine->revert("AC");

    engine->revert("AB");
    EXPECT_EQ(recover(), 1);
    EXPECT_THAT(firstPath(), ElementsAre("AB"));
    EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);
    EXPECT_EQ(exitOf(label), "AB");
  }
}

TEST_F(DownHops, ARingCarriesItExposedUntilTheLinkIsBack) {
  start().update(network({"AB", "BC", "AC"}, {lsp("one", "AB", 10, {"AB"})}));
  engine->plan();
  EXPECT_EQ(fail("AB"), 2);
  EXPECT_EQ(engine->lsp("one").state, SWB_EXPOSED);
  EXPECT_EQ(recover(), 1);
  EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);
}

TEST_F(DownHops, IfNoPlanKeepsAllTheOldOneServesAgainWhenTheHopIsBack) {
  start().update(network({"AB", "AC", "BC", "AD", "BD"}, {lsp("one", "AB", 90), lsp("two", "CB", 90)}));
  ASSERT_EQ(engine->plan().carried, 2U);
  const std::string before = planBytes();
  EXPECT_EQ(fail("AB"), 0);
  EXPECT_THAT(refusals, testing::Each(HasSubstr("lacks")));
  EXPECT_EQ(planBytes(), before);
  EXPECT_EQ(engine->lsp("one").state, SWB_UNCONFIRMED);

  const Words snapshot = wordsOf(engine->exportSnapshot().bytes());
  for (const bool restarts : {false, true}) {
    if (restarts) start().restore(bytesOf(snapshot));
    setDown({});
    EXPECT_EQ(engine->lsp("one").state, SWB_PROTECTED);
    EXPECT_EQ(engine->admit(lsp("three", "AB", 1)).state, SWB_PROTECTED);
  }
}

TEST_F(DownHops, WhatIsCutOffRemovedOrAskedToShrinkIsNoLoss) {
  start().update(
      network({"AB", "AC", "BC", "CD"}, {lsp("far", "AD", 10), lsp("gone", "AB", 10), lsp("big", "AB", 50)}));
  engine->plan();
  swb_changes changes = network({}, {lsp("big", "AB", 5), lsp("new", "AB", 500)});
  const char* gone = "gone";
  changes.remove_lsps = &gone;
  changes.remove_lsp_count = 1;
  engine->update(changes);
  EXPECT_EQ(fail("CD"), 1);
  EXPECT_THAT(drain(SWB_EVENT_LSP_DROPPED), ElementsAre(StartsWith("far: ")));
}

TEST_F(DownHops, APartOfASplitLspIsALoss) {
  options.flags = SWB_PLAN_SPLIT;
  start().update(network({"AB", "AC", "BC", "AD", "BD"}, {lsp("one", "AB", 150)}));
  options.flags |= SWB_PLAN_ROUTE_PRIMARIES;
  engine->plan(options);
  ASSERT_GT(engine->lsp("one").bandwidth, 100);
  setDown({{"AB", nullptr}});
  EXPECT_EQ(tryInTurn({SWB_PLAN_KEEP_CARRIED | SWB_PLAN_FROM_SCRATCH, SWB_PLAN_FROM_SCRATCH}), 2);
  EXPECT_THAT(refusals, ElementsAre(HasSubstr("LSP \"one\": it could send 100 Mbit/s in place of")));
}

TEST_F(DownHops, AVpnIsKeptWhileAnyTwoOfItsSitesAreJoined) {
  hose.max_paths = 2;
  for (const std::uint32_t policy : {SWB_POLICY_LINKS, SWB_POLICY_EDGE, SWB_POLICY_TREE}) {
    SCOPED_TRACE(policy);
    options = withHose(policy);
    start().update(network({"AB", "AC", "BC", "CD"}));
    engine->plan(options);
    ASSERT_NE(engine->admit(vpn("pair", "AD", 1)).state, SWB_REJECTED);
    ASSERT_NE(engine->admit(vpn("three", "ABD", 1)).state, SWB_REJECTED);
    EXPECT_EQ(fail("AC"), 1);
    EXPECT_EQ(fail("CD"), 0);
    EXPECT_THAT(refusals, testing::Each(StartsWith("the plan would take bandwidth from VPN \"three\": ")));
    engine->removeVpn("three");
    EXPECT_EQ(fail("CD"), 1);
    EXPECT_EQ(engine->vpn("pair").state, SWB_REJECTED);
  }
}

TEST_F(DownHops, ADesignedDemandIsKeptToo) {
  start().update(network({"AB", "CD"}));
  engine->update(network({"AC", "BC"}, {}, 10));
  capnp::MallocMessageBuilder builder;
  auto vpn = builder.initRoot<switchback::schema::Update>().getSet().initVpns(1)[0];
  vpn.setName("bank");
  auto demands = vpn.initDemands(2);
  for (unsigned i = 0; i < 2; ++i) {
    demands[i].setFrom("A");
    demands[i].setTo(i == 0 ? "B" : "D");
    demands[i].setBandwidth(i == 0 ? 50 : 1);
  }
  const auto flat = capnp::messageToFlatArray(builder);
  engine->update(std::as_bytes(std::span(flat.begin(), flat.size())));
  const auto design = make<swb_design_options>();
  options.design = &design;
  ASSERT_EQ(engine->plan(options).unplaced, 0U);

  EXPECT_EQ(fail("AB"), 0);
  EXPECT_THAT(refusals, testing::Each(HasSubstr("VPN \"bank\", the demand from \"A\" to \"B\": link")));
  EXPECT_EQ(fail("CD"), 1);
  options.design = nullptr;
  EXPECT_EQ(recover(), 3);
  EXPECT_THAT(refusals, testing::Each(HasSubstr("the plan has no design")));
}

}  // namespace
}  // namespace swb::test
