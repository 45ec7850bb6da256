#include "rsvp-te/sink_trees/problem.h"

namespace swb {
namespace {

template <class... Parts>
std::nullopt_t strand(Vec<Unplaced>& stranded, std::uint32_t demand, const Parts&... reason) {
  Unplaced& unplaced = stranded.emplace_back(stranded.get_allocator().memory());
  unplaced.demands.push_back(demand);
  unplaced.reason = Text().add(reason...).view();
  return std::nullopt;
}

/// Where 0 is no limit.
std::uint32_t tighter(std::uint32_t x, std::uint32_t y) { return x == 0 || y == 0 ? x + y : std::min(x, y); }

}  // namespace

DesignProblem::DesignProblem(Memory& memory, const Topology& topology, const Brief& brief, const DesignOptions& options,
                             bool strict, Vec<Unplaced>& stranded)
    : memory_(memory),
      topology_(topology),
      brief_(brief),
      options_(options),
      tariffs_(memory),
      groups_(memory),
      hops_(memory),
      queue_(memory) {
  Vec<Resolved> together(memory);
  for (std::uint32_t i = 0; i < brief.demands.size(); ++i) {
    if (strict && !isSink(brief.demands[i].connection)) {
      strand(stranded, i, "a broadcast tree cannot be protected");
    } else if (const auto demand = resolve(i, stranded)) {
      together.push_back(*demand);
    }
    const bool last =
        options.fullMesh || i + 1 == brief.demands.size() || !brief.demands[i].sharesTreeWith(brief.demands[i + 1]);
    if (last && !together.empty()) addGroup(together, stranded);
    if (last) together.clear();
  }
}

const IdVec<NodeId, std::uint32_t>& DesignProblem::hopsTo(NodeId root) {
  if (std::exchange(measured_, root) == root) return hops_;
  const Graph& graph = topology_.graph();
  hops_.assign(graph.nodeCount(), kFar);
  hops_[root] = 0;
  queue_.assign(1, root);
  for (std::size_t i = 0; i < queue_.size(); ++i) {
    for (const ArcId arc : graph.in(queue_[i])) {
      if (hops_[graph.tail(arc)] == kFar && allows(root, arc))
        hops_[queue_.emplace_back(graph.tail(arc))] = hops_[graph.head(arc)] + 1;
    }
  }
  return hops_;
}

std::optional<DesignProblem::Resolved> DesignProblem::resolve(std::uint32_t index, Vec<Unplaced>& stranded) {
  const VpnDemand& demand = brief_.demands[index];
  const VpnDemand::Key key = demand.key();
  const NodeId root = topology_.findNode(key[3]);
  const NodeId leaf = topology_.findNode(key[4]);
  for (const auto& [node, name] : {std::pair(root, key[3]), std::pair(leaf, key[4])}) {
    if (node == NodeId::none || topology_.isLan(node))
      return strand(stranded, index, "router ", Quoted{name}, " has left the topology");
  }
  const std::uint32_t shortest = hopsTo(root)[leaf];
  if (shortest == kFar) return strand(stranded, index, "no path joins its ends");
  std::uint32_t limit = tighter(options_.maxHops, brief_.classOf(demand).maxHops);
  if (options_.extraHops) limit = tighter(limit, shortest + *options_.extraHops);
  if (limit != 0 && limit < shortest)
    return strand(stranded, index, "its shortest path has ", shortest, " links, and the limit is ", limit);
  if (limit + std::size_t{1} >= topology_.nodes().size()) limit = 0;
  mostHops_ = std::max(mostHops_, limit);
  return Resolved{index, root, leaf, limit};
}

void DesignProblem::addGroup(std::span<const Resolved> demands, Vec<Unplaced>& stranded) {
  const VpnDemand& first = brief_.demands[demands[0].index];
  Group& group = groups_.emplace_back(memory_);
  group.root = demands[0].root;
  group.connection = options_.fullMesh && !isSink(first.connection) ? Connection::broadcast : first.connection;
  if (!first.period.empty() && periods() > 1) group.period = brief_.periods.find(first.period)->second;
  group.aggregates = options_.aggregates;
  group.tariff = &tariffs_.try_emplace(first.trafficClass, memory_, brief_.classOf(first)).first->second;
  if (group.connection == Connection::sharedBroadcast) return addStreams(group, demands, stranded);
  for (const Resolved& demand : demands) {
    const std::int64_t amount = brief_.demands[demand.index].amount;
    group.demands.push_back(demand.index);
    group.terminals.push_back(
        {demand.leaf, amount, group.tariff->of(amount), hopsTo(group.root)[demand.leaf], demand.maxHops});
  }
  std::ranges::sort(group.terminals, {}, [](const Group::Terminal& x) { return std::pair(-x.amount, x.node); });
}

void DesignProblem::addStreams(Group& group, std::span<const Resolved> demands, Vec<Unplaced>& stranded) {
  // Any router will do for a root, but an overloaded one can only be a leaf.
  for (const Resolved& demand : demands) {
    for (const NodeId end : {demand.root, demand.leaf}) {
      if (topology_.node(group.root).overload && !topology_.node(end).overload) group.root = end;
    }
  }
  const auto& hops = hopsTo(group.root);
  const auto placeOf = [&](NodeId node, std::int64_t amount) -> std::size_t {
    if (node == group.root) return Group::kRoot;
    const std::size_t place =
        std::ranges::find(group.terminals, node, &Group::Terminal::node) - group.terminals.begin();
    if (place == group.terminals.size()) group.terminals.push_back({node, 0, {}, hops[node], 0});
    Group::Terminal& terminal = group.terminals[place];
    terminal.amount = std::max(terminal.amount, amount);
    terminal.alone = group.tariff->of(terminal.amount);
    return place;
  };
  for (const Resolved& demand : demands) {
    if (hops[demand.root] == kFar || hops[demand.leaf] == kFar) {
      strand(stranded, demand.index, "no path joins it to the rest of its tree");
      continue;
    }
    const std::int64_t amount = brief_.demands[demand.index].amount;
    const Group::Stream stream{placeOf(demand.root, amount), placeOf(demand.leaf, amount), amount, demand.maxHops};
    group.demands.push_back(demand.index);
    group.streams.push_back(stream);
    if (std::max(stream.from, stream.to) != Group::kRoot) continue;
    std::uint32_t& limit = group.terminals[std::min(stream.from, stream.to)].maxHops;
    limit = tighter(limit, stream.maxHops);
  }
}

}  // namespace swb
