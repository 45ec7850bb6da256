#include "rsvp-te/vpn_trees/joiner.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <numeric>

#include "tests/rsvp-te/network.h"

namespace swb::test {
namespace {

constexpr std::size_t kRingNodes = 7;

/// For each node, the least node that the links join it to.
std::vector<std::size_t> partsOf(const Graph& graph, const std::vector<LinkId>& links) {
  std::vector<std::size_t> parts(graph.nodeCount());
  std::iota(parts.begin(), parts.end(), 0);
  for (const LinkId link : links) {
    const std::size_t a = parts[raw(graph.tail(forwardArc(link)))];
    const std::size_t b = parts[raw(graph.head(forwardArc(link)))];
    std::ranges::replace(parts, std::max(a, b), std::min(a, b));
  }
  return parts;
}

/// Infinite unless the links are a forest that joins the sites.
double priceOfTree(const Members& members, const TreePrices& prices, const std::vector<LinkId>& links) {
  const Graph& graph = members.topology().graph();
  const std::vector<std::size_t> whole = partsOf(graph, links);
  for (const NodeId site : members.routers()) {
    if (whole[raw(site)] != whole[raw(members.routers()[0])]) return kInfinity;
  }
  double price = 0;
  for (const LinkId link : links) {
    std::vector<LinkId> others = links;
    std::erase(others, link);
    const std::vector<std::size_t> parts = partsOf(graph, others);
    const ArcId arc = forwardArc(link);
    if (parts[raw(graph.tail(arc))] == parts[raw(graph.head(arc))]) return kInfinity;
    Side side;
    for (const NodeId site : members.routers()) {
      if (parts[raw(site)] == parts[raw(graph.tail(arc))]) side = side + members.at(site);
    }
    if (side.sites == 0 || side.sites == members.all().sites) continue;
    price += prices.ofLoad(arc, members.outOf(side)) + prices.ofLoad(reverseOf(arc), members.into(side));
  }
  return price;
}

SharedTopology ringWithChords(Dice& dice) {
  Network network;
  const auto letter = [](std::size_t node) { return static_cast<char>('A' + node % kRingNodes); };
  for (std::size_t i = 0; i < kRingNodes + 4; ++i) {
    const std::size_t from = i < kRingNodes ? i : dice.below(kRingNodes);
    const std::size_t to = from + (i < kRingNodes ? 1 : dice.between(1, 3));
    network.link(std::string{letter(from), letter(to)} + std::to_string(i), dice.between(30, 300));
  }
  return network.topology();
}

RC_GTEST_PROP(Joiner, RejoinsTwoPartsAsCheaplyAsBruteForce, (std::uint64_t seed)) {
  Dice dice(seed);
  const SharedTopology topology = ringWithChords(dice);
  std::vector<Site> sites;
  for (const NodeId node : topology->nodes().ids()) sites.push_back({node, 1.0 + dice.below(9), 1.0 + dice.below(9)});
  dice.shuffle(sites);
  sites.resize(dice.between(2, 4));
  Members members(heap(), *topology);
  members.set(sites);
  const FailureModel failures(heap(), *topology, {});
  const Ledger ledger(heap(), *topology, failures.size());
  TreePrices prices(heap(), *topology, ledger);
  prices.reset(true);
  Joiner joiner(heap(), members, prices);

  Links tree(heap());
  joiner.mend(tree, {failures, members, {}}, sites[0].node);
  const LinkId broken = tree[dice.below(tree.size())];
  std::vector<LinkId> kept(tree.begin(), tree.end());
  std::erase(kept, broken);
  joiner.mend(tree, {failures, members, failures.threats(forwardArc(broken))}, sites[0].node);
  RC_ASSERT(std::ranges::count(tree, broken) == 0);

  std::vector<LinkId> unused;
  for (const LinkId link : topology->links().ids()) {
    if (link != broken && std::ranges::count(kept, link) == 0) unused.push_back(link);
  }
  double least = kInfinity;
  for (unsigned choice = 0; choice < 1U << unused.size(); ++choice) {
    std::vector<LinkId> links = kept;
    for (std::size_t i = 0; i < unused.size(); ++i) {
      if ((choice >> i & 1U) != 0) links.push_back(unused[i]);
    }
    least = std::min(least, priceOfTree(members, prices, links));
  }
  RC_ASSERT(std::abs(priceOfTree(members, prices, {tree.begin(), tree.end()}) - least) < 1e-9 * least);
}

}  // namespace
}  // namespace swb::test
