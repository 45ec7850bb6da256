// An engine with a host around it: a metered allocator, a log and a mock kernel.
#pragma once

#include <gmock/gmock.h>

#include <atomic>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <switchback/switchback.hpp>
#include <vector>

#include "shim/mock/kernel.h"

namespace swb::test {

using switchback::make;
using Names = std::vector<std::string>;

class Rig {
 public:
  Rig();
  ~Rig();

  /// Creates the engine from `config`, in place of any earlier one.
  switchback::Engine& start();
  /// Starts as router A, with a next hop on each of `links`.
  switchback::Engine& startAsA(const Names& links);
  void bind(const std::string& link, const std::string& neighbor = "");

  /// Nodes are single letters, and a link's name starts with its two ends.
  swb_changes network(const Names& links, const std::vector<swb_lsp>& lsps = {}, double capacity = 100);
  swb_changes withoutLink(const char* link);
  /// `ends` is two letters.
  swb_lsp lsp(const std::string& name, const std::string& ends, double bandwidth, const Names& path = {});

  /// A site at each of the letters, with the same ingress and egress.
  swb_vpn vpn(const std::string& name, const std::string& routers, double rate, std::uint32_t flags = 0);
  swb_plan_options withHose(std::uint32_t policy = SWB_POLICY_LINKS);

  /// Each as "name: text", up to the first SWB_EVENT_NONE.
  Names drain(std::uint32_t type);
  /// The link on which a packet with this label leaves, or "".
  std::string exitOf(std::uint32_t label) const;
  std::string planBytes();
  [[nodiscard]] swb_engine* handle() const { return engine->get(); }

  swb_config config = make<swb_config>();
  swb_hose_options hose = make<swb_hose_options>();
  shim::MockKernel kernel;
  Names log;
  std::function<void()> onLog;
  std::function<void()> onAllocate;
  std::function<void(bool entering)> onKernel;
  std::atomic<std::size_t> allowed = SIZE_MAX;  // further allocations that succeed
  std::atomic<std::size_t> allocations = 0;
  std::atomic<std::size_t> bytesInUse = 0;
  std::optional<switchback::Engine> engine;

 private:
  const char* keep(const std::string& text) { return texts_.emplace_back(text).c_str(); }

  Names devices_{"", "lo"};  // by ifindex
  std::deque<std::string> texts_;
  std::deque<std::vector<const char*>> lists_;
  std::deque<std::vector<swb_node>> nodes_;
  std::deque<std::vector<swb_link>> links_;
  std::deque<std::vector<swb_lsp>> lsps_;
  std::deque<std::vector<swb_site>> sites_;
};

}  // namespace swb::test
