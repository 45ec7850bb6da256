#pragma once

#include <functional>
#include <map>

#include "tools/daemon/config.h"
#include "tools/daemon/hops.h"
#include "tools/daemon/journal.h"
#include "tools/daemon/state_file.h"
#include "tools/daemon/table.h"
#include "tools/daemon/te_merge.h"

namespace swb::daemon {

/// The planning engine and its file. Changes gather until they are committed or rolled back.
class PlanKeeper {
 public:
  /// Blocks until the descriptor is readable.
  using Await = std::function<void(int fd)>;
  /// An LSP or VPN that a new plan leaves worse off.
  struct Casualty {
    EventType type;
    std::string name;
    std::string text;
  };

  /// Restores what is stored. Throws if that is damaged.
  PlanKeeper(files::Config::Reader config, Journal& journal, Await await);

  switchback::Engine& engine() { return engine_; }
  /// On the disk.
  [[nodiscard]] bool hasPlan() const { return committed_.labelCount != 0; }
  [[nodiscard]] bool coversRouters() const { return now_.options->getNode(); }
  [[nodiscard]] const DownHops& plannedDown() const { return now_.plannedDown; }
  [[nodiscard]] const DownHops& reportedDown() const { return now_.reportedDown; }
  [[nodiscard]] const swb_event& latestPlan() const { return latestPlan_; }
  [[nodiscard]] std::string describePlan() const;
  /// Since the last commit.
  [[nodiscard]] const std::vector<Casualty>& casualties() const { return casualties_; }
  /// Of every router.
  Tables tables();

  /// The network to apply in place of the file, for a planner that follows FRR.
  TeMerge merge(schema::Network::Reader file, const TeView& frr, const NextHops& nextHops, bool forget);
  /// Takes in the changes to the network file and the options. Returns false if there are none.
  bool apply(const Settings& settings);
  void update(Bytes update);
  void replan(const DownHops& down, bool fromScratch);
  /// Plans round the hops that are down, if that takes bandwidth from nothing that the backups still carry.
  /// Otherwise the plan stays, and the result says why.
  std::string follow(const DownHops& down);

  void commit();
  void rollBack();

 private:
  /// What is stored beside the snapshot.
  struct Facts {
    Frozen<schema::Network> file;
    Frozen<files::Options> options;
    uint32_t firstLabel = 0;
    uint32_t labelCount = 0;
    DownHops plannedDown;
    DownHops reportedDown;
    bool rerouted = false;
  };

  void setDown(const DownHops& down);
  void plan(uint32_t flags);
  void remember(const swb_event& event);
  void announce();

  Journal& journal_;
  Await await_;
  StateFile file_;
  switchback::Engine engine_;
  Facts now_;
  Facts committed_;
  Frozen<files::StoredPlanner> stored_;
  std::vector<std::string> nodes_;  // empty when it is to be read again
  swb_event latestPlan_{};
  bool planned_ = false;  // since the last commit
  std::vector<Casualty> casualties_;
};

}  // namespace swb::daemon
