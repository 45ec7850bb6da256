#pragma once

#include <fmt/core.h>

#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace swb::tools {

/// `text` with all that could steer a terminal, line breaks included, written as escapes.
std::string printable(std::string_view text);

/// Buffered output that throws std::system_error when a write fails. What is not flushed is discarded.
class Output {
 public:
  explicit Output(std::FILE* file) : file_(file) {}
  explicit Output(std::string& text) : text_(&text) {}

  void put(char c) {
    if (used_ == buffer_.size()) flush();
    buffer_[used_++] = c;
  }
  void write(std::string_view text);
  void flush();

  /// One line for people. The whole of it is made printable, so no name in it needs care.
  template <class... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) {
    write(printable(fmt::format(format, std::forward<Args>(args)...)));
    put('\n');
  }

 private:
  std::FILE* file_ = nullptr;
  std::string* text_ = nullptr;
  std::vector<char> buffer_ = std::vector<char>(std::size_t{1} << 16);
  std::size_t used_ = 0;
};

using Rows = std::vector<std::vector<std::string>>;

/// Lines the cells up. The first row has the headings.
void printColumns(const Rows& rows, Output& out);

/// Throws std::system_error. A regular file is replaced whole or not at all.
void writeFile(const std::string& path, std::string_view text);

}  // namespace swb::tools
