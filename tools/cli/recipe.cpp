#include "tools/cli/recipe.h"

#include <algorithm>
#include <cmath>

#include "tools/cli/common.h"
#include "tools/formats/schemes.h"
#include "tools/import/numbers.h"

namespace swb::tools {
namespace {

/// Calls the visitor for each option. A `flaggedNumber` may be given as 0.
template <class Arguments, class Visitor>
void visitOptions(Arguments& all, Visitor&& visitor) {
  visitor.choice("scheme", all.options.scheme, kSchemes);
  visitor.choice("policy", all.hose.policy, kPolicies);
  visitor.choice("method", all.options.method, kLspMethods);
  visitor.choice("hoseMethod", all.hose.method, kHoseMethods);
  visitor.choice("designMethod", all.design.method, kDesignMethods);
  visitor.flag("node", all.options.flags, SWB_PLAN_NODE_FAILURES);
  visitor.flag("strict", all.options.flags, SWB_PLAN_STRICT);
  visitor.flag("oneWayFailures", all.options.flags, SWB_PLAN_ONE_WAY_FAILURES);
  visitor.flag("split", all.options.flags, SWB_PLAN_SPLIT);
  visitor.flag("routePrimaries", all.options.flags, SWB_PLAN_ROUTE_PRIMARIES);
  visitor.flag("unprotectedBound", all.options.flags, SWB_PLAN_UNPROTECTED_BOUND);
  visitor.flag("unprotected", all.hose.flags, SWB_HOSE_UNPROTECTED);
  visitor.flag("exact", all.design.flags, SWB_DESIGN_EXACT);
  visitor.flag("protect", all.design.flags, SWB_DESIGN_PROTECT);
  visitor.flag("noAggregation", all.design.flags, SWB_DESIGN_NO_AGGREGATION);
  visitor.flag("fullMesh", all.design.flags, SWB_DESIGN_FULL_MESH);
  visitor.number("k", all.options.k);
  visitor.number("maxHops", all.options.max_hops);
  visitor.number("effort", all.options.effort);
  visitor.number("maxPaths", all.hose.max_paths);
  visitor.number("gap", all.hose.gap);
  visitor.number("timeLimit", all.hose.time_limit);
  visitor.number("maxPathHops", all.design.max_path_hops);
  visitor.flaggedNumber("extraHops", all.design.extra_hops, all.design.flags, SWB_DESIGN_HAS_EXTRA_HOPS);
  visitor.number("candidates", all.design.candidates);
}

struct RecipeWriter {
  void choice(const char* key, uint32_t value, std::span<const Choice> choices) const {
    if (value != 0) json.key(key).text(std::ranges::find(choices, value, &Choice::value)->name);
  }
  void flag(const char* key, uint32_t flags, uint32_t bit) const {
    if ((flags & bit) != 0) json.key(key).boolean(true);
  }
  void number(const char* key, double value) const {
    if (value != 0) json.key(key).number(value);
  }
  void flaggedNumber(const char* key, double value, uint32_t flags, uint32_t bit) const {
    if ((flags & bit) != 0) json.key(key).number(value);
  }

  JsonWriter& json;
};

struct RecipeProbe {
  void choice(const char* key, uint32_t value, std::span<const Choice> /*choices*/) { number(key, value); }
  void flag(const char* key, uint32_t flags, uint32_t bit) { number(key, flags & bit); }
  void number(const char* /*key*/, double value) { any = any || value != 0; }
  void flaggedNumber(const char* key, double /*value*/, uint32_t flags, uint32_t bit) { flag(key, flags, bit); }

  bool any = false;
};

struct RecipeReader {
  void choice(const char* key, uint32_t& field, std::span<const Choice> choices) const {
    const JsonValue* value = document.find(recipe, key);
    if (value == nullptr) return;
    if (value->kind != JsonKind::String) document.fail(*value, "expected a string");
    try {
      field = choiceNamed(choices, key, document.text(*value));
    } catch (const std::invalid_argument& error) {
      document.fail(*value, error.what());
    }
  }
  void flag(const char* key, uint32_t& flags, uint32_t bit) const {
    const JsonValue* value = document.find(recipe, key);
    if (value == nullptr || value->kind == JsonKind::False) return;
    if (value->kind != JsonKind::True) document.fail(*value, "expected true or false");
    flags |= bit;
  }
  template <class Number>
  void number(const char* key, Number& field) const {
    const JsonValue* value = document.find(recipe, key);
    if (value == nullptr) return;
    const double given = value->kind == JsonKind::Number ? plainNumber(document.text(*value)).value_or(-1) : -1;
    if (given < 0 || given > 1e9) document.fail(*value, "expected a number from 0 to 1e9");
    if (std::is_integral_v<Number> && given != std::floor(given)) document.fail(*value, "expected a whole number");
    field = static_cast<Number>(given);
  }
  void flaggedNumber(const char* key, uint32_t& field, uint32_t& flags, uint32_t bit) const {
    if (document.find(recipe, key) != nullptr) flags |= bit;
    number(key, field);
  }

  const JsonDocument& document;
  const JsonValue& recipe;
};

}  // namespace

void writeRecipe(const PlanArguments& arguments, bool interrupted, JsonWriter& json) {
  json.key("options").beginObject();
  visitOptions(arguments, RecipeWriter{json});
  if (interrupted) json.key("interrupted").boolean(true);
  json.endObject();
}

void printResult(capnp::DynamicStruct::Reader result, const PlanArguments& arguments, bool interrupted, Output& out) {
  writeJson(result, out, [&](JsonWriter& json) { writeRecipe(arguments, interrupted, json); });
}

bool hasPlanOptions(const PlanArguments& arguments) {
  RecipeProbe probe;
  visitOptions(arguments, probe);
  return probe.any;
}

bool readRecipe(const JsonDocument& document, const JsonValue& recipe, PlanArguments& arguments) {
  if (recipe.kind != JsonKind::Object) document.fail(recipe, "expected an object");
  const RecipeReader reader{document, recipe};
  visitOptions(arguments, reader);
  arguments.design.time_limit = arguments.hose.time_limit;
  uint32_t interrupted = 0;
  reader.flag("interrupted", interrupted, 1);
  return interrupted != 0;
}

void warnOfOptionsLeftOut(const JsonDocument& result, const PlanArguments& arguments) {
  const JsonValue* recipe = result.find(result.root(), "options");
  if (recipe == nullptr) return;
  std::string missing;
  const auto check = [&](const char* key, const char* option, uint32_t given) {
    const JsonValue* value = result.find(*recipe, key);
    if (given != 0 || value == nullptr || value->kind == JsonKind::False) return;
    missing.append(" ").append(option);
    if (value->kind == JsonKind::String || value->kind == JsonKind::Number)
      missing.append(" ").append(result.text(*value));
  };
  const swb_plan_options& options = arguments.options;
  check("node", "--node", options.flags & SWB_PLAN_NODE_FAILURES);
  check("oneWayFailures", "--one-way-failures", options.flags & SWB_PLAN_ONE_WAY_FAILURES);
  check("strict", "--strict", options.flags & SWB_PLAN_STRICT);
  check("maxHops", "--max-hops", options.max_hops);
  check("scheme", "--scheme", options.scheme);
  check("k", "-k", options.k);
  check("split", "--split", options.flags & SWB_PLAN_SPLIT);
  check("routePrimaries", "--route-primaries", options.flags & SWB_PLAN_ROUTE_PRIMARIES);
  check("policy", "--policy", arguments.hose.policy);
  check("unprotected", "--unprotected", arguments.hose.flags & SWB_HOSE_UNPROTECTED);
  check("protect", "--protect", arguments.design.flags & SWB_DESIGN_PROTECT);
  if (!missing.empty()) warn(fmt::format("the result was made with{}, but is checked without", missing));
}

}  // namespace swb::tools
