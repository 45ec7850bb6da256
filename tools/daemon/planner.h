#pragma once

#include <deque>
#include <optional>
#include <thread>

#include "tools/daemon/event_loop.h"
#include "tools/daemon/fleet.h"

namespace swb::daemon {

/// The daemon as a planner. Its thread takes each change to the engine, then the disk, then the routers, and answers.
/// So no router ever has labels that a restart would forget. Any thread makes the calls.
class Planner {
 public:
  /// Throws if the stored state is damaged.
  Planner(const Settings& settings, Journal& journal);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner();

  void start();

  void reconfigure(const Settings& settings, const Reply& reply);
  void update(const Frozen<schema::Update>& update, const Reply& reply);
  void replan(bool fromScratch, const Reply& reply);
  void admit(const Frozen<schema::Lsp>& lsp, const Reply& reply);
  void removeLsp(const std::string& name, const Reply& reply);
  void admitVpn(const Frozen<schema::Daemon::AdmitVpnParams>& vpn, const Reply& reply);
  void removeVpn(const std::string& name, const Reply& reply);
  /// `own` is the counters of the daemon's router.
  void show(schema::Topic topic, const std::string& router, const swb_counters& own, const Reply& reply);

 private:
  struct Change {
    /// It makes a plan, so it goes alone and is undone if it fails. The others share a write and a rollout.
    bool plans;
    /// Returns the answer if it has changed nothing.
    std::function<std::optional<AnyFrozen>()> apply;
    std::function<AnyFrozen(const Doubts&)> answer;
    Reply reply;
  };

  /// While the configuration has one.
  struct Frr {
    Frozen<files::Frr> config;
    TeView seen{{}, "FRR has not answered yet", true};
    std::optional<Clock::time_point> due;  // when to merge again
    NextHops nextHops;                     // the rest is of the latest merge
    DownHops down;
    std::string doubt = seen.trouble;
    std::set<std::string> warnings;
    std::optional<FrrPoller> poller;
  };

  static constexpr const char* kPlanning = "a new plan is on its way to the routers";

  void submit(Change change);
  void run();
  void turn();
  /// Runs mail and hears the routers meanwhile.
  void wait(kj::Promise<void> promise);
  void idleUntil(Clock::time_point deadline);
  void takeSettings();
  void wantTables(const Tables& tables);
  void applyChanges();
  void followHops();
  /// With what FRR has shown. Returns whether that changes anything.
  bool applySettings(const Settings& settings, bool forget);
  /// Starts, stops or keeps the poller, as the settings say.
  void pollFrr();
  [[nodiscard]] bool frrIsDue() const;
  void followFrr();
  /// What the routers report, and what FRR lacks.
  [[nodiscard]] DownHops down() const;
  /// Stores what has changed, or undoes it and throws.
  void commit();
  void rollOut();
  [[nodiscard]] Doubts doubts() const;
  [[nodiscard]] AnyFrozen summary() const;

  Journal& journal_;
  Settings settings_;
  PlanKeeper keeper_;
  Mailbox mailbox_;
  EventLoop* loop_ = nullptr;  // these two live on the thread's stack
  Fleet* fleet_ = nullptr;

  std::shared_ptr<Frr> frr_;  // shared, so that mail from an earlier poller finds nothing
  std::deque<Change> queue_;
  std::optional<DownHops> followed_;  // the latest that a replan was tried for
  std::optional<Clock::time_point> followAt_;
  Clock::time_point retryAt_;
  std::string held_;     // why no plan goes round the hops that are down
  std::string stalled_;  // why the latest rollout stopped
  Doubts unsent_;        // what has changed since the last whole rollout
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace swb::daemon
