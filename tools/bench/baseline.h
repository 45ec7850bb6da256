#pragma once

#include <capnp/message.h>
#include <switchback/switchback.capnp.h>

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

namespace swb::tools {

/// Conventional fast reroute, for comparison: primaries are admitted in file order where they fit, and each
/// direction of a link gets one shortest bypass that ignores bandwidth. It knows only plain links between routers.
class Baseline {
 public:
  using Names = std::unordered_set<std::string_view>;

  /// Plans at once, for all LSPs or just those in `only`. The network must be valid, and outlive this.
  explicit Baseline(switchback::schema::Network::Reader network, const Names* only = nullptr);

  [[nodiscard]] std::size_t carried() const;
  /// As a Plan message, for swb_verify.
  [[nodiscard]] kj::Array<capnp::word> exportPlan() const;

 private:
  /// Arc 2i is link i from a to b, and arc 2i + 1 is the way back. An empty path is none.
  using Path = std::vector<uint32_t>;
  struct Arc {
    uint32_t from;
    uint32_t to;
    double metric;
    double room;
  };

  void readTopology();
  [[nodiscard]] Path admit(switchback::schema::Lsp::Reader lsp);
  template <class Usable>
  Path shortestPath(uint32_t from, uint32_t to, Usable usable) const;
  void writeRoute(const Path& primary, switchback::schema::PlannedLsp::Builder planned, double bandwidth) const;

  switchback::schema::Network::Reader network_;
  std::unordered_map<std::string_view, uint32_t> nodeIndex_;
  std::unordered_map<std::string_view, uint32_t> linkIndex_;
  std::vector<Arc> arcs_;
  std::vector<std::vector<uint32_t>> arcsOut_;
  std::vector<Path> primaries_;  // of each LSP
  std::vector<Path> bypasses_;   // of each arc
};

}  // namespace swb::tools
