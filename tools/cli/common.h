#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <switchback/switchback.hpp>

#include "tools/formats/network_file.h"

namespace swb::tools {

/// How many items of a list a summary shows.
inline constexpr std::size_t kShown = 5;

/// Prints one line on standard error.
void complain(std::string_view severity, std::string_view text);

/// Reads a network file, with warnings on standard error.
NetworkFile readNetwork(const std::string& path);

/// An engine that knows the network and plans on the calling thread. The file's memory is already given back.
switchback::Engine engineFor(const std::string& path);

/// "1 link", "2 links".
std::string counted(uint64_t count, std::string_view noun);

}  // namespace swb::tools
