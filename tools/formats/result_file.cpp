#include "tools/formats/result_file.h"

#include <switchback/switchback.capnp.h>

#include <utility>

#include "tools/formats/json_reader.h"

namespace swb::tools {

FlatMessage readPlan(Input input) {
  using switchback::schema::Plan;
  const JsonDocument document(std::move(input));
  FlatMessage message(1 + capnp::sizeInWords<Plan>() + wordsNeeded(document, capnp::Schema::from<Plan>()));
  readJson(document, message.initRoot<Plan>());
  return message;
}

}  // namespace swb::tools
