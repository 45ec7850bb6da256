#include "tests/rsvp-te/network.h"

#include <algorithm>
#include <sstream>

#include "rsvp-te/topology/changes.h"

namespace swb::test {

Network::Network(std::string_view names, double capacity) {
  nodes.reserve(64);
  links.reserve(256);
  for (const std::string_view name : split(names)) link(name, capacity);
}

std::vector<std::string_view>& Network::split(std::string_view text) {
  std::vector<std::string_view>& words = lists_.emplace_back();
  std::istringstream stream{std::string(text)};
  for (std::string word; stream >> word;) words.push_back(keep(word));
  return words;
}

NodeSpec& Network::node(std::string_view name) {
  const auto found = std::ranges::find(nodes, name, &NodeSpec::name);
  return found != nodes.end() ? *found : nodes.emplace_back(NodeSpec{keep(name)});
}

LinkSpec& Network::link(std::string_view name, double capacity) {
  const auto found = std::ranges::find(links, name, &LinkSpec::name);
  if (found != links.end()) return *found;
  return links.emplace_back(
      LinkSpec{keep(name), node(name.substr(0, 1)).name, node(name.substr(1, 1)).name, capacity, capacity});
}

void Network::group(std::string_view name, std::string_view members) {
  for (const std::string_view member : split(members)) {
    auto& groups = lists_.emplace_back(link(member).srlgs.begin(), link(member).srlgs.end());
    groups.push_back(keep(name));
    link(member).srlgs = groups;
  }
}

void Network::cut(std::string_view name) {
  std::erase_if(links, [&](const LinkSpec& each) { return each.name == name; });
}

LspSpec Network::spec(std::string_view name, std::string_view ends, double bandwidth, std::string_view path) {
  return {keep(name), keep(ends.substr(0, 1)), keep(ends.substr(1)), bandwidth, split(path)};
}

LspSpec& Network::want(std::string_view name, std::string_view ends, double bandwidth, std::string_view path) {
  return wanted.emplace_back(spec(name, ends, bandwidth, path));
}

SharedTopology Network::topology() const { return applyChanges(heap(), *emptyTopology(heap()), {false, nodes, links}); }

Plan& Network::plan(const Options& options, Progress&& progress) {
  LspChanges changes(heap());
  for (const LspSpec& each : wanted) changes.byName[String(each.name, heap())].emplace(heap(), Place{}, each);
  wanted.clear();
  settings.plan.options = options;
  summary = PlanSummary(heap());
  Crew alone;
  current = Replan(*memory, topology(), settings, current.get(), changes).run(alone, progress, summary);
  return *current;
}

Rejection Network::admit(const LspSpec& lsp) {
  Plan::Follower nobody;
  return current->admit(lsp, nobody);
}

bool Network::remove(std::string_view name) {
  Plan::Follower nobody;
  return current->remove(name, nobody);
}

std::string Network::spell(Path path) const {
  std::string text;
  for (const ArcId arc : path) text += (text.empty() ? "" : " ") + std::string(current->topology().link(arc).name);
  return text;
}

std::string Network::backup(std::string_view name, std::size_t hop) const {
  const Route& route = lsp(name).outcome.routes[0];
  const Backup* found = route.backupOf(hop);
  return found == nullptr ? "" : spell(route.path(*found));
}

Names Network::exposure(std::string_view name) const {
  Names names;
  for (const Failure failure : lsp(name).outcome.exposedTo) {
    names.emplace_back(Text().add(FailureName{current->topology(), failure}).view());
  }
  std::ranges::sort(names);
  return names;
}

std::string Network::reason(std::string_view name) const {
  Text text;
  current->describe(lsp(name), text);
  return text.cString();
}

std::string Network::digest() const {
  std::string text;
  for (const auto& [name, each] : current->lsps()) {
    text += std::string(name) + " " + std::to_string(each.request.mbps()) + ": ";
    if (!each.carried()) text += reason(name);
    for (const Route& route : each.carried() ? each.outcome.routes : std::span<const Route>())
      text += spell(route.arcs) + ";";
    for (const Label label : each.labels) text += " " + std::to_string(raw(label));
    text += "\n";
  }
  return text;
}

void fillAtRandom(Network& network, Dice& dice) {
  const unsigned routers = dice.between(3, 8);
  const auto letter = [](unsigned i) { return std::string(1, static_cast<char>('A' + i)); };
  const auto join = [&](const std::string& ends) {
    const std::string name = ends + std::to_string(network.links.size());
    LinkSpec& link = network.link(name, dice.between(1, 10) * 10);
    if (dice.oneIn(3)) link.reverseCapacity = dice.between(0, 10) * 10;
    link.metric = dice.between(1, 3);
    link.reverseMetric = dice.between(1, 3);
    link.adminGroups = dice.oneIn(6) ? 1 : 0;
    while (dice.oneIn(3)) network.group("g" + std::to_string(dice.below(3)), name);
  };
  for (unsigned i = 1; i < routers; ++i) join(letter(i) + letter(dice.below(i)));
  for (unsigned i = dice.between(1, 2 * routers); i > 0; --i)
    join(letter(dice.below(routers)) + letter(dice.below(routers)));
  for (NodeSpec& node : network.nodes) {
    node.overload = dice.oneIn(12);
    node.explicitNull = dice.oneIn(4);
  }
  if (dice.oneIn(2)) return;
  network.node("Z").pseudonode = true;
  for (unsigned i = dice.between(2, 5); i > 0; --i) join(letter(dice.below(routers)) + "Z");
}

LspSpec randomLsp(Network& network, Dice& dice, std::string_view name) {
  for (;;) {
    std::string visited(network.nodes[dice.below(network.nodes.size())].name);
    std::string path;
    for (unsigned tries = dice.between(1, 40); tries > 0; --tries) {
      const LinkSpec& link = network.links[dice.below(network.links.size())];
      const char next = link.a[0] == visited.back() ? link.b[0] : link.a[0];
      if ((link.a[0] != visited.back() && link.b[0] != visited.back()) || visited.find(next) != std::string::npos)
        continue;
      visited += next;
      path += " " + std::string(link.name);
    }
    if (path.empty() || visited.front() == 'Z' || visited.back() == 'Z') continue;
    const std::string ends{visited.front(), visited.back()};
    LspSpec lsp = network.spec(name, ends, dice.below(200) / 10.0, dice.oneIn(3) ? "" : path);
    lsp.affinity.excludeAny = dice.oneIn(6) ? 1 : 0;
    if (dice.oneIn(3)) lsp.revenue = dice.below(50);
    if (dice.oneIn(4)) lsp.prefix = dice.oneIn(2) ? "192.0.2.0/24" : "198.51.100.1/32";
    return lsp;
  }
}

Options randomOptions(Dice& dice) {
  return {static_cast<Scheme>(dice.below(5)),
          dice.between(1, 3),
          dice.oneIn(3) ? dice.between(1, 4) : 0,
          dice.oneIn(2),
          dice.oneIn(4),
          dice.oneIn(5),
          dice.oneIn(4),
          dice.oneIn(5)};
}

}  // namespace swb::test
