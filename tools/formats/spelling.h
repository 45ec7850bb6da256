#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace swb::tools {

/// `word` without ASCII spaces and with its ASCII letters in lower case.
std::string folded(std::string_view word);

/// What lies between any of the `separators`, without the empty pieces.
std::vector<std::string_view> piecesOf(std::string_view text, std::string_view separators);

/// Whether `word` differs from `name` only in letter case, separators, and as many slips as its length excuses.
bool looksLike(std::string_view word, std::string_view name);

}  // namespace swb::tools
