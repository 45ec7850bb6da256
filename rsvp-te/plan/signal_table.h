// One router's part of a plan whose LSPs are signalled.
#pragma once

#include <algorithm>

#include "rsvp-te/plan/router_index.h"
#include "rsvp-te/signal/speaker.h"
#include "solver-lite/graph.h"

namespace swb {

/// It owns all that its views refer to, and each name is followed by a NUL.
class SignalTable {
 public:
  struct LinkRoom {
    std::string_view link;
    Bandwidth bandwidth;
    bool skipped = false;
  };

  class Keeper {
   public:
    explicit Keeper(Memory& memory) : kept_(&memory) {}
    template <class T>
    std::span<const T> keep(const Vec<T>& items) {
      T* copy = Allocator<T>(kept_).allocate(items.size() + 1);
      std::uninitialized_copy(items.begin(), items.end(), copy);
      return {copy, items.size()};
    }
    std::string_view keep(std::string_view name) {
      char* copy = Allocator<char>(kept_).allocate(name.size() + 1);
      *std::ranges::copy(name, copy).out = '\0';
      return {copy, name.size()};
    }
    void release() { kept_.release(); }

   private:
    std::pmr::monotonic_buffer_resource kept_;
  };

  explicit SignalTable(Memory& memory)
      : ofGrants(memory), ofRest(memory), tunnels(memory), grants(memory), rooms(memory) {}

  /// Throws InputError if RSVP cannot express the plan.
  void fill(const Plan& plan, NodeId router, NamedLsps lsps);
  /// For when the speaker has its own copy.
  void dropGrants() noexcept {
    grants = Vec<rsvp::Grant>(grants.get_allocator());
    ofGrants.release();
  }

  Keeper ofGrants;
  Keeper ofRest;
  Vec<rsvp::Tunnel> tunnels;  ///< In name order.
  Vec<rsvp::Grant> grants;
  Vec<LinkRoom> rooms;
};

}  // namespace swb
