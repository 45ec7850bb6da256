#pragma once

#include "rsvp-te/vpn_trees/banguad.h"
#include "rsvp-te/vpn_trees/joiner.h"
#include "rsvp-te/vpn_trees/tree_book.h"

namespace swb {

/// Chooses a VPN's tree and repairs by one of the tree policies. It reserves nothing.
class TreeChooser {
 public:
  TreeChooser(Memory& memory, const Topology& topology, const FailureModel& failures, const Ledger& ledger,
              VpnPolicy policy);

  /// Returns null if no tree joins the sites. Otherwise the best that it found, which need not fit, lasts until the
  /// next call.
  const VpnTree* choose(std::span<const Site> sites);
  /// The same, but only the repairs are chosen.
  const VpnTree* choose(std::span<const Site> sites, const Links& primary);
  /// The trees are whole, and over these sites.
  TreeBook::Appraisal appraise(std::span<const Site> sites, const VpnTree& vpn);
  const Footprint& footprint(std::span<const Site> sites, const VpnTree& vpn);

 private:
  /// Returns false if no tree joins the sites.
  bool start(std::span<const Site> sites);
  /// Orders the roots by the sites' distances from them, weighted by rate, and leaves the first `most`.
  template <class Length>
  void rankRoots(std::size_t most, const Length& length);
  /// Sets `tree_` to the shortest paths from a root, by the length that ranked it, which is the same both ways.
  template <class Length>
  void growFrom(NodeId root, const Length& length);
  [[nodiscard]] std::uint64_t work() const { return joiner_.work() + banguad_.work() + booked_; }
  [[nodiscard]] bool isSpent() const { return work() > lastWork_; }
  void considerLeanest();
  void considerEveryRoot();
  void considerPriced();
  void consider(const Links& tree);
  void repair(const Hazard& hazard);

  VpnPolicy policy_;
  Members members_;
  Hazards hazards_;
  TreePrices prices_;
  Joiner joiner_;
  Banguad banguad_;
  TreeBook book_;
  Vec<std::pair<double, NodeId>> roots_;
  Vec<double> fromSites_;    // for each site, every node's distance in the latest ranking
  Vec<std::uint64_t> seen_;  // digests of the trees considered
  Links tree_;
  Links repaired_;
  VpnTree draft_;
  VpnTree best_;
  VpnTree neighbors_;
  TreeBook::Appraisal appraisal_;
  std::uint64_t booked_ = 0;    // the work of appraisals
  std::uint64_t lastWork_ = 0;  // of this decision
};

}  // namespace swb
