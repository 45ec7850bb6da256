#pragma once

#include <map>
#include <optional>
#include <set>
#include <thread>

#include "tools/daemon/board.h"
#include "tools/daemon/hops.h"
#include "tools/daemon/machine.h"
#include "tools/daemon/rsvp_host.h"
#include "tools/daemon/table.h"

namespace swb::daemon {

/// Owns the router's engine, on a thread that waits for nothing but the kernel and its mail: no client, disk or plan.
/// One other thread makes the calls that block.
class Forwarder {
 public:
  /// The hops that others say are down.
  struct Notices {
    Hops reported;  ///< This router's, by its host.
    Hops relayed;   ///< Other routers', by the planner.
  };
  /// Called on the forwarder's thread, with the error if any, and the notices as they then stand.
  using Noted = std::function<void(const std::string& error, const Notices& notices)>;
  using Ifindexes = Machine::Ifindexes;
  /// Why the kernel refused each entry, by its key.
  using Refusals = std::map<std::string, std::string>;

  Forwarder(Machine& machine, Journal& journal, Board& board, Notices notices);
  Forwarder(const Forwarder&) = delete;
  Forwarder& operator=(const Forwarder&) = delete;
  ~Forwarder();

  /// Blocks. A new engine replaces the old, if it takes each of the tables. The last stays loaded.
  void configure(const Frozen<files::Config>& config, const Ifindexes& ifindexes, const std::vector<Table>& tables);
  /// Blocks.
  void bind(const Ifindexes& ifindexes);
  /// These two block, and are for RSVP.
  void describe(schema::Network::Reader teDatabase);
  Frozen<schema::Sessions> sessions();
  /// Blocks. It sends nothing.
  void load(const Table& table);
  /// Blocks until the kernel has answered for the whole stage.
  Refusals install(uint32_t stage);
  /// Blocks. Since the latest install began.
  Refusals refused();

  void notify(const Hop& hop, bool down, const Noted& done);
  void relay(const Hops& down, const Noted& done);

 private:
  void run();
  void call(const std::function<void()>& work);
  void note(const std::function<void()>& work, const Noted& done);
  /// Returns false if more events wait.
  bool drain();
  void publish();
  void bindAll(switchback::Engine& engine, files::Router::Reader router, const Ifindexes& ifindexes) const;
  Hops holdingHops();
  void setDown(const Hop& hop, bool down);

  Machine& machine_;
  Journal& journal_;
  Board& board_;
  Mailbox mailbox_;

  Frozen<files::Config> config_;
  Hops own_;
  Notices notices_;
  std::unique_ptr<RsvpHost> rsvp_;
  Clock::time_point rsvpDue_ = Clock::time_point::max();
  std::optional<switchback::Engine> engine_;
  Refusals refused_;
  std::function<void()> whenSettled_;
  Clock::time_point nextLook_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace swb::daemon
