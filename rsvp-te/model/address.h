#pragma once

#include <cstdint>

#include "rsvp-te/model/text.h"

namespace swb {

/// IPv4, with its first byte highest.
enum class Address : std::uint32_t { none = 0 };

/// Prints as 192.0.2.1.
struct Dotted {
  Address address;
  void printTo(Text& text) const {
    const auto value = static_cast<std::uint32_t>(address);
    text.add(value >> 24, ".", (value >> 16) & 255, ".", (value >> 8) & 255, ".", value & 255);
  }
};

}  // namespace swb
