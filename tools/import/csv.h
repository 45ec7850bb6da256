#pragma once

#include "tools/formats/input.h"
#include "tools/import/sketch.h"

namespace swb::tools {

struct Row {
  Spot spot;
  std::vector<std::string> cells;  ///< Trimmed, and without the empty ones at the end.

  [[nodiscard]] std::string_view operator[](std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
  }
};

/// The rows that are not blank, with RFC 4180's quoting. With a space as the delimiter, any run of blanks is one.
std::vector<Row> readRows(const Input& input, char delimiter, std::size_t most = SIZE_MAX);

}  // namespace swb::tools
