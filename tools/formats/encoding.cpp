#include "tools/formats/encoding.h"

#include <fmt/core.h>
#include <iconv.h>
#include <rapidjson/encodings.h>
#include <rapidjson/memorystream.h>

#include <algorithm>
#include <cstdint>

#include "tools/formats/input_error.h"

namespace swb::tools {
namespace {

using namespace std::string_view_literals;

// Without a mark, the zero bytes around a first character in ASCII give the encoding away.
const char* wideEncodingOf(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1).starts_with("\0\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

std::size_t lineAtEndOf(std::string_view text) { return 1 + std::count(text.begin(), text.end(), '\n'); }

std::string convert(std::string& bytes, const char* encoding, const std::string& file) {
  // Two bytes of UTF-16 become at most three.
  std::string text(bytes.size() / 2 * 3, '\0');
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(file, fmt::format("this system cannot decode {}; save the file as UTF-8", encoding));
  }
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  if (unread != 0) throw InputError(file, lineAtEndOf(text), fmt::format("not valid {} text", encoding));
  return text;
}

}  // namespace

Character firstCharacter(std::string_view text) {
  rapidjson::MemoryStream stream(text.data(), text.size());
  unsigned code = 0;
  if (!rapidjson::UTF8<>::Decode(stream, &code)) return {};
  return {code, stream.Tell()};
}

std::size_t findInvalidUtf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t bytes = static_cast<unsigned char>(text[at]) < 0x80 ? 1 : firstCharacter(text.substr(at)).bytes;
    if (bytes == 0) return at;
    at += bytes;
  }
  return std::string_view::npos;
}

std::string toUtf8(std::string bytes, const std::string& file) {
  if (const char* encoding = wideEncodingOf(bytes)) bytes = convert(bytes, encoding, file);
  if (const std::size_t at = findInvalidUtf8(bytes); at != std::string_view::npos) {
    throw InputError(
        file, lineAtEndOf(std::string_view(bytes).substr(0, at)),
        fmt::format("byte 0x{:02X} is not valid UTF-8; save the file as UTF-8", static_cast<unsigned char>(bytes[at])));
  }
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  if (bytes.starts_with(mark)) bytes.erase(0, mark.size());
  return bytes;
}

}  // namespace swb::tools
