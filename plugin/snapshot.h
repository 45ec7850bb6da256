// Snapshots: an engine's state as bytes that every later version reads. docs/snapshots.md has the format.
#pragma once

#include "plugin/message.h"
#include "plugin/structs.h"

namespace swb {

struct SnapshotSource {
  const Backlog& backlog;
  const PlanOptions& options;
  const Plan* plan;  // the rest counts only if there is one
  const SharedTopology& plannedFrom;
  const DownHops& plannedDown;
  bool nextHopsChanged;
};

Owned<swb_message> writeSnapshot(Memory& memory, const SnapshotSource& source);

/// What the engine's configuration asks of a restored plan.
struct RestoreTerms {
  std::size_t spareLsps;
  std::string_view router;  // empty if it was granted no block
  LabelBlock granted;
};

struct Restored {
  explicit Restored(Memory& memory) : backlog(memory), plannedDown(memory) {}

  Backlog::Contents backlog;
  PlanOptions options;
  Owned<Plan> plan;
  SharedTopology plannedFrom;
  DownHops plannedDown;
  bool nextHopsChanged = false;
};

/// Throws InputError unless the bytes are a whole snapshot whose plan passes the verifier.
Restored readSnapshot(Memory& memory, const void* data, std::size_t bytes, const RestoreTerms& terms);

constexpr std::size_t kSnapshotHeaderWords = 3;

/// Puts the header before a message.
void addSnapshotHeader(swb_message& message);
/// Checks the header and the checksum, and returns the message behind them. Throws InputError.
std::span<const std::byte> snapshotBody(const void* data, std::size_t bytes);

}  // namespace swb
