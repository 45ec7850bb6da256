// Reads the options of a plan.
#include <algorithm>

#include "plugin/structs.h"
#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

Strategy readStrategy(const swb_plan_options& in) {
  const Place place{"swb_plan_options", Place::kAlone, ""};
  constexpr std::array kMethods{Method::best, Method::rounding, Method::approximation};
  if (in.method >= kMethods.size()) throw InputError(place, "unknown method ", in.method);
  if (in.method != SWB_METHOD_BEST && (in.flags & SWB_PLAN_SPLIT) != 0) {
    throw InputError(place, "only the method best can split LSPs");
  }
  if (in.effort > Strategy::kMostEffort) throw InputError(place, "effort is over ", Strategy::kMostEffort);
  return {kMethods[in.method], in.effort == 0 ? Strategy::kUsualEffort : in.effort,
          (in.flags & SWB_PLAN_FROM_SCRATCH) != 0, (in.flags & SWB_PLAN_UNPROTECTED_BOUND) != 0,
          (in.flags & SWB_PLAN_PRICES) != 0};
}

HoseSettings readHoseSettings(const swb_hose_options& in, const Options& options) {
  const Place place{"swb_hose_options", Place::kAlone, ""};
  constexpr std::array kMethods{HoseMethod::best, HoseMethod::exact, HoseMethod::decomposition,
                                HoseMethod::ni1,  HoseMethod::ni2,   HoseMethod::shortest};
  checkFlags(place.list, in.flags, SWB_HOSE_UNPROTECTED);
  if (in.method >= kMethods.size()) throw InputError(place, "unknown method ", in.method);
  constexpr std::array kPolicies{VpnPolicy::links, VpnPolicy::edge,  VpnPolicy::tree,
                                 VpnPolicy::treeA, VpnPolicy::treeB, VpnPolicy::treeC};
  if (in.policy >= kPolicies.size()) throw InputError(place, "unknown policy ", in.policy);
  if (in.max_paths > HoseOptions::kMostPaths) throw InputError(place, "max_paths is over ", HoseOptions::kMostPaths);
  checkNumber(place, "time_limit", in.time_limit, 1e9);
  if (in.gap != 0 && !(in.gap >= 1e-6 && in.gap < 1)) throw InputError(place, "gap is not from 0.000001 to under 1");
  const HoseOptions out{kMethods[in.method], in.gap == 0 ? HoseOptions().gap : in.gap, in.max_paths,
                        (in.flags & SWB_HOSE_UNPROTECTED) != 0};
  const bool twoStages = in.method >= SWB_HOSE_METHOD_DECOMPOSITION && in.method <= SWB_HOSE_METHOD_NI2;
  if (twoStages && (options.nodeFailures || out.unprotected)) {
    throw InputError(place, "decomposition, ni1 and ni2 are for protection from link failures only");
  }
  if (usesTrees(kPolicies[in.policy]) && out.unprotected) throw InputError(place, "the tree policies always protect");
  if (options.strict && out.unprotected) throw InputError(place, "a strict routing must be protected");
  return {out, kPolicies[in.policy]};
}

DesignOptions readDesignOptions(const swb_design_options& in) {
  const Place place{"swb_design_options", Place::kAlone, ""};
  constexpr std::array kMethods{DesignMethod::best, DesignMethod::mcsta, DesignMethod::apl, DesignMethod::spl,
                                DesignMethod::dpl};
  checkFlags(place.list, in.flags,
             SWB_DESIGN_EXACT | SWB_DESIGN_NO_AGGREGATION | SWB_DESIGN_FULL_MESH | SWB_DESIGN_PROTECT |
                 SWB_DESIGN_HAS_EXTRA_HOPS);
  if (in.method >= kMethods.size()) throw InputError(place, "unknown method ", in.method);
  if (in.candidates > kMaxCandidates) throw InputError(place, "candidates is over ", kMaxCandidates);
  if (in.candidates != 0 && in.method != SWB_DESIGN_METHOD_BEST)
    throw InputError(place, "only the method best chooses among candidates");
  checkNumber(place, "time_limit", in.time_limit, 1e9);
  const auto has = [&](std::uint32_t flag) { return (in.flags & flag) != 0; };
  const auto hops = [](std::uint32_t count) { return std::min<std::uint32_t>(count, kMaxNodes); };
  return {.method = kMethods[in.method],
          .exact = has(SWB_DESIGN_EXACT),
          .aggregates = !has(SWB_DESIGN_NO_AGGREGATION),
          .fullMesh = has(SWB_DESIGN_FULL_MESH),
          .protects = has(SWB_DESIGN_PROTECT),
          .maxHops = hops(in.max_path_hops),
          .extraHops = has(SWB_DESIGN_HAS_EXTRA_HOPS) ? std::optional(hops(in.extra_hops)) : std::nullopt,
          .candidates = in.candidates,
          .timeLimit = !has(SWB_DESIGN_EXACT) ? 0
                       : in.time_limit == 0   ? DesignOptions().timeLimit
                                              : in.time_limit};
}

}  // namespace

PlanOptions readOptions(const swb_plan_options* options) {
  const swb_plan_options in = readStruct("swb_plan_options", options);
  checkFlags("swb_plan_options", in.flags,
             SWB_PLAN_NODE_FAILURES | SWB_PLAN_STRICT | SWB_PLAN_ONE_WAY_FAILURES | SWB_PLAN_FROM_SCRATCH |
                 SWB_PLAN_SPLIT | SWB_PLAN_ROUTE_PRIMARIES | SWB_PLAN_UNPROTECTED_BOUND | SWB_PLAN_KEEP_CARRIED |
                 SWB_PLAN_PRICES);
  Options out;
  switch (in.scheme) {
    case SWB_SCHEME_EKFLR:
      if (in.k != 0) out.maxBypasses = in.k;
      break;
    case SWB_SCHEME_FLR:
      out.maxBypasses = 1;
      break;
    case SWB_SCHEME_RLR:
      out.scheme = Scheme::rlr;
      break;
    case SWB_SCHEME_LR:
      out.scheme = Scheme::lr;
      break;
    case SWB_SCHEME_GR:
      out.scheme = Scheme::gr;
      break;
    case SWB_SCHEME_UR:
      out.scheme = Scheme::ur;
      break;
    default:
      throw InputError("swb_plan_options: unknown scheme ", in.scheme);
  }
  out.maxHops = in.max_hops < kMaxNodes ? in.max_hops : 0;
  out.nodeFailures = (in.flags & SWB_PLAN_NODE_FAILURES) != 0;
  out.oneWayFailures = (in.flags & SWB_PLAN_ONE_WAY_FAILURES) != 0;
  out.strict = (in.flags & SWB_PLAN_STRICT) != 0;
  out.split = (in.flags & SWB_PLAN_SPLIT) != 0;
  out.routePrimaries = (in.flags & SWB_PLAN_ROUTE_PRIMARIES) != 0;
  PlanOptions all{out, readStrategy(in)};
  all.keepsCarried = (in.flags & SWB_PLAN_KEEP_CARRIED) != 0;
  if (in.hose != nullptr) {
    all.hose = readHoseSettings(readStruct("swb_hose_options", in.hose), out);
    all.timeLimit = in.hose->time_limit;
  }
  if (in.design != nullptr) all.design = readDesignOptions(readStruct("swb_design_options", in.design));
  if (all.design && out.strict && !all.design->protects) throw InputError("a strict design must be protected");
  return all;
}

}  // namespace swb
