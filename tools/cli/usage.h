// The commands and their options as plain data, from which the man pages and the completions are made.
#pragma once

#include <string>
#include <vector>

namespace swb::tools {

struct Usage {
  struct Option {
    std::vector<std::string> names;  ///< None for an operand.
    std::string value;               ///< Such as "FILE" or "{a,b}"; empty for a flag.
    std::string help;
    bool required;
  };

  std::string name;  ///< Such as "show lsps"; empty for the program.
  std::string help;
  std::vector<Option> options{};
  std::vector<Usage> commands{};
};

std::string bashCompletion(const Usage& program);
std::string zshCompletion(const Usage& program);

/// One for the program and one for each of its commands. Throws std::system_error.
void writeManPages(const Usage& program, const std::string& folder);

}  // namespace swb::tools
