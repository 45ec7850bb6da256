// A VPN's tree and its repairs: plain data, like a Route.
#pragma once

#include "rsvp-te/model/route.h"

namespace swb {

struct VpnTree {
  struct Repair {
    LinkId link;
    std::uint32_t tree;
  };

  explicit VpnTree(Memory& memory) : trees(memory), repairs(memory) {}

  /// Keeps this one's memory, which plain assignment would not for the inner lists.
  void assign(const VpnTree& other) {
    trees.resize(other.trees.size(), Links(trees.get_allocator()));
    std::ranges::copy(other.trees, trees.begin());
    repairs = other.repairs;
  }

  Vec<Links> trees;  // the first is in use with no failure
  Vec<Repair>
      repairs;  // the first whose link is down decides; the links of a LAN have one tree and are neighbours here
};

}  // namespace swb
