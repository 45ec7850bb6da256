// Stands above the Fib and gives each route the form in which it shares its repair with others, where it can.
//
// A route is plain, and repaired in the batch, for as long as what it would share is not in the kernel. Only the
// constructor and reserveNextHops allocate, and set where the Fib's would.
#pragma once

#include <memory_resource>
#include <optional>
#include <vector>

#include "shim/gates.h"
#include "shim/second_stage.h"

namespace swb::shim {

enum class RepairMode : std::uint8_t { Batch, TwoStage, Gate };

class Sharing {
 public:
  struct Settings {
    RepairMode mode = RepairMode::Batch;
    std::uint8_t protocol = 0;
    Label firstPrivate{};
    std::uint32_t privateCount = 0;
    bool watched = false;
  };

  // Only a batch in a kernel that is not watched does without a monitor.
  Sharing(Fib& fib, const Monitor* monitor, const Settings& settings, std::pmr::memory_resource* memory);

  void reserveNextHops(std::size_t count);
  // `name` is the same for the same next hop after a restart.
  void nameNextHop(NextHopId nextHop, std::uint64_t name) { names_[static_cast<std::size_t>(nextHop)] = name; }
  bool isPrivate(Key key) const { return stage_.owns(key); }

  // As the Fib's own, which these call.
  void reserve(std::size_t calls) { fib_.reserve(calls + stage_.capacity()); }
  void set(const Route& route);
  void erase(Key key) noexcept;
  void setDown(NextHopId nextHop, bool down);
  bool backsUp(NextHopId primary, NextHopId backup) const;
  // A route is no more installed than the label that it relays to.
  Status status(Key key) const;

  // After a next hop's device, MTU or link-layer address has changed.
  void reshape();
  // Looks at each gate, or only at those in trouble.
  void mendGates(bool all);
  int takeGateError() { return gates_ ? gates_->takeError() : 0; }
  // Sets again, and flushes, the routes whose form is out of date.
  void tend();
  // Removes what no route shares any more, once the kernel has no route that could lead to it.
  void collect();

 private:
  Form join(const Route& route);
  void leave(Group group);
  bool handsOver(const Route& route) const;
  bool isLoopback(NextHopId nextHop) const { return fib_.adjacency(nextHop) == kLoopbackAdjacency; }
  std::uint32_t mtuOf(const Route& route, const LabelStack& relayed) const;

  Fib& fib_;
  const Monitor* monitor_;
  RepairMode mode_;
  std::pmr::vector<std::uint64_t> names_;
  SecondStage stage_;
  std::optional<Gates> gates_;
  std::size_t failuresEver_ = 0;  // these two as of the last tend
  std::size_t failed_ = 0;
  bool reshaped_ = false;
};

}  // namespace swb::shim
