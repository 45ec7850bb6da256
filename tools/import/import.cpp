#include "tools/import/import.h"

#include <filesystem>

#include "tools/formats/spelling.h"
#include "tools/import/assembly.h"
#include "tools/import/numbers.h"
#include "tools/import/readers.h"
#include "tools/import/traffic.h"

namespace swb::tools {
namespace {

using TextReader = void (*)(const Input&, Sketch&, const Warn&);
using JsonReader = void (*)(const JsonDocument&, Sketch&, const Warn&);

constexpr std::size_t kTellingBytes = 4096;

/// Null for Switchback's own.
JsonReader readerOf(const JsonDocument& document) {
  const JsonValue& root = document.root();
  if (root.kind != JsonKind::Object) return nullptr;
  if (document.find(root, "ted") != nullptr) return readFrrTed;
  const JsonValue* links = document.find(root, "links");
  if (links == nullptr) return document.find(root, "edges") != nullptr ? readNodeLink : nullptr;
  if (links->kind != JsonKind::Array) return nullptr;
  if (links->size == 0) return document.find(root, "multigraph") != nullptr ? readNodeLink : nullptr;
  const JsonValue& first = *links->first();
  const bool theirs = first.kind == JsonKind::Object && document.find(first, "source") != nullptr &&
                      document.find(first, "a") == nullptr;
  return theirs ? readNodeLink : nullptr;
}

TextReader readerOf(const Input& input) {
  const std::string_view start = trimmed(input.text).substr(0, kTellingBytes);
  if (start.starts_with('<')) return readGraphMl;
  const std::string compact = folded(start);
  if (compact.find("interfaces_table") != std::string::npos) return readPyntm;
  const std::string firstLine = folded(start.substr(0, start.find_first_of("\r\n")));
  for (const std::string_view section : {"nodes", "demands"}) {
    if (firstLine.starts_with(section) && plainNumber(firstLine.substr(section.size()))) return readRepetita;
  }
  return compact.find("graph[") != std::string::npos ? readGml : readSpreadsheet;
}

bool isJson(const Input& input) {
  const std::string_view text = trimmed(input.text);
  // Under a comment or a code fence, it gets JSON's error, which says more.
  const bool commented =
      text.find_first_of("/#`") == 0 && text.substr(0, kTellingBytes).find("\n{") != std::string_view::npos;
  return commented || text.starts_with('{') || text.starts_with('[');
}

// Each link of such a file would be its own backup.
void checkNoneIsRepeated(const std::vector<std::string>& paths) {
  for (std::size_t later = 1; later < paths.size(); ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      std::error_code absent;
      if (std::filesystem::equivalent(paths[earlier], paths[later], absent))
        throw InputError(paths[later], "this file is given twice");
    }
  }
}

}  // namespace

NetworkFile importNetwork(const std::string& path, const ImportOptions& options, const Warn& warn) {
  std::vector<std::string> paths{path};
  paths.insert(paths.end(), options.more.begin(), options.more.end());
  checkNoneIsRepeated(paths);
  Assembly assembly(options.capacity, warn);
  for (const std::string& each : paths) {
    Input input = readInput(each);
    if (trimmed(input.text).empty()) throw InputError(input.name, "the file is empty");
    Sketch sketch = assembly.startSketch();
    if (!isJson(input)) {
      readerOf(input)(input, sketch, warn);
      assembly.add(sketch, input.name);
      continue;
    }
    const JsonDocument document(std::move(input));
    if (const JsonReader reader = readerOf(document)) {
      reader(document, sketch, warn);
      assembly.add(sketch, document.name());
    } else if (&each != paths.data()) {
      throw InputError(document.name(), "Switchback's own format can only be the first file");
    } else if (paths.size() == 1 && !options.capacity && !options.mesh && !options.gravity) {
      return {document, warn};
    } else {
      assembly.start({document, warn});
    }
  }
  const std::string option = options.mesh ? "--mesh" : "--gravity";
  Sketch generated;
  if (options.mesh) generated.lsps = fullMesh(assembly.network(), *options.mesh, {&option});
  if (options.gravity) generated.lsps = gravityDemands(assembly.network(), *options.gravity, {&option});
  if (!generated.lsps.empty()) assembly.add(generated, option);
  return std::move(assembly).finish();
}

}  // namespace swb::tools
