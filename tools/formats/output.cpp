#include "tools/formats/output.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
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
  if (text_ != nullptr) {
    text_->append(buffer_.data(), count);
  } else if (std::fwrite(buffer_.data(), 1, count, file_) != count || std::fflush(file_) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  }
}

void printColumns(const Rows& rows, Output& out) {
  const auto widthOf = [](const std::string& cell) {
    return static_cast<std::size_t>(std::ranges::count_if(printable(cell), [](char c) { return (c & 0xc0) != 0x80; }));
  };
  std::vector<std::size_t> widths(rows[0].size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], widthOf(row[i]));
  }
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) line += row[i] + std::string(widths[i] - widthOf(row[i]) + 2, ' ');
    out.line("{}", line.substr(0, line.find_last_not_of(' ') + 1));
  }
}

void writeFile(const std::string& path, std::string_view text) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status before = fs::status(path, error);
  // Renaming would replace a device or a pipe, and a link to a file.
  const bool inPlace = fs::exists(before) && !fs::is_regular_file(before);
  const fs::path target = fs::is_regular_file(before) ? fs::canonical(path) : fs::path(path);
  const std::string draft = inPlace ? path : fmt::format("{}.{}.new", target.string(), ::getpid());
  std::FILE* file = std::fopen(draft.c_str(), inPlace ? "w" : "wx");
  if (file == nullptr) throw std::system_error(errno, std::generic_category(), path + ": cannot write");
  int cause = std::fwrite(text.data(), 1, text.size(), file) == text.size() ? 0 : errno;
  if (std::fclose(file) != 0 && cause == 0) cause = errno;
  if (fs::is_regular_file(before)) fs::permissions(draft, before.permissions(), error);
  if (cause == 0 && !inPlace && std::rename(draft.c_str(), target.c_str()) != 0) cause = errno;
  if (cause == 0) return;
  if (!inPlace) fs::remove(draft, error);
  throw std::system_error(cause, std::generic_category(), path + ": cannot write");
}

}  // namespace swb::tools
