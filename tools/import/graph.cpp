#include "tools/import/graph.h"

#include <fmt/core.h>

#include <utility>

#include "tools/formats/spelling.h"
#include "tools/import/numbers.h"
#include "tools/import/risks.h"

namespace swb::tools {
namespace {

using Item = AttributeGraph::Item;

class GraphReader {
 public:
  GraphReader(Sketch& sketch, const Warn& warn) : sketch_(sketch), warn_(warn) {}

  void addNodes(const std::vector<Item>& nodes) {
    std::vector<std::pair<std::string, std::string>> idsAndNames;
    idsAndNames.reserve(nodes.size());
    for (const Item& node : nodes) idsAndNames.emplace_back(required(node, "id"), node.get({"label", "name"}));
    const std::vector<std::string> names = distinctNames(idsAndNames);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const std::string& id = idsAndNames[i].first;
      if (!names_.emplace(id, names[i]).second)
        nodes[i].spot.fail(fmt::format(R"(an earlier node has the id "{}")", id));
      const bool onEarth = !nodes[i].get({"longitude", "lon"}).empty();
      sketch_.nodes.push_back({.spot = nodes[i].spot,
                               .name = names[i],
                               .x = plainNumber(nodes[i].get({"longitude", "lon", "x"})),
                               .y = plainNumber(onEarth ? nodes[i].get({"latitude", "lat"}) : nodes[i].get({"y"}))});
    }
  }

  Sketch::Link linkOf(const Item& edge) {
    Sketch::Link link{edge.spot, "", endOf(edge, "source"), endOf(edge, "target")};
    try {
      link.forward.capacity = capacityOf(edge);
      if (const std::string_view metric = edge.get({"metric", "weight"}); !metric.empty()) {
        link.forward.metric = parseNumber(metric);
      }
    } catch (const std::invalid_argument& error) {
      edge.spot.fail(error.what());
    }
    link.reverse = link.forward;
    for (const auto& [name, value] : edge.attributes) {
      if (namesRisks(name)) {
        mergeRisks(link.srlgs, risksIn(value));
      } else if (looksLike(name, "srlgs")) {
        edge.spot.fail(fmt::format(R"(unknown field "{}"; did you mean "srlgs"?)", name));
      }
    }
    return link;
  }

 private:
  static std::string_view required(const Item& item, std::string_view name) {
    const std::string_view value = item.get({name});
    if (value.empty()) item.spot.fail(fmt::format(R"(the field "{}" is missing)", name));
    return value;
  }

  [[nodiscard]] const std::string& endOf(const Item& edge, std::string_view end) const {
    const auto found = names_.find(required(edge, end));
    if (found == names_.end()) edge.spot.fail(fmt::format(R"({}: no node has the id "{}")", end, edge.get({end})));
    return found->second;
  }

  std::optional<double> capacityOf(const Item& edge) {
    // The Topology Zoo's, in bit/s.
    if (const std::string_view raw = edge.get({"linkspeedraw"}); !raw.empty()) return parseNumber(raw) / 1e6;
    const std::string_view text = edge.get({"capacity", "bandwidth"});
    if (text.empty()) {
      for (const auto& [name, value] : edge.attributes) {
        if (name != "capacity" && looksLike(name, "capacity")) {
          edge.spot.fail(fmt::format(R"(unknown field "{}"; did you mean "capacity"?)", name));
        }
      }
      return std::nullopt;
    }
    const Rate rate = parseRate(text);
    if (!rate.unit && !std::exchange(warned_, true))
      warn_(edge.spot.says("capacities have no unit, and are taken as Mbit/s"));
    return rate.number * rate.unit.value_or(1);
  }

  Sketch& sketch_;
  const Warn& warn_;
  std::map<std::string, std::string, std::less<>> names_;  // by id
  bool warned_ = false;
};

}  // namespace

// Where two names differ only in case, the one in small letters is the format's own, as "id" is beside "ID".
void Item::set(std::string_view name, std::string_view value) {
  const std::string key = folded(name);
  if (key == name || !attributes.contains(key)) attributes[key] = trimmed(value);
}

void Item::add(std::string_view name, std::string_view value) {
  if (!namesRisks(name)) return set(name, value);
  std::string& list = attributes[folded(name)];
  for (const std::string& group : risksIn(trimmed(value))) list.append(group).append("\n");
}

std::string_view Item::get(std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    const auto found = attributes.find(name);
    if (found != attributes.end() && !found->second.empty()) return found->second;
  }
  return {};
}

void addGraph(Sketch& sketch, const AttributeGraph& graph, const Warn& warn) {
  GraphReader reader(sketch, warn);
  reader.addNodes(graph.nodes);
  for (const Item& edge : graph.edges) sketch.links.push_back(reader.linkOf(edge));
  checkListedOnce(sketch.links, warn);
  std::vector<Sketch::Link> arcs;
  arcs.reserve(graph.arcs.size());
  for (const Item& arc : graph.arcs) arcs.push_back(reader.linkOf(arc));
  addArcs(sketch, std::move(arcs), warn);
}

}  // namespace swb::tools
