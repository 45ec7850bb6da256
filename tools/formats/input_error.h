#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace swb::tools {

/// A fault in what the user supplied. Its text starts with the place, in the form that editors jump to.
class InputError : public std::runtime_error {
 public:
  InputError(const std::string& file, const std::string& cause) : std::runtime_error(file + ": " + cause) {}
  InputError(const std::string& file, std::size_t line, const std::string& cause)
      : InputError(file + ":" + std::to_string(line), cause) {}
};

/// The library names the struct of the C API that is at fault, which means nothing to the user of a command.
inline std::string_view withoutStructName(std::string_view error) {
  const std::size_t colon = error.find(": ");
  return error.starts_with("swb_") && colon != std::string_view::npos ? error.substr(colon + 2) : error;
}

}  // namespace swb::tools
