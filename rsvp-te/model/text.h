#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <exception>
#include <string_view>

namespace swb {

/// A message for people, built without allocating. What does not fit is cut at a character boundary.
class Text {
 public:
  Text() { buffer_[0] = '\0'; }

  template <class... Parts>
  Text& add(const Parts&... parts) {
    (append(parts), ...);
    return *this;
  }
  template <class... Parts>
  Text& set(const Parts&... parts) {
    size_ = 0;
    buffer_[0] = '\0';
    return add(parts...);
  }

  [[nodiscard]] std::string_view view() const { return {buffer_.data(), size_}; }
  [[nodiscard]] const char* cString() const { return buffer_.data(); }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 private:
  void append(std::string_view text);
  void append(const Text& text) { append(text.view()); }
  void append(double number);
  void appendInteger(std::uint64_t number);
  template <std::unsigned_integral Number>
  void append(Number number) {
    appendInteger(number);
  }
  /// Types such as names of failures print themselves.
  template <class Part>
  auto append(const Part& part) -> decltype(part.printTo(*this)) {
    part.printTo(*this);
  }

  std::array<char, 1536> buffer_;
  std::size_t size_ = 0;
};

/// A name that a user chose.
struct Quoted {
  std::string_view name;
  void printTo(Text& text) const { text.add("\"", name, "\""); }
};

/// The place of an item in the caller's input, as in `links[3] "AB": `.
struct Place {
  std::string_view list;
  std::size_t index;  // kAlone for an item that is not in a list
  std::string_view name;
  static constexpr std::size_t kAlone = SIZE_MAX;
  void printTo(Text& text) const;
};

class TextError : public std::exception {
 public:
  template <class... Parts>
  explicit TextError(std::string_view first, const Parts&... parts) {
    text_.add(first, parts...);
  }
  template <class... Parts>
  explicit TextError(const Place& place, const Parts&... parts) {
    text_.add(place, parts...);
  }
  [[nodiscard]] const char* what() const noexcept override { return text_.cString(); }

 private:
  Text text_;
};

/// The caller's input is wrong or past a limit.
class InputError : public TextError {
  using TextError::TextError;
};

/// Switchback caught a fault of its own.
class InternalError : public TextError {
  using TextError::TextError;
};

void checkCount(std::string_view list, std::size_t count, std::size_t most);

/// Whether it is 1 to kMaxNameBytes of UTF-8 without NUL.
bool isName(std::string_view name);
/// Throws unless it is. `field` says which of the item's names it is.
void checkName(const Place& place, std::string_view field, std::string_view name);

}  // namespace swb
