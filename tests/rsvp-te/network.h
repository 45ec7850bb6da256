// Small networks for tests. Nodes are single letters, and a link's name starts with its two ends, as in "AB2".
#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "rsvp-te/plan/replan.h"
#include "rsvp-te/plan/table.h"
#include "tests/support/dice.h"

namespace swb::test {

using Names = std::vector<std::string>;

inline Memory& heap() { return *std::pmr::new_delete_resource(); }

class Network {
 public:
  /// `names` are links, apart by spaces.
  explicit Network(std::string_view names = "", double capacity = 100);

  /// These add what is not there yet.
  NodeSpec& node(std::string_view name);
  LinkSpec& link(std::string_view name, double capacity = 100);
  void group(std::string_view name, std::string_view members);
  void cut(std::string_view name);
  /// `ends` is two letters. `path` is links, apart by spaces.
  LspSpec spec(std::string_view name, std::string_view ends, double bandwidth, std::string_view path = "");
  LspSpec& want(std::string_view name, std::string_view ends, double bandwidth, std::string_view path = "");

  [[nodiscard]] SharedTopology topology() const;
  /// Starts from the last plan, and takes in the LSPs wanted since.
  Plan& plan(const Options& options = {}, Progress&& progress = Progress());
  Rejection admit(const LspSpec& lsp);
  bool remove(std::string_view name);

  [[nodiscard]] const Lsp& lsp(std::string_view name) const { return *current->find(name); }
  [[nodiscard]] std::string primary(std::string_view name) const {
    return spell(lsp(name).outcome.routes[0].primary());
  }
  /// "" if the hop has none.
  [[nodiscard]] std::string backup(std::string_view name, std::size_t hop) const;
  [[nodiscard]] Names exposure(std::string_view name) const;
  [[nodiscard]] std::string reason(std::string_view name) const;
  [[nodiscard]] std::string spell(Path path) const;
  /// Every route, reason and label, for comparing plans.
  [[nodiscard]] std::string digest() const;

  std::vector<NodeSpec> nodes;
  std::vector<LinkSpec> links;
  std::vector<LspSpec> wanted;
  Replan::Settings settings;
  Memory* memory = &heap();
  Owned<Plan> current;
  PlanSummary summary{heap()};

 private:
  std::string_view keep(std::string_view text) { return texts_.emplace_back(text); }
  std::vector<std::string_view>& split(std::string_view text);

  std::deque<std::string> texts_;
  std::deque<std::vector<std::string_view>> lists_;
};

/// Has parallel links, bridges, groups, admin groups, overloaded routers and, often, a LAN named Z.
void fillAtRandom(Network& network, Dice& dice);
LspSpec randomLsp(Network& network, Dice& dice, std::string_view name);
Options randomOptions(Dice& dice);

}  // namespace swb::test
