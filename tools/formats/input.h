#pragma once

#include <cstddef>
#include <string>

namespace swb::tools {

/// Counted after decompression.
inline constexpr std::size_t kMaxInputBytes = std::size_t{256} << 20;

struct Input {
  std::string name;  ///< For messages.
  std::string text;  ///< Valid UTF-8, without a byte-order mark.
};

/// The one place that reads users' files. `path` may be "-" for standard input. The content, never the name, tells
/// whether it is gzipped and how it is encoded. Throws InputError.
Input readInput(const std::string& path, std::size_t maxBytes = kMaxInputBytes);

}  // namespace swb::tools
