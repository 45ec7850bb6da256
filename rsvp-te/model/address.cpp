#include "rsvp-te/model/address.h"

#include <charconv>
#include <optional>

namespace swb {
namespace {

/// Takes a decimal number and the separator after it, if one is given. A leading zero could mean octal.
std::optional<std::uint32_t> takeNumber(std::string_view& text, std::uint32_t most, std::string_view separator) {
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const std::size_t digits = end - text.data();
  if (error != std::errc() || value > most || (digits > 1 && text[0] == '0')) return std::nullopt;
  if (!text.substr(digits).starts_with(separator)) return std::nullopt;
  text.remove_prefix(digits + separator.size());
  return value;
}

/// Takes four bytes with dots between them, and then `end`.
std::optional<std::uint32_t> takeDotted(std::string_view& text, std::string_view end) {
  std::uint32_t address = 0;
  for (int left = 3; left >= 0; --left) {
    const auto byte = takeNumber(text, 255, left == 0 ? end : ".");
    if (!byte) return std::nullopt;
    address = address << 8 | *byte;
  }
  return address;
}

}  // namespace

Address parseAddress(const Place& place, std::string_view field, std::string_view text) {
  if (text.empty()) return Address::none;
  const auto address = takeDotted(text, "");
  if (!address || !text.empty()) throw InputError(place, field, " is not an IPv4 address such as 192.0.2.1");
  return Address{*address};
}

Prefix Prefix::parse(const Place& place, std::string_view text) {
  checkName(place, "prefix", text);
  std::string_view rest = text;
  const auto address = takeDotted(rest, "/");
  const auto length = takeNumber(rest, 32, "");
  if (!address || !length || !rest.empty()) {
    throw InputError(place, "prefix ", Quoted{text}, " is not an IPv4 prefix such as 192.0.2.0/24");
  }
  if (*length < 32 && *address << *length != 0) {
    throw InputError(place, "prefix ", Quoted{text}, " has bits set beyond its length");
  }
  return {*address, static_cast<std::uint8_t>(*length)};
}

void Prefix::printTo(Text& text) const { text.add(Dotted{Address{address}}, "/", length); }

}  // namespace swb
