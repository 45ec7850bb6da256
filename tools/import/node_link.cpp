// NetworkX's node-link JSON, whose edges are under "links" or "edges" by its version.
#include "tools/import/graph.h"
#include "tools/import/readers.h"
#include "tools/import/risks.h"

namespace swb::tools {
namespace {

bool isWord(const JsonValue& value) { return value.kind == JsonKind::Number || value.kind == JsonKind::String; }

void addAttribute(const JsonDocument& document, std::string_view name, const JsonValue& value,
                  AttributeGraph::Item& item) {
  if (isWord(value)) return item.add(name, document.text(value));
  if (namesRisks(name) && value.kind != JsonKind::Null) {
    if (value.kind != JsonKind::Array) document.fail(value, "expected a list");
    for (const JsonValue* group = value.first(); group != value.next(); group = group->next()) {
      if (!isWord(*group)) document.fail(*group, "expected a number or a string");
      item.add(name, document.text(*group));
    }
  }
  const bool isPosition = name == "pos" && value.kind == JsonKind::Array && value.size == 2;
  if (isPosition && value.first()->kind == JsonKind::Number && value.first()->next()->kind == JsonKind::Number) {
    item.set("x", document.text(*value.first()));
    item.set("y", document.text(*value.first()->next()));
  }
}

std::vector<AttributeGraph::Item> itemsOf(const JsonDocument& document, const char* key) {
  const JsonValue* list = document.find(document.root(), key);
  if (list == nullptr) document.fail(document.root(), std::string("the field \"") + key + "\" is missing");
  if (list->kind != JsonKind::Array) document.fail(*list, "expected a list");
  std::vector<AttributeGraph::Item> items;
  for (const JsonValue* each = list->first(); each != list->next(); each = each->next()) {
    if (each->kind != JsonKind::Object) document.fail(*each, "expected an object");
    AttributeGraph::Item& item = items.emplace_back(AttributeGraph::Item{{&document.name(), each->line}});
    for (const JsonValue* name = each->first(); name != each->next(); name = name->next()->next()) {
      addAttribute(document, document.text(*name), *name->next(), item);
    }
  }
  return items;
}

}  // namespace

void readNodeLink(const JsonDocument& document, Sketch& sketch, const Warn& warn) {
  const JsonValue* directed = document.find(document.root(), "directed");
  AttributeGraph graph;
  graph.nodes = itemsOf(document, "nodes");
  (directed != nullptr && directed->kind == JsonKind::True ? graph.arcs : graph.edges) =
      itemsOf(document, document.find(document.root(), "edges") != nullptr ? "edges" : "links");
  addGraph(sketch, graph, warn);
}

}  // namespace swb::tools
