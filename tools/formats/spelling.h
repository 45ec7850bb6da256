#pragma once

#include <string>
#include <string_view>

namespace swb::tools {

/// `word` without ASCII spaces and with its ASCII letters in lower case.
std::string folded(std::string_view word);

/// Whether `word` differs from `name` only in letter case, separators, and as many slips as its length excuses.
bool looksLike(std::string_view word, std::string_view name);

}  // namespace swb::tools
