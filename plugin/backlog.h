#pragma once

#include "rsvp-te/plan/brief.h"
#include "rsvp-te/plan/request.h"
#include "rsvp-te/plan/sites.h"
#include "rsvp-te/topology/changes.h"

namespace swb {

/// An update, as views into the caller's structs or message.
class Update {
 public:
  virtual ~Update() = default;
  [[nodiscard]] virtual std::size_t lspCount() const = 0;
  /// LSPs come one at a time, as there may be millions. The result lasts until the next call.
  virtual LspSpec lsp(std::size_t index) = 0;

  TopologyChanges topology;
  std::span<const SiteSpec> hoses;
  BriefChanges brief;
  std::span<const std::string_view> removeLsps;
};

/// The network as last described, and the changes to LSPs that no plan has taken in yet.
class Backlog {
 public:
  explicit Backlog(Memory& memory)
      : memory_(memory), topology_(emptyTopology(memory)), lsps_(memory), hoses_(memory), brief_(emptyBrief(memory)) {}

  [[nodiscard]] const SharedTopology& topology() const { return topology_; }
  [[nodiscard]] const LspChanges& lsps() const { return lsps_; }
  [[nodiscard]] const Hoses& hoses() const { return hoses_; }
  [[nodiscard]] const SharedBrief& brief() const { return brief_; }
  [[nodiscard]] bool hasLspChanges() const { return lsps_.replace || !lsps_.byName.empty(); }

  /// All or nothing. Returns false if the update changes nothing, as when an IGP repeats itself.
  bool apply(Update& update);
  /// Returns whether the LSP was waiting to be planned.
  bool withdraw(std::string_view name);
  void clearLspChanges();

 private:
  [[nodiscard]] Hoses hosesAfter(const Update& update, const Topology& topology) const;

  Memory& memory_;
  SharedTopology topology_;
  LspChanges lsps_;
  Hoses hoses_;
  SharedBrief brief_;
};

}  // namespace swb
