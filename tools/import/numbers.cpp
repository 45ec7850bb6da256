#include "tools/import/numbers.h"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "tools/formats/spelling.h"

namespace swb::tools {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00A0";
constexpr std::string_view kNarrowSpace = "\u202F";

/// Whether the marks in these digits all stand where thousands would.
bool groupsThousands(std::string_view whole, char mark) {
  if (whole.starts_with('-')) whole.remove_prefix(1);
  if (whole.starts_with('0') || whole.size() % 4 == 0) return false;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    const bool atMark = (whole.size() - i) % 4 == 0;
    if (atMark ? whole[i] != mark : whole[i] < '0' || whole[i] > '9') return false;
  }
  return whole.size() > 3;
}

std::string withPlainSpaces(std::string_view text) {
  std::string plain(text);
  for (const std::string_view space : {kNoBreakSpace, kNarrowSpace}) {
    for (std::size_t at = 0; (at = plain.find(space, at)) != std::string::npos;) plain.replace(at, space.size(), " ");
  }
  return plain;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = SIZE_MAX; before != text.size();) {
    before = text.size();
    for (const std::string_view space : std::initializer_list<std::string_view>{" ", "\t", "\r", "\n", kNoBreakSpace}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::optional<double> plainNumber(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

double parseNumber(std::string_view text, Decimal decimal) {
  constexpr std::size_t kLongest = 64;
  std::string digits = withPlainSpaces(trimmed(text.substr(0, kLongest + 1)));
  const std::size_t last = digits.find_last_of(".,");
  const bool repeats = last != std::string::npos && digits.find(digits[last]) != last;
  const std::size_t point = repeats ? std::string::npos : last;
  std::string whole = digits.substr(0, point);
  const std::string fraction = point == std::string::npos ? "" : "." + digits.substr(point + 1);
  if (point != std::string::npos && digits[point] != static_cast<char>(decimal) &&
      groupsThousands(digits, digits[point])) {
    throw std::invalid_argument(
        fmt::format(R"("{}" could be {}{} or {}{})", digits, whole, fraction, whole, fraction.substr(1)));
  }
  for (const char mark : {'.', ',', ' ', '\''}) {
    if (groupsThousands(whole, mark)) std::erase(whole, mark);
  }
  const std::optional<double> number = text.size() <= kLongest ? plainNumber(whole + fraction) : std::nullopt;
  if (!number) throw std::invalid_argument(fmt::format(R"(expected a number, not "{:.64}")", text));
  return *number;
}

std::optional<double> rateUnit(std::string_view text) {
  text = trimmed(text);
  double unit = 1e-6;
  constexpr std::string_view kPrefixes = "kmgt";
  const std::string lower = folded(text);
  const std::size_t prefix = lower.empty() ? std::string_view::npos : kPrefixes.find(lower[0]);
  const bool scaled = prefix != std::string_view::npos;
  if (scaled) unit = std::array{1e-3, 1.0, 1e3, 1e6}[prefix];
  const std::string_view written = text.substr(scaled ? 1 : 0);
  const std::string rest = folded(written);
  // Only a capital B beside a small s is bytes: all capitals say nothing.
  if (written == "B/s" || written == "Bps" || rest == "byte/s" || rest == "bytes/s") return unit * 8;
  for (const std::string_view bits : {"bps", "b/s", "bit/s", "bits/s", "bit"}) {
    if (rest == bits) return unit;
  }
  return scaled && (rest.empty() || written == "b" || rest == "e" || rest == "be") ? std::optional(unit) : std::nullopt;
}

Rate parseRate(std::string_view text, Decimal decimal) {
  text = trimmed(text);
  const std::size_t end = text.find_last_of("0123456789") + 1;
  if (end == 0) throw std::invalid_argument(fmt::format(R"(expected a rate, such as 10G or 155M, not "{:.64}")", text));
  const Rate rate{parseNumber(text.substr(0, end), decimal), rateUnit(text.substr(end))};
  if (rate.unit || end == text.size()) return rate;
  throw std::invalid_argument(
      fmt::format(R"("{:.64}" is no unit of rate; try G, M, k or Mbit/s)", trimmed(text.substr(end))));
}

}  // namespace swb::tools
