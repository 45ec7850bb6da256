#include "tools/formats/result_file.h"

#include <switchback/switchback.capnp.h>

#include <utility>

#include "tools/formats/json_reader.h"

namespace swb::tools {

ResultFile readResult(const JsonDocument& document) {
  using switchback::schema::Admissions;
  using switchback::schema::Plan;
  const auto has = [&](const char* key) {
    return document.root().kind == JsonKind::Object && document.find(document.root(), key) != nullptr;
  };
  const bool admits = has("decisions");
  const bool routes = has("theta") || has("pairs");
  // Only one kind is read, and the rest would pass for checked.
  if (int{admits} + int{routes} + int{has("trees")} + int{has("lsps")} > 1)
    document.fail(document.root(), "it mixes the results of several commands");
  const capnp::StructSchema schema = admits ? capnp::Schema::from<Admissions>() : capnp::Schema::from<Plan>();
  FlatMessage message(1 + capnp::sizeInWords<Plan>() + wordsNeeded(document, schema));
  if (admits) {
    readJson(document, message.initRoot<Admissions>());
    return {ResultFile::Kind::Admit, std::move(message)};
  }
  if (routes) {
    readJson(document, message.initRoot<Plan>().initHose());
    return {ResultFile::Kind::Hose, std::move(message)};
  }
  if (has("trees")) {
    readJson(document, message.initRoot<Plan>().initDesign());
    return {ResultFile::Kind::Design, std::move(message)};
  }
  readJson(document, message.initRoot<Plan>());
  return {ResultFile::Kind::Protect, std::move(message)};
}

}  // namespace swb::tools
