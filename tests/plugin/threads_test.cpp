#include <sys/wait.h>

#include <poll.h>

#include <csignal>
#include <future>
#include <thread>

#include "tests/plugin/rig.h"
#include "tests/support/dice.h"

namespace swb::test {
namespace {

const Names kLinks{"AB", "AC", "AD", "BC", "CD", "BE", "CE", "DF", "EF", "CF"};

class Threads : public testing::Test, public Rig {
 protected:
  void begin(std::uint32_t flags = 0) {
    config.flags = flags;
    std::vector<swb_lsp> lsps{lsp("x", "AB", 1, {"AB"})};
    Dice dice(1);
    for (int i = 0; i < 1500; ++i) {
      std::string routers = "ABCDEF";
      dice.shuffle(routers);
      lsps.push_back(lsp(std::to_string(i), routers.substr(0, 2), 1 + dice.below(9)));
    }
    startAsA({"AB", "AC", "AD"}).update(network(kLinks, lsps, 1000));
  }

  swb_event awaitPlan() {
    for (;;) {
      pollfd ready{engine->fd(), POLLIN, 0};
      poll(&ready, 1, -1);
      const swb_event event = engine->nextEvent();
      if (event.type == SWB_EVENT_PLAN) return event;
    }
  }
};

TEST_F(Threads, TheWorkersPlanIsTheHostsOwn) {
  begin(SWB_CONFIG_NO_WORKER);
  engine->plan();
  const std::string alone = planBytes();
  begin();
  engine->plan();
  EXPECT_EQ(planBytes(), alone);
}

TEST_F(Threads, TwoThreadsFindTheHoseRoutingThatOneDoes) {
  // Large enough for the solver to share out its work.
  Names links;
  for (char from = 'A'; from < 'A' + 16; ++from) {
    for (const int stride : {1, 3}) links.push_back({from, static_cast<char>('A' + (from - 'A' + stride) % 16)});
  }
  hose.gap = 0.05;
  std::vector<std::string> plans;
  for (const std::uint32_t flags : {0U, unsigned{SWB_CONFIG_NO_WORKER}}) {
    config.flags = flags;
    start().update(network(links));
    EXPECT_GT(engine->plan(withHose()).theta, 0);
    plans.push_back(planBytes());
  }
  EXPECT_TRUE(plans[0] == plans[1]);
}

TEST_F(Threads, RepairGoesThroughWhileTheWorkerIsStuck) {
  std::atomic<bool> armed = false;
  std::promise<void> stuck;
  std::promise<void> released;
  onAllocate = [&, host = std::this_thread::get_id()] {
    if (std::this_thread::get_id() == host || !armed.exchange(false)) return;
    stuck.set_value();
    released.get_future().wait();
  };
  begin();
  engine->plan();
  const std::uint32_t label = engine->lsp("x").binding_label;
  armed = true;
  engine->startPlan(make<swb_plan_options>());
  stuck.get_future().wait();
  engine->repair("AB");
  EXPECT_THAT(exitOf(label), testing::AnyOf("AC", "AD"));
  released.set_value();
  EXPECT_EQ(awaitPlan().status, SWB_OK);
  engine.reset();
}

TEST_F(Threads, AfterAStormOfChangesThePlanIsOfTheLastTopology) {
  begin();
  engine->plan();
  Dice dice(2);
  for (int i = 0; i < 60; ++i) {
    const std::string& link = kLinks[3 + dice.below(kLinks.size() - 3)];
    engine->update(dice.oneIn(2) ? withoutLink(link.c_str()) : network({link}, {}, 500 + dice.below(500)));
    engine->startPlan(make<swb_plan_options>());
    if (dice.oneIn(4)) engine->cancel();
    if (dice.oneIn(2)) engine->removeLsp(std::to_string(i).c_str());
    engine->repair("AC");
    engine->revert("AC");
    if (dice.oneIn(4)) {
      EXPECT_EQ(awaitPlan().status, SWB_OK);
    }
  }
  engine->plan();
  EXPECT_GT(engine->counters().plans_overtaken, 0U);
  EXPECT_EQ(engine->verify(make<swb_plan_options>(), engine->exportPlan().bytes()).violation, nullptr);
  EXPECT_EQ(engine->counters().entries_installed, kernel.routeCount());
}

TEST_F(Threads, AHostMayRunJobsOnAThreadOfItsOwnAndSeesTheirProgress) {
  std::promise<void> resume;
  begin(SWB_CONFIG_NO_WORKER);
  std::atomic<std::size_t> seen = 0;
  // The job waits at its first allocation after it has reported progress, so that the report is seen in time.
  engine->startPlan(make<swb_plan_options>());
  drain(SWB_EVENT_NONE);
  pollfd ready{engine->fd(), POLLIN, 0};
  onAllocate = [ready, &seen, &resume, host = std::this_thread::get_id()]() mutable {
    if (std::this_thread::get_id() != host && poll(&ready, 1, 0) == 1 && seen++ == 0) resume.get_future().wait();
  };
  std::thread runner([&] { EXPECT_TRUE(engine->runJob()); });
  while (seen == 0) std::this_thread::yield();
  const swb_event event = engine->nextEvent();
  EXPECT_EQ(event.type, SWB_EVENT_PROGRESS);
  EXPECT_GT(event.progress, 0);
  resume.set_value();
  EXPECT_GT(awaitPlan().carried, 0U);
  runner.join();
  onAllocate = nullptr;
}

TEST_F(Threads, DestroyingTheEngineMidPlanReturnsAllMemory) {
  begin();
  engine->startPlan(make<swb_plan_options>());
  engine.reset();
  EXPECT_EQ(bytesInUse, 0U);
}

#ifndef SWITCHBACK_SANITIZED  // they do not let a child of a process with threads start one
TEST_F(Threads, AHostMayForkToBecomeADaemon) {
  config.flags = 0;
  start().update(network({"AB"}, {lsp("x", "AB", 1)}));
  engine->plan();
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    const bool planned = engine->plan().carried == 1;
    engine.reset();
    _exit(planned ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}
#endif

TEST_F(Threads, TheWorkerTakesNoneOfTheHostsSignals) {
  std::atomic<int> blocked = -1;
  onAllocate = [&, host = std::this_thread::get_id()] {
    sigset_t mask;
    pthread_sigmask(SIG_SETMASK, nullptr, &mask);
    if (std::this_thread::get_id() != host) blocked = sigismember(&mask, SIGTERM);
  };
  begin();
  engine->plan();
  engine.reset();
  EXPECT_EQ(blocked, 1);
}

}  // namespace
}  // namespace swb::test
