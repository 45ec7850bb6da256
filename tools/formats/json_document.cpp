#include "tools/formats/json_document.h"

#include <fmt/core.h>
#include <rapidjson/error/en.h>
#include <rapidjson/reader.h>

#include <algorithm>
#include <utility>

#include "tools/formats/encoding.h"
#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

// Lines are counted on the way, because decoding in place turns each "\n" behind us into a real line break.
class LineStream : public rapidjson::InsituStringStream {
 public:
  explicit LineStream(char* text) : rapidjson::InsituStringStream(text) {}

  char Take() {
    const char c = rapidjson::InsituStringStream::Take();
    line_ += c == '\n' ? 1 : 0;
    return c;
  }
  [[nodiscard]] uint32_t line() const { return line_; }

 private:
  uint32_t line_ = 1;
};

}  // namespace
}  // namespace swb::tools

// RapidJSON 1.1 finds the start of a number in place only if it reads on in a copy of the stream.
template <>
struct rapidjson::StreamTraits<swb::tools::LineStream> {
  enum { copyOptimization = 1 };
};

namespace swb::tools {
namespace {

// RapidJSON's handler, with the names that RapidJSON calls.
class Recorder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Recorder> {
 public:
  Recorder(const Input& input, const LineStream& stream, std::vector<JsonValue>& values)
      : input_(input), stream_(stream), values_(values) {}

  bool Null() { return add(JsonKind::Null); }
  bool Bool(bool value) { return add(value ? JsonKind::True : JsonKind::False); }
  bool RawNumber(const char* text, unsigned size, bool) { return add(JsonKind::Number, size, offsetOf(text)); }
  bool String(const char* text, unsigned size, bool) {
    // The input is valid, but an escape can still spell half a surrogate pair.
    if (findInvalidUtf8({text, size}) != std::string_view::npos) fail("a \\u escape is not a character");
    return add(JsonKind::String, size, offsetOf(text));
  }
  bool StartObject() { return open(JsonKind::Object); }
  bool StartArray() { return open(JsonKind::Array); }
  bool EndObject(unsigned size) { return close(size); }
  bool EndArray(unsigned size) { return close(size); }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(input_.name, stream_.line(), cause); }

 private:
  uint32_t offsetOf(const char* text) const { return static_cast<uint32_t>(text - input_.text.data()); }

  bool add(JsonKind kind, uint32_t size = 0, uint32_t where = 0) {
    if (values_.size() == kMaxJsonValues) fail(fmt::format("more than the limit of {} values", kMaxJsonValues));
    values_.push_back({kind, stream_.line(), size, where});
    return true;
  }

  bool open(JsonKind kind) {
    if (open_.size() == kMaxJsonDepth) fail(fmt::format("nested deeper than the limit of {} levels", kMaxJsonDepth));
    open_.push_back(values_.size());
    return add(kind);
  }

  bool close(uint32_t size) {
    JsonValue& container = values_[open_.back()];
    container.size = size;
    container.where = static_cast<uint32_t>(values_.size() - open_.back() - 1);
    open_.pop_back();
    return true;
  }

  const Input& input_;
  const LineStream& stream_;
  std::vector<JsonValue>& values_;
  std::vector<std::size_t> open_;
};

// Every value but the first follows one of these characters. Reserving spares the copy that growth would make.
std::size_t valuesAtMost(const std::string& text) {
  std::size_t count = 1;
  for (const char c : text) count += c == ',' || c == ':' || c == '[' || c == '{' ? 1 : 0;
  return std::min(count, kMaxJsonValues);
}

// RapidJSON says what it expected; for the usual slips of hand editing, what it found says more.
std::string syntaxCause(rapidjson::ParseErrorCode code, char found, bool atEnd) {
  if (code == rapidjson::kParseErrorDocumentEmpty && atEnd) return "the file is empty";
  if (atEnd && code != rapidjson::kParseErrorNumberTooBig) return "the file ends too soon";
  if (found == '\0' && !atEnd) return "a NUL character";
  const bool wantsItem = code == rapidjson::kParseErrorObjectMissName || code == rapidjson::kParseErrorValueInvalid;
  if (wantsItem && (found == ']' || found == '}')) return fmt::format("a comma or no value before '{}'", found);
  if (wantsItem && (found == '/' || found == '#')) return "comments are not allowed";
  if (wantsItem && found == '\'') return "strings need double quotes";
  if (code == rapidjson::kParseErrorValueInvalid) {
    return "expected an object, a list, a quoted string, a finite number, true, false or null";
  }
  return rapidjson::GetParseError_En(code);
}

}  // namespace

JsonDocument::JsonDocument(Input input) : input_(std::move(input)) {
  values_.reserve(valuesAtMost(input_.text));
  LineStream stream(input_.text.data());
  Recorder recorder(input_, stream, values_);
  // Numbers stay text, for from_chars to round them correctly.
  constexpr unsigned flags = rapidjson::kParseInsituFlag | rapidjson::kParseNumbersAsStringsFlag;
  const rapidjson::ParseResult result = rapidjson::Reader().Parse<flags>(stream, recorder);
  const bool atEnd = stream.Tell() >= input_.text.size();
  if (result.IsError() || !atEnd) {
    recorder.fail("not valid JSON: " + syntaxCause(result.Code(), atEnd ? '\0' : stream.Peek(), atEnd));
  }
  refuseDuplicateKeys();
}

void JsonDocument::refuseDuplicateKeys() const {
  std::vector<std::pair<std::string_view, const JsonValue*>> keys;
  for (const JsonValue& object : values_) {
    if (object.kind != JsonKind::Object) continue;
    keys.clear();
    for (const JsonValue* key = object.first(); key != object.next(); key = key->next()->next()) {
      keys.emplace_back(text(*key), key);
    }
    std::sort(keys.begin(), keys.end());
    const auto twin = std::adjacent_find(keys.begin(), keys.end(), [](auto& a, auto& b) { return a.first == b.first; });
    if (twin != keys.end()) fail(*twin[1].second, fmt::format("duplicate key, first on line {}", twin->second->line));
  }
}

const JsonValue* JsonDocument::find(const JsonValue& object, std::string_view key) const {
  if (object.kind != JsonKind::Object) return nullptr;
  for (const JsonValue* at = object.first(); at != object.next(); at = at->next()->next()) {
    if (text(*at) == key) return at->next()->kind == JsonKind::Null ? nullptr : at->next();
  }
  return nullptr;
}

std::string JsonDocument::pathOf(const JsonValue& value) const {
  std::string path;
  for (const JsonValue* at = &root(); at < &value;) {
    const JsonValue* child = at->first();
    if (at->kind == JsonKind::Array) {
      std::size_t index = 0;
      for (; child->next() <= &value; child = child->next()) ++index;
      path += fmt::format("[{}]", index);
      at = child;
    } else {
      while (child->next()->next() <= &value) child = child->next()->next();
      path += fmt::format("{}{:.80}", path.empty() ? "" : ".", text(*child));
      at = child->next();
    }
  }
  return path;
}

void JsonDocument::fail(const JsonValue& value, const std::string& cause) const {
  const std::string path = pathOf(value);
  throw InputError(name(), value.line, path.empty() ? cause : path + ": " + cause);
}

}  // namespace swb::tools
