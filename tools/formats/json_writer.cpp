#include "tools/formats/json_writer.h"

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "tools/formats/encoding.h"
#include "tools/formats/schema_fields.h"

namespace swb::tools {
namespace {

using capnp::DynamicValue;

class StructWriter {
 public:
  explicit StructWriter(JsonWriter& json) : json_(json) {}

  void writeStruct(capnp::DynamicStruct::Reader object, int depth) {
    json_.beginObject();
    writeFields(object, depth);
    json_.endObject();
  }

  void writeFields(capnp::DynamicStruct::Reader object, int depth) {
    for (const SchemaField& field : fields_.of(object.getSchema())) {
      if (!object.has(field.field)) continue;
      const DynamicValue::Reader value = object.get(field.field);
      if (value.getType() == DynamicValue::FLOAT && std::isnan(value.as<double>())) continue;
      json_.key(field.name);
      writeValue(value, depth + 1);
    }
  }

 private:
  void writeValue(const DynamicValue::Reader& value, int depth) {
    switch (value.getType()) {
      case DynamicValue::TEXT:
        return writeText(value.as<capnp::Text>());
      case DynamicValue::FLOAT:
        return json_.number(value.as<double>());
      case DynamicValue::UINT:
        return json_.count(value.as<uint64_t>());
      case DynamicValue::INT:
        return json_.integer(value.as<int64_t>());
      case DynamicValue::BOOL:
        return json_.boolean(value.as<bool>());
      case DynamicValue::ENUM:
        return writeEnum(value.as<capnp::DynamicEnum>());
      case DynamicValue::LIST:
        return writeList(value.as<capnp::DynamicList>(), depth);
      case DynamicValue::STRUCT:
        if (depth == 2) json_.breakLine();
        return writeStruct(value.as<capnp::DynamicStruct>(), depth);
      default:
        throw std::logic_error("the schema has a type that JSON cannot hold");
    }
  }

  void writeText(capnp::Text::Reader text) { json_.text({text.cStr(), text.size()}); }

  void writeEnum(capnp::DynamicEnum value) {
    const auto choices = value.getSchema().getEnumerants();
    if (value.getRaw() >= choices.size()) return json_.count(value.getRaw());
    writeText(choices[value.getRaw()].getProto().getName());
  }

  void writeList(capnp::DynamicList::Reader list, int depth) {
    json_.beginList();
    for (const DynamicValue::Reader& item : list) writeValue(item, depth + 1);
    json_.endList();
  }

  JsonWriter& json_;
  SchemaFields fields_;
};

}  // namespace

void JsonWriter::text(std::string_view value) {
  // RapidJSON would give up in mid-string, for instance on a message that was cut inside a character.
  if (findInvalidUtf8(value) != std::string_view::npos) return text(printable(value));
  writer_.String(value.empty() ? "" : value.data(), static_cast<rapidjson::SizeType>(value.size()));
}

void JsonWriter::number(double value) {
  if (!std::isfinite(value)) {
    writer_.Null();
    return;
  }
  // Left to itself, to_chars writes 100000 as 1e+05.
  const bool plain = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e15);
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value,
                                  plain ? std::chars_format::fixed : std::chars_format::scientific)
                        .ptr;
  writer_.RawValue(digits.data(), end - digits.data(), rapidjson::kNumberType);
}

void writeJson(capnp::DynamicStruct::Reader value, Output& output, const std::function<void(JsonWriter&)>& more) {
  JsonWriter json(output);
  json.beginObject();
  StructWriter(json).writeFields(value, 0);
  if (more) more(json);
  json.endObject();
}

void writeJson(capnp::DynamicStruct::Reader value, JsonWriter& json) { StructWriter(json).writeStruct(value, 0); }

}  // namespace swb::tools
