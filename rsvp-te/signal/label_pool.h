#pragma once

#include "rsvp-te/model/units.h"
#include "solver-lite/memory.h"

namespace swb::rsvp {

/// Gives labels in turn, so that one comes back into use only long after the neighbours have stopped sending it.
class LabelPool {
 public:
  /// It starts at a random place, to keep clear of the labels of an earlier run.
  LabelPool(Memory& memory, LabelBlock block, std::uint64_t random)
      : block_(block), taken_(block.count, false, memory), next_(block.count == 0 ? 0 : random % block.count) {}

  /// `none` if all are taken.
  Label take() {
    if (used_ == block_.count) return Label::none;
    while (taken_[next_]) next_ = (next_ + 1) % block_.count;
    taken_[next_] = true;
    ++used_;
    return static_cast<Label>(block_.first + std::exchange(next_, (next_ + 1) % block_.count));
  }
  /// Ignores a label from outside the block.
  void release(Label label) {
    if (!block_.contains(label)) return;
    taken_[static_cast<std::uint32_t>(label) - block_.first] = false;
    --used_;
  }
  [[nodiscard]] std::size_t used() const { return used_; }

 private:
  LabelBlock block_;
  Vec<bool> taken_;
  std::size_t next_;
  std::size_t used_ = 0;
};

}  // namespace swb::rsvp
