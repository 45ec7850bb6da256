#include "tools/formats/json_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <set>

#include "tools/formats/schema_fields.h"
#include "tools/formats/spelling.h"

namespace swb::tools {
namespace {

using capnp::DynamicList;
using capnp::DynamicStruct;
using capnp::DynamicValue;
using Which = capnp::schema::Type::Which;

std::size_t largestStruct(capnp::Type type, std::set<uint64_t>& seen) {
  while (type.isList()) type = type.asList().getElementType();
  if (!type.isStruct() || !seen.insert(type.asStruct().getProto().getId()).second) return 0;
  const auto layout = type.asStruct().getProto().getStruct();
  std::size_t words = layout.getDataWordCount() + layout.getPointerCount();
  for (const auto field : type.asStruct().getFields()) words = std::max(words, largestStruct(field.getType(), seen));
  return words;
}

class Reader {
 public:
  Reader(const JsonDocument& document, const Warn& warn, bool strict)
      : document_(document), warn_(warn), strict_(strict) {}

  void fillStruct(const JsonValue& object, DynamicStruct::Builder target) {
    expect(object, JsonKind::Object, "an object");
    const auto& fields = fields_.of(target.getSchema());
    for (const JsonValue* key = object.first(); key != object.next(); key = key->next()->next()) {
      const JsonValue& value = *key->next();
      const std::string_view name = document_.text(*key);
      const auto known = std::find_if(fields.begin(), fields.end(), [&](auto& field) { return field.name == name; });
      if (known == fields.end()) {
        if ((warn_ || strict_) && !name.starts_with("x-")) judgeUnknown(object, *key, target.getSchema());
      } else if (value.kind != JsonKind::Null) {
        fillField(value, *known, target);
      }
    }
  }

 private:
  void fillField(const JsonValue& value, const SchemaField& field, DynamicStruct::Builder target) {
    if (field.type.isStruct()) {
      fillStruct(value, target.init(field.field).as<DynamicStruct>());
    } else if (field.type.isList()) {
      fillList(value, target.init(field.field, lengthOf(value, field.type)).as<DynamicList>());
    } else {
      target.set(field.field, scalar(value, field.type));
    }
  }

  void fillList(const JsonValue& array, DynamicList::Builder target) {
    const capnp::Type type = target.getSchema().getElementType();
    const JsonValue* item = array.first();
    for (unsigned i = 0; i < array.size; ++i, item = item->next()) {
      if (type.isStruct()) {
        fillStruct(*item, target[i].as<DynamicStruct>());
      } else if (type.isList()) {
        fillList(*item, target.init(i, lengthOf(*item, type)).as<DynamicList>());
      } else {
        target.set(i, scalar(*item, type));
      }
    }
  }

  // Structs are checked before their list is allocated, because wordsNeeded allows a struct only for an object.
  [[nodiscard]] unsigned lengthOf(const JsonValue& array, capnp::Type type) const {
    expect(array, JsonKind::Array, "a list");
    if (type.asList().getElementType().isStruct()) {
      for (const JsonValue* item = array.first(); item != array.next(); item = item->next()) {
        expect(*item, JsonKind::Object, "an object");
      }
    }
    return array.size;
  }

  [[nodiscard]] DynamicValue::Reader scalar(const JsonValue& value, capnp::Type type) const {
    switch (type.which()) {
      case Which::TEXT:
        return text(value);
      case Which::FLOAT32:
      case Which::FLOAT64:
        return number(value);
      case Which::BOOL:
        if (value.kind != JsonKind::False) expect(value, JsonKind::True, "true or false");
        return value.kind == JsonKind::True;
      case Which::ENUM:
        return enumerant(value, type.asEnum());
      case Which::INT8:
        return integer<int8_t>(value);
      case Which::INT16:
        return integer<int16_t>(value);
      case Which::INT32:
        return integer<int32_t>(value);
      case Which::INT64:
        return integer<int64_t>(value);
      case Which::UINT8:
        return integer<uint8_t>(value);
      case Which::UINT16:
        return integer<uint16_t>(value);
      case Which::UINT32:
        return integer<uint32_t>(value);
      case Which::UINT64:
        return integer<uint64_t>(value);
      default:
        document_.fail(value, "this field cannot be given in JSON");
    }
  }

  [[nodiscard]] capnp::Text::Reader text(const JsonValue& value) const {
    expect(value, JsonKind::String, "a string");
    const std::string_view content = document_.text(value);
    // The C API would cut the name short there.
    if (content.find('\0') != std::string_view::npos) document_.fail(value, "a string must not contain NUL");
    return {content.data(), content.size()};
  }

  template <class Number>
  bool parse(const JsonValue& value, Number& result) const {
    expect(value, JsonKind::Number, "a number");
    const std::string_view digits = document_.text(value);
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), result);
    return error == std::errc() && end == digits.data() + digits.size();
  }

  [[nodiscard]] double number(const JsonValue& value) const {
    double result = 0;
    if (!parse(value, result)) document_.fail(value, "the number is out of range");
    return result;
  }

  template <class Integer>
  [[nodiscard]] Integer integer(const JsonValue& value) const {
    using Limits = std::numeric_limits<Integer>;
    Integer result = 0;
    if (parse(value, result)) return result;
    // Programs that have only one kind of number write 3.0.
    const double real = number(value);
    const bool exact = real == std::trunc(real) && std::abs(real) < 0x1p53;
    if (!exact || real < static_cast<double>(Limits::min()) || real > static_cast<double>(Limits::max())) {
      document_.fail(value, fmt::format("expected a whole number from {} to {}", Limits::min(), Limits::max()));
    }
    return static_cast<Integer>(real);
  }

  [[nodiscard]] capnp::DynamicEnum enumerant(const JsonValue& value, capnp::EnumSchema schema) const {
    std::string choices;
    for (const auto choice : schema.getEnumerants()) {
      const char* name = choice.getProto().getName().cStr();
      if (value.kind == JsonKind::String && document_.text(value) == name) return choice;
      choices += fmt::format("{}\"{}\"", choices.empty() ? "" : ", ", name);
    }
    document_.fail(value, "expected one of " + choices);
  }

  void expect(const JsonValue& value, JsonKind kind, const char* what) const {
    if (value.kind != kind) document_.fail(value, fmt::format("expected {}", what));
  }

  void judgeUnknown(const JsonValue& object, const JsonValue& key, capnp::StructSchema schema) {
    const std::string_view name = document_.text(key);
    // Ignoring "srlg" would leave a shared risk out, and call an LSP protected that is not.
    for (const SchemaField& field : fields_.of(schema)) {
      if (looksLike(name, field.name) && document_.find(object, field.name) == nullptr) {
        document_.fail(key, fmt::format("unknown field; did you mean \"{}\"?", field.name));
      }
    }
    if (strict_) document_.fail(key, R"(unknown field; start the names of your own with "x-")");
    if (warned_.insert(name).second) {
      warn_(fmt::format("{}:{}: ignoring the unknown field \"{:.80}\"", document_.name(), key.line, name));
    }
  }

  const JsonDocument& document_;
  const Warn& warn_;
  bool strict_;
  SchemaFields fields_;
  std::set<std::string_view> warned_;
};

}  // namespace

std::size_t wordsNeeded(const JsonDocument& document, capnp::StructSchema schema) {
  std::set<uint64_t> seen;
  const std::size_t structWords = largestStruct(schema, seen);
  std::size_t words = 0;
  for (const JsonValue& value : document.values()) {
    // One word is for the value's slot in a list, and one for a string's padding or a list's tag.
    words += 2;
    if (value.kind == JsonKind::String) words += value.size / sizeof(capnp::word);
    if (value.kind == JsonKind::Object) words += structWords;
  }
  return words;
}

void readJson(const JsonDocument& document, DynamicStruct::Builder target, const Warn& warn) {
  Reader(document, warn, false).fillStruct(document.root(), target);
}

void readJsonStrictly(const JsonDocument& document, DynamicStruct::Builder target) {
  Reader(document, {}, true).fillStruct(document.root(), target);
}

}  // namespace swb::tools
