// The parts of writing a snapshot. Each `measure` counts at least the words that its `store` takes.
#pragma once

#include "plugin/messages_out.h"
#include "plugin/snapshot_codes.h"

namespace swb {

void measureStored(const PlanOptions& options, Size& size);
void store(const PlanOptions& options, stored::Options::Builder out);
void measureStored(const Brief& brief, Size& size);
void store(const Brief& brief, stored::Brief::Builder out);
void measureStored(std::string_view name, const Request& request, Size& size);
void store(std::string_view name, const Request& request, stored::Request::Builder out);
void store(const SiteSpec& site, stored::Site::Builder out);

/// All of a stored plan but what it was made from.
class StoredPlanWriter {
 public:
  /// `brief` is the snapshot's own.
  StoredPlanWriter(Memory& memory, const Plan& plan, const SharedBrief& brief);

  /// Call it once, and before write.
  void measure(Size& size);
  void write(stored::Plan::Builder out);

 private:
  struct Bypass {
    Path path;
    std::span<const Label> labels;
  };

  [[nodiscard]] PlanOptions options() const;
  /// Its place in `bypasses_`, which it joins if it is new.
  std::uint32_t numberOf(const LabelledRoute& route, const Backup& backup);
  void measureLsp(const Lsp& lsp, Size& size);
  void writeLsp(const Lsp& lsp, stored::Lsp::Builder out);
  void writeRoute(const LabelledRoute& route, stored::Lsp::Route::Builder out);
  void writeLabels(stored::Plan::Builder out) const;
  /// Empty if the routing has no labels.
  [[nodiscard]] std::span<const Label> hoseLabels(const HoseLabels::Key& key) const;
  void writeShares(const Shares& shares, HoseLabels::Kind kind, capnp::List<stored::HoseRouting::Share>::Builder out);
  void writeHose(const HosePlan& hose, stored::HoseRouting::Builder out);

  Pool scratch_;
  const Plan& plan_;
  bool ownBrief_;
  Vec<Bypass> bypasses_;                           // in order of first use
  IdVec<ArcId, Vec<std::uint32_t>> bypassesFrom_;  // by first arc
};

}  // namespace swb
