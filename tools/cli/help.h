// What the help and the man pages say beyond the options.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace swb::tools {

struct Example {
  std::string_view purpose;
  std::string_view line;
};

struct Help {
  std::string_view about;
  std::vector<Example> examples;
};

inline constexpr std::string_view kExitStatus = "0 done, 1 a check found a violation, 2 bad input or usage.";
inline constexpr std::string_view kExampleFiles =
    "The examples' files are in tools/examples, or once installed in share/doc/switchback/examples.";

/// By a command's name, or "" for the program. It is empty for the commands within another.
const Help& helpOf(std::string_view command);
/// What --help prints after the options.
std::string footerOf(std::string_view command);

}  // namespace swb::tools
