#include "rsvp-te/verify/design_verifier.h"

#include <cmath>
#include <numbers>

namespace swb {
namespace {

/// Erlang B by its series: the reciprocal is the sum of n!/((n-j)! a^j).
bool blocksLittle(double circuits, double erlangs, double blocking) {
  const double wanted = 1 / (blocking * (1 + 2e-10));
  double sum = 1;
  double term = 1;
  for (double left = circuits; left > 0 && sum < wanted && term > sum * 1e-18; --left) sum += term *= left / erlangs;
  return sum >= wanted;
}

/// In bit/s, rounded down.
std::int64_t rateOf(const TrafficClass& traffic, std::int64_t amount) {
  if (traffic.kind == TrafficClass::Kind::plain) return amount;
  const double erlangs = static_cast<double>(amount) * 1e-6 / (1 - traffic.retry * traffic.blocking);
  double few = 0;
  double calls = std::ceil(erlangs + 10 * std::sqrt(erlangs) + 50);
  while (calls - few > 1) {
    const double middle = std::floor((few + calls) / 2);
    (blocksLittle(middle, erlangs, traffic.blocking) ? calls : few) = middle;
  }
  double peaks = calls;
  if (traffic.kind == TrafficClass::Kind::assured) {
    const long double rho = traffic.activity;
    const long double y = std::log(1 / traffic.loss) * traffic.burst * traffic.peakRate * (1 - rho) / traffic.buffer;
    const long double fluid = 2 * rho / (1 - y + std::sqrt((1 - y) * (1 - y) + 4 * rho * y));
    const long double gaussian = calls * rho + std::sqrt(-std::log(2 * std::numbers::pi * traffic.loss * traffic.loss) *
                                                         calls * rho * (1 - rho));
    peaks = static_cast<double>(
        std::min(gaussian, calls * (y > 1e6 ? 1 - (1 - rho) / (y - 1 + rho) - 1 / (y * y) : fluid)));
  }
  return static_cast<std::int64_t>(std::min(peaks * traffic.peakRate * 1e6 * (1 - 1e-11) + 1e-3, 4e15));
}

struct DemandName {
  const VpnDemand& demand;
  void printTo(Text& text) const {
    text.add("VPN ", Quoted{demand.vpn}, ": the demand from ", Quoted{demand.from}, " to ", Quoted{demand.to});
  }
};

}  // namespace

DesignVerifier::DesignVerifier(Memory& memory, const Topology& topology, const Options& options, const Brief& brief,
                               const DesignOptions& design)
    : memory_(memory),
      topology_(topology),
      graph_(topology.graph()),
      options_(options),
      brief_(brief),
      design_(design),
      shape_(memory, topology),
      reach_(memory, graph_),
      path_(memory),
      route_(memory),
      listed_(brief.demands.size(), 0, memory),
      loads_(memory) {
  options_.scheme = Scheme::rlr;
  options_.split = false;
}

bool DesignVerifier::trace(const VpnDemand& demand, NodeId root, Text& violation) {
  std::array ways{Vec<ArcId>(memory_), Vec<ArcId>(memory_)};
  for (const std::size_t end : {0, 1}) {
    NodeId node = topology_.findNode(end == 0 ? demand.from : demand.to);
    if (node == NodeId::none || topology_.isLan(node) || !shape_.holds(node))
      return violate(violation, DemandName{demand}, " is off its tree");
    while (node != root) node = graph_.head(ways[end].emplace_back(shape_.towardsRoot(node)));
  }
  if (isSink(demand.connection) && !ways[1].empty())
    return violate(violation, DemandName{demand}, " does not end at its tree's root");
  for (; !ways[0].empty() && !ways[1].empty() && ways[0].back() == ways[1].back(); ways[1].pop_back())
    ways[0].pop_back();
  path_ = ways[0];
  for (; !ways[1].empty(); ways[1].pop_back()) path_.push_back(reverseOf(ways[1].back()));
  return true;
}

bool DesignVerifier::checkPath(const VpnDemand& demand, Text& violation) {
  const NodeId to = graph_.head(path_.back());
  const auto usable = [&](ArcId arc) { return graph_.head(arc) == to || !topology_.node(graph_.head(arc)).overload; };
  if (!std::ranges::all_of(path_, usable))
    return violate(violation, DemandName{demand}, " passes through an overloaded router");
  const auto hops = static_cast<std::uint32_t>(path_.size());
  for (const std::uint32_t limit : {design_.maxHops, brief_.classOf(demand).maxHops}) {
    if (limit != 0 && hops > limit)
      return violate(violation, DemandName{demand}, " takes ", hops, " links, over the limit of ", limit);
  }
  const std::uint32_t extra = design_.extraHops.value_or(hops);
  return hops <= extra + 1 || !reach_.exists(graph_.tail(path_[0]), to, hops - extra - 1, usable) ||
         violate(violation, DemandName{demand}, " takes over ", extra, " links more than its shortest path");
}

bool DesignVerifier::drops(Failure failure) const {
  const auto down = [&](ArcId arc) { return routes_->outages().takesDown(failure, arc); };
  for (std::size_t hop = 0; hop < path_.size();) {
    const std::size_t next = routes_->routerAfter(path_, hop);
    const Backup* backup = route_.backupOf(hop);
    const bool lost = std::ranges::any_of(Path(path_).subspan(hop, next - hop), down);
    if (lost && (backup == nullptr || std::ranges::any_of(route_.path(*backup), down))) return true;
    hop = lost ? backup->rejoin : next;
  }
  return false;
}

bool DesignVerifier::checkBypasses(DesignedTree& tree, Text& violation) {
  if (!routes_) routes_.emplace(memory_, topology_, options_);
  Demand demand(memory_);
  demand.from = graph_.tail(path_[0]);
  demand.to = tree.root;
  route_.start({}, path_);
  for (std::size_t hop = 0; hop < path_.size(); ++hop) {
    for (const Vec<ArcId>& bypass : tree.bypasses) {
      if (graph_.tail(bypass[0]) != graph_.tail(path_[hop])) continue;
      if (route_.backupOf(hop) != nullptr) return violate(violation, "a router has two bypasses");
      std::size_t last = hop;
      while (last < path_.size() && graph_.head(path_[last]) != graph_.head(bypass.back())) ++last;
      if (last == path_.size()) return violate(violation, "a bypass does not come back to its tree");
      route_.addBackup(hop, hop, last + 1, bypass);
    }
  }
  if (!routes_->checkShape(demand, route_, violation)) return false;
  routes_->outages().forEachOn(path_, [&](std::uint32_t outage) {
    const Failure failure = routes_->outages()[outage];
    const bool atEnd = failure.kind == Failure::Kind::node &&
                       (failure.element == raw(demand.from) || failure.element == raw(demand.to));
    if (!atEnd && drops(failure) && std::ranges::count(tree.exposedTo, failure) == 0) tree.exposedTo.push_back(failure);
  });
  return routes_->checkExposure(demand, route_, tree.exposedTo, violation);
}

void DesignVerifier::count(const VpnDemand& sample, ArcId arc, std::uint32_t outage, std::int64_t bits) {
  Vec<double>& loads =
      loads_.try_emplace({arc, outage}, std::max<std::size_t>(brief_.periods.size(), 1), 0, memory_).first->second;
  for (std::size_t period = 0; period < loads.size(); ++period) {
    if (sample.period.empty() || brief_.periods.find(sample.period)->second == period)
      loads[period] += static_cast<double>(bits);
  }
}

void DesignVerifier::countBypasses(const DesignedTree& tree, const Map<ArcId, std::int64_t>& loads) {
  for (const Vec<ArcId>& bypass : tree.bypasses) {
    const NodeId plr = graph_.tail(bypass[0]);
    if (plr == tree.root || !shape_.holds(plr) || !loads.contains(shape_.towardsRoot(plr))) continue;
    path_.assign(1, shape_.towardsRoot(plr));
    if (topology_.isLan(graph_.head(path_[0]))) path_.push_back(shape_.towardsRoot(graph_.head(path_[0])));
    routes_->outages().forEachOn(path_, [&](std::uint32_t outage) {
      if (routes_->outages()[outage] == Failure{Failure::Kind::node, raw(plr)}) return;
      for (const ArcId arc : bypass) count(brief_.demands[tree.demands[0]], arc, outage, loads.at(path_[0]));
    });
  }
}

bool DesignVerifier::checkOverloaded(Text& violation) const {
  for (const NodeId node : graph_.nodes()) {
    if (topology_.node(node).overload && shape_.degree(node) > 1)
      return violate(violation, "the overloaded router ", Quoted{topology_.node(node).name}, " is no leaf of its tree");
  }
  return true;
}

bool DesignVerifier::check(DesignedTree& tree, Text& violation) {
  const VpnDemand& sample = brief_.demands[tree.demands[0]];
  const Quoted name{sample.vpn};
  Text why;
  if (!shape_.read(tree.links, tree.root, why)) return violate(violation, "VPN ", name, ": ", why);
  if (design_.fullMesh && tree.demands.size() > 1)
    return violate(violation, "VPN ", name, ": demands share a tree in a full mesh");
  if (options_.strict && !tree.covered) return violate(violation, "VPN ", name, ": a tree is not protected");
  if (sample.connection == Connection::sharedBroadcast && !checkOverloaded(why))
    return violate(violation, "VPN ", name, ": ", why);
  tree.exposedTo.clear();
  // A channel is what sends one stream at a time: a source, or on a merging tree all of them.
  Map<std::pair<ArcId, std::string_view>, std::int64_t> channels(memory_);
  for (const std::uint32_t index : tree.demands) {
    const VpnDemand& demand = brief_.demands[index];
    ++listed_[index];
    if (!demand.sharesTreeWith(sample)) return violate(violation, DemandName{demand}, " is on another's tree");
    if (!trace(demand, tree.root, violation) || !checkPath(demand, violation)) return false;
    if (tree.covered && !checkBypasses(tree, why)) return violate(violation, DemandName{demand}, ": ", why);
    for (const ArcId arc : path_) {
      std::int64_t& most = channels[{arc, demand.connection == Connection::merge ? std::string_view() : demand.from}];
      most = std::max(most, demand.amount);
    }
  }
  const TrafficClass traffic = brief_.classOf(sample);
  Map<ArcId, std::int64_t> loads(memory_);
  for (const auto& [key, amount] : channels) {
    loads[key.first] += design_.aggregates ? amount : rateOf(traffic, amount);
    if (traffic.kind != TrafficClass::Kind::plain) rounding_ += 2e-6 * topology_.link(key.first).cost;
  }
  for (auto& [arc, load] : loads)
    count(sample, arc, kNoOutage, load = design_.aggregates ? rateOf(traffic, load) : load);
  if (tree.covered) countBypasses(tree, loads);
  return true;
}

bool DesignVerifier::checkAll(Design& design, Verifier& verifier, Text& violation) {
  const auto valid = [&](DesignedTree& tree) { return check(tree, violation); };
  return std::ranges::all_of(design.trees, valid) && finish(design.unplaced, verifier, violation) &&
         (costs(design.cost) || violate(violation, "its cost is ", cost_, ", not ", design.cost));
}

bool DesignVerifier::finish(std::span<const Unplaced> unplaced, Verifier& verifier, Text& violation) {
  for (const Unplaced& each : unplaced) {
    for (const std::uint32_t index : each.demands) ++listed_[index];
  }
  for (std::size_t index = 0; index < listed_.size(); ++index) {
    if (listed_[index] != 1)
      return violate(violation, DemandName{brief_.demands[index]},
                     listed_[index] == 0 ? " has no tree" : " is listed twice");
  }
  for (const auto& [key, loads] : loads_) {
    const auto [arc, outage] = key;
    const double peak = std::ranges::max(loads);
    const auto bits = static_cast<std::int64_t>(std::min(peak, 1e18));
    outage == kNoOutage ? verifier.addLoad(arc, bits) : verifier.addLoad(arc, outage, bits);
    if (outage != kNoOutage) continue;
    const LinkSpec& link = topology_.link(arc);
    cost_ += link.cost * peak / 1e6;
    const double limit = link.utilization * topology_.capacity(arc).real();
    if (link.utilization < 1 && peak > limit * (1 + Verifier::kTolerance) + 1)
      return violate(violation, ArcName{topology_, arc}, " carries ", peak / 1e6,
                     " Mbit/s, over its utilization limit of ", limit / 1e6);
  }
  return true;
}

}  // namespace swb
