// Cuts an MPS file into lines and fields.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "tools/formats/input.h"
#include "tools/formats/input_error.h"

namespace swb::tools {

/// Free fields are parted by blanks. Fixed ones are found by column, so their names may hold spaces.
enum class MpsLayout { Free, Fixed };

class MpsLines {
 public:
  MpsLines(const Input& input, MpsLayout layout) : input_(input), rest_(input.text), layout_(layout) {}

  /// Moves to the next line that is neither blank nor a comment. Returns false at the end of the file.
  bool next();

  [[nodiscard]] bool isIndented() const { return indented_; }
  /// Fields that are left blank do not count.
  [[nodiscard]] std::size_t size() const { return size_; }
  std::string_view operator[](std::size_t field) const { return field < size_ ? fields_[field] : ""; }
  /// It may be infinite, but is never NaN.
  [[nodiscard]] double number(std::size_t field) const;

  [[nodiscard]] std::size_t lineNumber() const { return number_; }
  [[nodiscard]] InputError error(const std::string& cause) const;

 private:
  void splitFree(std::string_view line);
  void splitFixed(std::string_view line);

  const Input& input_;
  std::string_view rest_;
  std::string_view line_;
  MpsLayout layout_;
  std::size_t number_ = 0;
  bool indented_ = false;
  std::array<std::string_view, 6> fields_;  // One more than any valid line has.
  std::size_t size_ = 0;
};

}  // namespace swb::tools
