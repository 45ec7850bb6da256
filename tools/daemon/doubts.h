#pragma once

#include "tools/daemon/table.h"

namespace swb::daemon {

/// Why what the plan calls protected may not be so in the routers. An empty reason is no doubt.
struct Doubts {
  [[nodiscard]] const std::string& about(const std::map<std::string, std::string>& kind, const char* name) const {
    const auto found = kind.find(name);
    return found != kind.end() ? found->second : all;
  }

  std::string all;
  std::map<std::string, std::string> lsps;
  std::map<std::string, std::string> vpns;
};

/// Adds a doubt for what each entry that has failed in the router serves.
void addFailures(const std::string& router, const Table& table, schema::RouterStatus::Reader status, Doubts& doubts);
/// Only the planner tells a router of a failure further down, so it cannot tell of its own. Traffic that then fails to
/// switch takes room that the plan gives to others, so this is a doubt of all. It is empty if there is none.
std::string doubtOfLosing(const std::string& planner, const Tables& tables);

}  // namespace swb::daemon
