// Reads netlink attributes. One that is missing or too short reads as zero.
#pragma once

#include <netlink/attr.h>

#include <cstring>
#include <string_view>

namespace swb::shim {

template <typename T>
T read(const nlattr* attribute, int offset = 0) {
  T value{};
  if (attribute != nullptr && nla_len(attribute) >= offset + static_cast<int>(sizeof value)) {
    std::memcpy(&value, static_cast<const char*>(nla_data(attribute)) + offset, sizeof value);
  }
  return value;
}

inline std::string_view readText(const nlattr* attribute) {
  if (attribute == nullptr) return {};
  const auto* characters = static_cast<const char*>(nla_data(attribute));
  return {characters, strnlen(characters, nla_len(attribute))};
}

inline const nlattr* nested(const nlattr* outer, int type) {
  return outer != nullptr ? nla_find(static_cast<nlattr*>(nla_data(outer)), nla_len(outer), type) : nullptr;
}

}  // namespace swb::shim
