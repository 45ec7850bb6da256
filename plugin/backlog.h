#pragma once

#include "rsvp-te/plan/brief.h"
#include "rsvp-te/plan/request.h"
#include "rsvp-te/plan/sites.h"
#include "rsvp-te/topology/changes.h"
#include "rsvp-te/topology/down_hops.h"

namespace swb {

class Plan;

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
  std::span<const std::string_view> removeHoses;
};

/// The network as last described, and the changes to LSPs that no plan has taken in yet.
class Backlog {
 public:
  struct Contents {
    explicit Contents(Memory& memory)
        : topology(emptyTopology(memory)), lsps(memory), hoses(memory), brief(emptyBrief(memory)), down(memory) {}

    SharedTopology topology;
    LspChanges lsps;
    Hoses hoses;
    SharedBrief brief;
    DownHops down;
  };

  explicit Backlog(Memory& memory) : memory_(memory), now_(memory) {}

  [[nodiscard]] const SharedTopology& topology() const { return now_.topology; }
  [[nodiscard]] const LspChanges& lsps() const { return now_.lsps; }
  [[nodiscard]] const Hoses& hoses() const { return now_.hoses; }
  [[nodiscard]] const SharedBrief& brief() const { return now_.brief; }
  [[nodiscard]] const DownHops& down() const { return now_.down; }
  [[nodiscard]] bool hasLspChanges() const { return now_.lsps.replace || !now_.lsps.byName.empty(); }

  /// All or nothing. Returns false if the update changes nothing, as when an IGP repeats itself.
  bool apply(Update& update, const Plan* plan);
  /// Likewise.
  bool setDown(std::span<const HopSpec> hops);
  /// Returns whether the LSP was waiting to be planned.
  bool withdraw(std::string_view name);
  void clearLspChanges();
  void replace(Contents contents) noexcept { now_ = std::move(contents); }

 private:
  [[nodiscard]] Hoses hosesAfter(const Update& update, const Topology& topology) const;

  Memory& memory_;
  Contents now_;
};

}  // namespace swb
