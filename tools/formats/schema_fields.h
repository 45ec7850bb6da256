#pragma once

#include <capnp/schema.h>

#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace swb::tools {

struct SchemaField {
  std::string_view name;
  capnp::StructSchema::Field field;
  capnp::Type type;
};

/// Cap'n Proto decodes a field's name and type anew at each request, so this keeps them.
class SchemaFields {
 public:
  /// In the order of their ordinals.
  const std::vector<SchemaField>& of(capnp::StructSchema schema) {
    const auto [entry, added] = known_.try_emplace(schema.getProto().getId());
    if (added) {
      for (const auto field : schema.getFields()) {
        entry->second.push_back({field.getProto().getName().cStr(), field, field.getType()});
      }
    }
    return entry->second;
  }

 private:
  std::unordered_map<uint64_t, std::vector<SchemaField>> known_;
};

}  // namespace swb::tools
