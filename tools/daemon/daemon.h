#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "tools/daemon/config.h"
#include "tools/daemon/journal.h"
#include "tools/daemon/listener.h"
#include "tools/daemon/machine.h"

namespace swb::daemon {

class Planner;
class Router;
class Server;

/// A running switchbackd. Its end leaves the kernel's routes in place.
class Daemon {
 public:
  /// Throws if the files are bad or in use, before it touches the kernel.
  Daemon(const std::string& configFile, Machine& machine);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon();

  [[nodiscard]] const Journal& journal() const { return journal_; }
  /// It rings at each event.
  [[nodiscard]] const Bell& bell() const { return bell_; }
  /// From any thread. The outcome also goes to the journal.
  void reload(const Reply& reply);

 private:
  void reloadNow();
  /// Blocks until the part replies, and throws its error.
  void await(const std::function<void(const Reply&)>& start);

  Bell bell_;
  Mailbox serverMail_;
  Mailbox reloadMail_;
  Journal journal_;
  Settings settings_;
  kj::AutoCloseFd lock_;
  std::optional<Listener> listener_;
  std::unique_ptr<Router> router_;
  std::unique_ptr<Planner> planner_;
  std::unique_ptr<Server> server_;
  std::atomic<bool> stopping_ = false;
  std::thread reloader_;
};

}  // namespace swb::daemon
