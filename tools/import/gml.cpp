// The Graph Modelling Language: keys, each with a word, a string or a list in brackets.
#include <rapidjson/encodings.h>
#include <rapidjson/stringbuffer.h>

#include <algorithm>
#include <charconv>

#include "tools/formats/spelling.h"
#include "tools/import/graph.h"
#include "tools/import/readers.h"
#include "tools/import/risks.h"

namespace swb::tools {
namespace {

/// The character of an entity, such as "amp" or "#233", or 0.
unsigned codeOfEntity(std::string_view name) {
  static const std::map<std::string_view, unsigned> kNamed{
      {"amp", '&'}, {"quot", '"'}, {"lt", '<'}, {"gt", '>'}, {"apos", '\''}};
  if (const auto named = kNamed.find(name); named != kNamed.end()) return named->second;
  if (!name.starts_with('#')) return 0;
  const bool hex = name.starts_with("#x");
  unsigned code = 0;
  const auto [end, error] =
      std::from_chars(name.data() + (hex ? 2 : 1), name.data() + name.size(), code, hex ? 16 : 10);
  return end == name.data() + name.size() && code <= 0x10FFFF && code >> 11 != 0xD800 >> 11 ? code : 0;
}

std::string withoutEntities(std::string_view text) {
  rapidjson::StringBuffer out;
  for (; !text.empty(); text.remove_prefix(1)) {
    const std::size_t end = text[0] == '&' ? text.substr(0, 12).find(';') : std::string_view::npos;
    if (const unsigned code = end == std::string_view::npos ? 0 : codeOfEntity(text.substr(1, end - 1))) {
      rapidjson::UTF8<>::Encode(out, code);
      text.remove_prefix(end);
    } else {
      out.Put(text[0]);
    }
  }
  return {out.GetString(), out.GetSize()};
}

class GmlReader {
 public:
  explicit GmlReader(const Input& input) : rest_(input.text), spot_{&input.name, 1} {}

  AttributeGraph read() {
    AttributeGraph::Item top{spot_};
    readList(top, 0);
    if (directed_) graph_.arcs.swap(graph_.edges);
    return std::move(graph_);
  }

 private:
  static constexpr unsigned kMaxDepth = 64;

  void advance(std::size_t count) {
    spot_.line += static_cast<uint32_t>(std::ranges::count(rest_.substr(0, count), '\n'));
    rest_.remove_prefix(std::min(count, rest_.size()));
  }

  /// Empty at the end.
  std::string_view token() {
    for (advance(rest_.find_first_not_of(" \t\r\n")); rest_.starts_with('#');) {
      advance(rest_.find_first_of("\r\n"));
      advance(rest_.find_first_not_of(" \t\r\n"));
    }
    std::size_t size = std::max<std::size_t>(rest_.find_first_of(" \t\r\n[]\""), 1);
    if (rest_.starts_with('"')) {
      size = rest_.find('"', 1) + 1;
      if (size == 0) spot_.fail("a quotation mark is never closed");
    }
    const std::string_view text = rest_.substr(0, size);
    advance(size);
    return text;
  }

  void readList(AttributeGraph::Item& item, unsigned depth) {
    if (depth == kMaxDepth) spot_.fail("it is nested too deeply");
    for (std::string_view key = token(); key != (depth == 0 ? "" : "]"); key = token()) {
      if (key.empty()) item.spot.fail("a bracket is never closed");
      if (key == "[" || key == "]" || key[0] == '"') spot_.fail("expected a key");
      const std::string_view value = token();
      if (value.empty() || value == "]") spot_.fail("\"" + std::string(key.substr(0, 64)) + "\" has no value");
      // NetworkX writes a list by repeating its key, with this before a lone item.
      if (value == R"("_networkx_list_start")") continue;
      if (value != "[") {
        item.add(key, value[0] == '"' ? withoutEntities(value.substr(1, value.size() - 2)) : std::string(value));
        continue;
      }
      if (depth == 2 && namesRisks(key)) spot_.fail("expected a shared-risk group; repeat the key for each one");
      AttributeGraph::Item inner{spot_};
      readList(inner, depth + 1);
      if (folded(key) == "graphics") placeBy(inner, item);
      keep(folded(key), std::move(inner), depth);
    }
  }

  static void placeBy(const AttributeGraph::Item& graphics, AttributeGraph::Item& item) {
    for (const char* axis : {"x", "y"}) item.attributes.emplace(axis, graphics.get({axis}));
  }

  void keep(const std::string& key, AttributeGraph::Item item, unsigned depth) {
    if (depth == 0 && key == "graph") {
      if (++graphs_ > 1) item.spot.fail("it has more than one graph");
      directed_ = item.get({"directed"}) == "1";
    } else if (depth == 1 && (key == "node" || key == "edge")) {
      (key == "node" ? graph_.nodes : graph_.edges).push_back(std::move(item));
    }
  }

  std::string_view rest_;
  Spot spot_;
  AttributeGraph graph_;
  unsigned graphs_ = 0;
  bool directed_ = false;
};

}  // namespace

void readGml(const Input& input, Sketch& sketch, const Warn& warn) { addGraph(sketch, GmlReader(input).read(), warn); }

}  // namespace swb::tools
