#include "rsvp-te/model/units.h"

#include <charconv>
#include <cmath>

#include "rsvp-te/model/address.h"

namespace swb {
namespace {

/// Forgives the error of writing a decimal in binary, so that 0.1 + 0.2 fills 0.3 exactly.
double exactBitsOf(double mbps) {
  const double bits = mbps * 1e6;
  const double whole = std::round(bits);
  return std::abs(bits - whole) <= bits * 4e-16 ? whole : bits;
}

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

}  // namespace

Bandwidth Bandwidth::atLeast(double mbps) { return Bandwidth(static_cast<std::int64_t>(std::ceil(exactBitsOf(mbps)))); }

Bandwidth Bandwidth::atMost(double mbps) { return Bandwidth(static_cast<std::int64_t>(std::floor(exactBitsOf(mbps)))); }

void checkNumber(const Place& place, std::string_view field, double value, double most) {
  if (std::isnan(value)) throw InputError(place, field, " is missing or not a number");
  if (value < 0) throw InputError(place, field, " is negative");
  if (value > most) throw InputError(place, field, " is over the limit of ", most);
}

void LabelBlock::check(const Place& place) const {
  if (count == 0 && first != 0) throw InputError(place, "the label block has a first label but no count");
  if (count != 0 && (first < kFirstUnreserved || first > kEnd || count > kEnd - first)) {
    throw InputError(place, "the label block must lie within ", kFirstUnreserved, " to ", kEnd - 1);
  }
}

Address parseAddress(const Place& place, std::string_view field, std::string_view text) {
  if (text.empty()) return Address::none;
  std::string_view rest = text;
  std::uint32_t address = 0;
  bool valid = true;
  for (const std::string_view separator : {".", ".", ".", ""}) {
    const auto byte = takeNumber(rest, 255, separator);
    valid = valid && byte;
    address = address << 8 | byte.value_or(0);
  }
  if (!valid || !rest.empty()) throw InputError(place, field, " is not an IPv4 address such as 192.0.2.1");
  return Address{address};
}

Prefix Prefix::parse(const Place& place, std::string_view text) {
  checkName(place, "prefix", text);
  std::string_view rest = text;
  Prefix prefix;
  bool valid = true;
  for (const std::string_view separator : {".", ".", ".", "/"}) {
    const auto byte = takeNumber(rest, 255, separator);
    valid = valid && byte;
    prefix.address = prefix.address << 8 | byte.value_or(0);
  }
  const auto length = takeNumber(rest, 32, "");
  if (!valid || !length || !rest.empty()) {
    throw InputError(place, "prefix ", Quoted{text}, " is not an IPv4 prefix such as 192.0.2.0/24");
  }
  if (*length < 32 && prefix.address << *length != 0) {
    throw InputError(place, "prefix ", Quoted{text}, " has bits set beyond its length");
  }
  prefix.length = static_cast<std::uint8_t>(*length);
  return prefix;
}

void Prefix::printTo(Text& text) const {
  text.add(address >> 24, ".", address >> 16 & 255U, ".", address >> 8 & 255U, ".", address & 255U, "/", length);
}

}  // namespace swb
