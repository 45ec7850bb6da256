#pragma once

#include "rsvp-te/model/options.h"
#include "rsvp-te/topology/topology.h"

namespace swb {

enum class FailureId : std::uint32_t { none = UINT32_MAX };

/// Throws InputError if a ledger for this network would be past its limit.
void checkLedgerSize(const Topology& topology, const Options& options);

/// The single failures that a plan must survive, numbered for the ledger.
class FailureModel {
 public:
  FailureModel(Memory& memory, const Topology& topology, const Options& options);

  [[nodiscard]] std::size_t size() const { return failures_.size(); }
  [[nodiscard]] Failure operator[](FailureId id) const { return id == FailureId::none ? Failure{} : failures_[id]; }

  /// The failures that take `arc` down.
  [[nodiscard]] std::span<const FailureId> threats(ArcId arc) const {
    return {threats_.data() + start_[raw(arc)], threats_.data() + start_[raw(arc) + 1]};
  }
  [[nodiscard]] bool kills(FailureId failure, ArcId arc) const {
    const std::size_t bit = raw(failure) * arcCount_ + raw(arc);
    return (dead_[bit / 64] >> bit % 64 & 1U) != 0;
  }
  [[nodiscard]] bool hits(FailureId failure, Path path) const {
    return std::ranges::any_of(path, [&](ArcId arc) { return kills(failure, arc); });
  }
  [[nodiscard]] bool isFailureOf(FailureId id, NodeId router) const {
    return failures_[id] == Failure{Failure::Kind::node, raw(router)};
  }

 private:
  std::size_t arcCount_;
  IdVec<FailureId, Failure> failures_;
  Vec<FailureId> threats_;
  Vec<std::uint32_t> start_;
  Vec<std::uint64_t> dead_;
};

}  // namespace swb
