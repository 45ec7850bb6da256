#pragma once

#include <compare>
#include <cstdint>
#include <span>

#include "rsvp-te/model/text.h"

namespace swb {

/// IPv4, with its first byte highest.
enum class Address : std::uint32_t { none = 0 };

/// From four bytes in the order of the wire.
inline Address addressOf(std::span<const std::uint8_t, 4> bytes) {
  return Address{std::uint32_t{bytes[0]} << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3]};
}

/// Reads "192.0.2.1", or throws. No text is no address.
Address parseAddress(const Place& place, std::string_view field, std::string_view text);

/// Prints as 192.0.2.1.
struct Dotted {
  Address address;
  void printTo(Text& text) const {
    const auto value = static_cast<std::uint32_t>(address);
    text.add(value >> 24, ".", (value >> 16) & 255, ".", (value >> 8) & 255, ".", value & 255);
  }
};

struct Prefix {
  std::uint32_t address = 0;
  std::uint8_t length = 0;

  /// Reads "192.0.2.0/24", or throws.
  static Prefix parse(const Place& place, std::string_view text);
  void printTo(Text& text) const;
  auto operator<=>(const Prefix&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14
};

}  // namespace swb
