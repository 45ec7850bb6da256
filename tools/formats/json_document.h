#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tools/formats/input.h"

namespace swb::tools {

inline constexpr std::size_t kMaxJsonDepth = 64;
inline constexpr std::size_t kMaxJsonValues = 40'000'000;  ///< Keys count too.

enum class JsonKind : uint8_t { Null, False, True, Number, String, Array, Object };

/// One value in a document's flat array. What a container holds follows it, an object's as key, value, key, value.
struct JsonValue {
  JsonKind kind;
  uint32_t line;
  uint32_t size;   ///< Bytes of a string or number, elements of an array, members of an object.
  uint32_t where;  ///< The offset of a string or number in the text; for a container, how many values are inside.

  [[nodiscard]] const JsonValue* first() const { return this + 1; }
  /// The value after this one and all that it holds.
  [[nodiscard]] const JsonValue* next() const { return this + 1 + (kind >= JsonKind::Array ? where : 0); }
};

/// Parsed JSON that, unlike RapidJSON's own document, knows the line of each value. Strings stay in the input's text.
class JsonDocument {
 public:
  /// Throws InputError for bad syntax, a duplicate key, or input past a limit.
  explicit JsonDocument(Input input);

  [[nodiscard]] const std::string& name() const { return input_.name; }
  [[nodiscard]] const JsonValue& root() const { return values_.front(); }
  [[nodiscard]] const std::vector<JsonValue>& values() const { return values_; }

  /// A string, which is followed by a NUL, or a number as it was written.
  [[nodiscard]] std::string_view text(const JsonValue& value) const {
    return {input_.text.data() + value.where, value.size};
  }

  /// The value under `key`, or nullptr if it is absent or null.
  [[nodiscard]] const JsonValue* find(const JsonValue& object, std::string_view key) const;

  /// Such as "links[3].capacity"; empty for the root. It searches the document, so it is for messages only.
  [[nodiscard]] std::string pathOf(const JsonValue& value) const;

  /// Throws an InputError that gives the file, line and path of `value`.
  [[noreturn]] void fail(const JsonValue& value, const std::string& cause) const;

 private:
  void refuseDuplicateKeys() const;

  Input input_;
  std::vector<JsonValue> values_;
};

}  // namespace swb::tools
