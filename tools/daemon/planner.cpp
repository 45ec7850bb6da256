// The planner's sequence: changes, replans after failures, and rollouts.
#include "tools/daemon/planner.h"

#include <algorithm>

namespace swb::daemon {
namespace {

using namespace std::chrono_literals;

constexpr auto kRetryAfter = 1s;
constexpr const char* kUnsent = "the routers do not have it yet";

/// Unwinds the thread from any wait. Nothing but its last handler knows the type.
struct Stop {};

}  // namespace

Planner::Planner(const Settings& settings, Journal& journal)
    : journal_(journal),
      settings_(settings),
      keeper_(*settings.config, journal, [this](int fd) { wait(loop_->whenReadable(fd)); }) {}

Planner::~Planner() {
  mailbox_.post([this] { stopping_ = true; });
  if (thread_.joinable()) thread_.join();
}

void Planner::start() {
  thread_ = std::thread([this] { run(); });
}

void Planner::submit(Change change) {
  mailbox_.post([this, change = std::move(change)] { queue_.push_back(change); });
}

void Planner::run() {
  EventLoop loop(mailbox_);
  Fleet fleet(*loop.io().provider, journal_, keeper_.reportedDown(), [this] { mailbox_.bell().ring(); });
  loop_ = &loop;
  fleet_ = &fleet;
  fleet.configure(settings_.config->getPlanner().getRouters());
  unsent_.all = "the planner is starting";
  try {
    takeSettings();
    for (;;) turn();
  } catch (const Stop&) {
    return;
  }
}

void Planner::wait(kj::Promise<void> promise) {
  kj::ForkedPromise<void> awaited = promise.fork();
  for (bool done = false; !done && !stopping_;) {
    awaited.addBranch().then([&] { done = true; }).exclusiveJoin(loop_->nextMail()).wait(loop_->io().waitScope);
  }
  if (stopping_) throw Stop();
}

void Planner::idleUntil(Clock::time_point deadline) {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
  wait(loop_->nextMail().exclusiveJoin(loop_->timer().afterDelay(std::max<int64_t>(left, 0) * kj::MILLISECONDS)));
}

void Planner::turn() {
  const bool ready = keeper_.hasPlan() && fleet_->heardAll();
  const bool hopsChanged = ready && down() != followed_;
  // The routers round a dead node report it one by one.
  const auto delay = std::chrono::milliseconds(settings_.config->getPlanner().getReplanDelayMs());
  followAt_ = hopsChanged ? std::optional(followAt_.value_or(Clock::now() + delay)) : std::nullopt;
  const bool behind = ready && (!fleet_->inSync() || !unsent_.all.empty());

  if (followAt_ && Clock::now() >= *followAt_) {
    followHops();
  } else if (ready && frrIsDue()) {
    followFrr();
  } else if (!queue_.empty()) {
    applyChanges();
  } else if (behind && Clock::now() >= retryAt_) {
    rollOut();
  } else {
    idleUntil(std::min(behind ? retryAt_ : Clock::now() + kRetryAfter, followAt_.value_or(Clock::time_point::max())));
  }
}

// If the files cannot be taken in, the stored plan still serves. Without one, the routers keep what they have.
void Planner::takeSettings() {
  const std::string error = errorOf([&] {
    if (applySettings(settings_, false)) commit();
  });
  if (!error.empty()) {
    keeper_.rollBack();
    journal_.warn(fmt::format("{}: not applied, until a reload: {}", settings_.path, error));
  }
  if (keeper_.hasPlan()) wantTables(keeper_.tables());
  pollFrr();
}

void Planner::wantTables(const Tables& tables) {
  fleet_->want(tables, keeper_.coversRouters() ? settings_.config->getRouter().getName().cStr() : "");
}

void Planner::commit() {
  Tables tables;
  try {
    // A plan that has no tables, for want of an address, must not be stored.
    tables = keeper_.tables();
    keeper_.commit();
  } catch (...) {
    keeper_.rollBack();
    throw;
  }
  wantTables(tables);
}

void Planner::followHops() {
  const DownHops down = this->down();
  followAt_.reset();
  if (down == keeper_.plannedDown() && down == keeper_.reportedDown()) {
    followed_ = down;
    return;
  }
  const bool replans = down != keeper_.plannedDown();
  const std::string before = unsent_.all;
  if (replans) unsent_.all = kPlanning;
  const std::string error = errorOf([&] {
    held_ = keeper_.follow(down);
    commit();
  });
  if (!error.empty()) {
    keeper_.rollBack();
    unsent_.all = before;
    if (std::exchange(held_, error) != error) journal_.warn("cannot replan: " + held_);
    followAt_ = Clock::now() + 5 * kRetryAfter;
    return;
  }
  followed_ = down;
  if (held_.empty()) return rollOut();
  unsent_.all = before;
  journal_.warn(
      fmt::format("traffic stays on its backups, as no plan without the failed hops keeps it all: {}", held_));
}

void Planner::applyChanges() {
  const Doubts before = unsent_;
  std::vector<Change> applied;
  for (bool more = true; more;) {
    Change change = std::move(queue_.front());
    queue_.pop_front();
    if (change.plans) unsent_.all = kPlanning;
    std::optional<AnyFrozen> unchanged;
    Answer early = answerOf([&] { return (unchanged = change.apply()).value_or(AnyFrozen()); });
    more = !change.plans && !queue_.empty() && !queue_.front().plans;
    if (change.plans && !early.error.empty()) keeper_.rollBack();
    unchanged || !early.error.empty() ? change.reply(std::move(early)) : applied.push_back(std::move(change));
  }

  const std::string error = applied.empty() ? "" : errorOf([&] { commit(); });
  if (applied.empty() || !error.empty()) {
    unsent_ = before;
    if (!error.empty()) journal_.warn(error);
    for (const Change& change : applied) change.reply({{}, error});
    return;
  }
  // What was in the way of a replan may have gone.
  if (!held_.empty()) followed_.reset();
  while (!fleet_->heardAll()) idleUntil(Clock::now() + kRetryAfter);
  rollOut();
  const Doubts now = doubts();
  for (const Change& change : applied) change.reply(answerOf([&] { return change.answer(now); }));
}

void Planner::rollOut() {
  std::string error;
  const bool news = !fleet_->inSync();
  wait(fleet_->rollOut().then([&](std::string result) { error = std::move(result); }));
  if (!error.empty() && error != stalled_) journal_.warn("the new tables have to wait: " + error);
  stalled_ = error;
  retryAt_ = Clock::now() + (error.empty() ? 0s : kRetryAfter);
  if (!error.empty()) return;
  unsent_ = {};
  if (news) journal_.add(EventType::INSTALLED, "the routers have their tables");
}

Doubts Planner::doubts() const {
  Doubts all = fleet_->doubts();
  const std::string unsent = stalled_.empty() ? kUnsent : fmt::format("{}: {}", kUnsent, stalled_);
  for (const auto& each : unsent_.lsps) all.lsps.emplace(each.first, unsent);
  for (const auto& each : unsent_.vpns) all.vpns.emplace(each.first, unsent);
  if (!unsent_.all.empty() && (all.all.empty() || !stalled_.empty())) all.all = stalled_.empty() ? unsent_.all : unsent;
  if (frr_ && all.all.empty()) all.all = frr_->doubt;
  for (const auto& lost : down()) {
    if (keeper_.plannedDown().contains(lost)) continue;
    all.all = fmt::format(R"(router "{}": {} is down, and the plan covers no second failure)", lost.first,
                          lost.second.describe());
    break;
  }
  return all;
}

}  // namespace swb::daemon
