#pragma once

#include "rsvp-te/plan/plan.h"

namespace swb {

using NamedLsps = std::span<const std::pair<const String, Lsp>* const>;

/// The carried LSPs whose paths touch each router, so that all tables together cost one pass over the plan.
/// It lasts until an LSP of the plan changes.
class RouterIndex {
 public:
  /// Of every router, or `only` of that one.
  RouterIndex(Memory& memory, const Plan& plan, NodeId only = NodeId::none);

  /// In name order.
  [[nodiscard]] NamedLsps at(NodeId router) const { return lsps_[router]; }

 private:
  using List = Vec<NamedLsps::value_type>;
  IdVec<NodeId, List> lsps_;
};

}  // namespace swb
