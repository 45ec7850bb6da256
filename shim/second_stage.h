// The private labels of two-stage repair.
//
// A bypass to the next router only puts labels on top of what the primary sends. So all of its routes can write their
// primary's labels under one private label, which alone has the two next hops: it pops, or swaps to the bypass.
#pragma once

#include <memory_resource>
#include <span>
#include <vector>

#include "shim/fib.h"

namespace swb::shim {

class SecondStage {
 public:
  static constexpr std::uint32_t kMostLabels = 4096;

  SecondStage(Fib& fib, Label first, std::uint32_t count, std::pmr::memory_resource* memory);

  std::size_t capacity() const { return slots_.size(); }
  bool owns(Key key) const { return key.isLabel() && static_cast<std::uint32_t>(key.label()) - first_ < slots_.size(); }

  // Counts the route as a user of its private label, which it installs if it is the first. `names` identify the next
  // hops across restarts. The form is plain unless that label is in the kernel.
  Form join(const Route& route, std::span<const std::uint64_t> names);
  void leave(Group group) { --slots_[static_cast<std::size_t>(group)].users; }
  // Whether join would now answer differently for some route.
  bool takeChange();
  // Erases the labels that no route wants. No route in the kernel may lead to them.
  void collect();

 private:
  struct Slot {
    std::uint32_t users = 0;
    bool ready = false;
  };

  Key keyOf(std::size_t slot) const { return Key::ofLabel(Label{first_ + static_cast<std::uint32_t>(slot)}); }
  bool isReady(std::size_t slot) const;
  bool isBlind();
  Group place(Route shared, std::uint64_t hash);
  bool claim(std::size_t slot, const Route& shared);

  Fib& fib_;
  std::uint32_t first_;
  std::pmr::vector<Slot> slots_;
  std::pmr::vector<std::uint16_t> claimed_;
  bool starved_ = false;  // some route found no label
  bool surveyed_ = false;
  bool deferred_ = false;       // some route has come while it was blind
  bool labelsMayFree_ = false;  // and some were on their way out then, or have gone since
  bool changed_ = false;
};

}  // namespace swb::shim
