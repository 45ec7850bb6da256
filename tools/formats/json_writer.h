#pragma once

#include <capnp/dynamic.h>
#include <rapidjson/writer.h>

#include <cstdint>
#include <functional>
#include <string_view>

#include "tools/formats/output.h"

namespace swb::tools {

/// Streams one JSON value. It writes ASCII alone, so no name can steer a terminal.
class JsonWriter {
 public:
  explicit JsonWriter(Output& output) : stream_{&output}, writer_(stream_) {}

  void beginObject() { writer_.StartObject(); }
  void endObject() { writer_.EndObject(); }
  void beginList() { writer_.StartArray(); }
  void endList() { writer_.EndArray(); }
  /// Puts the next object on a line of its own, so that line numbers and diffs of a long list mean something.
  void breakLine() { stream_.breakPending = true; }

  JsonWriter& key(std::string_view name) {
    text(name);
    return *this;
  }
  void text(std::string_view value);
  void boolean(bool value) { writer_.Bool(value); }
  void count(uint64_t value) { writer_.Uint64(value); }
  void integer(int64_t value) { writer_.Int64(value); }
  /// In the fewest digits that read back as the same double; null if it is not finite.
  void number(double value);

 private:
  // With the names that RapidJSON calls.
  struct Stream {
    using Ch = char;
    void Put(char c) {
      if (breakPending && c == '{') {
        breakPending = false;
        output->put('\n');
      }
      output->put(c);
    }
    void Flush() const { output->put('\n'); }
    // RapidJSON 1.1 declares its own too late for its ASCII encoder to find.
    friend void PutUnsafe(Stream& stream, char c) { stream.Put(c); }

    Output* output;
    bool breakPending = false;
  };

  Stream stream_;
  rapidjson::Writer<Stream, rapidjson::UTF8<>, rapidjson::ASCII<>> writer_;
};

/// Writes a struct as its schema directs. Null pointers and NaN are absent, and are left out.
/// `more` may add fields after the struct's.
void writeJson(capnp::DynamicStruct::Reader value, Output& output, const std::function<void(JsonWriter&)>& more = {});
/// The same, as one value within others.
void writeJson(capnp::DynamicStruct::Reader value, JsonWriter& json);

}  // namespace swb::tools
