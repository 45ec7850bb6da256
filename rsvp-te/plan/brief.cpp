#include "rsvp-te/plan/brief.h"

#include <cmath>

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

using Kind = TrafficClass::Kind;
using Names = Map<std::string_view, std::size_t>;

/// Returns it with 0 in the fields that its kind does not use.
TrafficClass checked(const Place& place, TrafficClass traffic) {
  const auto check = [&](std::string_view field, double& value, bool used, double least, double most) {
    if (!used && !std::isnan(value)) throw InputError(place, field, " has no meaning for this kind of class");
    if (used && std::isnan(value)) throw InputError(place, field, " is missing");
    if (used && !(value >= least && value <= most))
      throw InputError(place, field, " is not from ", least, " to ", most);
    if (!used) value = 0;
  };
  const bool calls = traffic.kind != Kind::plain;
  const bool bursts = traffic.kind == Kind::assured;
  if (calls && std::isnan(traffic.retry)) traffic.retry = 0;
  check("peakRate", traffic.peakRate, calls, 1e-6, 1e6);
  check("blocking", traffic.blocking, calls, 1e-12, 0.5);
  check("retry", traffic.retry, calls, 0, 1);
  check("activity", traffic.activity, bursts, 1e-6, 1);
  check("burst", traffic.burst, bursts, 1e-9, 1e6);
  check("buffer", traffic.buffer, bursts, 1e-6, 1e9);
  check("loss", traffic.loss, bursts, 1e-18, 0.1);
  return traffic;
}

VpnDemand read(Memory& memory, const Place& place, const DesignVpnSpec& vpn, const DemandSpec& demand,
               const Topology& topology) {
  for (const auto& [field, end] : {std::pair("a demand's from", demand.from), std::pair("a demand's to", demand.to)}) {
    checkName(place, field, end);
    const NodeId node = topology.findNode(end);
    if (node == NodeId::none || topology.isLan(node))
      throw InputError(place, field, " is the unknown router ", Quoted{end});
  }
  const Text name = Text().add("the demand from ", Quoted{demand.from}, " to ", Quoted{demand.to});
  if (demand.from == demand.to) throw InputError(place, name, " goes nowhere");
  if (!demand.trafficClass.empty()) checkName(place, "class", demand.trafficClass);
  if (!demand.period.empty()) checkName(place, "period", demand.period);
  const bool inErlangs = std::isnan(demand.bandwidth);
  if (inErlangs == std::isnan(demand.erlangs)) throw InputError(place, name, " needs either bandwidth or erlangs");
  const double amount = inErlangs ? demand.erlangs : demand.bandwidth;
  const double most = inErlangs ? kMaxErlangs : kMaxRate;
  if (!(amount >= 1e-6 && amount <= most))
    throw InputError(place, name, ": ", inErlangs ? "erlangs" : "bandwidth", " is not from 0.000001 to ", most);
  return {String(vpn.name, memory),
          String(demand.trafficClass, memory),
          String(demand.period, memory),
          String(demand.from, memory),
          String(demand.to, memory),
          vpn.connection,
          inErlangs,
          Bandwidth::atLeast(amount).bits()};
}

void checkClass(const Place& place, const Brief& brief, const VpnDemand& demand) {
  if (!demand.trafficClass.empty() && !brief.classes.contains(demand.trafficClass))
    throw InputError(place, "a demand has the unknown class ", Quoted{demand.trafficClass});
  const TrafficClass traffic = brief.classOf(demand);
  if (demand.inErlangs != (traffic.kind != Kind::plain))
    throw InputError(place, "demands state erlangs in a premium or assured class, and bandwidth otherwise");
  if (traffic.peakRate * Bandwidth(demand.amount).mbps() > kMaxRate)
    throw InputError(place, "a demand's calls come to over ", kMaxRate, " Mbit/s");
}

/// What concerns several demands together.
void checkWhole(Memory& memory, Brief& brief, const Names& places) {
  Names routers(memory);
  for (std::size_t i = 0; i < brief.demands.size(); ++i) {
    const VpnDemand& demand = brief.demands[i];
    const auto found = places.find(demand.vpn);
    const Place place{found != places.end() ? "vpns" : "vpn", found != places.end() ? found->second : Place::kAlone,
                      demand.vpn};
    checkClass(place, brief, demand);
    if (i != 0 && demand.key() == brief.demands[i - 1].key())
      throw InputError(place, "the demand from ", Quoted{demand.from}, " to ", Quoted{demand.to}, " is listed twice");
    if (i != 0 && !demand.sharesTreeWith(brief.demands[i - 1])) routers.clear();
    routers.try_emplace(demand.from);
    routers.try_emplace(demand.to);
    if (routers.size() > kMaxRoutersOfTree)
      throw InputError(place, "a tree would serve over ", kMaxRoutersOfTree, " routers");
    if (!demand.period.empty())
      brief.periods.try_emplace(demand.period, static_cast<std::uint32_t>(brief.periods.size()));
    checkCount("periods", brief.periods.size(), kMaxPeriods);
  }
}

void addClasses(Memory& memory, std::span<const ClassSpec> classes, Brief& brief) {
  for (std::size_t i = 0; i < classes.size(); ++i) {
    const Place place{"classes", i, classes[i].name};
    checkName(place, "name", place.name);
    if (!brief.classes.try_emplace(String(place.name, memory), checked(place, classes[i].traffic)).second)
      throw InputError(place, "an earlier class has the same name");
  }
}

std::shared_ptr<Brief> makeBrief(Memory& memory) {
  return std::allocate_shared<Brief>(Allocator<Brief>(memory), memory);
}

}  // namespace

SharedBrief emptyBrief(Memory& memory) { return makeBrief(memory); }

SharedBrief applyChanges(Memory& memory, const SharedBrief& old, const BriefChanges& changes, bool replace,
                         const Topology& topology) {
  if (!replace && changes.classes.empty() && changes.vpns.empty() && changes.removeVpns.empty()) return old;
  const std::shared_ptr<Brief> brief = makeBrief(memory);
  addClasses(memory, changes.classes, *brief);
  Names named(memory);
  for (std::size_t i = 0; i < changes.vpns.size(); ++i) {
    const DesignVpnSpec& vpn = changes.vpns[i];
    const Place place{"vpns", i, vpn.name};
    checkName(place, "name", vpn.name);
    if (!named.emplace(vpn.name, i).second) throw InputError(place, "an earlier VPN has the same name");
    for (const DemandSpec& demand : vpn.demands) brief->demands.push_back(read(memory, place, vpn, demand, topology));
  }
  for (const std::string_view name : changes.removeVpns) named.emplace(name, Place::kAlone);
  if (!replace) {
    brief->classes.insert(old->classes.begin(), old->classes.end());
    std::ranges::copy_if(old->demands, std::back_inserter(brief->demands),
                         [&](const VpnDemand& demand) { return !named.contains(demand.vpn); });
  }
  checkCount("classes", brief->classes.size(), kMaxClasses);
  checkCount("demands", brief->demands.size(), kMaxDesignDemands);
  std::ranges::sort(brief->demands, {}, &VpnDemand::key);
  checkWhole(memory, *brief, named);
  return *brief == *old ? old : brief;
}

SharedBrief restoreBrief(Memory& memory, std::span<const ClassSpec> classes, Vec<VpnDemand> demands) {
  const std::shared_ptr<Brief> brief = makeBrief(memory);
  addClasses(memory, classes, *brief);
  checkCount("classes", classes.size(), kMaxClasses);
  checkCount("demands", demands.size(), kMaxDesignDemands);
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const VpnDemand& demand = demands[i];
    const Place place{"demands", i, demand.vpn};
    for (const String* name : {&demand.vpn, &demand.from, &demand.to}) checkName(place, "a name", *name);
    if (!demand.period.empty()) checkName(place, "period", demand.period);
    if (demand.from == demand.to) throw InputError(place, "it goes nowhere");
    if (demand.amount < 1 || Bandwidth(demand.amount).mbps() > (demand.inErlangs ? kMaxErlangs : kMaxRate))
      throw InputError(place, "its amount is out of range");
    if (i == 0) continue;
    if (demand.key() < demands[i - 1].key()) throw InputError(place, "it is out of order");
    if (demand.vpn == demands[i - 1].vpn && demand.connection != demands[i - 1].connection)
      throw InputError(place, "its VPN has two kinds of connection");
  }
  brief->demands = std::move(demands);
  checkWhole(memory, *brief, Names(memory));
  return brief;
}

}  // namespace swb
