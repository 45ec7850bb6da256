// The numbers that stand for enums in a snapshot: each value's place in its table. Add only at the end.
#pragma once

#include <stored/snapshot.capnp.h>

#include "plugin/snapshot.h"

namespace swb {

// These follow snapshot.capnp.
inline constexpr std::array kStoredFailures{Failure::Kind::none, Failure::Kind::link, Failure::Kind::arc,
                                            Failure::Kind::srlg, Failure::Kind::lan,  Failure::Kind::node};
inline constexpr auto kStoredLspCauses = [] {
  using enum Rejection::Cause;
  return std::array{capacity,    exposed,    bypassLimit, noPath,  affinity,  overload,
                    skippedLink, brokenPath, prefixTaken, noLabel, notChosen, cancelled};
}();
inline constexpr auto kStoredVpnCauses = [] {
  using enum VpnRejection::Cause;
  return std::array{capacity, ingress,  egress,  unknownNode, notSite,  noRoute,
                    noTree,   tooLarge, exposed, noLabel,     noRouting};
}();
inline constexpr std::array kStoredKinds{TrafficClass::Kind::plain, TrafficClass::Kind::premium,
                                         TrafficClass::Kind::assured};
inline constexpr std::array kStoredConnections{Connection::unicast, Connection::merge, Connection::broadcast,
                                               Connection::sharedBroadcast};
inline constexpr std::array kStoredStatuses{Design::Status::optimal, Design::Status::feasible,
                                            Design::Status::infeasible, Design::Status::incomplete};

// And these switchback.h. SWB_SCHEME_FLR is stored as SWB_SCHEME_EKFLR with a k of 1.
inline constexpr std::array kStoredSchemes{Scheme::facility, Scheme::facility, Scheme::rlr,
                                           Scheme::lr,       Scheme::gr,       Scheme::ur};
inline constexpr std::array kStoredMethods{Method::best, Method::rounding, Method::approximation};
inline constexpr std::array kStoredHoseMethods{HoseMethod::best, HoseMethod::exact, HoseMethod::decomposition,
                                               HoseMethod::ni1,  HoseMethod::ni2,   HoseMethod::shortest};
inline constexpr std::array kStoredPolicies{VpnPolicy::links, VpnPolicy::edge,  VpnPolicy::tree,
                                            VpnPolicy::treeA, VpnPolicy::treeB, VpnPolicy::treeC};
inline constexpr std::array kStoredDesignMethods{DesignMethod::best, DesignMethod::mcsta, DesignMethod::apl,
                                                 DesignMethod::spl, DesignMethod::dpl};

template <class Code = std::uint32_t, class Value, std::size_t N>
Code codeOf(const std::array<Value, N>& table, Value value) {
  const auto found = std::ranges::find(table, value);
  if (found == table.end()) throw InternalError("a snapshot has no code for the value ", raw(value));
  return static_cast<Code>(found - table.begin());
}

template <class Value, std::size_t N, class Code>
Value valueOf(std::string_view what, const std::array<Value, N>& table, Code code) {
  if (raw(code) >= N) throw InputError("unknown ", what, " ", raw(code));
  return table[raw(code)];
}

}  // namespace swb
