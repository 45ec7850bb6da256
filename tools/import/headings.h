// What the column names of a spreadsheet mean, and which row has them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "tools/formats/input.h"

namespace swb::tools {

struct Heading {
  std::string word;  ///< Folded, and without its unit.
  std::optional<double> unit;
  std::string_view field;  ///< Empty if the word is unknown.
  std::size_t rank = 0;    ///< The word's place among the names of that field.
};

/// As in "Capacity (Gbit/s)" or "capacity_gbps".
Heading headingOf(std::string_view cell);

/// The delimiter that shows the most column names in one of the first rows, and that row. Throws InputError.
std::pair<char, std::size_t> findHeader(const Input& input);

}  // namespace swb::tools
