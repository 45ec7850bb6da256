#include "tools/formats/spelling.h"

#include <algorithm>
#include <cctype>
#include <string>

namespace swb::tools {
namespace {

std::string lettersAndDigits(std::string_view word) {
  std::string kept = folded(word);
  std::erase_if(kept, [](unsigned char c) { return std::isalnum(c) == 0; });
  return kept;
}

// A slip adds, drops or replaces a letter, or swaps two neighbours.
bool withinSlips(std::string_view a, std::string_view b, std::size_t slips) {
  while (!a.empty() && !b.empty() && a.front() == b.front()) {
    a.remove_prefix(1);
    b.remove_prefix(1);
  }
  if (a.empty() || b.empty()) return a.size() + b.size() <= slips;
  if (slips == 0) return false;
  const auto skipping = [&](std::size_t inA, std::size_t inB) {
    return withinSlips(a.substr(inA), b.substr(inB), slips - 1);
  };
  const bool swapped = a.size() > 1 && b.size() > 1 && a[0] == b[1] && a[1] == b[0];
  return skipping(1, 1) || skipping(1, 0) || skipping(0, 1) || (swapped && skipping(2, 2));
}

}  // namespace

std::string folded(std::string_view word) {
  std::string kept;
  for (const unsigned char c : word) {
    if (std::isspace(c) == 0) kept += static_cast<char>(std::tolower(c));
  }
  return kept;
}

std::vector<std::string_view> piecesOf(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    if (end != 0) pieces.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return pieces;
}

bool looksLike(std::string_view word, std::string_view name) {
  // Every short word is one slip from "a" or "to".
  const std::size_t slips = name.size() < 4 ? 0 : name.size() < 8 ? 1 : 2;
  return withinSlips(lettersAndDigits(word), lettersAndDigits(name), slips);
}

}  // namespace swb::tools
