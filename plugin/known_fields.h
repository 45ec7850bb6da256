// Cap'n Proto ignores the fields of a later schema. One may be a constraint, so here they are refused.
#pragma once

#include <capnp/any.h>
#include <capnp/schema.h>

#include <array>

#include "rsvp-te/model/text.h"

namespace swb {

class KnownFields {
 public:
  explicit KnownFields(capnp::StructSchema schema);
  void check(const Place& place, capnp::AnyStruct::Reader item) const;

 private:
  std::array<std::uint8_t, 128> bits_{};  // of the data section, where a new field may fill a gap
  unsigned pointers_;
};

/// Throws InputError if the struct itself, not those that it points to, sets a field that this library lacks.
template <class Reader>
void checkKnown(const Place& place, Reader item) {
  static const KnownFields kKnown(capnp::Schema::from<capnp::FromReader<Reader>>());
  kKnown.check(place, item);
}

}  // namespace swb
