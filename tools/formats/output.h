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
  explicit Output(std::FILE* file) : file_(file), buffer_(std::size_t{1} << 16) {}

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
  std::FILE* file_;
  std::vector<char> buffer_;
  std::size_t used_ = 0;
};

}  // namespace swb::tools
