#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace swb::tools {

/// Decodes UTF-8, UTF-16 or UTF-32 and drops the byte-order mark. A legacy code page cannot be told from its
/// bytes, so it is an InputError, which names `file`.
std::string toUtf8(std::string bytes, const std::string& file);

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;  ///< 0 if the text does not start with valid UTF-8.
};

Character firstCharacter(std::string_view text);

/// The offset of the first byte that is not valid UTF-8, or npos.
std::size_t findInvalidUtf8(std::string_view text);

}  // namespace swb::tools
