#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace swb::tools {

/// A fault in what the user supplied. Its text starts with the place, in the form that editors jump to.
class InputError : public std::runtime_error {
 public:
  InputError(const std::string& file, const std::string& cause) : std::runtime_error(file + ": " + cause) {}
  InputError(const std::string& file, std::size_t line, const std::string& cause)
      : InputError(file + ":" + std::to_string(line), cause) {}
};

}  // namespace swb::tools
