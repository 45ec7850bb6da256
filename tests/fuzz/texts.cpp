// The text formats. A network that is read is also described to an engine, and planned.
#include "tests/fuzz/targets.h"
#include "tools/formats/encoding.h"
#include "tools/formats/json_writer.h"
#include "tools/formats/mps.h"
#include "tools/formats/requests_file.h"
#include "tools/formats/result_file.h"
#include "tools/import/assembly.h"
#include "tools/import/import.h"
#include "tools/import/readers.h"

namespace swb::test {
namespace {

using namespace tools;

const Warn kUnheard = [](const std::string&) {};

Input inputOf(std::string_view bytes) { return {"input", toUtf8(std::string(bytes), "input")}; }

// What `convert` prints must be read again.
void planAndConvert(const NetworkFile& network) {
  switchback::Engine engine = smallEngine();
  network.describeTo(engine);
  engine.plan(QuickOptions(0).plan);
  std::string text;
  Output out(text);
  writeJson(MessageView<switchback::schema::Update>(network.update()).root().getSet(), out);
  out.flush();
  const NetworkFile again(Input{"converted", text}, kUnheard);
  if (!accepted([&] { again.describeTo(engine); })) throw std::logic_error("the converted network is refused");
}

template <void (*kRead)(const Input&, Sketch&, const Warn&)>
bool importAs(std::string_view bytes) {
  return accepted([&] {
    const Input source = inputOf(bytes);
    Assembly assembly(10, kUnheard);
    Sketch sketch = assembly.startSketch();
    kRead(source, sketch, kUnheard);
    assembly.add(sketch, "input");
    planAndConvert(std::move(assembly).finish());
  });
}

/// As the commands read it, gzipped or not. What follows a form feed is a file for --with.
bool importAny(std::string_view bytes) {
  const std::size_t split = bytes.starts_with("\x1f") ? std::string_view::npos : bytes.find('\f');
  ImportOptions options{.capacity = 10};
  if (split != std::string_view::npos) options.more = {scratchFile("more", bytes.substr(split + 1))};
  return accepted(
      [&] { planAndConvert(importNetwork(scratchFile("first", bytes.substr(0, split)), options, kUnheard)); });
}

bool readOwnJson(std::string_view bytes) {
  std::optional<JsonDocument> document;
  if (!accepted([&] { document.emplace(inputOf(bytes)); })) return false;
  const bool network = accepted([&] { planAndConvert(NetworkFile(*document, kUnheard)); });
  const bool requests = accepted([&] { RequestsFile(*document, kUnheard); });
  return accepted([&] { readResult(*document); }) || network || requests;
}

bool solveMps(std::string_view bytes) {
  return accepted([&] { static_cast<void>(readMps(inputOf(bytes)).toLp(*std::pmr::new_delete_resource()).solve()); });
}

}  // namespace

std::vector<FuzzTarget> textTargets() {
  return {{"json", readOwnJson},          {"csv", importAny},       {"graphml", importAs<readGraphMl>},
          {"gml", importAs<readGml>},     {"node-link", importAny}, {"frr", importAny},
          {"pyntm", importAs<readPyntm>}, {"repetita", importAny},  {"mps", solveMps}};
}

}  // namespace swb::test
