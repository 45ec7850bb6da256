// Numbers and rates as people write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace swb::tools {

std::string_view trimmed(std::string_view text);

/// Plain and finite, as programs write them.
std::optional<double> plainNumber(std::string_view text);

/// The mark that is sure to be a decimal one in this file. The other is, too, unless it could group thousands.
enum class Decimal : char { point = '.', comma = ',' };

/// These two throw std::invalid_argument with the cause.
double parseNumber(std::string_view text, Decimal decimal = Decimal::point);
struct Rate {
  double number;
  std::optional<double> unit;  ///< In Mbit/s.
};
/// Such as "10G", "2.5 Gbit/s" or "155".
Rate parseRate(std::string_view text, Decimal decimal = Decimal::point);

/// In Mbit/s, for "G", "Gbps", "Gbit/s", "GB/s" and the like.
std::optional<double> rateUnit(std::string_view text);

}  // namespace swb::tools
