#include "tools/lab/hose_drill.h"

#include <algorithm>

#include "solver-lite/transportation.h"

namespace swb::tools {
namespace {

constexpr shim::Label kVpnLabel{1'048'574};
constexpr std::uint8_t kHostsProtocol = 4;
constexpr shim::Ipv4 kCustomer = shim::Ipv4::of(192, 168, 0, 1);

class HoseDrill {
 public:
  HoseDrill(Fabric& fabric, const std::vector<HoseSite>& sites, const std::vector<SitePair>& pairs, LabReport& report)
      : fabric_(fabric),
        pairs_(pairs),
        report_(report),
        transportation_(*std::pmr::new_delete_resource(), sites.size()) {
    for (const HoseSite& site : sites) {
      places_[site.router] = static_cast<uint32_t>(ingress_.size());
      ingress_.push_back(site.ingress);
      egress_.push_back(site.egress);
    }
    for (const SitePair& pair : pairs) {
      const Flood& flood = normal_.emplace_back(floodPair(fabric, pair));
      if (!flood.loss.empty()) report.addLoss({pair.name(), "no failure", flood.loss});
    }
    judgeLoad({}, "no failure");
  }

  void run(const Failure& failure) {
    std::map<std::size_t, Flood> changed;
    fabric_.fail(failure);
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      const SitePair& pair = pairs_[i];
      if (std::ranges::none_of(failure.arcs, [&](Arc arc) { return normal_[i].arcs.contains(arc); })) continue;
      const Flood& flood = changed[i] = pair.head == failure.router ? Flood{} : floodPair(fabric_, pair);
      if (pair.head == failure.router || pair.tail == failure.router) continue;
      ++report_.probes;
      if (flood.loss.empty()) continue;
      if (std::ranges::count(pair.exposedTo, failure.name) != 0) {
        ++report_.exposed;
      } else {
        report_.addLoss({pair.name(), failure.name, flood.loss});
      }
    }
    judgeLoad(changed, failure.name);
    fabric_.restore(failure);
    for (const auto& [i, flood] : changed) {
      if (floodPair(fabric_, pairs_[i]).arcs == normal_[i].arcs) continue;
      report_.addLoss({pairs_[i].name(), "after " + failure.name, "the packets are not back on their routes"});
    }
  }

 private:
  void judgeLoad(const std::map<std::size_t, Flood>& changed, const std::string& when) {
    std::map<Arc, std::vector<Transportation::Gain>> gains;
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      for (const auto& [arc, share] : (changed.contains(i) ? changed.at(i) : normal_[i]).arcs) {
        gains[arc].push_back({places_.at(pairs_[i].head), places_.at(pairs_[i].tail), share});
      }
    }
    std::vector<double> prices(ingress_.size());
    for (const auto& [arc, shares] : gains) {
      if (!report_.fits(when, fabric_.cables()[arc / 2], arc, transportation_.solve(shares, ingress_, egress_, prices)))
        return;
    }
  }

  Fabric& fabric_;
  const std::vector<SitePair>& pairs_;
  LabReport& report_;
  Transportation transportation_;
  std::map<const Router*, uint32_t> places_;
  std::vector<double> ingress_;
  std::vector<double> egress_;
  std::vector<Flood> normal_;
};

}  // namespace

void attachVpn(Router& router) {
  const shim::Key key = shim::Key::ofLabel(kVpnLabel);
  if (router.kernel().find(key) != nullptr) return;
  router.kernel().putRoute(key, {kHostsProtocol, {{shim::kLoopback}}});
  router.kernel().addLocalPrefix(shim::Key::ofPrefix(kCustomer, 32));
}

Flood floodPair(const Fabric& fabric, const SitePair& pair) {
  return fabric.flood(*pair.head, {.labels = {{pair.bindingLabel, 255}, {kVpnLabel, 255}}, .destination = kCustomer},
                      *pair.tail);
}

void drillHose(Fabric& fabric, const std::vector<HoseSite>& sites, const std::vector<SitePair>& pairs,
               const std::vector<Failure>& failures, LabReport& report) {
  HoseDrill drill(fabric, sites, pairs, report);
  for (const Failure& failure : failures) drill.run(failure);
}

}  // namespace swb::tools
