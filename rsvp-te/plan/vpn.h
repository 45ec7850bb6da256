// A VPN that the host has admitted, as a plan has decided it.
#pragma once

#include "rsvp-te/labels/vpn_labels.h"
#include "rsvp-te/plan/sites.h"

namespace swb {

struct VpnRejection {
  enum class Cause : std::uint8_t {
    none,
    capacity,
    ingress,
    egress,
    unknownNode,
    notSite,
    noRoute,
    noTree,
    tooLarge,
    exposed,
    noLabel,
    noRouting
  };

  explicit operator bool() const { return cause != Cause::none; }
  void describe(const Topology& topology, const SiteList& sites, Text& text) const;

  Cause cause = Cause::none;
  std::size_t site = 0;  // among the VPN's
  std::size_t other = 0;
  ArcId arc = ArcId::none;
  Failure failure{};
  double fraction = 0;  // the most of it that would fit
  NodeId node = NodeId::none;
};

struct PlacedTree {
  explicit PlacedTree(Memory& memory) : sites(memory), paths(memory), exposedTo(memory), labels(memory) {}

  Vec<Site> sites;  // in order of router
  VpnTree paths;
  Vec<Failure> exposedTo;
  VpnLabels labels;
};

struct Vpn {
  SiteList sites;
  VpnRejection rejection{};
  bool exposed = false;
  Owned<PlacedTree> tree{};  // under the tree policies, unless it is rejected
};

}  // namespace swb
