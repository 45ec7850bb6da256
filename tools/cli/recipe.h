// A result's "options": how it was made, so that `report` need not be told again.
#pragma once

#include "tools/cli/commands.h"
#include "tools/formats/json_document.h"
#include "tools/formats/json_writer.h"

namespace swb::tools {

/// Adds the field, with the options that are not at their defaults.
void writeRecipe(const PlanArguments& arguments, bool interrupted, JsonWriter& json);
/// Prints a result with that field.
void printResult(capnp::DynamicStruct::Reader result, const PlanArguments& arguments, bool interrupted, Output& out);

[[nodiscard]] bool hasPlanOptions(const PlanArguments& arguments);
/// Sets the options from such a field's value, and returns whether the search was interrupted. Throws InputError.
bool readRecipe(const JsonDocument& document, const JsonValue& recipe, PlanArguments& arguments);
/// Warns if the result records options that change what is checked, and `arguments` lacks them.
void warnOfOptionsLeftOut(const JsonDocument& result, const PlanArguments& arguments);

}  // namespace swb::tools
