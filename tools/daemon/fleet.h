#pragma once

#include <functional>
#include <map>
#include <memory>

#include "tools/daemon/client.h"
#include "tools/daemon/doubts.h"
#include "tools/daemon/plan_keeper.h"

namespace swb::daemon {

/// The planner's connections to its routers, its own included. It follows their state, and brings them their tables.
class Fleet : private kj::TaskSet::ErrorHandler {
 public:
  /// `down` stands until each router has spoken. `changed` is called when one comes, goes or changes.
  Fleet(kj::AsyncIoProvider& io, Journal& journal, const DownHops& down, std::function<void()> changed);
  ~Fleet();

  /// Not during a rollout, and nor is the next.
  void configure(capnp::List<files::Planner::Peer>::Reader routers);
  /// `mayFail` is the planner's own router if the plan covers its failure, and otherwise empty.
  void want(const Tables& tables, const std::string& mayFail);

  /// Whether each router has answered, or failed to, since the start.
  [[nodiscard]] bool heardAll() const;
  [[nodiscard]] const DownHops& down() const { return down_; }
  [[nodiscard]] const NextHops& nextHops() const { return nextHops_; }
  [[nodiscard]] bool inSync() const;
  /// Takes all routers through each stage in turn. It stops at one that fails, and gives the cause.
  kj::Promise<std::string> rollOut();

  [[nodiscard]] Doubts doubts() const;
  /// What a router last said, with the trouble of reaching it among its faults. For an empty name, all of them.
  void report(const std::string& name, schema::Report::Builder out) const;

 private:
  struct Peer;

  void taskFailed(kj::Exception&& error) override;
  Peer& peerNamed(const std::string& name);
  kj::Promise<void> follow(Peer& peer);
  kj::Promise<void> watch(Peer& peer);
  void hear(Peer& peer, schema::RouterState::Reader state);
  void lose(Peer& peer, const std::string& cause);
  void relayIfNews();
  kj::Promise<std::string> runStage(uint32_t stage, const std::vector<Peer*>& peers);
  kj::Promise<std::string> install(Peer& peer, uint32_t stage);
  [[nodiscard]] bool excused(const Peer& peer) const;
  [[nodiscard]] bool behind(const Peer& peer) const;
  [[nodiscard]] std::string doubtOf(const Peer& peer) const;

  kj::AsyncIoProvider& io_;
  Journal& journal_;
  std::function<void()> changed_;
  DownHops down_;
  NextHops nextHops_;
  std::string standing_;  // the doubt that the tables themselves give
  std::map<std::string, std::unique_ptr<Peer>> peers_;
  kj::TaskSet relays_;
};

}  // namespace swb::daemon
