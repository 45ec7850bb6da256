// Writes a plan as Plan and RouterTable messages.
#pragma once

#include <switchback/switchback.capnp.h>

#include "plugin/message.h"
#include "rsvp-te/plan/plan.h"
#include "rsvp-te/plan/signal_table.h"

namespace swb {

/// Every name here is followed by a NUL, as Cap'n Proto requires.
inline capnp::Text::Reader textOf(std::string_view name) { return {name.data(), name.size()}; }

/// Of an address as text.
inline constexpr std::size_t kAddressWords = 2;

inline unsigned count(std::size_t size) { return static_cast<unsigned>(size); }

/// Calls `store(item, out[i])` for the items in turn.
template <class Items, class List, class Store>
void storeEach(const Items& items, List out, const Store& store) {
  unsigned next = 0;
  for (const auto& item : items) store(item, out[next++]);
}

void measurePath(const Topology& topology, Path path, Size& size);
void writePath(const Topology& topology, Path path, capnp::List<capnp::Text>::Builder out);
void measureLinks(const Topology& topology, std::span<const LinkId> links, Size& size);
void writeLinks(const Topology& topology, std::span<const LinkId> links, capnp::List<capnp::Text>::Builder out);
void measureFailures(const Topology& topology, std::span<const Failure> failures, Size& size);
void writeFailures(const Topology& topology, std::span<const Failure> failures, capnp::List<capnp::Text>::Builder out);
void measureNames(const VpnDemand& demand, Size& size);

void writeDemand(const VpnDemand& demand, switchback::schema::Demand::Builder out);

template <class Builder>
void writeClassAndPeriod(const VpnDemand& demand, Builder out) {
  if (!demand.trafficClass.empty()) out.setClass(textOf(demand.trafficClass));
  if (!demand.period.empty()) out.setPeriod(textOf(demand.period));
}

/// Parts of a Plan message.
void measureHose(const Plan& plan, Size& size);
void writeHose(const Plan& plan, switchback::schema::Plan::Builder out);
void measurePrices(const Plan& plan, Size& size);
void writePrices(const Plan& plan, switchback::schema::Plan::Builder whole);
void measureVpns(const Plan& plan, Size& size);
void writeVpns(const Plan& plan, switchback::schema::Plan::Builder out);
void measureDesign(const Plan& plan, Size& size);
void writeDesign(const Plan& plan, switchback::schema::Plan::Builder whole);

Owned<swb_message> writeVpn(Memory& memory, const Topology& topology, std::string_view name, const Vpn& vpn);
Owned<swb_message> writePlan(Memory& memory, const Plan& plan);
Owned<swb_message> writeLoads(Memory& memory, const Topology& topology, const Verifier& verifier,
                              std::string_view violation);
/// Without `signals`, the table has the entries of the LSPs.
Owned<swb_message> writeTable(Memory& memory, const Plan& plan, NodeId router, NamedLsps lsps,
                              const SignalTable* signals);
void measureSignals(const SignalTable& signals, Size& size);
void writeSignals(const SignalTable& signals, switchback::schema::RouterTable::Builder out);

}  // namespace swb
