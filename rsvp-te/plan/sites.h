// Hoses and VPNs as the caller states them: by name, so that they outlive a topology.
#pragma once

#include "rsvp-te/model/hose.h"
#include "rsvp-te/topology/topology.h"

namespace swb {

struct SiteSpec {
  std::string_view node;
  double ingress = 0;
  double egress = 0;
};

/// Throws InputError unless the sites have sound names and rates.
void checkSites(const Place& place, std::span<const SiteSpec> sites);

class SiteList {
 public:
  SiteList(Memory& memory, std::span<const SiteSpec> sites);
  SiteList(Memory& memory, const SiteList& other) : rates_(other.rates_, memory), names_(other.names_, memory) {}

  [[nodiscard]] std::size_t size() const { return rates_.size(); }
  /// Each name is followed by a NUL.
  [[nodiscard]] SiteSpec operator[](std::size_t index) const {
    return {names_.data() + rates_[index].name, rates_[index].ingress, rates_[index].egress};
  }

 private:
  struct Rates {
    std::size_t name;
    double ingress;
    double egress;
  };

  Vec<Rates> rates_;
  Vec<char> names_;
};

/// The network's own hoses: ingress and egress by router.
using Hoses = Map<String, std::pair<double, double>>;

/// Those that are routers of the topology and have a rate, in order of id. With no hoses at all, every router has the
/// capacity of its links for both rates.
Vec<Site> sitesOf(Memory& memory, const Topology& topology, const Hoses& hoses);

}  // namespace swb
