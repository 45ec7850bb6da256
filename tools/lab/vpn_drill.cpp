#include "tools/lab/vpn_drill.h"

#include <algorithm>
#include <deque>

#include "solver-lite/transportation.h"
#include "tools/lab/entry_users.h"

namespace swb::tools {
namespace {

constexpr shim::Label kVpnLabel{1'048'574};
constexpr std::uint8_t kHostsProtocol = 4;
constexpr shim::Ipv4 kCustomer = shim::Ipv4::of(192, 168, 0, 1);

using Loads = std::map<Arc, double>;

/// `floods` has one for each pair.
Loads worstCase(const Customer& customer, const std::vector<const Flood*>& floods) {
  Loads loads;
  std::map<Arc, std::vector<Transportation::Gain>> gains;
  for (std::size_t i = 0; i < floods.size(); ++i) {
    const SitePair& pair = customer.pairs[i];
    for (const auto& [arc, share] : floods[i]->arcs) {
      double& load = loads[arc];
      load = customer.model == Customer::Model::Merge ? std::max(load, share * pair.rate) : load + share * pair.rate;
      if (customer.model == Customer::Model::Hose)
        gains[arc].push_back({customer.sites.at(pair.head).place, customer.sites.at(pair.tail).place, share});
    }
  }
  std::vector<double> ingress(customer.sites.size());
  std::vector<double> egress(ingress.size());
  std::vector<double> prices(ingress.size());
  for (const auto& [router, site] : customer.sites)
    std::tie(ingress[site.place], egress[site.place]) = std::pair(site.ingress, site.egress);
  Transportation transportation(*std::pmr::new_delete_resource(), ingress.size());
  for (const auto& [arc, shares] : gains) loads[arc] = transportation.solve(shares, ingress, egress, prices);
  return loads;
}

class VpnDrill {
 public:
  VpnDrill(Fabric& fabric, const std::vector<Customer>& customers, LabReport& report)
      : fabric_(fabric), customers_(customers), report_(report) {
    for (const Customer& customer : customers) {
      Usual& usual = usual_.emplace_back();
      for (const SitePair& pair : customer.pairs) {
        std::vector<KernelEntry> used;
        const Flood& flood = usual.floods.emplace_back(floodPair(fabric, pair, &used));
        entryUsers_.add(places_.size(), std::move(used));
        places_.emplace_back(usual_.size() - 1, usual.floods.size() - 1);
        if (!flood.loss.empty()) report.addLoss({pair.name(), "no failure", flood.loss});
      }
      std::vector<const Flood*> floods;
      for (const Flood& flood : usual.floods) floods.push_back(&flood);
      usual.loads = worstCase(customer, floods);
      periods_.insert(customer.period);
    }
    judgeLoad({}, "no failure");
  }

  void run(const Failure& failure) {
    std::map<std::size_t, Loads> changed;
    fabric_.fail(failure);
    Places touched;
    addUsersOfChanges(touched);
    for (std::size_t index = 0; index < customers_.size(); ++index) {
      const auto crosses = [&](Arc arc) { return usual_[index].loads.contains(arc); };
      if (std::ranges::none_of(failure.arcs, crosses) && !isWatching(customers_[index]) && !touched.contains(index))
        continue;
      changed[index] = probe(index, failure, touched[index]);
    }
    judgeLoad(changed, failure.name);
    fabric_.restore(failure);
    addUsersOfChanges(touched);
    for (const auto& [index, pairs] : touched) {
      for (const std::size_t i : pairs) {
        const SitePair& pair = customers_[index].pairs[i];
        const Flood flood = floodPair(fabric_, pair);
        if (flood.loss.empty() && flood.arcs == usual_[index].floods[i].arcs) continue;
        report_.addLoss({pair.name(), "after " + failure.name,
                         flood.loss.empty() ? "the packets are not back on their routes" : flood.loss});
      }
    }
  }

 private:
  struct Usual {
    std::vector<Flood> floods;
    Loads loads;
  };
  /// Of pairs, by the place of their customer.
  using Places = std::map<std::size_t, std::set<std::size_t>>;

  void addUsersOfChanges(Places& places) {
    for (const std::size_t user : entryUsers_.of(fabric_.changedEntries()))
      places[places_[user].first].insert(places_[user].second);
  }

  /// On a VPN's own tree, a failure also moves pairs that do not cross it.
  static bool isWatching(const Customer& customer) {
    return customer.model == Customer::Model::Hose && !customer.pairs.empty() && !customer.pairs[0].binding.vpn.empty();
  }

  /// It probes the pairs in `touched` too, and adds to them those that the failure moves or drops.
  Loads probe(std::size_t index, const Failure& failure, std::set<std::size_t>& touched) {
    const Customer& customer = customers_[index];
    std::deque<Flood> fresh;
    std::vector<const Flood*> floods;
    for (std::size_t i = 0; i < customer.pairs.size(); ++i) {
      const SitePair& pair = customer.pairs[i];
      const Flood* usual = floods.emplace_back(&usual_[index].floods[i]);
      const bool crosses = std::ranges::any_of(failure.arcs, [&](Arc arc) { return usual->arcs.contains(arc); });
      if (!crosses && !isWatching(customer) && !touched.contains(i)) continue;
      const Flood& flood = fresh.emplace_back(pair.head == failure.router ? Flood{} : floodPair(fabric_, pair));
      floods.back() = &flood;
      if (!crosses && flood.arcs == usual->arcs && flood.loss.empty()) continue;
      touched.insert(i);
      if (pair.head == failure.router || pair.tail == failure.router) continue;
      ++report_.probes;
      if (flood.loss.empty()) continue;
      if (!flood.astray && (!pair.exposedTo || std::ranges::count(*pair.exposedTo, failure.name) != 0)) {
        ++report_.exposed;
      } else {
        report_.addLoss({pair.name(), failure.name, flood.loss});
      }
    }
    return worstCase(customer, floods);
  }

  void judgeLoad(const std::map<std::size_t, Loads>& changed, const std::string& when) {
    for (const std::string& period : periods_) {
      Loads total;
      for (std::size_t index = 0; index < customers_.size(); ++index) {
        if (!customers_[index].period.empty() && customers_[index].period != period) continue;
        for (const auto& [arc, load] : changed.contains(index) ? changed.at(index) : usual_[index].loads)
          total[arc] += load;
      }
      for (const auto& [arc, load] : total) {
        if (!report_.fits(when, fabric_.cables()[arc / 2], arc, load)) return;
      }
    }
  }

  Fabric& fabric_;
  const std::vector<Customer>& customers_;
  LabReport& report_;
  std::vector<Usual> usual_;
  EntryUsers entryUsers_;
  std::vector<std::pair<std::size_t, std::size_t>> places_;  // of each user's customer and pair
  std::set<std::string> periods_;
};

}  // namespace

void attachVpn(Router& router) {
  const shim::Key key = shim::Key::ofLabel(kVpnLabel);
  if (router.kernel().find(key) != nullptr) return;
  router.kernel().putRoute(key, {kHostsProtocol, {{shim::kLoopback}}});
  router.kernel().addLocalPrefix(shim::Key::ofPrefix(kCustomer, 32));
}

Flood floodPair(const Fabric& fabric, const SitePair& pair, std::vector<KernelEntry>* used) {
  return fabric.flood(*pair.head, {.labels = {{pair.bindingLabel, 255}, {kVpnLabel, 255}}, .destination = kCustomer},
                      *pair.tail, used);
}

void drillVpns(Fabric& fabric, const std::vector<Customer>& customers, const std::vector<Failure>& failures,
               LabReport& report) {
  VpnDrill drill(fabric, customers, report);
  for (const Failure& failure : failures) drill.run(failure);
}

}  // namespace swb::tools
