#include "tools/formats/mps_lines.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace swb::tools {
namespace {

// It also keeps the names in messages short.
constexpr std::size_t kMaxLineBytes = 4096;

// Control characters count, since files from DOS end in one.
bool isBlank(char c) { return static_cast<unsigned char>(c) <= ' '; }

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && isBlank(text.front())) text.remove_prefix(1);
  while (!text.empty() && isBlank(text.back())) text.remove_suffix(1);
  return text;
}

// A dollar sign that stands alone starts a comment. One that is part of a word may belong to a name.
std::string_view withoutComment(std::string_view line) {
  for (std::size_t at = line.find('$', 1); at != std::string_view::npos; at = line.find('$', at + 1)) {
    if (isBlank(line[at - 1]) && (at + 1 == line.size() || isBlank(line[at + 1]))) return line.substr(0, at);
  }
  return line;
}

bool parse(std::string_view text, double& value) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && !std::isnan(value);
}

}  // namespace

bool MpsLines::next() {
  while (!rest_.empty()) {
    const std::size_t end =
        std::find_if(rest_.begin(), rest_.end(), [](char c) { return c == '\n' || c == '\r'; }) - rest_.begin();
    const std::string_view line = line_ = rest_.substr(0, end);
    rest_.remove_prefix(std::min(rest_.size(), end + (rest_.substr(end).starts_with("\r\n") ? 2 : 1)));
    ++number_;
    if (line.empty() || line.front() == '*') continue;
    if (line.size() > kMaxLineBytes) throw error(fmt::format("the line is longer than {} bytes", kMaxLineBytes));
    indented_ = isBlank(line.front());
    size_ = 0;
    if (indented_ && layout_ == MpsLayout::Fixed) {
      splitFixed(withoutComment(line));
    } else {
      splitFree(withoutComment(line));
    }
    if (size_ != 0) return true;
  }
  return false;
}

InputError MpsLines::error(const std::string& cause) const {
  // Text from a web page has these, and they look like any other space.
  const bool hidden = line_.find("\u00a0") != std::string_view::npos;
  return {input_.name, number_, hidden ? cause + " (the line has a no-break space)" : cause};
}

void MpsLines::splitFree(std::string_view line) {
  std::size_t at = 0;
  while (size_ < fields_.size()) {
    while (at < line.size() && isBlank(line[at])) ++at;
    if (at == line.size()) return;
    const std::size_t begin = at;
    while (at < line.size() && !isBlank(line[at])) ++at;
    fields_[size_++] = line.substr(begin, at - begin);
  }
}

void MpsLines::splitFixed(std::string_view line) {
  constexpr std::array<std::pair<std::size_t, std::size_t>, 6> kFields{
      {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}};
  // Punched cards had their serial numbers from here on.
  constexpr std::size_t kCardWidth = 72;
  const auto part = [line](std::size_t begin, std::size_t end) {
    return begin < line.size() ? trimmed(line.substr(begin, end - begin)) : "";
  };
  const auto requireBlank = [&](std::size_t begin, std::size_t end) {
    if (!part(begin, end).empty()) throw error(fmt::format("text outside the fixed fields, after column {}", begin));
  };
  std::size_t previous = 0;
  for (const auto& [begin, end] : kFields) {
    requireBlank(previous, begin);
    if (!part(begin, end).empty()) fields_[size_++] = part(begin, end);
    previous = end;
  }
  requireBlank(previous, kCardWidth);
}

double MpsLines::number(std::size_t field) const {
  double value = 0;
  if (parse((*this)[field], value)) return value;
  // Fortran writes the exponent of a double with a D.
  std::string text((*this)[field]);
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  if (parse(text, value)) return value;
  throw error(fmt::format("expected a number such as -1.5e3, found \"{}\"", (*this)[field]));
}

}  // namespace swb::tools
