// What GraphML, GML and node-link JSON have in common: nodes and edges with attributes of any name.
#pragma once

#include "tools/import/sketch.h"

namespace swb::tools {

struct AttributeGraph {
  struct Item {
    Spot spot;
    /// By folded name. A node has "id", and an edge "source" and "target".
    std::map<std::string, std::string, std::less<>> attributes{};

    void set(std::string_view name, std::string_view value);
    /// As `set`, but shared-risk groups add to those that it has.
    void add(std::string_view name, std::string_view value);
    /// The first of these that it has, or nothing.
    [[nodiscard]] std::string_view get(std::initializer_list<std::string_view> names) const;
  };

  std::vector<Item> nodes;
  std::vector<Item> edges;
  std::vector<Item> arcs;  ///< The edges that are directed.
};

void addGraph(Sketch& sketch, const AttributeGraph& graph, const Warn& warn);

}  // namespace swb::tools
