#include "rsvp-te/model/text.h"

#include <algorithm>
#include <bit>
#include <charconv>

#include "rsvp-te/model/limits.h"

namespace swb {
namespace {

bool continues(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }

bool isUtf8WithoutNul(std::string_view text) {
  // Most names are ASCII, and this runs for each site of a VPN.
  if (std::ranges::all_of(text, [](char byte) { return static_cast<signed char>(byte) > 0; })) return true;
  constexpr std::array<std::uint32_t, 5> kLeast{1, UINT32_MAX, 0x80, 0x800, 0x10000};
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    const int length = std::countl_one(lead);
    if (length > 4) return false;
    std::uint32_t code = lead & (0x7FU >> length);
    for (int n = 1; n < length; ++n) {
      if (i == text.size() || !continues(text[i])) return false;
      code = code << 6 | (static_cast<unsigned char>(text[i++]) & 0x3FU);
    }
    if (code < kLeast[length] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return false;
  }
  return true;
}

}  // namespace

bool isName(std::string_view name) { return !name.empty() && name.size() <= kMaxNameBytes && isUtf8WithoutNul(name); }

void Text::append(std::string_view text) {
  std::size_t length = std::min(text.size(), buffer_.size() - 1 - size_);
  while (length > 0 && length < text.size() && continues(text[length])) --length;
  std::copy_n(text.begin(), length, buffer_.begin() + static_cast<std::ptrdiff_t>(size_));
  size_ += length;
  buffer_[size_] = '\0';
}

void Text::append(double number) {
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), number, std::chars_format::general, 15).ptr;
  append(std::string_view(digits.data(), end - digits.data()));
}

void Text::appendInteger(std::uint64_t number) {
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), number).ptr;
  append(std::string_view(digits.data(), end - digits.data()));
}

void Place::printTo(Text& text) const {
  text.add(list);
  if (index != kAlone) text.add("[", index, "]");
  if (isName(name)) text.add(" ", Quoted{name});
  text.add(": ");
}

void checkCount(std::string_view list, std::size_t count, std::size_t most) {
  if (count > most) throw InputError(list, ": ", count, " is over the limit of ", most);
}

void checkName(const Place& place, std::string_view field, std::string_view name) {
  if (name.empty()) throw InputError(place, field, " is missing or empty");
  if (name.size() > kMaxNameBytes) throw InputError(place, field, " is longer than ", kMaxNameBytes, " bytes");
  if (!isUtf8WithoutNul(name)) throw InputError(place, field, " is not UTF-8 text");
}

}  // namespace swb
