#include "tools/formats/output.h"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "tools/formats/encoding.h"

namespace swb::tools {
namespace {

bool isControl(char32_t code) {
  const bool reordersText = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return code < 0x20 || (code >= 0x7F && code <= 0x9F) || reordersText;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const Character next = firstCharacter(text);
    if (next.bytes == 0) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    } else if (isControl(next.code)) {
      shown += fmt::format("\\u{:04x}", static_cast<unsigned>(next.code));
    } else {
      shown += text.substr(0, next.bytes);
    }
    text.remove_prefix(std::max<std::size_t>(next.bytes, 1));
  }
  return shown;
}

void Output::write(std::string_view text) {
  for (const char c : text) put(c);
}

void Output::flush() {
  const std::size_t count = std::exchange(used_, 0);
  if (std::fwrite(buffer_.data(), 1, count, file_) != count || std::fflush(file_) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  }
}

}  // namespace swb::tools
