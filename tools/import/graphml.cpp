#include <expat.h>

#include <algorithm>
#include <memory>

#include "tools/formats/spelling.h"
#include "tools/import/graph.h"
#include "tools/import/readers.h"
#include "tools/import/risks.h"

namespace swb::tools {
namespace {

class GraphMlReader {
 public:
  // The text is UTF-8 by now, whatever it declares.
  explicit GraphMlReader(const Input& input)
      : input_(input), parser_(XML_ParserCreateNS("UTF-8", '|'), XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** pairs) {
          guarded(self, [&](auto& me) { me.open(name, pairs); });
        },
        [](void* self, const char*) { guarded(self, [](auto& me) { me.close(); }); });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      guarded(self, [&](auto& me) { me.text_.append(text, size); });
    });
    XML_SetEntityDeclHandler(parser_.get(), [](void* self, auto...) {
      guarded(self, [](auto& me) { me.spot().fail("it declares an entity, which GraphML has no need of"); });
    });
  }

  AttributeGraph read() {
    const auto status = XML_Parse(parser_.get(), input_.text.data(), static_cast<int>(input_.text.size()), XML_TRUE);
    if (failure_) std::rethrow_exception(failure_);
    if (status != XML_STATUS_OK)
      spot().fail(std::string("bad XML: ") + XML_ErrorString(XML_GetErrorCode(parser_.get())));
    if (graphs_ == 0) throw InputError(input_.name, "it has no graph");
    return std::move(graph_);
  }

 private:
  static constexpr std::size_t kMaxDepth = 64;
  struct Key {
    std::string name;
    std::string domain;
    std::string fallback{};
  };

  /// An exception must not pass through Expat.
  template <class Work>
  static void guarded(void* self, Work work) {
    auto& reader = *static_cast<GraphMlReader*>(self);
    try {
      if (!reader.failure_) work(reader);
    } catch (...) {
      reader.failure_ = std::current_exception();
      XML_StopParser(reader.parser_.get(), XML_FALSE);
    }
  }

  [[nodiscard]] Spot spot() const {
    return {&input_.name, static_cast<uint32_t>(XML_GetCurrentLineNumber(parser_.get()))};
  }

  void open(std::string_view name, const char** pairs) {
    name.remove_prefix(name.rfind('|') + 1);
    AttributeGraph::Item tag{spot()};
    for (; *pairs != nullptr; pairs += 2) tag.set(pairs[0], pairs[1]);
    if (path_.empty() && name != "graphml") spot().fail("this XML is not GraphML");
    if (path_.size() == kMaxDepth) spot().fail("it is nested too deeply");
    const bool inData = std::ranges::count(path_, "data") != 0;
    path_.emplace_back(inData ? "" : name);
    text_.clear();
    if (inData && keys_.contains(key_) && namesRisks(keys_[key_].name))
      spot().fail("expected shared risks as text, with commas between them");
    if (inData) return;
    if (name == "key") {
      key_ = tag.get({"id"});
      keys_[key_] = {std::string(tag.get({"attr.name", "id"})), std::string(tag.get({"for"}))};
    } else if (name == "data") {
      key_ = tag.get({"key"});
    } else if (name == "graph") {
      if (++graphs_ > 1) spot().fail("it has more than one graph");
      directed_ = tag.get({"edgedefault"}) == "directed";
    } else if (name == "hyperedge") {
      spot().fail("a hyperedge is not supported");
    } else if (name == "node" || name == "edge") {
      start(name, std::move(tag));
    }
  }

  void start(std::string_view name, AttributeGraph::Item tag) {
    const std::string_view directed = tag.get({"directed"});
    const bool isArc = directed.empty() ? directed_ : directed == "true" || directed == "1";
    item_ = &(name == "node" ? graph_.nodes : isArc ? graph_.arcs : graph_.edges).emplace_back(std::move(tag));
  }

  /// Gives it the defaults for what its data left out.
  void finish(std::string_view name) {
    for (const auto& [id, key] : keys_) {
      const bool applies = key.domain == name || key.domain == "all" || key.domain.empty();
      if (applies && !key.fallback.empty() && !item_->attributes.contains(folded(key.name))) give(key, key.fallback);
    }
    item_ = nullptr;
  }

  // Data may have the names of the element's own attributes.
  void give(const Key& key, const std::string& value) {
    if (key.name != "id" && key.name != "source" && key.name != "target") item_->add(key.name, value);
  }

  void close() {
    const std::string name = std::move(path_.back());
    path_.pop_back();
    if (name == "default") keys_[key_].fallback = text_;
    if ((name == "node" || name == "edge") && item_ != nullptr) finish(name);
    if (name != "data" || item_ == nullptr) return;
    const auto key = keys_.find(key_);
    if (key == keys_.end()) spot().fail("no key has the id \"" + key_ + "\"");
    give(key->second, text_);
  }

  const Input& input_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::exception_ptr failure_;
  AttributeGraph graph_;
  std::map<std::string, Key> keys_;
  std::vector<std::string> path_;
  std::string key_;
  std::string text_;
  AttributeGraph::Item* item_ = nullptr;
  unsigned graphs_ = 0;
  bool directed_ = false;
};

}  // namespace

void readGraphMl(const Input& input, Sketch& sketch, const Warn& warn) {
  addGraph(sketch, GraphMlReader(input).read(), warn);
}

}  // namespace swb::tools
