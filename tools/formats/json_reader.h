#pragma once

#include <capnp/dynamic.h>

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/formats/json_document.h"

namespace swb::tools {

using Warn = std::function<void(const std::string&)>;

/// What to do with keys that the schema lacks.
struct UnknownFields {
  /// Gets one warning for each name; a near miss of an absent field is an error. Without it, all are ignored.
  Warn warn;
  /// Skipped in silence, each as "Struct.field".
  std::vector<std::string_view> expected;
};

/// The most words that readJson can add to a message.
std::size_t wordsNeeded(const JsonDocument& document, capnp::StructSchema schema);

/// Fills `target` as its schema directs. A null is an absent field. Throws InputError.
void readJson(const JsonDocument& document, capnp::DynamicStruct::Builder target, const UnknownFields& unknown = {});

}  // namespace swb::tools
