#include "plugin/known_fields.h"

namespace swb {
namespace {

/// 0 for a pointer.
unsigned widthOf(capnp::schema::Type::Which type) {
  using Type = capnp::schema::Type;
  if (type == Type::BOOL) return 1;
  if (type == Type::INT8 || type == Type::UINT8) return 8;
  if (type == Type::INT16 || type == Type::UINT16 || type == Type::ENUM) return 16;
  if (type == Type::INT32 || type == Type::UINT32 || type == Type::FLOAT32) return 32;
  return type == Type::INT64 || type == Type::UINT64 || type == Type::FLOAT64 ? 64 : 0;
}

}  // namespace

KnownFields::KnownFields(capnp::StructSchema schema) : pointers_(schema.getProto().getStruct().getPointerCount()) {
  for (const auto field : schema.getProto().getStruct().getFields()) {
    const unsigned width = widthOf(field.getSlot().getType().which());
    const unsigned first = field.getSlot().getOffset() * width;
    for (unsigned bit = first; bit < first + width; ++bit)
      bits_.at(bit / 8) |= static_cast<std::uint8_t>(1U << bit % 8);
  }
}

// A field that has its default is stored as zeros.
void KnownFields::check(const Place& place, capnp::AnyStruct::Reader item) const {
  const auto data = item.getDataSection();
  const auto pointers = item.getPointerSection();
  bool unknown = false;
  for (std::size_t i = 0; i < data.size(); ++i) unknown |= (data[i] & ~(i < bits_.size() ? bits_[i] : 0)) != 0;
  for (unsigned i = pointers_; i < pointers.size(); ++i) unknown |= !pointers[i].isNull();
  if (unknown) throw InputError(place, "it sets a field that this version of the library does not have");
}

}  // namespace swb
