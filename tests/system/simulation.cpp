#include "tests/system/simulation.h"

#include <fmt/core.h>

#include <algorithm>

#include "tests/system/promises.h"
#include "tests/system/table_check.h"
#include "tools/formats/message.h"

namespace swb::test {
namespace {

namespace schema = switchback::schema;

class Simulation {
 public:
  Simulation(std::uint64_t seed, bool narrates, Tally& tally)
      : dice_(~seed),
        history_(seed, static_cast<History::Kind>(seed % 6)),
        cabling_(history_.links()),
        narrates_(narrates),
        tally_(tally) {
    for (char name = 'A'; name <= 'F'; ++name) {
      const auto starts = [&](const std::string& link) { return link[0] == name; };
      if (std::ranges::any_of(cabling_.links(), starts))
        routers_.emplace_back(std::string{name}, cabling_, dice_).boot();
    }
    if (dice_.oneIn(2)) office_.emplace("", cabling_, dice_).boot();
    rolledOut_ = rolloutLength();
  }

  void step() {
    act();
    if (!dice_.oneIn(4)) passHoldDowns();
    rollOut(dice_.oneIn(6) ? dice_.below(rolloutLength()) : rolloutLength());
    checkLedger();
    checkKernels();
    checkTraffic();
  }

  void finish() {
    planner().halt();
    for (Station& router : routers_) router.halt();
    if (planner().bytesInUse() != 0 || std::ranges::any_of(routers_, &Station::bytesInUse))
      throw Violation("an engine has kept memory after its end");
  }

 private:
  /// In half of the runs, router A plans.
  Station& planner() { return office_ ? *office_ : routers_[0]; }
  Station& anyRouter() { return routers_[dice_.below(routers_.size())]; }
  [[nodiscard]] std::size_t rolloutLength() const { return 4 * routers_.size(); }
  [[nodiscard]] bool rolling() const { return rolledOut_ < rolloutLength(); }
  [[nodiscard]] bool anyInjured() const { return std::ranges::any_of(routers_, &Station::injured); }
  [[nodiscard]] bool planUsesABrokenHop() const {
    return std::ranges::any_of(cabling_.crossings(),
                               [&](const Crossing& each) { return cabling_.broken(each) && promises_.uses(each); });
  }

  void note(const char* kind, const std::string& detail = "") {
    ++tally_[kind];
    if (narrates_) fmt::print("  {} {}\n", kind, detail);
  }

  void act() {
    const unsigned roll = dice_.below(100);
    if (anyInjured() && dice_.oneIn(4)) return heal();
    if (roll < 6) return fail();
    if (roll < 14 && !outages_.empty()) return mend();
    if (roll >= 14 && roll < 17) return injure();
    if (roll >= 17 && roll < 20) return vandalise();
    if (roll >= 20 && roll < 24) return restart(anyRouter());
    if (roll == 24) return restart(planner());
    // The next change may reuse labels that the routers still need.
    if (rolling()) return note("step: wait for the routers");
    if (roll < 30 || (planUsesABrokenHop() && roll < 60)) return change("step: replan", replanning());
    if (roll < 32)
      return change("step: start a plan",
                    [](switchback::Engine& engine) { return std::to_string(swb_plan(engine.get(), nullptr)); });
    if (roll < 35) return change("step: run or cancel a job", finishing(dice_.oneIn(2)));
    if (roll < 38) planner().allowAllocations(dice_.below(1U << dice_.below(8)));
    change(roll < 38 ? "step: a call short of memory" : "step: update, admit, remove or plan", history_.next());
  }

  static Step finishing(bool cancels) {
    return [cancels](switchback::Engine& engine) {
      if (cancels) engine.cancel();
      return std::to_string(swb_run_job(engine.get()));
    };
  }

  [[nodiscard]] Step replanning() const {
    return [this](switchback::Engine& engine) {
      std::vector<swb_hop> down;
      for (const Crossing& each : cabling_.crossings()) {
        if (cabling_.broken(each)) down.push_back({sizeof(swb_hop), each.link.c_str(), each.to.c_str()});
      }
      engine.setDownHops(down);
      return history_.replan()(engine);
    };
  }

  void change(const char* kind, const Step& call) {
    switchback::Engine& engine = planner().engine();
    const std::uint64_t adopted = engine.counters().plans_adopted;
    const std::string answer = call(engine);
    planner().allowAllocations(SIZE_MAX);
    note(kind, answer);
    if (answer.find("internal error") != std::string::npos) throw Violation(answer);
    planner().drain();
    const bool replanned = engine.counters().plans_adopted != adopted;
    if (replanned) plannedNetwork_ = wordsOf(engine.exportNetwork().bytes());
    if (plannedNetwork_.empty()) return;
    plan_ = wordsOf(engine.exportPlan().bytes());
    tables_.clear();
    for (const Station& router : routers_) tables_.push_back(tableOf(router));
    earlier_ = std::exchange(
        promises_, Promises(cabling_, bytesOf(plannedNetwork_), bytesOf(plan_), tables_, booksOf(engine, cabling_)));
    rolledOut_ = 0;
    if (!office_) planner().expect(tables_[0]);
  }

  Words tableOf(const Station& router) {
    swb_message* table = nullptr;
    if (swb_export_table(planner().engine().get(), router.name().c_str(), &table) == SWB_OK)
      return wordsOf(switchback::Message(table).bytes());
    capnp::MallocMessageBuilder empty;
    empty.initRoot<schema::RouterTable>().setRouter(router.name());
    return wordsOf(tools::bytesOf(capnp::messageToFlatArray(empty)));
  }

  void rollOut(std::size_t moves) {
    for (; moves > 0 && rolling(); --moves, ++rolledOut_) {
      const auto stage = static_cast<std::uint32_t>(rolledOut_ / routers_.size());
      const std::size_t index = rolledOut_ % routers_.size();
      Station& router = routers_[index];
      if (stage == 0 && &router != &planner() && router.table() != tables_[index]) router.load(tables_[index]);
      if (stage == 0 || router.hasFinished() || router.install(stage)) continue;
      if (!router.injured())
        throw Violation(fmt::format("router {} cannot finish stage {}: {}", router.name(), stage, router.troubles()));
      return;
    }
  }

  void apply(const Breakage& breakage, int times) {
    cabling_.add(breakage, times);
    for (Station& router : routers_) router.followCabling();
  }

  void passHoldDowns() {
    for (Station& router : routers_) router.passHoldDown();
  }

  void fail() {
    if (promises_.failures().empty() || outages_.size() == 3) return note("step: wait");
    const Breakage& breakage = outages_.emplace_back(promises_.failures()[dice_.below(promises_.failures().size())]);
    note(planUsesABrokenHop() ? "step: a failure before the replan" : "step: a failure", breakage.name);
    apply(breakage, 1);
  }

  void mend() {
    std::swap(outages_[dice_.below(outages_.size())], outages_.back());
    note("step: a failure ends", outages_.back().name);
    apply(outages_.back(), -1);
    outages_.pop_back();
  }

  void injure() {
    Station& router = anyRouter();
    note("step: netlink starts to fail", router.name());
    router.injure();
  }

  void heal() {
    note("step: netlink recovers");
    for (Station& router : routers_) {
      if (router.injured()) router.heal();
    }
  }

  void vandalise() {
    Station& router = anyRouter();
    note("step: another process changes a route", router.name());
    router.vandalise();
  }

  void restart(Station& station) {
    const bool plans = &station == &planner();
    const bool cold = dice_.oneIn(3);
    note(plans ? "step: the planner restarts" : "step: a router restarts", station.name() + (cold ? " cold" : ""));
    const Words snapshot = plans ? wordsOf(station.engine().exportSnapshot().bytes()) : Words();
    station.halt();
    if (cold) station.emptyKernel();
    station.boot(snapshot);
    if (plans && !plan_.empty() && wordsOf(station.engine().exportPlan().bytes()) != plan_)
      throw Violation("the restored plan differs");
  }

  // A restored plan has reserved everything afresh, in another order.
  void checkLedger() {
    Words snapshot = wordsOf(planner().engine().exportSnapshot().bytes());
    if (snapshot != recounted_) {
      auditor_.restore(bytesOf(snapshot));
      recount_ = booksOf(auditor_, cabling_);
      recounted_ = std::move(snapshot);
    }
    if (booksOf(planner().engine(), cabling_) != recount_) throw Violation("the ledger differs from a recount");
    ++tally_["check: ledger"];
  }

  void checkKernels() {
    for (Station& router : routers_) {
      if (rolling() || router.injured() || router.table().empty() || !router.takeStirred()) continue;
      checkKernelAgainstTable(router, cabling_);
      ++tally_["check: kernel"];
    }
  }

  /// As a host would judge it, from the API alone.
  bool bearsOut(Station& router) {
    const switchback::Message message = router.engine().exportRouterStatus();
    const tools::MessageView<schema::RouterStatus> status(message.bytes());
    for (const auto hop : status.root().getHops()) {
      const Crossing& crossing =
          cabling_.find(router.name()[0], tools::view(hop.getLink()), tools::view(hop.getNeighbor()));
      if (promises_.uses(crossing) && (hop.getState() != schema::RouterStatus::State::UP || hop.getUnresolved()))
        return false;
    }
    return !status.root().hasDoubt() && status.root().getFailures().size() == 0 &&
           router.engine().counters().entries_pending == 0;
  }

  void checkTraffic() {
    if (rolling()) earlier_.checkNoLoops(routers_);
    // An engine that plans must judge its own kernel.
    const auto agrees = [&](Station& router) { return &router == &planner() || bearsOut(router); };
    const bool bornOut = !rolling() && std::ranges::all_of(routers_, agrees);
    const bool ownKernel = office_ || (bornOut && bearsOut(planner()));
    const unsigned promised = bornOut ? promises_.ask(planner().engine(), ownKernel, dice_) : 0;
    // A router that cannot use netlink may not have heard of a failure.
    if (promised == 0 || (anyInjured() && !outages_.empty())) return promises_.checkNoLoops(routers_);
    promises_.checkDelivery(routers_, {});
    tally_["check: a promise, as things stand"] += promised;
    if (anyInjured() || promises_.failures().empty()) return;
    const Breakage& breakage = promises_.failures()[dice_.below(promises_.failures().size())];
    if (narrates_) fmt::print("  trying {}\n", breakage.name);
    apply(breakage, 1);
    promises_.checkDelivery(routers_, breakage);
    apply(breakage, -1);
    passHoldDowns();
    tally_["check: a promise, in one more failure"] += promised;
  }

  static swb_config auditing() {
    auto config = make<swb_config>();
    config.flags = SWB_CONFIG_NO_WORKER;
    config.spare_lsps = 1;
    return config;
  }

  Dice dice_;
  History history_;
  Cabling cabling_;
  bool narrates_;
  Tally& tally_;
  Stations routers_;
  std::optional<Station> office_;
  std::vector<Breakage> outages_;

  Words plannedNetwork_;
  Words plan_;
  std::vector<Words> tables_;
  std::size_t rolledOut_ = 0;  // routers times stages, of which loading is the first
  Promises promises_;
  Promises earlier_;

  switchback::Engine auditor_{auditing()};
  Words recounted_;
  Books recount_;
};

}  // namespace

void simulate(std::uint64_t seed, unsigned steps, bool narrates, Tally& tally) {
  Simulation simulation(seed, narrates, tally);
  unsigned step = 0;
  try {
    for (; step < steps; ++step) {
      if (narrates) fmt::print("{}\n", step);
      simulation.step();
    }
    simulation.finish();
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("seed {}, step {}: {}", seed, step, error.what()));
  }
}

}  // namespace swb::test
