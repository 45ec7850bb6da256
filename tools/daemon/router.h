#pragma once

#include "tools/daemon/config.h"
#include "tools/daemon/forwarder.h"
#include "tools/daemon/state_file.h"

namespace swb::daemon {

/// The daemon as a router. On a thread of its own it stores each table before the forwarder may install it, so that
/// the file is never behind the kernel. Any thread makes the calls.
class Router {
 public:
  /// Returns once the stored tables are in force again.
  Router(const Settings& settings, const Frozen<files::StoredRouter>& stored, Machine& machine, Journal& journal,
         const Bell& stateChanged);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;
  ~Router();

  /// Throws if the file is damaged, or another router's.
  static Frozen<files::StoredRouter> readStored(files::Config::Reader config);

  [[nodiscard]] const Board& board() const { return board_; }

  void reconfigure(const Settings& settings, const Reply& reply);
  void install(uint32_t stage, uint64_t digest, const Table& table, const Reply& reply);
  void notify(const Hop& hop, bool down, const Reply& reply) { forwarder_.notify(hop, down, storeThen(reply)); }
  void relay(const Hops& down, const Reply& reply) { forwarder_.relay(down, storeThen(reply)); }
  void showLabels(const Reply& reply);
  void showSessions(const Reply& reply);

 private:
  void run();
  void serve(const std::function<AnyFrozen()>& work, const Reply& reply);
  Forwarder::Noted storeThen(const Reply& reply);
  void store(const Table& active, const Table& next);
  [[nodiscard]] Forwarder::Ifindexes findDevices(files::Config::Reader config);
  void replaceEngine(const Frozen<files::Config>& config, bool withTables);
  void reinstall();
  void advance(uint32_t stage, uint64_t digest, const Table& table);
  void checkHarmless(const Forwarder::Refusals& refused) const;
  void inspectMachine();

  Machine& machine_;
  Journal& journal_;
  Frozen<files::Config> config_;
  StateFile file_;
  Frozen<files::StoredRouter> stored_;
  Table active_;
  Table next_;
  Table loaded_;
  Table switched_;                     // the latest whose ingress entries went in
  Forwarder::Refusals refusedBefore_;  // of that table
  bool sound_ = false;                 // no stage has been tried since it went in
  std::string misfit_;                 // why the stored tables are not loaded
  uint64_t digest_ = 0;
  uint32_t stage_ = 0;
  Forwarder::Notices notices_;
  Forwarder::Ifindexes ifindexes_;
  std::vector<std::string> faults_;

  Board board_;
  Mailbox mailbox_;
  Forwarder forwarder_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace swb::daemon
