// Fixed routes for hose-model traffic: plain data, like a Route.
#pragma once

#include <tuple>

#include "solver-lite/graph.h"

namespace swb {

/// The most that a router's customers send into the network, and receive from it.
struct Site {
  NodeId node;
  double ingress;
  double egress;
  bool operator==(const Site&) const = default;
};

struct Share {
  Vec<ArcId> path;
  double share;
};
using Shares = Vec<Share>;

struct PairRouting {
  NodeId from;
  NodeId to;
  Shares routes;
};

/// A hop from router to router, and where its detours end. Traffic takes the detours to its next router but one, if
/// there are such, and otherwise those to its next router.
struct DetourKey {
  ArcId first;
  ArcId last;  // differs only across a LAN
  NodeId merge;
  [[nodiscard]] auto tied() const { return std::tuple(first, last, merge); }
};

struct DetourRouting {
  DetourKey key;
  Shares routes;
};

struct HoseRouting {
  explicit HoseRouting(Memory& memory) : pairs(memory), detours(memory) {}

  double theta = 0;
  double upperBound = 0;
  Vec<PairRouting> pairs;      // in order of their ends; a pair that no path can serve has no routes
  Vec<DetourRouting> detours;  // in order of key
};

/// The most that some sites' traffic can put on each arc, and after those on each set of detours, with the proof.
struct HoseLoads {
  explicit HoseLoads(Memory& memory) : amounts(memory), prices(memory) {}

  Vec<double> amounts;  // Mbit/s
  Vec<double> prices;   // for each amount, the dual price of each site's ingress
};

enum class HoseMethod : std::uint8_t {
  best,
  exact,          // Chu and Lea's LP, by the simplex method
  decomposition,  // their subgradient scheme
  ni1,            // the most working capacity that can be protected, and then the routes
  ni2,            // the largest equal fraction of every link, likewise
  shortest,       // shortest paths, split evenly
};

enum class VpnPolicy : std::uint8_t {
  links,
  edge,
  treeA,  // Liu, Sun and Chen's: the leanest tree, and no sharing between VPNs
  treeB,  // with sharing
  treeC,  // the best of every root's tree
  tree,   // Switchback's own, which prices scarce capacity
};

constexpr bool usesTrees(VpnPolicy policy) { return policy >= VpnPolicy::treeA; }

struct HoseOptions {
  static constexpr std::uint32_t kMostPaths = 16;
  /// With maxPaths, every share is a whole number of this many slots, which is what a Linux label route can hold.
  static constexpr unsigned kSlots = 127;

  HoseMethod method = HoseMethod::best;
  double gap = 0.01;
  std::uint32_t maxPaths = 0;  // of a pair or a detour; 0 for no limit
  bool unprotected = false;
  bool operator==(const HoseOptions&) const = default;
};

}  // namespace swb
