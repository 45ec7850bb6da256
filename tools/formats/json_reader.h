#pragma once

#include <capnp/dynamic.h>

#include <cstddef>
#include <functional>
#include <string>

#include "tools/formats/json_document.h"

namespace swb::tools {

using Warn = std::function<void(const std::string&)>;

/// The most words that readJson can add to a message.
std::size_t wordsNeeded(const JsonDocument& document, capnp::StructSchema schema);

/// Fills `target` as its schema directs. A null is an absent field. Throws InputError.
/// `warn` hears once of each key that the schema lacks, and a near miss of an absent field is then an error.
/// Without it, such keys are ignored. Those that start with "x-" are the user's own, and are always ignored.
void readJson(const JsonDocument& document, capnp::DynamicStruct::Builder target, const Warn& warn = {});
/// Any other key that the schema lacks is an error.
void readJsonStrictly(const JsonDocument& document, capnp::DynamicStruct::Builder target);

}  // namespace swb::tools
